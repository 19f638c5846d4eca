//! Shows each case before and after the pass that its folder names.
//!
//! The result must also be well typed, and exit with the same status on the reference machine.

use std::fs;
use std::path::{Path, PathBuf};

use lfc_source::SourceMap;
use lfoc::machine::{self, Datum, Host, Limits};
use lfoc::named::{from_term, to_term};
use lfoc::print::{Notation, text};
use lfoc::tables::External;
use lfoc_opt::{Pass, Rules, passes};

struct NoFunctions;

impl Host for NoFunctions {
    fn provides(&self, _: &External) -> bool {
        false
    }

    fn call(&mut self, _: &External, _: &[Datum<'_>]) -> Result<Datum<'static>, String> {
        Err("the cases call no C function".to_owned())
    }
}

fn cases(pass: &Pass) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/cases")
        .join(pass.name);
    let entries = fs::read_dir(folder).unwrap_or_else(|_| panic!("`{}` has no cases", pass.name));
    let mut cases: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "lfoc")
        .collect();
    cases.sort();
    cases
}

/// The text of the result, and the rules that fired.
fn optimise(case: &Path, passes: &[&Pass]) -> (String, Rules) {
    let mut sources = SourceMap::new();
    let file = sources.add(case.display().to_string(), fs::read(case).unwrap());
    let status = |program: &lfoc::Program| {
        let outcome = lfoc::check(program)
            .and_then(|()| machine::run(program, &mut NoFunctions, Limits::default()));
        outcome.unwrap_or_else(|error| {
            panic!(
                "{}\n{}",
                error.render(&sources, false),
                text(program, Notation::Ascii)
            )
        })
    };
    let before = lfoc::parse(&sources, file)
        .unwrap_or_else(|error| panic!("{}", error.render(&sources, false)));
    let expected = status(&before);
    let (mut program, mut rules) = (from_term(before), Rules::default());
    for pass in passes {
        (pass.run)(&mut program, &mut rules);
        assert_eq!(
            status(&to_term(&program)),
            expected,
            "{} after {}",
            case.display(),
            pass.name
        );
    }
    (text(&to_term(&program), Notation::Ascii), rules)
}

fn distinct_passes() -> impl Iterator<Item = &'static Pass> {
    let is_first = |&(index, pass): &(usize, &Pass)| {
        passes()[..index]
            .iter()
            .all(|earlier| earlier.name != pass.name)
    };
    passes()
        .iter()
        .enumerate()
        .filter(is_first)
        .map(|(_, pass)| pass)
}

#[test]
fn each_pass_rewrites_its_cases() {
    for pass in distinct_passes() {
        for case in cases(pass) {
            let (after, rules) = optimise(&case, &[pass]);
            let fired: Vec<_> = rules
                .counts()
                .map(|(rule, count)| format!("{rule} ×{count}"))
                .collect();
            let shown = format!(
                "{}\n── {}: {} ──\n\n{after}",
                fs::read_to_string(&case).unwrap(),
                pass.name,
                fired.join(", ")
            );
            insta::with_settings!({ snapshot_path => case.parent().unwrap(), prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(case.file_stem().unwrap().to_str().unwrap(), shown);
            });
        }
    }
}

/// `lfc opt` and `--disable` let any pass meet any program.
#[test]
fn every_pass_keeps_the_meaning_of_every_case() {
    for case in distinct_passes().flat_map(cases) {
        optimise(&case, &passes().iter().collect::<Vec<_>>());
        for pass in distinct_passes() {
            optimise(&case, &[pass]);
        }
    }
}

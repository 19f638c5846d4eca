//! Which programs the checker accepts, and what it says of the others.
//!
//! In each file a blank line separates the programs. One that must be refused has a comment
//! `(*! words *)` on the line of the error, and the message must contain those words.

use lfc_source::SourceMap;

fn error_of(source: &str) -> Option<String> {
    let mut sources = SourceMap::new();
    let file = sources.add("a.ml", source.as_bytes().to_vec());
    let checked = ml_syntax::parse_structure(&sources, file)
        .and_then(|tree| ml_types::check(&mut sources, file, &tree, &[], &mut Vec::new()));
    checked.err().map(|error| error.render(&sources, false))
}

/// What is wrong with the checker's verdict on this program, if anything.
fn fault(program: &str) -> Option<String> {
    let mut source = String::new();
    let mut wanted = None;
    for (line, number) in program.lines().zip(1..) {
        let (code, words) = line.split_once("(*! ").unwrap_or((line, ""));
        if let Some(words) = words.strip_suffix(" *)") {
            wanted = Some((format!("a.ml:{number}:"), words));
        }
        source += code;
        source += "\n";
    }
    match (error_of(&source), wanted) {
        (None, None) => None,
        (Some(error), Some((place, words)))
            if error.starts_with(&place) && error.contains(words) =>
        {
            None
        }
        (error, _) => Some(format!(
            "{program}\n{}",
            error.unwrap_or("is accepted\n".into())
        )),
    }
}

fn check(programs: &str) {
    let faults: Vec<_> = programs.split("\n\n").filter_map(fault).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn well_typed_programs_are_accepted() {
    check(include_str!("accepted.txt"));
}

#[test]
fn unsound_programs_are_refused() {
    check(include_str!("unsound.txt"));
}

#[test]
fn features_that_are_left_out_are_refused_by_name() {
    check(include_str!("left_out.txt"));
}

#[test]
fn messages_explain_common_slips() {
    check(include_str!("messages.txt"));
}

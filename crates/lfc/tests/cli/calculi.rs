//! `lfc calc` and `lfc prove`, and the paper's examples.

use std::path::Path;
use std::{env, fs};

use crate::support::{LFC, installed, project};
use crate::{Folder, Ran};

/// The output and the errors of a shell command, and then its status unless that is 0.
fn shell(line: &str, folder: &Path) -> String {
    let tools = Path::new(LFC).parent().unwrap().display();
    let ran = Ran::of(
        std::process::Command::new("sh")
            .args(["-c", &format!("exec 2>&1; {line}")])
            .env("PATH", format!("{tools}:{}", env::var("PATH").unwrap()))
            .current_dir(folder),
    );
    match ran.status {
        Some(0) => ran.stdout,
        status => format!("{}[exit status {}]\n", ran.stdout, status.unwrap_or(-1)),
    }
}

/// Runs each `$ command`, and compares it with the lines that follow.
fn replay(lines: &[&str], folder: &Path) -> usize {
    let mut count = 0;
    for (index, line) in lines.iter().enumerate() {
        if let Some(command) = line.strip_prefix("$ ") {
            let is_output = |line: &&&str| {
                !line.is_empty() && !line.starts_with("$ ") && !line.starts_with("```")
            };
            let expected: String = lines[index + 1..]
                .iter()
                .take_while(is_output)
                .flat_map(|line| [line, "\n"])
                .collect();
            assert_eq!(shell(command, folder), expected, "{command}");
            count += 1;
        }
    }
    count
}

fn systems() -> Vec<String> {
    let list = Folder::with(&[]).lfc("calc systems").succeeds();
    let names: Vec<String> = list
        .lines()
        .map_while(|line| Some(line.split_once(" ")?.0.to_owned()))
        .collect();
    assert_eq!(names.len(), 14);
    names
}

/// The arguments that give the example in the guide to `system`.
fn example(folder: &Folder, system: &str) -> String {
    let guide = folder
        .lfc(&format!("calc systems {system} --ascii"))
        .succeeds();
    assert!(guide.is_ascii(), "{guide}");
    guide
        .split_once("Try: lfc calc step ")
        .unwrap()
        .1
        .trim_end()
        .to_owned()
}

#[test]
fn each_example_of_the_paper_does_what_its_comments_show() {
    let folder = project("examples/paper");
    for entry in fs::read_dir(&folder).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        let comments: Vec<&str> = text
            .lines()
            .map(|line| line.strip_prefix("# ").unwrap_or(""))
            .collect();
        assert!(replay(&comments, &folder) > 0, "{path:?}");
        let is_typed = !shell(&format!("lfc calc check '{}'", path.display()), &folder)
            .contains("[exit status");
        assert_eq!(is_typed, !text.contains("ΔΔ"), "{path:?}");
    }
}

#[test]
fn the_manual_is_true() {
    let manual = fs::read_to_string(project("docs/calculi.md")).unwrap();
    assert!(replay(&manual.lines().collect::<Vec<_>>(), &project("")) > 0);
    let tests = fs::read_dir(project("crates/lfoc-calculi/src/tests")).unwrap();
    let tests: String = tests
        .map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect();
    let quoted = manual
        .split('`')
        .filter(|text| text.matches('_').count() > 1 && !text.contains([' ', '.']));
    for name in quoted {
        assert!(tests.contains(&format!("fn {name}(")), "{name}");
    }
}

#[test]
fn the_examples_in_the_help_work() {
    let folder = Folder::with(&[]);
    let help = folder.lfc("calc --help").succeeds() + &folder.lfc("prove --help").succeeds();
    let commands: Vec<&str> = help
        .lines()
        .filter(|line| line.starts_with("    lfc "))
        .collect();
    assert!(commands.len() > 8);
    for command in commands {
        let output = shell(command, &folder.path(""));
        assert!(!output.contains("[exit status"), "{command}: {output}");
    }
}

#[test]
fn a_term_of_each_system_is_checked_stepped_and_compiled() {
    let folder = Folder::with(&[]);
    for system in systems() {
        let term = example(&folder, &system);
        assert!(
            folder
                .lfc(&format!("calc check {term}"))
                .succeeds()
                .contains('⊢')
        );
        let trace = folder.lfc(&format!("calc step --ascii {term}")).succeeds();
        assert!(
            trace.is_ascii() && trace.contains("\n  1  ") && trace.contains("normal form after"),
            "{trace}"
        );
        let result = folder.lfc(&format!("calc run {term}")).succeeds();
        assert!(result.starts_with("⟨x | "), "{system}: {result}");
    }
    assert_eq!(folder.files(), [""; 0]);
}

#[test]
fn derivations_compile_as_latex() {
    if !installed(&["pdflatex"]) {
        return;
    }
    let folder = Folder::with(&[]);
    let middles: Vec<String> = (0..4)
        .map(|index| format!("(p_{index} \\/ ~p_{index})"))
        .collect();
    folder.write(
        "wide.calc",
        folder
            .lfc(&format!("prove '{}'", middles.join(" /\\ ")))
            .succeeds(),
    );
    folder.write(
        "long.calc",
        format!("<f | g>[({})/f]", vec!["n".repeat(150); 30].join(", ")),
    );
    let mut terms: Vec<String> = systems()
        .iter()
        .map(|system| example(&folder, system))
        .collect();
    terms.extend(
        [
            "wide.calc",
            "long.calc",
            "'⟨(x₁, (y′, é)) | α⟩[z/y′]'",
            "-s krivine-cbv '<x | f @ []* :: []>'",
        ]
        .map(String::from),
    );
    // One run of LaTeX takes the trees of them all.
    let mut document = String::new();
    for term in terms {
        let latex = folder
            .lfc(&format!("calc derive --latex {term}"))
            .succeeds();
        let (preamble, trees) = latex.split_once("\\begin{document}").unwrap();
        if document.is_empty() {
            document = format!("{preamble}\\begin{{document}}");
        }
        document += trees.strip_suffix("\\end{document}\n").unwrap();
    }
    folder.write("all.tex", document + "\\end{document}\n");
    Ran::of(folder.command("pdflatex").args([
        "-interaction=nonstopmode",
        "-halt-on-error",
        "all.tex",
    ]))
    .succeeds();
    assert!(folder.read("all.pdf").starts_with(b"%PDF"));
}

#[test]
fn a_proof_is_accepted_by_the_compiler_under_either_extension() {
    let folder = Folder::with(&[]);
    let proof = folder.lfc("prove '((A -> B) -> A) -> A'").succeeds();
    for name in ["peirce.calc", "peirce.lfoc"] {
        folder.write(name, &proof);
        assert_eq!(folder.lfc(&format!("calc check {name}")).succeeds(), proof);
        folder.lfc(&format!("check --verify {name}")).succeeds();
    }
    folder.lfc("build peirce.calc").succeeds();
    assert_eq!(folder.run("peirce").succeeds(), "⟨_• | goal⟩\n");
    folder.write("wrong.calc", proof.replace("¬A))", "¬B))"));
    folder
        .lfc("calc check wrong.calc")
        .fails(1, "error: rule (");
    folder.lfc("check wrong.calc").fails(1, "wrong.calc:");
}

#[test]
fn each_outcome_has_its_status_and_its_advice() {
    let folder = Folder::with(&[]);
    let omega = r"-s nj '(\x. x x) (\x. x x)'";
    for (words, status, message) in [
        ("prove 'A | B'", 2, "the connectives are"),
        ("prove true", 2, "there is no constant `true`"),
        ("calc check absent.calc", 2, "cannot read absent.calc"),
        ("calc check -s lj x", 2, "possible values: krivine-cbn"),
        (r"calc check '\x. x'", 1, "lambda-mu-cbv"),
        (
            r"calc check -s nj '\x : A. x'",
            1,
            "a binder carries no formula",
        ),
        (
            "calc translate --to lk '<x | a>'",
            1,
            "it can reach lkt, llp, nj",
        ),
        (
            "calc run '<inl(x) | mu~ (y, z). <y | a>>'",
            1,
            "<argument>:1:",
        ),
        (
            &format!("calc step --limit 2 {omega}"),
            3,
            "step limit of 2",
        ),
        (&format!("calc normalise {omega}"), 3, "step limit of 10000"),
        (&format!("calc compare {omega} y"), 3, "undecided"),
    ] {
        folder.lfc(words).fails(status, message);
    }
    for (words, status, output) in [
        ("calc compare x y", 1, "not equal\n"),
        (
            "calc compare a 'mu~ x. <x | a>'",
            0,
            "equal up to reduction and η\n",
        ),
        (
            r"calc normalize -s krivine-cbv '(\x. x) y'",
            0,
            "system krivine-cbv\n⟨y | []⟩\n",
        ),
        (
            &format!("calc normalise --all {omega}"),
            3,
            "no normal form: every reduction loops\n",
        ),
    ] {
        let ran = folder.lfc(words);
        assert_eq!(
            (ran.status, ran.stdout.as_str()),
            (Some(status), output),
            "{words}"
        );
    }
}

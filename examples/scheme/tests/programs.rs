//! Runs each of `programs/` on the machine and on both architectures. Chez Scheme made the `.out` files.

use std::env::consts::ARCH;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

fn scheme(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_scheme"))
        .args(arguments)
        .output()
        .unwrap()
}

fn each_program(run: impl Fn(&str) -> Output) {
    let files = fs::read_dir("programs")
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let sources: Vec<_> = files
        .filter(|path| path.extension().unwrap() == "scm")
        .collect();
    assert!(!sources.is_empty());
    for source in sources {
        let output = run(source.to_str().unwrap());
        assert!(output.status.success(), "{source:?}: {output:?}");
        let expected = fs::read_to_string(source.with_extension("out")).unwrap();
        assert_eq!(
            String::from_utf8_lossy(&output.stdout),
            expected,
            "{source:?}"
        );
    }
}

fn build_and_run(source: &str, architecture: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let executable = folder.path().join("program");
    let built = scheme(&[
        "build",
        source,
        executable.to_str().unwrap(),
        &format!("{architecture}-unknown-linux-gnu"),
    ]);
    assert!(
        built.status.success(),
        "{}",
        String::from_utf8_lossy(&built.stderr)
    );
    let output = if architecture == ARCH {
        Command::new(&executable).output()
    } else {
        Command::new("qemu-aarch64").arg(&executable).output()
    };
    output.unwrap()
}

#[test]
fn programs_run_on_the_machine() {
    each_program(|source| scheme(&["eval", source]));
}

#[test]
fn programs_run_natively() {
    each_program(|source| build_and_run(source, ARCH));
}

#[test]
fn programs_run_on_aarch64() {
    let is_missing = |tool: &&str| Command::new(tool).arg("--version").output().is_err();
    if let Some(tool) = ["aarch64-linux-gnu-gcc", "qemu-aarch64"]
        .into_iter()
        .find(is_missing)
    {
        assert!(
            std::env::var("CI").as_deref() != Ok("true"),
            "{tool} is not installed"
        );
        return eprintln!("skipped: {tool} is not installed");
    }
    each_program(|source| build_and_run(source, "aarch64"));
}

#[test]
fn faults_are_reported() {
    let source = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fault.scm");
    for (text, message) in [
        (
            "(display\n  undefined)",
            "fault.scm:2:3: error: `undefined` is not defined",
        ),
        (
            "(display 1",
            "fault.scm:1:1: error: this parenthesis is never closed",
        ),
        ("(if)", "fault.scm:1:1: error: this `if` is malformed"),
        ("(car 1)", "error: not a pair"),
        ("(1 2)", "error: not a procedure"),
        ("((lambda (x) x))", "error: wrong number of arguments"),
        ("(quotient 1 0)", "error: division by zero"),
    ] {
        fs::write(&source, text).unwrap();
        let output = scheme(&["eval", source.to_str().unwrap()]);
        assert_eq!(output.status.code(), Some(1), "{text}");
        assert!(
            String::from_utf8_lossy(&output.stderr).contains(message),
            "{output:?}"
        );
    }
}

#[test]
fn the_tutorial_quotes_the_code_as_it_is() {
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let code = ["main.rs", "translate.rs", "runtime.lfoc"]
        .map(|name| fs::read_to_string(format!("src/{name}")).unwrap());
    let (code, tutorial) = (
        words(&code.concat()),
        include_str!("../../../docs/back-end.md"),
    );
    for block in tutorial.split("```").skip(1).step_by(2) {
        let (language, quoted) = block.split_once('\n').unwrap();
        assert!(
            language == "sh" || code.contains(&words(quoted)),
            "{quoted}"
        );
    }
}

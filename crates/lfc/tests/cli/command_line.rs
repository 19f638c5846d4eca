//! The commands, their options and their exit statuses.

use crate::support::{LFC, installed};
use crate::{Folder, HELLO, Ran};

const ECHO: &str =
    "let () = Array.iteri (fun i word -> if i > 0 then print_endline word) Sys.argv; exit 3\n";

#[test]
fn the_output_is_named_after_the_source() {
    let folder = Folder::with(&[("src/hello.ml", HELLO)]);
    for emit in ["exe", "obj", "lfoc"] {
        folder
            .lfc(&format!("build src/hello.ml --emit {emit}"))
            .succeeds();
    }
    assert_eq!(folder.files(), ["hello", "hello.lfoc", "hello.o", "src"]);
    assert_eq!(folder.run("hello").succeeds(), "hello\n");
    assert!(folder.read("hello.o").starts_with(b"\x7fELF"));
    assert_eq!(
        folder.lfc("build src/hello.ml --emit lfoc -o -").succeeds(),
        folder.text("hello.lfoc")
    );
}

#[test]
fn run_and_eval_pass_on_arguments_and_status_and_leave_nothing() {
    let folder = Folder::with(&[("echo.ml", ECHO)]);
    for command in ["run", "eval", "eval -O2"] {
        let ran = folder.lfc(&format!("{command} echo.ml -- -O0 'two words'"));
        assert_eq!(
            (ran.status, &*ran.stdout),
            (Some(3), "-O0\ntwo words\n"),
            "{ran:?}"
        );
    }
    assert_eq!(folder.files(), ["echo.ml"]);
}

#[test]
fn check_reports_and_writes_nothing() {
    let folder = Folder::with(&[
        ("partial.ml", "let f = function 0 -> 1\n"),
        ("wrong.ml", "let x =\n  1 + true\n"),
    ]);
    folder
        .lfc("check partial.ml")
        .fails(0, "partial.ml:1:9: warning:");
    folder
        .lfc("check wrong.ml")
        .fails(1, "wrong.ml:2:7: error:");
    assert_eq!(folder.files(), ["partial.ml", "wrong.ml"]);
}

#[test]
fn wrong_calls_end_with_status_2() {
    let folder = Folder::with(&[("a.ml", HELLO), ("a.mli", "")]);
    let calls = [
        ("", "Usage"),
        ("build", "<FILE>"),
        ("build missing.ml", "cannot read missing.ml"),
        ("build .", "cannot read ."),
        ("build a.mli", "is an interface"),
        ("build a.ml -O3", "0..=2"),
        ("build a.ml --target sparc", "aarch64-unknown-linux-gnu"),
        ("build a.ml --dump lowr", "did you mean `lower`?"),
        ("build a.ml --disable parse", "not a pass of the optimiser"),
        ("build a.ml -I nowhere", "no such folder"),
        ("build a.ml --link missing.c", "cannot link missing.c"),
        ("build a.ml -o -", "standard output"),
        ("opt a.ml --passes nonsense", "`lfc passes` lists them"),
    ];
    for (words, message) in calls {
        folder.lfc(words).fails(2, message);
    }
    assert_eq!(folder.files(), ["a.ml", "a.mli"]);
}

#[test]
fn modules_are_found_beside_the_source_and_under_include() {
    let main = "let () = print_int (Near.x + Far.x)\n";
    let folder = Folder::with(&[
        ("src/main.ml", main),
        ("src/near.ml", "let x = 40"),
        ("lib/far.ml", "let x = 2"),
    ]);
    assert_eq!(folder.lfc("run src/main.ml -I lib").succeeds(), "42");
    folder.lfc("run src/main.ml").fails(1, "Far");
}

#[test]
fn timings_list_the_passes_that_ran() {
    let folder = Folder::with(&[("a.ml", HELLO)]);
    let first_words = |text: &str| {
        text.lines()
            .map(|line| line.split(' ').next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let timed =
        |flags: &str| first_words(&folder.lfc(&format!("build a.ml --timings {flags}")).stderr);
    let listed = folder.lfc("passes").succeeds();
    assert_eq!(timed(""), first_words(&format!("pass\n{listed}total")));

    let without = |level: &str| {
        let kept: Vec<_> = listed
            .lines()
            .filter(|line| !line.contains(level))
            .collect();
        first_words(&format!("pass\n{}\ntotal", kept.join("\n")))
    };
    assert_eq!(timed("-O1"), without(" -O2 "));
    assert_eq!(timed("-O0"), without(" -O"));
    let optional = first_words(listed.lines().find(|line| line.contains(" -O")).unwrap()).remove(0);
    assert_eq!(
        timed(&format!("--disable {optional}")),
        timed("")
            .into_iter()
            .filter(|pass| *pass != optional)
            .collect::<Vec<_>>()
    );
}

#[test]
fn opt_runs_the_chosen_passes_from_text_to_text() {
    let folder = Folder::with(&[("a.ml", "let () = print_int ((fun x -> x * 7) 6)\n")]);
    let listed = folder.lfc("passes").succeeds();
    let pass = listed
        .lines()
        .find(|line| line.contains(" -O1 "))
        .unwrap()
        .split(' ')
        .next()
        .unwrap();
    folder.lfc("build a.ml -O0 --emit lfoc").succeeds();
    let reduced = folder.lfc(&format!(
        "opt a.lfoc --passes {pass},{pass} --ascii --timings"
    ));
    assert_eq!(
        reduced
            .stderr
            .lines()
            .filter(|line| line.starts_with(pass))
            .count(),
        2,
        "{}",
        reduced.stderr
    );
    let reduced = reduced.succeeds();
    assert!(
        reduced.is_ascii() && reduced.contains("42") && !folder.text("a.lfoc").contains("42"),
        "{reduced}"
    );
    folder.write("b.lfoc", reduced);
    assert_eq!(folder.lfc("run b.lfoc").succeeds(), "42");
}

#[test]
fn a_long_build_shows_its_progress_on_a_terminal_only() {
    if !installed(&["script"]) {
        return;
    }
    // The build lasts as long as the pipe that it reads its source from stays empty.
    let folder = Folder::with(&[("a.ml", "let")]);
    let session = format!(
        "mkfifo a.lfoc; (until grep -q compiling log; do sleep 0.1; done; echo > a.lfoc) & '{LFC}' check a.lfoc"
    );
    let shown = Ran::of(
        folder
            .command("script")
            .args(["-qfc", &session, "log"])
            .env("TERM", "xterm"),
    )
    .stdout;
    assert!(shown.contains("\r\x1b[Kcompiling: parse ("), "{shown:?}");
    assert!(!folder.lfc("check a.ml").stderr.contains('\x1b'));
}

#[test]
fn a_definition_that_mentions_itself_is_told_to_use_rec() {
    Folder::with(&[("a.ml", "let f n = if n = 0 then 1 else f (n - 1)\n")])
        .lfc("check a.ml")
        .fails(1, "it needs `let rec`");
}

//! A build destroys nothing, leaves nothing behind, and does the same every time.

use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Stdio;
use std::{fs, thread};

use crate::support::{LFC, project};
use crate::{Folder, HELLO, Ran};

const UNLINKABLE: &str =
    "external missing : int -> int = \"no_such_function\"\nlet () = print_int (missing 1)\n";

#[test]
fn a_failed_build_leaves_the_earlier_output() {
    let folder = Folder::with(&[
        ("good.ml", HELLO),
        ("ill.ml", "let x = y"),
        ("unlinkable.ml", UNLINKABLE),
    ]);
    folder.lfc("build good.ml -o out").succeeds();
    folder.lfc("build ill.ml -o out").fails(1, "ill.ml:1:9");
    folder
        .lfc("build unlinkable.ml -o out")
        .fails(1, "no_such_function");
    folder.lfc("run unlinkable.ml").fails(1, "no_such_function");
    folder
        .lfc("build good.ml -o nowhere/out")
        .fails(1, "cannot write nowhere/out");
    assert_eq!(folder.run("out").succeeds(), "hello\n");
    assert_eq!(
        folder.files(),
        ["good.ml", "ill.ml", "out", "unlinkable.ml"]
    );
}

#[test]
fn an_interrupted_link_leaves_nothing() {
    let linker = "#!/bin/sh\nkill -TERM $PPID $$\n";
    let folder = Folder::with(&[("a.ml", HELLO), ("tools/cc", linker)]);
    fs::set_permissions(folder.path("tools/cc"), fs::Permissions::from_mode(0o755)).unwrap();
    let ran = Ran::of(
        folder
            .command(LFC)
            .args(["build", "a.ml"])
            .env("PATH", folder.path("tools")),
    );
    assert_eq!(ran.status, None, "{ran:?}");
    assert_eq!(folder.files(), ["a.ml", "tools"]);
}

#[test]
fn a_link_under_nohup_outlives_a_hangup() {
    let linker = "#!/bin/sh\nkill -HUP $PPID $$\nPATH=${PATH#*:} exec cc \"$@\"\n";
    let folder = Folder::with(&[("a.ml", HELLO), ("tools/cc", linker)]);
    fs::set_permissions(folder.path("tools/cc"), fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!(
        "{}:{}",
        folder.path("tools").display(),
        std::env::var("PATH").unwrap()
    );
    let mut nohup = folder.command("nohup");
    Ran::of(nohup.args([LFC, "build", "a.ml"]).env("PATH", path)).succeeds();
    assert_eq!(folder.run("a").succeeds(), "hello\n");
}

#[test]
fn no_source_is_overwritten() {
    let sources = [
        ("a.ml", "let () = B.f ()"),
        ("b.ml", "let f = ignore"),
        ("other.mli", ""),
        ("script", HELLO),
        ("c.lfoc", ""),
    ];
    let folder = Folder::with(&sources);
    symlink("a.ml", folder.path("alias")).unwrap();
    for output in ["a.ml", "./b.ml", "other.mli", "alias", "c.lfoc"] {
        folder
            .lfc(&format!("build a.ml -o {output}"))
            .fails(2, "would overwrite a source file");
    }
    for words in [
        "build script",
        "explore a.ml -o a.ml",
        "opt a.ml -o b.ml",
        "build a.ml --emit lfoc -o a.ml",
    ] {
        folder.lfc(words).fails(2, "would overwrite a source file");
    }
    folder.lfc("build a.ml -o .").fails(2, "is a folder");
    for (name, text) in sources {
        assert_eq!(folder.text(name), text);
    }
}

#[test]
fn a_pipe_as_the_output_is_written_to_and_not_replaced() {
    let folder = Folder::with(&[("a.ml", HELLO)]);
    Ran::of(folder.command("mkfifo").arg("pipe")).succeeds();
    let pipe = folder.path("pipe");
    let reader = thread::spawn(|| fs::read(pipe).unwrap());
    folder.lfc("build a.ml -o pipe").succeeds();
    assert!(
        fs::metadata(folder.path("pipe"))
            .unwrap()
            .file_type()
            .is_fifo()
    );
    assert!(reader.join().unwrap().starts_with(b"\x7fELF"));
}

#[test]
fn parallel_builds_do_not_collide() {
    let folder = Folder::with(&[
        ("1.ml", "let () = print_int 1"),
        ("2.ml", "let () = print_int 2"),
    ]);
    thread::scope(|scope| {
        for words in [
            "build 1.ml",
            "build 2.ml",
            "build 1.ml -o shared",
            "build 2.ml -o shared",
        ] {
            scope.spawn(|| folder.lfc(words).succeeds());
        }
    });
    assert_eq!(
        [folder.run("1").succeeds(), folder.run("2").succeeds()],
        ["1", "2"]
    );
    assert!([folder.read("1"), folder.read("2")].contains(&folder.read("shared")));
    assert_eq!(folder.files(), ["1", "1.ml", "2", "2.ml", "shared"]);
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let program = fs::read_to_string(project("tests/bench/word_freq.ml")).unwrap();
    let build = |flags: &str, threads: &str| {
        let folder = Folder::with(&[("a.ml", &program)]);
        Ran::of(
            folder
                .command(LFC)
                .args(["build", "a.ml", flags])
                .env("RAYON_NUM_THREADS", threads),
        )
        .succeeds();
        folder.read("a")
    };
    for flags in ["-O2", "--heap-continuations"] {
        assert!(build(flags, "1") == build(flags, "3"), "{flags}");
    }
}

#[test]
fn names_reach_no_shell_and_are_no_flags() {
    let stub = "long twice(long n) { return 2 * n; }\n";
    let program = "external twice : int -> int = \"twice\"\nlet () = print_int (twice 21)\n";
    for stem in ["-static", "@options", "$(touch mark); a `b`"] {
        let folder = Folder::with(&[
            (&format!("{stem}.ml"), program),
            (&format!("{stem}.c"), stub),
        ]);
        folder
            .lfc(&format!("build '--link={stem}.c' -- '{stem}.ml'"))
            .succeeds();
        assert_eq!(folder.run(stem).succeeds(), "42");
        assert_eq!(
            folder.files(),
            [stem.to_owned(), format!("{stem}.c"), format!("{stem}.ml")]
        );
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = Folder::with(&[("a.ml", HELLO)]);
    for words in [
        &["passes"][..],
        &["build", "a.ml", "--dump", "all"],
        &["opt", "a.ml"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder
            .command(LFC)
            .args(words)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{words:?}");
    }
}

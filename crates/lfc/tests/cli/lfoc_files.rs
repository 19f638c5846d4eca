//! `.lfoc` files as another language's front end would use them.

use crate::Folder;

const CALLS_C: &str = r#"lfoc 1
external @pure scaled(int, float): int
external greeting(bool): bytes
external strlen(bytes): int
external @pure cbrt(float): float
let root = $cbrt(27.0) in
let text = $greeting(true) in
let length = $strlen(text) in
<$scaled(length, root) | exit>
"#;

const C: &str = r#"
#include <stdint.h>
int64_t scaled(int64_t n, double by) { return (int64_t)(n * by + 0.5); }
const char *greeting(int is_long) { return is_long ? "good morning" : "hi"; }
"#;

#[test]
fn c_is_called_from_a_source_an_archive_or_a_library() {
    let folder = Folder::with(&[("a.lfoc", CALLS_C), ("helper.c", C)]);
    let archive = "cc -c helper.c && ar rc libhelper.a helper.o";
    assert!(
        folder
            .command("sh")
            .args(["-c", archive])
            .status()
            .unwrap()
            .success()
    );
    for link in [
        "--link helper.c",
        "--link libhelper.a --static",
        "-l helper",
    ] {
        let mut build = folder.command(crate::LFC);
        build.args(["build", "a.lfoc"]).args(link.split(' '));
        crate::Ran::of(build.env("LIBRARY_PATH", folder.path(""))).succeeds();
        assert_eq!(folder.run("a").status, Some(36), "{link}");
    }
    folder.lfc("eval a.lfoc").fails(
        1,
        "a.lfoc:7:1: error: the reference machine cannot call the C function `greeting`",
    );
}

#[test]
fn every_command_locates_a_broken_rule_and_names_it() {
    let folder = Folder::with(&[("a.lfoc", "lfoc 1\nlet x = 1.5 in\n  <x | exit>\n")]);
    for command in ["check", "build", "run", "eval", "opt"] {
        for message in ["a.lfoc:3:3: error:", "(LKQ rule: cut)"] {
            folder.lfc(&format!("{command} a.lfoc")).fails(1, message);
        }
    }
}

#[test]
fn another_version_is_refused() {
    let folder = Folder::with(&[("a.lfoc", "lfoc 2\n<0 | exit>\n")]);
    folder.lfc("check a.lfoc").fails(1, "version");
}

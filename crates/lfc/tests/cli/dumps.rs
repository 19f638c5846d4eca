//! Dumps: what they show, where they go, and their colour.

use std::fs;

use crate::support::{LFC, installed};
use crate::{Folder, Ran};

const PROGRAM: &str = "\
let rec ackermann m n =
  if m = 0 then n + 1 else ackermann (m - 1) (if n = 0 then 1 else ackermann m (n - 1))
let rec collatz steps n = if n = 1 then steps else collatz (steps + 1) (if n land 1 = 0 then n / 2 else 3 * n + 1)
let () = print_endline (string_of_int (ackermann 2 (collatz (6 * 7) (Array.length Sys.argv))))
";

fn folder() -> Folder {
    Folder::with(&[("a.ml", PROGRAM)])
}

#[test]
fn every_stage_has_a_dump_with_source_names_that_is_the_same_each_time() {
    let folder = folder();
    folder.lfc("build a.ml --dump-dir first").succeeds();
    folder
        .lfc("build a.ml --dump all --dump-dir second")
        .succeeds();
    let mut names: Vec<_> = fs::read_dir(folder.path("first"))
        .unwrap()
        .map(|file| file.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    let passes = folder.lfc("passes").succeeds();
    assert_eq!(
        names.len() + 1,
        passes.lines().count(),
        "all but the link have a dump: {names:?}"
    );
    for ((number, pass), name) in (1..).zip(passes.lines()).zip(names) {
        assert!(
            name.starts_with(&format!("{number:02}-{}.", pass.split(' ').next().unwrap())),
            "{name}"
        );
        let dump = folder.text(&format!("first/{name}"));
        assert!(dump.contains("ackermann"), "{name}:\n{dump}");
        assert_eq!(dump, folder.text(&format!("second/{name}")), "{name}");
    }
}

#[test]
fn the_library_is_shown_only_on_request() {
    let folder = folder();
    for pass in ["type", "lower", "nj", "close", "clif", "asm"] {
        let lines = |flags: &str| {
            folder
                .lfc(&format!("build a.ml -O0 --dump {pass} {flags}"))
                .succeeds()
                .lines()
                .count()
        };
        assert!(2 * lines("") < lines("--dump-library"), "{pass}");
    }
}

#[test]
fn dumps_can_be_limited_to_one_function() {
    let folder = folder();
    let dumps = folder
        .lfc("build a.ml -O0 --dump-function collatz")
        .succeeds();
    for dump in dumps.split("\n== ") {
        assert!(
            dump.contains("collatz") && !dump.contains("ackermann"),
            "{dump}"
        );
    }
    folder
        .lfc("build a.ml --dump lower --dump-function nothing")
        .fails(0, "no dump has a function `nothing`");
    folder
        .lfc("check a.ml --dump asm")
        .fails(0, "`asm` did not run");
}

#[test]
fn a_difference_shows_what_a_pass_changed() {
    let folder = folder();
    let passes = folder.lfc("passes").succeeds();
    let pass = passes
        .lines()
        .find(|line| line.contains(" -O1 "))
        .unwrap()
        .split(' ')
        .next()
        .unwrap();
    let difference = folder
        .lfc(&format!("build a.ml -O1 --dump {pass} --dump-diff"))
        .succeeds();
    let has = |sign: char, text: &str| {
        difference
            .lines()
            .any(|line| line.starts_with(sign) && line.contains(text))
    };
    assert!(
        difference.starts_with(&format!("== {pass}, against ")),
        "{difference}"
    );
    assert!(
        has('-', "6, 7") && has('+', "42") && !has('+', "6, 7"),
        "{difference}"
    );
}

#[test]
fn colour_is_for_terminals_and_honours_no_color() {
    let folder = folder();
    let plain = folder.lfc("check a.ml --dump lower").succeeds();
    let coloured = folder
        .lfc("check a.ml --dump lower --color always")
        .succeeds();
    let stripped: String = coloured
        .split('\x1b')
        .filter_map(|piece| Some(piece.split_once('m')?.1))
        .collect();
    assert!(coloured.len() > plain.len());
    assert_eq!(stripped, plain);

    if installed(&["script"]) {
        let on_terminal = |no_color: &str| {
            let mut command = folder.command("script");
            command.args(["-qec", &format!("'{LFC}' check a.ml --dump lower"), "log"]);
            Ran::of(command.env("TERM", "xterm").env("NO_COLOR", no_color))
                .succeeds()
                .contains("\x1b[0m")
        };
        assert!(on_terminal("") && !on_terminal("1"));
    }
}

#[test]
fn inlined_library_code_stays_among_the_users() {
    let program = "let rec depth n = if n = 0 then 0 else 1 + depth (n / 2)\n\
                   let cells = Array.make (depth (Array.length Sys.argv)) 7\n\
                   let () = print_int cells.(0)\n";
    let folder = Folder::with(&[("a.ml", program)]);
    let dumps = folder.lfc("build a.ml --dump reduce,sink").succeeds();
    for dump in dumps.split("\n== ") {
        assert!(dump.contains("array.make("), "{dump}");
    }
    let alone = folder.lfc("build a.ml --dump sink --dump-function depth");
    assert!(alone.succeeds().contains("rec depth"));
}

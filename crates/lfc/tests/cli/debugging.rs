//! `-g`: gdb, and the place from which an uncaught exception was raised.

use crate::support::{AARCH64, AARCH64_TOOLS, installed};
use crate::{Folder, Ran};

const PROGRAM: &str = r#"let[@inline never] leaf n =
  print_int n;
  print_newline ();
  n + 1

let[@inline never] middle n =
  let result = leaf (n * 2) in
  print_endline "back";
  result

let () = exit (middle (Array.length Sys.argv) - 3)
"#;

#[test]
fn gdb_breaks_steps_and_shows_the_callers() {
    if !installed(&["gdb"]) {
        return;
    }
    let folder = Folder::with(&[("prog.ml", PROGRAM)]);
    for level in ["-O0", "-O2"] {
        folder.lfc(&format!("build prog.ml -g {level}")).succeeds();
        let mut gdb = folder.command("gdb");
        gdb.args(["-batch", "-nx", "-iex", "set debuginfod enabled off"]);
        for command in [
            "break prog.ml:2",
            "run",
            "backtrace",
            "delete",
            "next",
            "finish",
            "continue",
        ] {
            gdb.args(["-ex", command]);
        }
        let session = Ran::of(gdb.arg("./prog")).succeeds();
        let mut rest = session.as_str();
        for wanted in [
            "leaf () at prog.ml:2",
            "print_int n;",
            "middle () at prog.ml:7",
            "at prog.ml:11",
            "3\t  print_newline ();",
            "exited normally",
        ] {
            rest = &rest[rest
                .find(wanted)
                .unwrap_or_else(|| panic!("{level}: no `{wanted}` in:\n{session}"))..];
        }
    }
}

#[test]
fn symbols_have_source_names() {
    let folder = Folder::with(&[("prog.ml", PROGRAM)]);
    folder.lfc("build prog.ml").succeeds();
    let symbols = Ran::of(folder.command("nm").arg("prog")).succeeds();
    assert!(
        symbols.contains(" leaf\n") && symbols.contains(" middle\n"),
        "{symbols}"
    );
}

const FAILURES: &str = r#"let[@inline never] pick n =
  if n = 1 then failwith "one"
  else if n = 2 then [| 1 |].(n)
  else if n = 3 then List.assoc n [ (1, 1) ] + 1
  else raise Exit

let () =
  (try ignore (pick 1) with Failure _ -> ());
  try print_int (pick (int_of_string Sys.argv.(1))) with
  | Division_by_zero -> ()
  | Exit as error -> print_string "cleaning"; raise error
"#;

#[test]
fn an_uncaught_exception_tells_where_it_was_raised() {
    let folder = Folder::with(&[("prog.ml", FAILURES)]);
    let failure = |runner: &str, argument: usize| {
        Ran::of(
            folder
                .command("sh")
                .args(["-c", &format!("{runner} ./prog {argument}")]),
        )
    };
    let mut routes = vec![("-O0".to_owned(), ""), ("-O2".to_owned(), "")];
    if installed(AARCH64_TOOLS) {
        routes.push((format!("--target {AARCH64}"), "qemu-aarch64"));
    }
    for (flags, runner) in routes {
        folder.lfc(&format!("build prog.ml -g {flags}")).succeeds();
        failure(runner, 1).fails(2, "Fatal error: exception Failure(\"one\")\nRaised at prog.ml:2:17\nCalled from prog.ml:9:");
        failure(runner, 2).fails(2, "\nRaised at prog.ml:3:22\n");
        failure(runner, 3).fails(2, "\nRaised at prog.ml:4:22\n");
        failure(runner, 4).fails(2, "\nRaised at prog.ml:5:8\n");
    }
    folder.lfc("build prog.ml").succeeds();
    assert_eq!(
        failure("", 4).stderr,
        "Fatal error: exception Stdlib.Exit\n"
    );
}

//! The runtime's limits and settings, and its cleanliness under the sanitiser and valgrind.

use std::ffi::OsStr;
use std::fs;

use crate::support::{installed, project};
use crate::{Folder, HELLO, Ran};

const LIMITS: &str = r#"
let[@inline never] rec hoard list = hoard (Sys.opaque_identity (0 :: list))
let rec depth n = if n = 0 then 0 else (Sys.opaque_identity depth) (n - 1) + 1
let rec chatter n = ignore (Sys.opaque_identity (string_of_float (float n))); 1 + chatter (n + 1) lxor n
let attempt work =
  print_endline (try work (); "done" with Out_of_memory -> "memory" | Stack_overflow -> "stack")
let () =
  print_string "> ";
  match Sys.argv.(1) with
  | "hoard" -> attempt (fun () -> hoard []); attempt (fun () -> ignore (Sys.opaque_identity (List.init 50_000 succ)))
  | "array" -> attempt (fun () -> ignore (Sys.opaque_identity (Array.make (int_of_string Sys.argv.(2)) 0)))
  | "depth" -> attempt (fun () -> assert (depth (int_of_string Sys.argv.(2)) > 0))
  | "chatter" -> attempt (fun () -> ignore (chatter 0)); attempt (fun () -> ignore (chatter 0))
  | "blocks" -> attempt (fun () -> ignore (Sys.opaque_identity (List.init 50_000 (fun _ -> Bytes.create 40_000))); Gc.full_major ())
  | _ -> ignore (depth max_int)
"#;

/// Runs a line of shell, which can set variables and limits.
fn shell(folder: &Folder, line: &str) -> Ran {
    Ran::of(folder.command("sh").args(["-c", line]))
}

#[test]
fn limits_raise_exceptions() {
    let folder = Folder::with(&[("limits.ml", LIMITS)]);
    folder.lfc("build limits.ml").succeeds();
    for (line, wanted) in [
        ("LFC_HEAP_LIMIT=16m ./limits hoard", "> memory\ndone\n"),
        ("LFC_HEAP_LIMIT=16m ./limits array 3000000", "> memory\n"),
        ("LFC_HEAP_LIMIT=16m ./limits array 1000000", "> done\n"),
        ("./limits array 1000000000000000", "> memory\n"),
        // malloc's arena grows as far as the nursery's addresses.
        ("./limits blocks", "> done\n"),
        ("./limits depth 10000000", "> done\n"),
        ("LFC_STACK_LIMIT=1m ./limits depth 1000000", "> stack\n"),
        ("LFC_STACK_LIMIT=1m ./limits depth 10000", "> done\n"),
        ("LFC_STACK_LIMIT=1m ./limits chatter", "> stack\nstack\n"),
        ("ulimit -v 1000000; ./limits depth 1000000", "> done\n"),
        ("ulimit -v 1000000; ./limits array 500000000", "> memory\n"),
    ] {
        assert_eq!(shell(&folder, line).succeeds(), wanted, "{line}");
    }
    shell(&folder, "LFC_STACK_LIMIT=1m ./limits endless")
        .fails(2, "Fatal error: exception Stack_overflow");
    let exhausted = shell(&folder, "ulimit -v 300000; ./limits hoard");
    assert_eq!(exhausted.stdout, "> ");
    exhausted.fails(2, "Fatal error: out of memory");
}

#[test]
fn heap_continuations_obey_the_stack_limit() {
    let folder = Folder::with(&[("limits.ml", LIMITS)]);
    folder
        .lfc("build limits.ml --heap-continuations")
        .succeeds();
    assert_eq!(
        shell(&folder, "LFC_STACK_LIMIT=1m ./limits depth 5000000").succeeds(),
        "> stack\n"
    );
    assert_eq!(
        shell(&folder, "./limits depth 5000000").succeeds(),
        "> done\n"
    );
}

#[test]
fn suspended_computations_take_little_memory() {
    let folder = Folder::with(&[("a.ml", include_str!("programs/suspended.ml"))]);
    folder.lfc("build a.ml").succeeds();
    let sum_below = |count: u64| count * (count - 1) / 2;
    let turns = 5_000_000;
    for (name, count, wanted, most_mib) in [
        ("generator", turns, sum_below(turns), 32),
        ("relay", turns, turns, 32),
        ("shallow", turns, sum_below(turns), 32),
        ("coroutine", turns, sum_below(turns), 32),
        ("delimited", turns, sum_below(turns), 32),
        ("crowd", 1_000_000, sum_below(1_000_000), 256),
    ] {
        let report = shell(&folder, &format!("./a {name} {count}")).succeeds();
        let (result, peak) = report.trim_end().split_once(' ').unwrap();
        assert_eq!(result, wanted.to_string(), "{name}");
        assert!(
            peak.parse::<u32>().unwrap() < most_mib,
            "{name}: {peak} MiB"
        );
    }
}

#[test]
fn a_failed_write_raises_sys_error() {
    let program = r#"
let attempt write = try write () with Sys_error message -> prerr_endline message
let () =
  attempt (fun () -> print_endline "line");
  attempt (fun () -> print_string (String.make 100_000 'x'));
  attempt (fun () -> Printf.printf "%d%!" 1);
  attempt (fun () -> let file = open_out "/dev/full" in output_char file 'x'; close_out file)
"#;
    let folder = Folder::with(&[("a.ml", program)]);
    folder.lfc("build a.ml").succeeds();
    assert_eq!(
        shell(&folder, "./a > /dev/full").stderr,
        "No space left on device\n".repeat(4)
    );
}

#[test]
fn settings_are_read_and_checked() {
    let program = "let () = for i = 1 to 10_000 do ignore (Sys.opaque_identity (ref i)) done";
    let folder = Folder::with(&[("a.ml", program)]);
    folder.lfc("build a.ml").succeeds();
    // 160,000 bytes, and a little for the library's start.
    let report = shell(&folder, "LFC_GC_STATS=1 LFC_NURSERY=4K ./a").stderr;
    assert!(
        report.starts_with("minor collections: 39 ") && report.ends_with("nursery: 4 KiB\n"),
        "{report}"
    );
    assert_eq!(folder.run("a").stderr, "");
    for size in [
        "4x",
        "-1",
        "0",
        "k",
        "4kk",
        "99999999999999999999999",
        "99999999g",
    ] {
        shell(&folder, &format!("LFC_NURSERY={size} ./a"))
            .fails(2, "is not a size such as 4k, 64m or 1g");
    }
}

#[test]
fn a_dump_does_not_change_the_executable() {
    let folder = Folder::with(&[]);
    copy_exercise(&folder, EXERCISES[0]);
    folder.lfc("build a.ml -o plain").succeeds();
    folder.lfc("build a.ml -o dumped --dump asm").succeeds();
    assert!(folder.read("plain") == folder.read("dumped"));
}

#[test]
fn hello_world_is_small() {
    let folder = Folder::with(&[("hello.ml", HELLO)]);
    folder.lfc("build hello.ml").succeeds();
    assert_eq!(
        shell(&folder, "strip hello && ./hello").succeeds(),
        "hello\n"
    );
    let size = folder.read("hello").len();
    assert!(size <= 40 << 10, "{size} bytes");
}

const EXERCISES: [&str; 3] = [
    "tests/cases/runtime/compare_and_hash",
    "tests/cases/runtime/frames",
    "tests/conformance/gc/bulk_array_operations",
];

/// Gives the expected output.
fn copy_exercise(folder: &Folder, name: &str) -> String {
    folder.write("a.ml", fs::read(project(&format!("{name}.ml"))).unwrap());
    fs::read_to_string(project(&format!("{name}.out"))).unwrap()
}

#[test]
fn the_runtime_has_no_warning_and_no_undefined_behaviour() {
    let folder = Folder::with(&[]);
    let sources = lfc_runtime::SOURCES.iter().map(|(name, _)| name);
    let sources = sources.filter(|name| lfc_runtime::is_compiled(name, std::env::consts::ARCH));
    let mut compile = folder.command("cc");
    compile.args(lfc_runtime::FLAGS).args([
        "-Werror",
        "-fsanitize=undefined",
        "-fno-sanitize-recover",
        "-o",
        "runtime.o",
    ]);
    Ran::of(compile.args(sources.map(|name| project("runtime-c/src").join(OsStr::new(name)))))
        .succeeds();
    for name in EXERCISES {
        let wanted = copy_exercise(&folder, name);
        folder.lfc("build a.ml --emit obj -o a.o").succeeds();
        shell(
            &folder,
            "cc -no-pie -fsanitize=undefined a.o runtime.o -lm -o a",
        )
        .succeeds();
        assert_eq!(
            shell(&folder, "LFC_GC_VERIFY=1 ./a").succeeds(),
            wanted,
            "{name}"
        );
    }
}

#[test]
fn the_runtime_is_clean_under_valgrind() {
    if !installed(&["valgrind"]) {
        return;
    }
    let folder = Folder::with(&[]);
    for name in EXERCISES {
        let wanted = copy_exercise(&folder, name);
        folder.lfc("build a.ml").succeeds();
        let ran = shell(
            &folder,
            "valgrind --quiet --error-exitcode=99 --ignore-range-below-sp=131072-131065 ./a",
        );
        assert_eq!(ran.stderr, "", "{name}");
        assert_eq!(ran.succeeds(), wanted, "{name}");
    }
}

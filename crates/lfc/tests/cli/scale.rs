//! Huge and deeply nested programs build, and those past a limit are refused by its name.

#[path = "../../../xtask/src/scale/programs/mod.rs"]
mod programs;

use crate::support::LFC;
use crate::{Folder, Ran};
use programs::FAMILIES;

/// Runs `lfc COMMAND big.ml` with so many KiB of addresses.
fn within(folder: &Folder, kibibytes: u32, command: &str) -> Ran {
    let script = format!("ulimit -v {kibibytes} && exec \"$0\" {command} big.ml");
    Ran::of(folder.command("sh").args(["-c", &script, LFC]))
}

#[track_caller]
fn prints(source: &str, expected: &str) {
    let folder = Folder::with(&[("big.ml", source)]);
    assert_eq!(within(&folder, 4_000_000, "run").succeeds(), expected);
}

#[track_caller]
fn is_refused(source: &str, message: &str) {
    let folder = Folder::with(&[("big.ml", source)]);
    within(&folder, 4_000_000, "build").fails(1, message);
    assert_eq!(folder.files(), ["big.ml"]);
}

/// `first`, and then a line for each level, with `#` for its number and `$` for the one before.
fn tower(first: &str, line: &str, levels: usize) -> String {
    let level = |n: usize| {
        line.replace('#', &(n + 1).to_string())
            .replace('$', &n.to_string())
    };
    let lines: Vec<String> = (0..levels).map(level).collect();
    format!("{first}\n{}\n", lines.join("\n"))
}

#[test]
fn every_shape_of_large_program_builds() {
    for shape in FAMILIES.into_iter().flatten() {
        let (source, expected) = shape.generate(2_000);
        let folder = Folder::with(&[("big.ml", &source)]);
        let printed = folder.lfc("run big.ml").succeeds();
        assert_eq!(printed, expected, "{}", shape.name);
    }
}

#[test]
fn the_pieces_of_a_long_function_pass_few_values_on() {
    let mut shapes = FAMILIES.into_iter().flatten();
    let shape = shapes.find(|shape| shape.name == "live-references");
    let (source, _) = shape.unwrap().generate(12_000);
    let folder = Folder::with(&[("big.ml", &source)]);
    let dump = folder.lfc("build big.ml --dump close").succeeds();
    let calls = dump.lines().filter(|line| line.contains("tailcall"));
    let widest = calls.map(|call| call.split(',').count()).max().unwrap();
    assert!(widest <= 80, "a piece takes {widest} arguments");
}

#[test]
fn a_list_of_100_000_elements_builds() {
    let elements: String = (0..100_000).map(|n| format!("{n};\n")).collect();
    let source = format!("let () = print_int (List.fold_left (+) 0 [{elements}])");
    prints(&source, "4999950000");
}

#[test]
fn brackets_nest_100_000_deep() {
    let (open, close) = ("(one + ".repeat(100_000), ")".repeat(100_000));
    let source = format!("let one = Sys.opaque_identity 1 let () = print_int {open}0{close}");
    prints(&source, "100000");
}

#[test]
fn the_end_of_memory_is_an_error() {
    let elements = "(read_int (), read_line ());".repeat(100_000);
    let folder = Folder::with(&[("big.ml", &format!("let _ = [|{elements}|]"))]);
    within(&folder, 100_000, "build").fails(1, "lfc is out of memory");
    assert_eq!(folder.files(), ["big.ml"]);
}

#[test]
fn exponential_types_are_refused() {
    let signatures = |name: &str| {
        let line = format!("module type {name}# = sig module A : {name}$ module B : {name}$ end");
        tower(&format!("module type {name}0 = sig type t end"), &line, 40)
    };
    for source in [
        tower("let f0 x = x, x", "let f# x = f$ (f$ x)", 40),
        tower("type 'a t0 = 'a", "type 'a t# = 'a t$ t$", 60) + "let f (x : int t60) = x + 1",
        signatures("S") + &signatures("T") + "module F (X : S40) : T40 = X",
        signatures("S") + "module rec X : S40 = X",
    ] {
        is_refused(&source, "pass lfc's limit of 3000000 type nodes");
    }
}

#[test]
fn a_polymorphic_variant_has_thousands_of_tags_and_no_more() {
    let matched = |tags| tower("let f = function `T0 x -> x", "| `T# x -> x + #", tags);
    prints(&(matched(5_000) + "let () = print_int (f (`T7 1))"), "8");
    let listed = tower("let tags = [", "`T# #;", 50_000) + "]";
    for source in [matched(50_000), listed] {
        is_refused(&source, "pass lfc's limit of 3000000 type nodes");
    }
}

#[test]
fn an_exponential_type_that_is_shared_is_accepted() {
    let pairs = tower("let a0 = Sys.opaque_identity 1", "let a# = a$, a$", 60);
    let path = "|> fst ".repeat(60);
    prints(&format!("{pairs}let () = a60 {path}|> print_int"), "1");
}

#[test]
fn inlining_is_bounded() {
    let first = "let one = Sys.opaque_identity 1 let[@inline] f0 x = x + one";
    let doubling = tower(first, "let[@inline] f# x = f$ (f$ x)", 60);
    let twice = "let twice f x = f (f x) let huge () = twice twice twice twice twice twice succ 0";
    let main = "let () = print_int (if one = 0 then f60 (huge ()) else f10 0)";
    prints(&format!("{doubling}{twice}\n{main}"), "1024");
}

/// `F0` is `body`, and each functor after it applies the one before twice.
fn doubling_functors(body: &str, levels: usize) -> String {
    let parameter = "(X : sig val x : int end)";
    let first = format!("module F0 {parameter} = struct let x = {body} end");
    let functors = tower(
        &first,
        &format!("module F# {parameter} = F$ (F$ (X))"),
        levels,
    );
    format!("{functors}module M = F{levels} (struct let x = 0 end)\nlet () = print_int M.x\n")
}

#[test]
fn functor_applications_are_bounded() {
    prints(&doubling_functors("X.x + 1", 10), "1024");
    is_refused(
        &doubling_functors("X.x + 1", 40),
        "big.ml:42:12: error: this passes the limit on functor expansion, which is 100000 applications",
    );
}

#[test]
fn functor_bodies_are_bounded() {
    for body in [
        format!("{}X.x", "(); ".repeat(1_000)),
        format!("match X.x with {}_ -> 1", "_ | ".repeat(1_000)),
        format!("String.length \"{}\"", "long ".repeat(10_000)),
    ] {
        let message = "limit on functor expansion, which is 2000000 expressions";
        is_refused(&doubling_functors(&body, 14), message);
    }
}

/// The smallest decision tree for these clauses has more than 2³⁰ leaves.
#[test]
fn a_match_with_no_small_tree_builds() {
    const PAIRS: usize = 30;
    let tuple = |wanted: usize, other: &'static str| {
        let column = |index| if index % PAIRS == wanted { "1" } else { other };
        (0..2 * PAIRS).map(column).collect::<Vec<_>>().join(", ")
    };
    let clauses: String = (0..PAIRS)
        .map(|n| format!("| {} -> {n}\n", tuple(n, "_")))
        .collect();
    let source = format!(
        "let f = function\n{clauses}| _ -> -1\nlet () = print_int (f (Sys.opaque_identity ({})))\n",
        tuple(27, "0")
    );
    prints(&source, "27");
}

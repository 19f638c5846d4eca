//! Huge and deeply nested programs build, and those past a limit are refused by its name.

#[path = "../../../xtask/src/scale/programs.rs"]
mod programs;

use crate::Folder;
use programs::{DEEP, LONG, Shape};

fn builds_and_runs(shapes: &[Shape], size: usize) {
    for shape in shapes {
        let (source, expected) = shape.generate(size);
        let folder = Folder::with(&[("big.ml", &source)]);
        assert_eq!(
            folder.lfc("run big.ml").succeeds(),
            expected,
            "{}",
            shape.name
        );
    }
}

fn is_refused(source: &str, message: &str) {
    let folder = Folder::with(&[("big.ml", source)]);
    folder.lfc("build big.ml").fails(1, message);
    assert_eq!(folder.files(), ["big.ml"]);
}

#[test]
fn long_programs_build() {
    builds_and_runs(LONG, 5_000);
}

#[test]
fn deep_programs_build() {
    builds_and_runs(DEEP, 5_000);
}

/// `F0` is `body`, and each functor after it applies the one before twice.
fn doubling_functors(body: &str, levels: usize) -> String {
    let parameter = "(X : sig val x : int end)";
    let functor = |n: usize| format!("module F{} {parameter} = F{n} (F{n} (X))\n", n + 1);
    let functors: String = (0..levels).map(functor).collect();
    format!(
        "module F0 {parameter} = struct let x = {body} end\n{functors}\
         module M = F{levels} (struct let x = 0 end)\nlet () = print_int M.x\n"
    )
}

#[test]
fn functor_applications_are_bounded() {
    let folder = Folder::with(&[("fits.ml", &doubling_functors("X.x + 1", 10))]);
    assert_eq!(folder.lfc("run fits.ml").succeeds(), "1024");
    is_refused(
        &doubling_functors("X.x + 1", 40),
        "big.ml:42:12: error: this passes the limit on functor expansion, which is 100000 applications",
    );
}

#[test]
fn functor_bodies_are_bounded() {
    let body = format!("{}X.x", "(); ".repeat(1_000));
    is_refused(
        &doubling_functors(&body, 14),
        "limit on functor expansion, which is 2000000 expressions",
    );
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
    assert_eq!(
        Folder::with(&[("wide.ml", &source)])
            .lfc("run wide.ml")
            .succeeds(),
        "27"
    );
}

//! Programs that are long.

use super::{Shape, each, shape};

pub const SHAPES: &[Shape] = &[
    shape("small-functions", |n| {
        let functions = each(n, |i| {
            format!(
                "let f{} x = if x < 0 then f{i} (x + {i}) * 2 else f{i} x + 1\n",
                i + 1
            )
        });
        (
            format!("let f0 x = x\n{functions}let result = f{n} one"),
            n + 1,
        )
    }),
    shape("recursive-functions", |n| {
        let functions = each(n, |i| {
            format!(
                "and f{} x = if x < 0 then f{n} 0 else f{i} (x + 1)\n",
                i + 1
            )
        });
        (
            format!("let rec f0 x = x\n{functions}let result = f{n} one"),
            n + 1,
        )
    }),
    shape("long-function", |n| {
        let steps = each(n, |i| match i % 3 {
            0 => format!("  let x = if x > {} then x - 1 else x + 1 in\n", n + i),
            1 => "  let x = a.(x land 1) + x in\n".to_owned(),
            _ => format!("  let x = step x {i} in\n"),
        });
        let step = "let[@inline never] step x i = if i < 0 then x else x + 1";
        (
            format!(
                "{step}\nlet[@inline never] f a x =\n{steps}  x\nlet result = f [| one; one |] one"
            ),
            n + 1,
        )
    }),
    shape("long-top-level", |n| {
        let items = each(n, |i| match i % 2 {
            0 => format!("let x{i} = ref (Hashtbl.length table)\n"),
            _ => format!(
                "let () = Hashtbl.replace table !x{} (string_of_int {i})\n",
                i - 1
            ),
        });
        (
            format!("let table = Hashtbl.create one\n{items}let result = Hashtbl.length table"),
            n / 2,
        )
    }),
    shape("constant-list", |n| {
        let elements = each(n, |i| format!("{i};\n"));
        (format!("let result = List.length [\n{elements}]"), n)
    }),
    shape("computed-list", |n| {
        let elements = each(n, |i| format!("(one + {i}, \"{i}\");\n"));
        (format!("let result = List.length [\n{elements}]"), n)
    }),
    shape("constant-array", |n| {
        let elements = each(n, |i| format!("{i};\n"));
        (
            format!("let a = [|\n{elements}|]\nlet result = a.(Array.length a - one)"),
            n - 1,
        )
    }),
    shape("integer-match", |n| {
        let arms = each(n, |i| format!("  | {} -> x + {i}\n", 3 * i));
        (
            format!("let f x = match x with\n{arms}  | _ -> 0\nlet result = f (3 * one)"),
            4,
        )
    }),
    shape("string-match", |n| {
        let arms = each(n, |i| format!("  | \"{i}\" -> {i}\n"));
        (
            format!("let f = function\n{arms}  | _ -> 0\nlet result = f (string_of_int one)"),
            1,
        )
    }),
    shape("constructor-match", |n| {
        let constructors = each(n, |i| format!("  | C{i}\n"));
        let arms = each(n, |i| format!("  | C{i}, Some x -> x + {i}\n"));
        let call = "f (Sys.opaque_identity (C1, Some one))";
        (
            format!(
                "type t =\n{constructors}let f = function\n{arms}  | _ -> 0\nlet result = {call}"
            ),
            2,
        )
    }),
    shape("guarded-match", |n| {
        let arms = each(n, |i| match i % 2 {
            0 => format!("  | {i}, y when y < 0 -> {i}\n"),
            _ => format!("  | _, {i} -> {i}\n"),
        });
        (
            format!("let f a b = match a, b with\n{arms}  | _ -> 0\nlet result = f one (3 * one)"),
            3,
        )
    }),
    shape("sum-chain", |n| {
        (format!("let result = 0\n{}", "+ one\n".repeat(n)), n)
    }),
    shape("append-chain", |n| {
        (
            format!("let result = List.length ({}[])", "[one] @\n".repeat(n)),
            n,
        )
    }),
    shape("pipe-chain", |n| {
        let step = "let[@inline never] step x = x + one";
        (
            format!("{step}\nlet result = 0\n{}", "|> step\n".repeat(n)),
            n,
        )
    }),
    shape("and-chain", |n| {
        let tests = each(n, |i| format!("&& x <> {}\n", i + 2));
        (
            format!("let f x = true\n{tests}let result = if f one then 1 else 0"),
            1,
        )
    }),
];

//! Programs that are deep.

use super::{Shape, each, nest, shape};

pub const SHAPES: &[Shape] = &[
    shape("nested-brackets", |n| {
        (format!("let result = {}", nest(n, "(one +\n", "0", ")")), n)
    }),
    shape("nested-calls", |n| {
        let step = "let[@inline never] step x = x + one";
        (
            format!("{step}\nlet result = {}", nest(n, "step (\n", "0", ")")),
            n,
        )
    }),
    shape("nested-lets", |n| {
        (
            format!("let result = {}", nest(n, "let x =\n", "0", " in x + one")),
            n,
        )
    }),
    shape("nested-ifs", |n| {
        let tests = each(n, |i| format!("if x = {} then {i} else\n", n - i));
        (format!("let f x = {tests}0\nlet result = f one"), n - 1)
    }),
    shape("nested-matches", |n| {
        let body = nest(n, "(match l with [] -> 0 | _ :: l ->\n", "1", ")");
        (
            format!("let f l = {body}\nlet result = f (List.init ({n} * one) Fun.id)"),
            1,
        )
    }),
    shape("nested-handlers", |n| {
        let step = "let[@inline never] step x = if x > 0 then raise Exit else x";
        let body = nest(n, "(try\n", "step one", " with Not_found -> step 0)");
        (format!("{step}\nlet result = try {body} with Exit -> 1"), 1)
    }),
    shape("nested-closures", |n| {
        let bind = "let[@inline never] bind x k = k (x + one)";
        (
            format!(
                "{bind}\nlet result = let x = 0 in {}",
                nest(n, "bind x (fun x ->\n", "x", ")")
            ),
            n,
        )
    }),
    shape("nested-constructors", |n| {
        let count = "let rec count n = function Z -> n | S p -> count (n + 1) p";
        (
            format!(
                "type t = Z | S of t\n{count}\nlet result = count 0 ({})",
                nest(n, "S (\n", "Z", ")")
            ),
            n,
        )
    }),
    shape("nested-patterns", |n| {
        let make = "let rec make n = if n = 0 then Z else S (make (n - 1))";
        let pattern = nest(n, "S (\n", "Z", ")");
        let result = format!("match make ({n} * one) with {pattern} -> 1 | _ -> 0");
        (
            format!("type t = Z | S of t\n{make}\nlet result = {result}"),
            1,
        )
    }),
    shape("nested-modules", |n| {
        let modules = nest(
            n,
            "module M = struct\n",
            "let x = 0",
            " let x = M.x + one end",
        );
        let modules = modules.replacen(" let x = M.x + one end", " end", 1);
        (format!("{modules}\nlet result = M.x"), n - 1)
    }),
];

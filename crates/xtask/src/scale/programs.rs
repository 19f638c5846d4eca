//! Programs of any size that stretch the compiler in one direction each.
//!
//! Each starts from `one`, which the optimiser cannot see through, so that it is not folded away.

/// A way for a program to grow.
pub struct Shape {
    pub name: &'static str,
    /// The program of a size (in lines, elements, arms or levels), and the number that it prints.
    program: fn(usize) -> (String, usize),
}

impl Shape {
    /// The source, and its output.
    pub fn generate(&self, size: usize) -> (String, String) {
        let (body, result) = (self.program)(size);
        let source =
            format!("let one = Sys.opaque_identity 1\n{body}\nlet () = print_int result\n");
        (source, result.to_string())
    }
}

const fn shape(name: &'static str, program: fn(usize) -> (String, usize)) -> Shape {
    Shape { name, program }
}

fn each(size: usize, line: impl Fn(usize) -> String) -> String {
    (0..size).map(line).collect()
}

fn nest(depth: usize, before: &str, middle: &str, after: &str) -> String {
    format!("{}{middle}{}", before.repeat(depth), after.repeat(depth))
}

/// Programs that are long.
pub const LONG: &[Shape] = &[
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

/// Programs that are deep.
pub const DEEP: &[Shape] = &[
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

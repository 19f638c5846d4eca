//! Programs that do many things in a row, as test suites, scripts and generated code do.

use super::{Shape, each, shape};

const STEP: &str = "let[@inline never] step x = x + one";

pub const SHAPES: &[Shape] = &[
    shape("many-printfs", |n| {
        let calls = each(n / 2, |i| {
            format!("let () = Printf.bprintf out\n  \"test {i}: %d %s\\n\" one \"ok\"\n")
        });
        let lines = "List.length (String.split_on_char '\\n' (Buffer.contents out))";
        (
            format!("let out = Buffer.create 16\n{calls}let result = {lines}"),
            n / 2 + 1,
        )
    }),
    shape("many-assertions", |n| {
        let tests = each(n / 2, |i| {
            format!(
                "  assert (List.map (fun x -> x + {i}) [one; 2]\n    = [{}; {}]);\n",
                i + 1,
                i + 2
            )
        });
        (format!("let result =\n{tests}  1"), 1)
    }),
    shape("many-loops", |n| {
        let loops = each(n / 3, |i| {
            format!(
                "  for i = 0 to one do\n    sum := !sum + a.(i) * {}\n  done;\n",
                i % 2 + 1
            )
        });
        let source = format!(
            "let[@inline never] f a =\n  let sum = ref 0 in\n{loops}  !sum\nlet result = f [| one; 0 |]"
        );
        (source, n / 3 + n / 6)
    }),
    shape("live-variables", |n| {
        let bindings = each(n / 2, |i| format!("  let x{i} = step (x + {i}) in\n"));
        let uses = each(n / 2, |i| format!("  + x{i} - {i}\n"));
        let source =
            format!("{STEP}\nlet[@inline never] f x =\n{bindings}  0\n{uses}let result = f one");
        (source, n / 2 * 2)
    }),
    shape("live-references", |n| {
        let count = n / 3;
        let cells = each(count, |i| format!("  let r{i} = ref x in\n"));
        let writes = each(count, |i| format!("  if step x > -{i} then incr r{i};\n"));
        let reads = each(count, |i| format!("  + !r{i}\n"));
        let source = format!(
            "{STEP}\nlet[@inline never] f x =\n{cells}{writes}  0\n{reads}let result = f one"
        );
        (source, 2 * count)
    }),
    shape("local-closures", |n| {
        let closures = each(n, |i| {
            format!(
                "  let g{} y = if y < 0 then g{i} (g{} x) else g{i} y + x in\n",
                i + 1,
                i / 2
            )
        });
        let source = format!(
            "let[@inline never] f x =\n  let g0 y = y in\n{closures}  g{n}\nlet result = f one 0"
        );
        (source, n)
    }),
    shape("closure-table", |n| {
        let entries = each(n, |i| format!("  (\"{i}\", fun x -> step x + {i});\n"));
        let call = "List.assoc (string_of_int one) table one";
        (
            format!("{STEP}\nlet table = [\n{entries}]\nlet result = {call}"),
            3,
        )
    }),
    shape("state-machine", |n| {
        let count = n / 4;
        let states = each(count, |i| {
            format!(
                "and s{i} text at = match text.[at] with\n  | 'a' .. 'z' -> s{} text (at + 1)\n  \
                 | '0' .. '9' -> s{} text (at + 1)\n  | _ -> at\n",
                (i + 1) % count,
                (7 * i + 3) % count
            )
        });
        let source =
            format!("let rec start text = s0 text one\n{states}let result = start \"ab1c2.\"");
        (source, 5)
    }),
    shape("string-tests", |n| {
        let tests = each(n, |i| format!("  if s = \"{i}\" then step {i} else\n"));
        (
            format!("{STEP}\nlet f s =\n{tests}  0\nlet result = f (string_of_int one)"),
            2,
        )
    }),
    shape("many-effects", |n| {
        let steps = each(n, |_| "  let x = x + Effect.perform Ask in\n".to_owned());
        let source = format!(
            "type _ Effect.t += Ask : int Effect.t\nlet f x =\n{steps}  x\n\
             let result = try f 0 with effect Ask, k -> Effect.Deep.continue k one"
        );
        (source, n)
    }),
    shape("option-binds", |n| {
        let steps = each(n, |i| format!("  let* x = check x {i} in\n"));
        let source = format!(
            "let ( let* ) = Option.bind\nlet check x i = if x < i then None else Some (x + one)\n\
             let f x =\n{steps}  Some x\nlet result = Option.get (f one)"
        );
        (source, n + 1)
    }),
];

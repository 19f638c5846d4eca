//! Programs with large types, or with many types and modules.

use super::{Shape, each, shape};

pub const SHAPES: &[Shape] = &[
    shape("large-variant", |n| {
        let count = n / 3;
        let constructors = each(count, |i| format!("  | C{i} of int * t\n"));
        let sum = each(count, |i| format!("  | C{i} (x, t) -> x + sum t\n"));
        let make = each(count, |i| format!("  | {i} -> C{i} (x, End)\n"));
        let source = format!(
            "type t = End\n{constructors}let rec sum = function End -> 0\n{sum}\
             let make x = match x with\n{make}  | _ -> End\nlet result = sum (make one)"
        );
        (source, 1)
    }),
    shape("large-record", |n| {
        let count = n / 3;
        let fields = each(count, |i| format!("  mutable f{i} : int;\n"));
        let values = each(count, |i| format!("  f{i} = x + {i};\n"));
        let reads = each(count, |i| format!("  + r.f{i} - {i}\n"));
        let source = format!(
            "type t = {{\n{fields}}}\nlet[@inline never] make x = {{\n{values}}}\n\
             let[@inline never] sum r = 0\n{reads}let result = sum {{ (make one) with f0 = 1 }}"
        );
        (source, count)
    }),
    // One type costs the square of its number of tags, so each match has a hundred.
    shape("polymorphic-variants", |n| {
        let arms = each(n, |i| match i % 100 {
            0 => format!("let f{i} = function `T{i} x -> x\n"),
            _ => format!("  | `T{i} x -> x + {i}\n"),
        });
        let call = "f0 (Sys.opaque_identity (`T1 one))";
        (format!("{arms}let result = {call}"), 2)
    }),
    shape("recursive-types", |n| {
        let count = n / 2;
        let types = each(count, |i| {
            format!("and 'a t{} = L{i} of 'a | N{i} of 'a t{i}\n", i + 1)
        });
        let functions = each(count, |i| {
            format!(
                "and f{} = function L{i} x -> x | N{i} t -> 1 + f{i} t\n",
                i + 1
            )
        });
        let source = format!(
            "type 'a t0 = Top of 'a t{count}\n{types}let rec f0 (Top t) = f{count} t\n{functions}\
             let result = f0 (Sys.opaque_identity (Top (L{} one)))",
            count - 1
        );
        (source, 1)
    }),
    shape("shadowed-types", |n| {
        let count = n / 2;
        let items = each(count, |i| {
            format!(
                "type t{i} = {{ name : string; size : int }}\n\
                 let x = (Sys.opaque_identity ({{ name = \"\"; size = x + 1 }} : t{i})).size\n"
            )
        });
        (format!("let x = 0\n{items}let result = x"), count)
    }),
    shape("many-exceptions", |n| {
        let count = n / 2;
        let exceptions = each(count, |i| format!("exception E{i} of int\n"));
        let arms = each(count, |i| format!("  | E{i} x -> x + {i}\n"));
        let body = "raise (Sys.opaque_identity (E1 one))";
        (
            format!("{exceptions}let result = try {body} with\n{arms}"),
            2,
        )
    }),
    shape("many-modules", |n| {
        let count = n / 5;
        let modules = each(count, |i| {
            format!(
                "module M{} : sig type t val make : int -> t val get : t -> int end = struct\n  \
                 open M{i}\n  type nonrec t = Leaf | Node of t * int\n  \
                 let make x = if x < 0 then Leaf else Node (make x, x)\n  \
                 let get = function Leaf -> 0 | Node (t, x) -> get t + x end\n",
                i + 1
            )
        });
        let first = "module M0 = struct type t = int let make x = x let get x = x end";
        let result = format!("M{count}.get (Sys.opaque_identity (M{count}.make one))");
        (
            format!("{first}\n{modules}let result = {result}"),
            count + 1,
        )
    }),
    shape("large-signature", |n| {
        let count = n / 3;
        let values = each(count, |i| format!("  val f{i} : t -> t\n"));
        let functions = each(count, |i| format!("  let f{i} x = x + one\n"));
        let uses = each(count, |i| format!("  |> M.f{i}\n"));
        let source = format!(
            "module M : sig type t = int\n{values}end = struct type t = int\n{functions}end\n\
             let result = 0\n{uses}"
        );
        (source, count)
    }),
    shape("many-functors", |n| {
        let count = n / 50;
        let items = each(count, |i| {
            format!(
                "module M{i} = Map.Make (struct type t = int let compare a b = compare (a + {i}) (b + {i}) end)\n\
                 let x = M{i}.(find one (add one (x + 1) (singleton 0 0)))\n"
            )
        });
        (format!("let x = 0\n{items}let result = x"), count)
    }),
    shape("functor-chain", |n| {
        let count = n / 2;
        let functor = "module type S = sig type t val zero : t val size : t -> int end\n\
             module Next (X : S) = struct\n  type t = Wrap of X.t\n  let zero = Wrap X.zero\n  \
             let size (Wrap x) = X.size x + one\nend\n\
             module M0 = struct type t = int let zero = 0 let size x = x end";
        let modules = each(count, |i| format!("module M{} =\n  Next (M{i})\n", i + 1));
        let result = format!("M{count}.size M{count}.zero");
        (format!("{functor}\n{modules}let result = {result}"), count)
    }),
];

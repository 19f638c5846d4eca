(* Matches of every kind of head, with rows that are copied, cut apart and shared. *)
let row f l = List.iter (fun x -> print_string (f x); print_char ' ') l; print_newline ()
let ints f = row (fun x -> string_of_int (f x))

let kind = function
  | 'a' .. 'f' | 'A' .. 'F' -> "hex" | 'e' .. 'z' -> "low" | '0' -> "zero" | '0' .. '9' -> "digit"
  | '\128' .. '\255' -> "high" | _ -> "other"
let two a b = match a, b with
  | 'a' .. 'm', 'a' .. 'c' -> 1 | 'g' .. 'z', 'b' .. 'k' -> 2 | 'h', _ -> 3 | _, 'z' -> 4 | '\000' .. '\255', _ -> 5
let word = function
  | "" -> 0 | "a" -> 1 | "ab" -> 2 | "b" -> 3 | "if" | "then" | "else" -> 4 | "let" -> 5 | "in" -> 6 | "fun" -> 7
  | "\255" -> 8 | "a\000" -> 9 | "match" -> 10 | "zz" -> 11 | _ -> -1
let real = function
  | -0. -> 0 | 1. -> 1 | 2. -> 2 | -3. -> 3 | 4. -> 4 | 5. -> 5 | 6. -> 6 | 7. -> 7 | 8. -> 8 | 1e300 -> 9 | _ -> -1
let wide = function 0L, _ -> 0 | -1L, 2l -> 1 | _, 2l -> 2 | 0x7fffffffffffffffL, _ -> 3 | _ -> 4
let extreme = function 4611686018427387903 -> 1 | -4611686018427387904 -> 2 | 0 | 1 | 2 -> 3 | _ -> 4
let tag = function `A -> 0 | `B 0 -> 1 | `B n -> n | `C (x, `A) -> x | `D | `E _ -> 5 | _ -> 6
let cells = function [||] -> 0. | [| x |] -> x | [| 1.; y |] | [| y; _ |] -> y | _ -> -1.
let first = function [| Some x; _ |] | [| _; Some x |] -> x | _ -> 0
let () =
  row kind [ 'a'; 'f'; 'g'; 'z'; 'F'; 'G'; '0'; '9'; '\200'; '/'; '{' ];
  ints (fun (a, b) -> two a b) [ 'a', 'a'; 'h', 'c'; 'h', 'd'; 'h', 'z'; 'z', 'z'; 'n', 'a'; 'a', 'd' ];
  ints word [ ""; "a"; "ab"; "abc"; "b"; "else"; "let"; "in"; "fun"; "\255"; "a\000"; "match"; "zz"; "zzz" ];
  ints real [ 0.; -0.; 1.; -3.; 8.; 1e300; nan; 4.5; infinity ];
  ints wide [ 0L, 2l; -1L, 2l; 1L, 2l; Int64.max_int, 0l; -1L, 0l ];
  ints extreme [ max_int; min_int; 1; 3 ];
  ints tag [ `A; `B 0; `B 7; `C (9, `A); `C (9, `D); `D; `E 1; `F ];
  row (fun a -> string_of_float (cells a)) [ [||]; [| 2. |]; [| 1.; 3. |]; [| 4.; 5. |]; [| 1.; 2.; 3. |] ];
  ints first [ [| Some 1; Some 2 |]; [| None; Some 2 |]; [| None; None |]; [||] ]

(* A failed guard does not try the other side of its or-pattern, however the guard is compiled. *)
let say n b = print_int n; b
let small = function (x, _ | _, x) when say x (x > 5) -> "a" | _, 0 when say 0 false -> "b" | _ -> "c"
let large = function
  | (Some x, _ | _, Some x) when (let y = x in match y with 0 -> false | _ -> say y (y > 5)) -> "a"
  | None, _ -> "b"
  | p when (if fst p = Some 1 then true else false) -> "c"
  | _ -> "d"
let () =
  (row small [ 1, 9; 7, 0; 1, 0 ] [@warning "-12"]);
  row large [ Some 1, Some 9; None, Some 9; None, Some 2; Some 2, None; None, None ]

(* As a tree these would be exponential. *)
type t = A | B | C
let sides = function
  | (A | B), (A | B), (A | B), (A | B), (A | B), (A | B), (A | B), (A | B), (A | B), (A | B), (A | B), (A | B),
    (A | B), (A | B), (A | B), (A | B), (A | B), (A | B), (A | B), (A | B), (Some x, _ | None, x) -> x
  | _ -> -1
let diagonal = function
  | A, A, _, _, _, _, _, _, _, _, _, _, _, _ -> 1 | _, _, A, A, _, _, _, _, _, _, _, _, _, _ -> 2
  | _, _, _, _, A, A, _, _, _, _, _, _, _, _ -> 3 | _, _, _, _, _, _, A, A, _, _, _, _, _, _ -> 4
  | _, _, _, _, _, _, _, _, A, A, _, _, _, _ -> 5 | _, _, _, _, _, _, _, _, _, _, A, A, _, _ -> 6
  | _, _, _, _, _, _, _, _, _, _, _, _, A, A -> 7 | B, _, B, _, B, _, B, _, _, _, _, _, _, _ -> 8
  | _, C, _, C, _, C, _, _, _, _, _, _, _, C -> 9 | _ -> 0
let () =
  ints (fun (a, b, last) -> sides (A, B, A, B, a, B, A, B, A, B, A, B, A, B, A, B, A, b, A, B, last))
    [ A, B, (Some 1, 2); B, A, (None, 2); C, A, (None, 2); A, C, (Some 1, 2) ];
  let seed = ref 1 and counts = Array.make 10 0 in
  let r () = seed := (!seed * 1103515245 + 12345) land 0xFFFFFFF; [| A; B; C |].((!seed lsr 8) mod 3) in
  for _ = 1 to 500 do
    let k = diagonal (r (), r (), r (), r (), r (), r (), r (), r (), r (), r (), r (), r (), r (), r ()) in
    counts.(k) <- counts.(k) + 1
  done;
  ints Fun.id (Array.to_list counts)

(* One column at several types; a field that a guard changes; two names for one exception. *)
type _ ty = Int : int ty | Text : string ty | Real : float ty | Pair : 'a ty * 'b ty -> ('a * 'b) ty
type any = Any : 'a ty * 'a -> any
let show = function
  | Any (Int, 0) -> "zero" | Any (Text, "") -> "empty" | Any (Real, 1.5) -> "real" | Any (Int, n) -> string_of_int n
  | Any (Pair (Int, Text), (1, s)) -> s | Any (Pair (_, Real), (_, x)) -> string_of_float x | Any _ -> "?"
type box = { mutable item : int option; weight : float }
let taken b = match b with
  | { item = None; _ } -> 0
  | { item = Some x; weight } when (b.item <- None; weight > 1.) -> x
  | _ -> -1
exception One of int
exception Same = One
exception Plain
let caught = function One 1 -> "one" | Same n when n = 2 -> "same" | Plain | Not_found -> "plain" | One _ -> "any" | _ -> "no"
let both f = match f () with 0 | (exception Exit) -> "none" | n when n < 0 -> "minus" | exception Failure s -> s | _ -> "some"
let whole a b = match a, b with 0, _ -> (9, 9) | (_, 0) as p -> p | p -> (snd p, fst p)
let () =
  row show [ Any (Int, 0); Any (Text, ""); Any (Text, "x"); Any (Real, 1.5); Any (Int, 4);
             Any (Pair (Int, Text), (1, "s")); Any (Pair (Text, Real), ("", 2.)); Any (Pair (Int, Int), (1, 1)) ];
  ints taken [ { item = Some 3; weight = 2. }; { item = Some 3; weight = 0. }; { item = None; weight = 2. } ];
  row caught [ Same 1; One 2; Same 3; Plain; Not_found; Exit; Failure "" ];
  row both [ (fun () -> 0); (fun () -> raise Exit); (fun () -> -1); (fun () -> failwith "f"); (fun () -> 1) ];
  ints (fun (a, b) -> fst (whole a b)) [ 0, 1; 2, 0; 3, 4 ];
  ints (function true, lazy 1 -> 1 | false, _ -> 2 | _, lazy n -> n) [ true, lazy (say 7 1); false, lazy (say 8 1); true, lazy (say 9 5) ]

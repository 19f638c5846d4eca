(* A line that must get a warning ends with a comment that holds `!` and a part of the message. *)
type colour = Red | Green | Blue
type shape = Dot | Line of int * int | Box of { w : int; filled : bool }
type point = { x : int; y : bool; z : colour option }
type empty = |
type _ ty = Int : int ty | Bool : bool ty | Pair : 'a ty * 'b ty -> ('a * 'b) ty
type (_, _) eq = Refl : ('a, 'a) eq
type ext = ..
type ext += One | Two of int

let _ = function Red | Green | Blue -> 0
let _ = function Red -> 0 | Blue -> 1 (*! `Green` is not matched *)
let _ = function [] -> 0 | [ _ ] -> 1 (*! `_ :: _ :: _` is not matched *)
let _ = function [] | [] :: _ -> 0 (*! `(_ :: _) :: _` is not matched *)
let _ = function None | Some (Some _) -> 0 (*! `Some None` is not matched *)
let _ = function None | Some None -> 0 (*! `Some (Some _)` is not matched *)
let _ = function Dot | Box _ -> 0 (*! `Line (_, _)` is not matched *)
let _ = function Dot | Line _ | Box { filled = true; _ } -> 0 (*! `Box { filled = false; _ }` *)
let _ = function { y = true; _ } | { z = None; _ } -> 0 (*! `{ y = false; z = Some _; _ }` *)
let _ = function true, _ | _, true -> 0 (*! `(false, false)` is not matched *)
let _ = function 0 | 1 | 3 -> 0 (*! `2` is not matched *)
let _ = function 0L -> 0 (*! `1L` is not matched *)
let _ = function 0. -> 0 (*! `1.0` is not matched *)
let _ = function "" -> 0 (*! `"*"` is not matched *)
let _ = function 'a' .. 'y' -> 0 (*! `'z'` is not matched *)
let _ = function '\000' .. 'm' -> 0 | 'a' .. '\255' -> 1
let _ = function [||] | [| _; _ |] -> 0 (*! `[| _ |]` is not matched *)
let _ = function (lazy true) -> 0 (*! `lazy false` is not matched *)
let _ = function One | Two _ -> 0 (*! `_` is not matched *)
let _ = function Some n when n > 0 -> 0 | None -> 1 (*! `Some _` is not matched *)
let _ = fun (Some x) -> x (*! `None` is not matched *)
let _ = fun l -> let x :: _ = l in x (*! `[]` is not matched *)

let _ = function `A -> 0 | `B true -> 1 | `B false -> 2
let _ = function `A -> 0 | `B true -> 1 (*! `B false` is not matched *)
let _ = fun (v : [ `A | `B of int ]) -> match v with `A -> 0 (*! `B _` is not matched *)
let _ = fun (v : [> `A ]) -> match v with `A -> 0 | _ -> 1

let _ = fun (t : int ty) -> match t with Int -> 0
let _ = fun (type a) (p : a ty * a) -> match p with Int, _ | Pair _, _ -> 0 | Bool, true -> 1 (*! `(Bool, false)` *)
let rec same : type a. a ty -> a ty -> bool = fun s t ->
  match s, t with Int, Int | Bool, Bool -> true | Pair (a, b), Pair (c, d) -> same a c && same b d
let _ = fun (o : empty option) -> match o with None -> 0
let _ = fun (o : (int, bool) eq option) -> match o with None -> 0 | Some _ -> .
let _ = fun (o : (int * empty, int) result) -> match o with Error n -> n | _ -> .
let _ = fun (o : empty Lazy.t option) -> match o with None -> 0 (*! `Some _` is not matched *)
let _ = fun (t : int ty) -> match t with Int -> 0 | _ -> 1 (*! unreachable *)
module Hidden : sig type t end = struct type t = int end
let _ = fun (o : (int, Hidden.t) eq option) -> match o with None -> 0 (*! `Some _` is not matched *)

let _ = function _ -> 0 | Red -> 1 (*! case is unused *)
let _ = function Red | Green -> 0 | Blue -> 1 | _ -> 2 (*! case is unused *)
let _ = function true, _ -> 0 | _, true -> 1 | true, true -> 2 | _ -> 3 (*! case is unused *)
let _ = function 'a' .. 'z' -> 0 | 'c' .. 'f' -> 1 | _ -> 2 (*! case is unused *)
let _ = function 'c' .. 'f' -> 0 | 'a' .. 'z' -> 1 | _ -> 2
let _ = function n when n > 0 -> 0 | 1 -> 1 | _ -> 2
let _ = function Red -> 0 | Green | Red | Blue -> 1 (*! alternative is unused *)
let _ = function Some (1 | 2 | 1) -> 0 | _ -> 1 (*! alternative is unused *)
let _ = fun f -> try f () with Exit -> 0 | Not_found -> 1 | Exit -> 2 (*! case is unused *)
let _ = fun f -> match f () with () -> 0 | exception _ -> 1 | exception Exit -> 2 (*! case is unused *)

let _ = function[@warning "-8"] Red -> 0
let _ = function[@warning "-partial-match"] Red -> 0
let _ = function[@warning "-11"] Red -> 0 (*! `Green` is not matched *)
let[@warning "+a-4-8..11"] _ = function Red -> 0 | Red -> 1
let _ = function Red -> 0 [@@ocaml.warning "-a"]
module Quiet = struct
  [@@@warning "-8"]
  let _ = function Red -> 0
  let _ = function[@warning "+8"] Red -> 0 (*! `Green` is not matched *)
end
let _ = function Red | Green -> 0 (*! `Blue` is not matched *)

let rec down n = if n = 0 then 0 else (down [@tailcall]) (n - 1)
let rec all n = n = 0 || (all [@tailcall]) (n - 1)
let rec sum n = if n = 0 then 0 else n + (sum [@tailcall]) (n - 1) (*! not a tail call *)
let rec guarded n = try (guarded [@tailcall]) n with Exit -> 0 (*! not a tail call *)
let rec handled n = try down n with Exit -> (handled [@tailcall]) n
let rec quiet n = 1 + (quiet [@tailcall]) n [@@warning "-51"]
let rec piped n = n - 1 |> (piped [@tailcall])
let rec first n = (first [@tailcall]) n && n = 0 (*! not a tail call *)
let rec never n = (never [@tailcall false]) n (*! is a tail call *)
let _ = (down [@tailcall]) 1 (*! not a tail call *)

let _ = fun f -> f 1 + 1; () (*! `int` is dropped *)
let _ = fun () -> Printf.printf "%d"; () (*! is an argument missing? *)
let _ = fun f -> (f 1 + 1; ()) [@warning "-10"]
module Hushed = struct let _ = function Red -> 0 end [@@warning "-8"]
;; (function Red -> 0) [@@warning "-8"]

type vowel = [ `A | `E ]
let first_vowel = function `A -> 0 | #vowel -> 1

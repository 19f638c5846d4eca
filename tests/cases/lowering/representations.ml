(* Values keep one layout through signatures and functors, and compare and hash as in OCaml. *)
let ints l = List.iter (fun n -> print_int n; print_char ' ') l; print_newline ()
let bools l = ints (List.map Bool.to_int l)

module Make (X : sig type t end) = struct
  type point = { x : X.t; mutable y : X.t; id : int }
  type shape = Dot of X.t | Line of X.t * X.t
  let swap p = { p with x = p.y; y = p.x }
  let flip = function Dot a -> Dot a | Line (a, b) -> Line (b, a)
  let pair (a : X.t) b = [| a; b |]
end
module F : sig
  type point = { x : float; mutable y : float; id : int }
  type shape = Dot of float | Line of float * float
  val swap : point -> point
  val flip : shape -> shape
  val pair : float -> float -> float array
end = Make (Float)
type mixed = Mixed of { n : int; mutable w : float; s : string } | Real of float | Nothing
type wide = { f0 : float; f1 : int; f2 : int; f3 : int; f4 : int; f5 : int; f6 : int; f7 : int; f8 : int; f9 : int;
              f10 : int; f11 : int; f12 : int; f13 : int; f14 : int; f15 : float; f16 : float; f17 : string }
exception Carry of { code : int; mutable load : float }
let () =
  let p = F.swap { x = 1.5; y = 2.5; id = 0 } in
  p.y <- p.y +. 1.;
  (match F.flip (Line (p.x, 4.)) with Line (a, b) -> Printf.printf "%g %g %g %g\n" a b p.y (F.pair a b).(1) | Dot _ -> ());
  (match Mixed { n = 1; w = 2.; s = "s" } with
   | Mixed r -> r.w <- r.w *. 2.; bools [ Mixed { r with n = 2 } > Mixed r; Mixed r = Mixed { n = 1; w = 4.; s = "s" }; Real nan = Real nan ]
   | Real _ | Nothing -> ());
  let w = { f0 = 0.5; f1 = 1; f2 = 2; f3 = 3; f4 = 4; f5 = 5; f6 = 6; f7 = 7; f8 = 8; f9 = 9; f10 = 10; f11 = 11; f12 = 12;
            f13 = 13; f14 = 14; f15 = 15.5; f16 = 16.5; f17 = "z" } in
  let v = { w with f16 = w.f15 +. w.f0 } in
  Printf.printf "%g %g %s %d\n" v.f15 v.f16 v.f17 (compare v w);
  try raise (Carry { code = 3; load = 1. }) with
  | Carry c -> c.load <- 2.; (match Carry { c with code = 4 } with Carry { code; load } -> Printf.printf "%d %g\n" code load | _ -> ())

exception Zebra
exception Apple
exception Holds of int
exception Both of int * int
let fresh () = let exception Local in Local
let () =
  ints [ compare Zebra Apple; compare Zebra (Holds 1); compare (Holds 2) (Holds 1); compare (Holds 9) (Both (1, 1));
         compare Not_found Exit; compare (Failure "a") (Invalid_argument "a"); compare Not_found End_of_file ];
  let a = fresh () and b = fresh () in
  bools [ a = a; a = b; a == b; a < b; Exit == Exit; (try raise Not_found with e -> e == Not_found); Holds 1 = Holds 1 ];
  ints [ compare `A `B; compare (`A 1) `B; compare (`Long 1) (`Short 0); Hashtbl.hash `Apple; Hashtbl.hash (`Pair (1, "x"));
         Hashtbl.hash (Real 1.5); Hashtbl.hash Nothing ];
  let order a b = bools [ a = b; a <> b; a < b; a <= b; a > b; a >= b ] in
  order [ nan ] [ nan ]; order (1, nan) (2, nan); order (Some 2) (Some 1); order "a" "a";
  (try order succ succ with Invalid_argument message -> print_endline message);
  bools [ Some succ = None; [ succ ] <> []; Lazy.is_val (lazy 1); Lazy.is_val (lazy (succ 1)) ];
  ints (List.map Int32.to_int [ Int32.shift_right_logical (-1l) 0; Int32.shift_right_logical (-1l) 28; Int32.div Int32.min_int (-1l);
                                Int32.mul 0x10001l 0x10001l; Int32.neg Int32.min_int; Int64.to_int32 0x1_8000_0000L ])

(* Recursive values of every form. *)
type stream = Cons of int * stream Lazy.t
type knot = { weight : float; again : knot; all : knot array }
let rec ones = lazy (Cons (1, ones))
let rec knot = { weight = 2.5; again = knot; all } and all = [| knot; knot |]
let rec countdown = ref (fun n -> if n = 0 then 0 else 1 + !countdown (n - 1))
let rec loop = let inner = `Next loop in inner
let rec size = 3 and sized = size :: sized and get () = List.nth sized size
let () =
  let (lazy (Cons (a, lazy (Cons (b, _))))) = ones in
  let (`Next next) = loop in
  ints [ a + b; int_of_float knot.again.all.(1).weight; !countdown 4; Bool.to_int (next == loop); get () ]

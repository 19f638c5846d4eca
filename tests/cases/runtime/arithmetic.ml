(* Each operation at the ends of its range, with operands known and unknown to the compiler. *)
let id x = Sys.opaque_identity x
let ints = [ min_int; min_int + 1; -1_000_000_007; -7; -2; -1; 0; 1; 2; 7; 1 lsl 31; 1 lsl 61; max_int ]
let sum = ref 0
let note n = sum := (!sum * 1_000_003) + n + (n asr 40)
let report name = Printf.printf "%s %d\n" name !sum

let () =
  List.iter
    (fun a ->
      List.iter
        (fun b ->
          List.iter note [ a + b; a - b; a * b; a land b; a lor b; a lxor b; compare a b; Bool.to_int (a <= b) ];
          if b <> 0 then List.iter note [ a / b; a mod b; Bool.to_int (a / b < 0) ])
        (id ints);
      List.iter (fun n -> List.iter note [ a lsl n; a lsr n; a asr n ]) (id [ 0; 1; 31; 62; 63 ]);
      List.iter note [ a / 1; a / -1; a / 2; a / -2; a / 7; a / 1024; a / max_int; a / min_int; a * 3; -5 * a ];
      List.iter note [ a mod 1; a mod -1; a mod 2; a mod -8; a mod 7; a mod 1_000_000_007; a mod min_int ];
      List.iter note [ a lsl 3; a lsr 0; a lsr 1; a asr 5; lnot a; abs a; truncate (float a /. 4.) ])
    (id ints);
  report "int"

let () =
  let words = id [ Int64.min_int; -7L; -1L; 0L; 1L; 10L; 0x8000_0000L; Int64.max_int ] in
  let note64 n = note (Int64.to_int n); note (Int64.to_int (Int64.shift_right n 32)) in
  List.iter
    (fun a ->
      List.iter
        (fun b ->
          let open Int64 in
          List.iter note64 [ add a b; sub a b; mul a b; logxor a b; of_int32 (Int32.mul (to_int32 a) (to_int32 b)) ];
          if b <> 0L then List.iter note64 [ div a b; rem a b; unsigned_div a b ];
          if to_int32 b <> 0l then note64 (of_int32 (Int32.div (to_int32 a) (to_int32 b))))
        words;
      List.iter note64 Int64.[ div a (-1L); rem a (-1L); div a 10L; shift_right_logical a 63; bits_of_float (to_float a) ])
    words;
  report "int64"

let () =
  let floats = id [ nan; neg_infinity; -2.5; -0.; 0.; 0.5; 1e15 +. 0.5; infinity ] in
  List.iter
    (fun (a : float) ->
      List.iter
        (fun b -> note (compare a b); List.iter (fun t -> note (Bool.to_int t)) [ a = b; a <> b; a < b; a >= b; not (a > b) ])
        floats;
      if a = a then Printf.printf "%h %h %h %h %h\n" (floor a) (ceil a) (Float.trunc a) (abs_float a) (-.a))
    floats;
  report "float"

type wide = A | B | C | D | E | F | G of int | H of int | I of int | J of int | K of int | L of int

let dense = function -2 -> 1 | -1 -> 2 | 0 -> 3 | 1 -> 4 | 3 -> 5 | 4 -> 6 | _ -> 7
let sparse n = match n with -4611686018427387904 -> 1 | -100 -> 2 | 5 -> 3 | 4294967296 -> 4 | 4611686018427387903 -> 5 | _ -> 6
let letter = function 'a' .. 'e' -> 1 | 'f' -> 2 | 'h' -> 3 | '0' .. '9' -> 4 | '\255' -> 5 | _ -> 6
let some = function A -> 1 | C -> 2 | D -> 3 | F -> 4 | G n -> n | I n -> -n | J _ -> 5 | L _ -> 6 | _ -> 7
let word = function "" -> 1 | "a" -> 2 | "a\000" -> 3 | "seventh" -> 4 | "eighteen" -> 5 | _ -> 6

let () =
  List.iter (fun n -> Printf.printf "%d%d " (dense n) (sparse n)) (id (ints @ [ -100; 3; 4; 5; 1 lsl 32; (1 lsl 32) + 1 ]));
  String.iter (fun c -> print_int (letter c)) (id "aefgh09/:\255\000");
  List.iter (fun v -> print_int (some v)) (id [ A; B; C; D; E; F; G 8; H 8; I 8; J 8; K 8; L 8 ]);
  List.iter (fun s -> print_int (word (s ^ ""))) (id [ ""; "\000"; "a"; "a\000"; "seventh"; "seventh\000"; "eighteen"; "eighteens" ]);
  print_newline ()

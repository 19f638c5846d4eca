(* Polymorphic comparison and hashing give OCaml's answers on every kind of block. *)
type point = { x : float; y : float }
type mixed = { count : int; mean : float; name : string }
type shape = Dot | Line | Pair of float * float | Label of string * int | Nest of shape list
type wrapped = Wrapped of float * float

let id x = Sys.opaque_identity x
let compare_any : 'a. 'a -> 'a -> int = fun a b -> (id compare) a b

let table values =
  List.iter (fun v -> Printf.printf "%d " (Hashtbl.hash v)) values;
  List.iter
    (fun a ->
      print_char '\n';
      List.iter
        (fun b ->
          let bit test weight = if (id test) a b then weight else 0 in
          Printf.printf "%d%x " (compare_any a b + 1) (bit ( = ) 1 + bit ( < ) 2 + bit ( >= ) 4 + bit ( <> ) 8))
        values)
    values;
  print_newline ()

let () =
  table [ min_int; -1; 0; 1 lsl 31; 1 lsl 32; max_int ];
  table [ nan; neg_infinity; -0.; 0.; 1e-320; 1.5 ];
  table [ ""; "\000"; "a"; "a\000"; "abcdefg"; "abcdefgh"; "abcdefgh\000"; "abcdefghi"; "\255" ];
  table [ Int64.min_int; -1L; 0L; 0x1_0000_0001L ];
  table [ Int32.min_int; -1l; 7l ];
  table [ Nativeint.min_int; -1n; 0x1_0000_0001n ];
  table [ [||]; [| 2. |]; [| nan |]; [| 1.; 2. |]; Array.init 12 float; Array.init 12 (fun i -> float (min i 10)) ];
  table [ [||]; [| 3 |]; [| 1; 2 |]; Array.init 300 Fun.id ];
  table [ { x = 1.; y = 2. }; { x = 1.; y = nan }; { x = -1.; y = 3. } ];
  table [ Wrapped (1., 2.); Wrapped (1., nan) ];
  table [ { count = 1; mean = 2.; name = "b" }; { count = 1; mean = nan; name = "a" }; { count = 1; mean = 2.; name = "a" } ];
  table [ Dot; Line; Pair (1., 2.); Pair (1., -2.); Label ("a", 1); Nest []; Nest [ Dot; Nest [ Pair (0., 0.) ] ] ];
  table [ `A; `Bb 1; `Bb 2; `C "c" ];
  let wide = List.init 40 (fun i -> (i, string_of_int i, [| float i |])) in
  List.iter
    (fun (meaningful, total) -> Printf.printf "%d " (Hashtbl.seeded_hash_param meaningful total 42 wide))
    [ (0, 5); (1, 1); (3, 100); (100, 7); (1000, 1000) ];
  print_newline ();
  let f = id (fun x -> x + 1) in
  List.iter
    (fun test -> print_endline (try string_of_bool (test ()) with Invalid_argument message -> message))
    [ (fun () -> compare_any f f = 0); (fun () -> f = f); (fun () -> (1, f) < (2, f)); (fun () -> compare_any f succ = 0) ]

type left = Leaf | Fork of left * int

let () =
  let rec comb n tree = if n = 0 then tree else comb (n - 1) (Fork (tree, n)) in
  let a = comb 200_000 Leaf and b = comb 200_000 Leaf and c = comb 200_000 (Fork (Leaf, 0)) in
  Printf.printf "%b %d %d\n" (a = b) (compare a c) (Hashtbl.hash a)

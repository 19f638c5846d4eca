(* Comparisons that are compiled in line, or take a short way through the runtime. *)
let[@inline never] generic a b = a = b, a <> b, a < b, a <= b, a > b, a >= b, compare a b

let agree name typed values =
  let same = ref true and sum = ref 0 in
  values |> List.iter (fun a -> values |> List.iter (fun b ->
      if typed a b <> generic a b then same := false;
      sum := (31 * !sum + Hashtbl.hash (typed a b) + Hashtbl.hash a) land 0xffffff));
  Printf.printf "%s %b %d\n" name !same !sum

let pairs xs ys = List.concat_map (fun x -> List.map (fun y -> x, y) ys) xs
let floats = [ nan; -0.; 0.; 1.5 ]
let texts = [ ""; "\000"; "a"; "a\000"; "abcdefg"; "abcdefgh"; "abcdefgh\000"; "abcdefghi"; "abcdefghijklmnopq"; "abcdefghijkXmnopq" ]
let fresh s = String.init (String.length s) (String.get s)

let keyword = function
  | "" -> 0 | "a" -> 1 | "b" -> 2 | "a\000" -> 3 | "abcdefg" -> 4 | "abcdefgh" -> 5 | "abcdefghi" -> 6
  | "abcdefghijklmnopq" -> 7 | "abcdefghijklmnopqrstuvwxyz" -> 8 | "if" -> 9 | _ -> -1

type tree = Leaf | Node of tree * int

let rec left_spine n tree = if n = 0 then tree else left_spine (n - 1) (Node (tree, n))

let () =
  agree "ints" (fun (a : int * int) b -> a = b, a <> b, a < b, a <= b, a > b, a >= b, compare a b) (pairs [ min_int; 0; 7 ] [ -1; max_int ]);
  agree "floats" (fun (a : float * float) b -> a = b, a <> b, a < b, a <= b, a > b, a >= b, compare a b) (pairs floats floats);
  agree "nested"
    (fun (a : string * float list) b -> a = b, a <> b, a < b, a <= b, a > b, a >= b, compare a b)
    (pairs [ "a"; "b" ] [ []; [ nan ]; [ 1.; 2. ] ]);
  agree "texts" (fun (a : string) b -> a = b, a <> b, a < b, a <= b, a > b, a >= b, compare a b) (texts @ List.map fresh texts);
  List.iter (fun s -> Printf.printf "%d " (keyword (fresh s))) ("abcdefghijklmnopqrstuvwxyz" :: "abcdefghijklmnopqrstuvwxyZ" :: texts);
  Printf.printf "\n%d\n" (compare (left_spine 1000 Leaf) (left_spine 1000 (Node (Leaf, 0))));
  print_endline (try string_of_bool ((1, succ) = (Sys.opaque_identity 1, pred)) with Invalid_argument why -> why);
  List.iter (fun n -> Printf.printf "%b %b " (n mod 2 = 0) (n mod 8 <> 0)) [ -16; -7; -2; 0; 3; 8; min_int ]

(* Branches that may become conditional moves, and some that would trap if they did. *)
type tree = Leaf | Node of tree * int * tree
type shape = Dot of int | Pair of int * int

let rec mem key = function Leaf -> false | Node (l, k, r) -> key = k || mem key (if key < k then l else r)
let rec build low high = if low > high then Leaf else let m = (low + high) / 2 in Node (build low (m - 1), 2 * m, build (m + 1) high)
let[@inline never] step n = if n mod 2 = 0 then n / 2 else (3 * n) + 1
let[@inline never] ratio a b = if b <> 0 then a / b else a
let[@inline never] smaller (a : float) b x y = if a < b then x else y
let[@inline never] ordered a b = if (a : int) <= b then a, b else b, a
let[@inline never] second n shape = match shape with Dot a -> a | Pair (a, b) -> if n > a then a else b
let[@inline never] wide a b = if Int64.compare a b > 0 then Int64.sub a b else Int64.add a b

let () =
  let tree = build 0 20 in
  for key = -2 to 43 do print_char (if mem key tree then '#' else '.') done;
  List.iter
    (fun n ->
      let low, high = ordered n 1 in
      Printf.printf "\n%d %d %d %d %d %Ld" (step n) (ratio 12 n) low high (second n (if n = 0 then Dot 9 else Pair (1, 2))) (wide (Int64.of_int n) 2L))
    [ min_int; -3; -2; 0; 1; 6; max_int ];
  List.iter (fun a -> print_string (smaller a 1. " less" " not")) [ nan; 0.; 1. ]

type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
type 'a box = { mutable item : 'a; weight : float }
type packed = Pack : 'a * ('a -> int) -> packed
type _ term = Int : int -> int term | Float : float -> float term | Pair : 'a term * 'b term -> ('a * 'b) term
exception Stop
exception Number of int
exception Mixed of float * string * int64
let trace = ref 0
let note n = trace := (!trace * 31) + n
let show n = print_int n; print_char ' '; print_int !trace; print_char '\n'
let of_int64 n = Int64.to_int n + Int64.to_int (Int64.shift_right n 32)
let of_float x = if x <> x then 7 else of_int64 (Int64.bits_of_float x)
let to_int x = if abs_float x < 1e15 then int_of_float x else 0
let rec of_list digest budget = function x :: rest when budget > 0 -> let d = digest x in d + (3 * of_list digest (budget - 1) rest) | _ -> 1
let of_array digest a = let sum = ref 1 in for i = 0 to min 8 (Array.length a) - 1 do sum := (3 * !sum) + digest a.(i) done; !sum
let rec of_tree digest budget = function
  | Node (l, x, r) when budget > 0 -> let d = digest x in let left = of_tree digest (budget - 1) l in d + (3 * left) + (5 * of_tree digest (budget - 1) r)
  | _ -> 1
let of_exn = function
  | Stop -> 1 | Number n -> n | Mixed (x, s, n) -> of_float x + String.length s + of_int64 n
  | Invalid_argument s | Failure s -> Hashtbl.hash s | Division_by_zero -> 2 | Not_found -> 3 | _ -> 4
let rec take n = function x :: rest when n > 0 -> x :: take (n - 1) rest | _ -> []
let few l = take 5 l
let short s = if String.length s > 12 then String.sub s 3 9 else s
let rec value : type a. a term -> a = function Int n -> n | Float x -> x | Pair (a, b) -> (value a, value b)
let twice f x = f (f x)
let compose f g x = f (g x)
let rec iterate n f x = if n <= 0 then x else iterate (n - 1) f (f x)
let[@inline never] call f x = f x
let[@inline never] call2 f x y = f x y
let[@inline never] call3 f x y z = f x y z
let[@inline never] churn n = let rec go i l = if i = 0 then l else go (i - 1) (Int64.of_int i :: l) in note (List.length (go n []))
let[@inline never] hide x = x

(* A type equation holds only within its arm, so no pass may carry a formula out of one. *)
type _ ty = I : int ty | F : float ty | S : string ty | P : 'a ty * 'b ty -> ('a * 'b) ty | L : 'a ty -> 'a list ty | A : 'a ty -> 'a array ty | Fn : 'a ty * 'b ty -> ('a -> 'b) ty
let rec def : type a. a ty -> int -> a = fun t n -> match t with I -> n | F -> float n +. 0.5 | S -> string_of_int n | P (a, b) -> (def a n, def b (n + 1)) | L a -> List.init (n mod 3) (def a) | A a -> Array.init (n mod 4) (def a) | Fn (_, b) -> fun _ -> def b n
let rec show : type a. a ty -> a -> string = fun t v -> match t with I -> string_of_int v | F -> string_of_float v | S -> v | P (a, b) -> "(" ^ show a (fst v) ^ "," ^ show b (snd v) ^ ")" | L a -> String.concat ";" (List.map (show a) v) | A a -> String.concat "|" (Array.to_list (Array.map (show a) v)) | Fn (a, b) -> show b (v (def a 1))
let rec add : type a. a ty -> a -> a -> a = fun t x y -> match t with I -> x + y | F -> x +. y | S -> x ^ y | P (a, b) -> let (p, q) = x and (r, s) = y in (add a p r, add b q s) | L _ -> x @ y | A _ -> Array.append x y | Fn (_, b) -> fun z -> add b (x z) (y z)
let rec iter : type a. a ty -> int -> a -> a = fun t n x -> if n = 0 then x else iter t (n - 1) (add t x (def t n))
let lt : type a. a ty -> a -> a -> bool = fun t x y -> match t with I -> x < y | F -> x < y | P (I, F) -> x < y | P (F, _) -> x < y | Fn _ -> false | _ -> x < y
type any = Any : 'a ty * 'a -> any
let tys = [Any (I, 1); Any (F, 2.); Any (P (I, F), (1, 2.)); Any (P (F, P (S, I)), (1., ("a", 2))); Any (A F, [|1.|]); Any (A (P (F, F)), [||]); Any (L (A F), []); Any (Fn (F, P (F, I)), fun x -> (x, 1))]
let () = List.iter (fun (Any (t, v)) -> let r = iter t 3 v in print_endline (show t r); print_endline (string_of_bool (lt t v r));
  let a = Array.make 2 v in a.(1) <- r; print_endline (show (A t) (Array.map (fun x -> add t x x) a))) tys
let () = print_endline (show F (iter F 4 1.)); print_endline (show (P (F, I)) (iter (P (F, I)) 4 (1., 1))); print_endline (show I (iter I 4 1))
let sum : type a. a ty -> a -> int -> float = fun t x n -> let s = ref 0. in for _ = 1 to n do (match t with F -> s := !s +. x | S -> s := !s +. float (String.length x) | A F -> s := !s +. float (Array.length x) | P (F, F) -> s := !s +. fst x *. snd x | _ -> ()) done; !s
let () = List.iter (fun (Any (t, v)) -> Printf.printf "%g " (sum t v 3)) tys; Printf.printf "%g %g %g\n" (sum I 3 2) (sum F 3. 2) (sum (P (F, F)) (2., 3.) 2)
type e = E : 'a -> e
let () = Printf.printf "%b %b %d %d\n" (E 1 = E "a") (E (1, 2) = E (1, 2)) (compare (E 1.5) (E 3)) (compare (E "x") (E (Some 1)))
let () = let v x = (x :> [`A of int | `B | `C of float]) in Printf.printf "%b %b %b %d\n" (v (`A 1) = v `B) (v (`C 1.) < v (`A 2)) (Failure "a" = Not_found) (compare (v `B) (v (`C nan)))
type 'a nest = N | C of 'a * ('a * 'a) nest
let rec mk : 'a. int -> 'a -> 'a nest = fun n x -> if n = 0 then N else C (x, mk (n - 1) (x, x))
let rec sz : 'a. ('a -> float) -> 'a nest -> float = fun f -> function N -> 0. | C (x, r) -> f x +. sz (fun (a, b) -> f a +. f b) r
let () = print_float (sz Fun.id (mk 5 1.5)); print_newline ()

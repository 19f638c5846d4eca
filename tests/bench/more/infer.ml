(* Hindley-Milner inference with levels on generated terms. Stresses mutable unification variables. *)
type term = Var of string | Lam of string * term | App of term * term | Let of string * term * term | Num of int | Pair of term * term
type ty = Con of string * ty list | Arrow of ty * ty | Tvar of tvar ref
and tvar = Unbound of int * int | Link of ty
exception Clash
module Env = Map.Make (String)
let counter = ref 0
let generic = 1_000_000
let fresh level = incr counter; Tvar (ref (Unbound (!counter, level)))
let rec repr = function
  | Tvar ({ contents = Link t } as r) -> let t = repr t in r := Link t; t
  | t -> t
let rec occurs r level t = match repr t with
  | Tvar r' when r == r' -> raise Clash
  | Tvar ({ contents = Unbound (id, l) } as r') -> if l > level then r' := Unbound (id, level)
  | Tvar _ -> ()
  | Arrow (a, b) -> occurs r level a; occurs r level b
  | Con (_, ts) -> List.iter (occurs r level) ts
let rec unify a b = match repr a, repr b with
  | a, b when a == b -> ()
  | Tvar ({ contents = Unbound (_, l) } as r), t | t, Tvar ({ contents = Unbound (_, l) } as r) -> occurs r l t; r := Link t
  | Arrow (a, b), Arrow (c, d) -> unify a c; unify b d
  | Con (n, xs), Con (m, ys) when n = m -> List.iter2 unify xs ys
  | _ -> raise Clash
let rec generalise level t = match repr t with
  | Tvar ({ contents = Unbound (id, l) } as r) when l > level -> r := Unbound (id, generic)
  | Tvar _ -> ()
  | Arrow (a, b) -> generalise level a; generalise level b
  | Con (_, ts) -> List.iter (generalise level) ts
let instantiate level t =
  let seen = Hashtbl.create 8 in
  let rec copy t = match repr t with
    | Tvar { contents = Unbound (id, l) } when l = generic ->
        (match Hashtbl.find_opt seen id with Some v -> v | None -> let v = fresh level in Hashtbl.add seen id v; v)
    | Tvar _ as t -> t
    | Arrow (a, b) -> let a = copy a in Arrow (a, copy b)
    | Con (n, ts) -> Con (n, List.map copy ts) in
  copy t
let rec infer env level = function
  | Num _ -> Con ("int", [])
  | Var x -> instantiate level (Env.find x env)
  | Lam (x, b) -> let a = fresh level in Arrow (a, infer (Env.add x a env) level b)
  | Pair (a, b) -> let a = infer env level a in Con ("pair", [ a; infer env level b ])
  | App (f, a) -> let f = infer env level f in let a = infer env level a in
      let r = fresh level in unify f (Arrow (a, r)); r
  | Let (x, d, b) -> let t = infer env (level + 1) d in generalise level t; infer (Env.add x t env) level b
let rec size t = match repr t with
  | Tvar _ -> 1 | Arrow (a, b) -> size a + size b + 1 | Con (_, ts) -> List.fold_left (fun n t -> n + size t) 1 ts
let seed = ref 5
let random bound = seed := (!seed * 1103515245 + 12345) land 0x7fffffff; (!seed * bound) lsr 31
let rec generate names depth =
  let name () = "x" ^ string_of_int (List.length names) in
  if depth = 0 then (if names = [] || random 8 = 0 then Num 1 else Var (List.nth names (random (List.length names))))
  else match random 7 with
    | 0 | 1 -> let x = name () in Lam (x, generate (x :: names) (depth - 1))
    | 2 -> let x = name () in let f = Lam (x, generate (x :: names) (depth - 1)) in App (f, generate names (depth - 1))
    | 3 | 4 -> let x = name () in let d = generate names (depth - 1) in Let (x, d, generate (x :: names) (depth - 1))
    | 5 when depth = 1 -> let f = generate names 0 in App (f, generate names 0)
    | _ -> let a = generate names (depth - 1) in Pair (a, generate names (depth - 1))
let () =
  let terms = List.init 200 (fun _ -> generate [] 8) in
  let total = ref 0 and failed = ref 0 in
  for _ = 1 to int_of_string Sys.argv.(1) do
    List.iter (fun t -> match infer Env.empty 0 t with t -> total := !total + size t | exception Clash -> incr failed) terms
  done;
  Printf.printf "%d %d %d\n" !total !failed !counter

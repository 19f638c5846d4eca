(* Sets and maps have OCaml's shapes, which [exists], hashing and structural equality reveal. *)

let show name f =
  print_endline (name ^ ": " ^ try f () with
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Failure m -> "Failure " ^ m
    | Not_found -> "Not_found")

let int = string_of_int
let list f l = "[" ^ String.concat ";" (List.map f l) ^ "]"
let option f = function None -> "None" | Some x -> "Some " ^ f x
module S = Set.Make (Int)
module M = Map.Make (Int)

let state = ref 1
let draw n = state := ((!state * 1103515245) + 12345) land 0x3FFFFFFF; (!state lsr 8) mod n
let digest = ref 0
let mix n = digest := ((!digest * 31) + n) land 0xFFFFFFFFFF
let seen n = mix n; n
let set s = ignore (S.exists (fun x -> mix x; false) s); mix (Hashtbl.hash s)
let map m = ignore (M.for_all (fun k v -> mix k; mix v; true) m); mix (Hashtbl.hash m)
let numbers () = List.init (draw 40) (fun _ -> draw 60)
let any_set () = List.fold_right S.add (numbers ()) S.empty
let any_map () = M.of_list (List.map (fun k -> k, draw 3) (numbers ()))
let truth b = mix (Bool.to_int b)
let any x = mix (Hashtbl.hash x)

let trial make (name, f) =
  digest := 0;
  for _ = 1 to 150 do let a = make () in let b = make () in f a b (draw 60) done;
  show name (fun () -> int !digest)

let () =
  List.iter (trial any_set) S.[
      "of_list", (fun _ _ _ -> set (of_list (numbers ())));
      "remove", (fun a b x -> set (fold remove b a); truth (remove x a == a); truth (add x a == a));
      "union", (fun a b _ -> set (union a b));
      "inter", (fun a b _ -> set (inter a b); set (diff a b));
      "relations", (fun a b _ -> truth (subset a b); truth (subset (inter a b) b); truth (disjoint a b); mix (compare a b));
      "split", (fun a _ x -> let l, p, r = split x a in set l; truth p; set r);
      "filter", (fun a _ x -> set (filter (fun y -> seen y mod 7 < x) a); let l, r = partition (fun y -> seen y land 1 = 0) a in set l; set r);
      "map", (fun a _ x -> set (map (fun y -> seen y * x mod 50) a); set (filter_map (fun y -> if seen y mod 3 = 0 then None else Some (y lxor x)) a));
      "find", (fun a _ x -> any (find_first_opt (fun y -> seen y > x) a); any (find_last_opt (fun y -> seen y < x) a); any (find_opt x a, choose_opt a, max_elt_opt a));
      "seq", (fun a _ x -> Seq.iter mix (to_seq_from x a); set (of_seq (to_rev_seq a)); List.iter mix (elements a)) ];
  List.iter (trial any_map) [
      "update", (fun a b _ -> map (M.fold (fun k v -> M.update k (function Some w when w = v -> None | _ -> Some v)) b a));
      "remove", (fun a b k -> map (M.fold (fun k _ -> M.remove k) b a); truth (M.add k 1 a == a));
      "merge", (fun a b _ -> map (M.merge (fun k x y -> if seen k mod 4 = 0 then x else y) a b));
      "union", (fun a b _ -> map (M.union (fun k x y -> if seen k mod 3 = 0 then None else Some (x - y)) a b));
      "split", (fun a _ k -> let l, v, r = M.split k a in map l; any v; map r);
      "map", (fun a _ _ -> map (M.map seen a); map (M.mapi (fun k v -> seen k + v) a); map (M.filter_map (fun k v -> if seen v = 0 then None else Some k) a));
      "filter", (fun a _ _ -> map (M.filter (fun k v -> seen k > v) a); let l, r = M.partition (fun _ v -> seen v = 0) a in map l; map r);
      "compare", (fun a b _ -> mix (M.compare compare a b); truth (M.equal (fun x y -> seen x = y) a a));
      "find", (fun a _ x -> any (M.find_first_opt (fun k -> seen k > x) a); any (M.find_last_opt (fun k -> seen k < x) a); any (M.find_opt x a); any (M.min_binding_opt a, M.max_binding_opt a));
      "seq", (fun a _ k -> Seq.iter any (M.to_seq_from k a); map (M.of_seq (M.to_rev_seq a)); List.iter any (M.bindings a)) ];
  show "empty" (fun () -> option int (S.min_elt_opt S.empty) ^ int (M.find 0 M.empty))

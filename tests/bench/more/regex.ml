(* Regular expressions by derivatives and by backtracking. Stresses structural comparison and hashing. *)
type re = Null | Eps | Range of char * char | Seq of re * re | Alt of re * re | Star of re
let seq a b = match a, b with Null, _ | _, Null -> Null | Eps, r | r, Eps -> r | _ -> Seq (a, b)
let rec alternatives r acc = match r with Alt (a, b) -> alternatives a (alternatives b acc) | Null -> acc | r -> r :: acc
let alt a b = match List.sort_uniq compare (alternatives a (alternatives b [])) with
  | [] -> Null | r :: rs -> List.fold_left (fun a b -> Alt (a, b)) r rs
let rec nullable = function
  | Null | Range _ -> false | Eps | Star _ -> true
  | Seq (a, b) -> nullable a && nullable b | Alt (a, b) -> nullable a || nullable b
let rec derive c = function
  | Null | Eps -> Null
  | Range (l, h) -> if l <= c && c <= h then Eps else Null
  | Seq (a, b) -> let d = seq (derive c a) b in if nullable a then alt d (derive c b) else d
  | Alt (a, b) -> alt (derive c a) (derive c b)
  | Star a as r -> seq (derive c a) r
let rec backtrack s r i k = match r with
  | Null -> false | Eps -> k i
  | Range (l, h) -> i < String.length s && l <= s.[i] && s.[i] <= h && k (i + 1)
  | Seq (a, b) -> backtrack s a i (fun j -> backtrack s b j k)
  | Alt (a, b) -> backtrack s a i k || backtrack s b i k
  | Star a -> backtrack s a i (fun j -> j > i && backtrack s r j k) || k i
let seed = ref 9
let random bound = seed := (!seed * 1103515245 + 12345) land 0x7fffffff; (!seed * bound) lsr 31
let chr c = Range (c, c)
let word s = String.fold_right (fun c r -> seq (chr c) r) s Eps
let any = Range ('a', 'd')
let patterns = [ seq (Star any) (seq (chr 'a') (seq any (seq any (seq any (chr 'b')))));
  seq (Star any) (seq (alt (word "abca") (word "dcb")) (Star any));
  Star (alt (seq any any) (seq (Range ('a', 'b')) (seq (chr 'c') any))) ]
let () =
  let table = Hashtbl.create 64 in
  let step r c = match Hashtbl.find_opt table (c, r) with
    | Some d -> d | None -> let d = derive c r in Hashtbl.add table (c, r) d; d in
  let a = ref 0 and b = ref 0 and c = ref 0 in
  for _ = 1 to int_of_string Sys.argv.(1) do
    let s = String.init 25 (fun _ -> Char.chr (97 + random 4)) in
    List.iter (fun r ->
        if nullable (String.fold_left (fun r c -> derive c r) r s) then incr a;
        if nullable (String.fold_left step r s) then incr b;
        for _ = 1 to 8 do if backtrack s r 0 (fun i -> i = String.length s) then incr c done) patterns
  done;
  Printf.printf "%d %d %d\n" !a !b !c

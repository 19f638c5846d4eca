(* When each function of Seq forces its arguments. *)

let show name f =
  print_endline (name ^ ": " ^ try f () with
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Failure m -> "Failure " ^ m
    | Not_found -> "Not_found")

let int = string_of_int
let list f l = "[" ^ String.concat ";" (List.map f l) ^ "]"
let option f = function None -> "None" | Some x -> "Some " ^ f x
let rec traced name i n () = print_string (name ^ int i ^ " "); if i < n then Seq.Cons (i, traced name (i + 1) n) else Nil
let a = traced "a" 0 4
let b = traced "b" 1 3
let run name s = show name (fun () -> print_string "| "; Seq.iter (fun x -> print_string ("=" ^ int x ^ " ")) (Seq.take 9 s); "")
let flat s = Seq.map (fun (x, y) -> (10 * x) + y) s
let even x = x land 1 = 0

let () =
  let open Seq in
  run "cycle" (cycle b); run "cycle of nothing" (cycle empty); run "iterate" (iterate (fun x -> print_string "f "; 2 * x) 1);
  run "init" (init 3 succ); run "unfold" (unfold (fun n -> if n < 3 then Some (n, n + 1) else None) 0);
  run "scan" (scan ( + ) 0 a); run "take" (take 2 a); run "drop" (drop 2 a); run "drop all" (drop 9 a);
  run "take_while" (take_while even a); run "drop_while" (drop_while even a); run "filter" (filter even a);
  run "mapi" (mapi ( * ) b); run "group" (map length (group (fun x y -> x / 2 = y / 2) a));
  let m = memoize b in
  run "memoize" (append m m);
  run "flat_map" (flat_map (fun n -> traced "c" 0 n) b); run "concat" (concat (List.to_seq [ b; empty; b ]));
  run "zip" (flat (zip a b)); run "zip" (flat (zip b a)); run "interleave" (interleave a b);
  run "sorted_merge" (sorted_merge Int.compare a b); run "product" (flat (product (ints 1) (ints 1)));
  run "finite product" (flat (product (init 2 succ) (init 3 succ))); run "transpose" (concat (transpose (List.to_seq [ init 4 succ; init 2 pred ])));
  run "partition" (snd (partition even a)); run "dispenser" (of_dispenser (to_dispenser b));
  show "compare" (fun () -> list int [ compare Int.compare a a; compare Int.compare b (take 1 b) ]);
  show "equal" (fun () -> list string_of_bool [ equal ( = ) b b; for_all2 ( < ) a b; exists2 ( = ) b a ]);
  show "find" (fun () -> list (option int) [ find even b; find_index even b; find_mapi (fun i x -> if i = x then Some i else None) b ]);
  show "folds" (fun () -> int (fold_lefti (fun s i x -> s + (i * x)) 0 b + fold_left2 (fun s x y -> s + (x * y)) 0 a b));
  show "once" (fun () -> let s = once b in try int (length s + length s) with Forced_twice -> "Forced_twice");
  List.iter (fun f -> show "negative" (fun () -> int (length (f (-1))))) [ (fun n -> take n a); (fun n -> drop n a); (fun n -> init n succ) ]

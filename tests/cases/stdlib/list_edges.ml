(* Errors, results and the order of callbacks in List. *)

let show name f =
  print_endline (name ^ ": " ^ try f () with
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Failure m -> "Failure " ^ m
    | Not_found -> "Not_found")

let int = string_of_int
let list f l = "[" ^ String.concat ";" (List.map f l) ^ "]"
let option f = function None -> "None" | Some x -> "Some " ^ f x
let ints = list int
let seen x = print_string (int x ^ " "); x
let l = [ 3; 1; 4; 1; 5 ]

let () =
  List.iter (fun n ->
      show "nth" (fun () -> int (List.nth l n));
      show "nth_opt" (fun () -> option int (List.nth_opt l n));
      show "take" (fun () -> ints (List.take n l));
      show "drop" (fun () -> ints (List.drop n l));
      show "init" (fun () -> ints (List.init n seen));
      show "length_with" (fun () -> ints [ List.compare_length_with l n; List.compare_length_with [] n ]))
    [ -1; 0; 4; 5; 6 ];
  List.iter (fun other ->
      let f x y = seen (x + y) in
      show "map2" (fun () -> ints (List.map2 f l other));
      show "rev_map2" (fun () -> ints (List.rev_map2 f l other));
      show "iter2" (fun () -> List.iter2 (fun x y -> ignore (f x y)) l other; "");
      show "fold_left2" (fun () -> int (List.fold_left2 (fun a x y -> a + f x y) 0 l other));
      show "fold_right2" (fun () -> int (List.fold_right2 (fun x y a -> a + f x y) l other 0));
      show "for_all2" (fun () -> string_of_bool (List.for_all2 (fun x y -> f x y > 0) l other));
      show "exists2" (fun () -> string_of_bool (List.exists2 (fun x y -> f x y > 9) l other));
      show "combine" (fun () -> ints (snd (List.split (List.combine l other))));
      show "compare" (fun () -> ints [ List.compare compare l other; List.compare_lengths l other ]);
      show "equal" (fun () -> string_of_bool (List.equal (fun x y -> seen x = y) l other)))
    [ []; [ 3; 1; 4 ]; [ 3; 1; 4; 1 ]; l; l @ l ];
  let odd x = seen x land 1 = 1 in
  let half x = if odd x then None else Some (x / 2) in
  show "hd" (fun () -> int (List.hd []));
  show "tl" (fun () -> ints (List.tl []));
  show "map" (fun () -> ints (List.map seen l @ List.mapi (fun i x -> seen (i * x)) l @ List.rev_map seen l));
  show "filter" (fun () -> ints (List.filter odd l @ List.filteri (fun i x -> odd (i + x)) l @ List.filter_map half l));
  show "concat" (fun () -> ints (List.concat_map (fun x -> List.init (seen x - 1) succ) l @ List.concat [ []; l; []; l ]));
  show "while" (fun () -> ints (List.take_while odd l @ List.drop_while odd l));
  show "partition" (fun () -> let a, b = List.partition odd l in ints a ^ ints b);
  show "partition_map" (fun () ->
      let a, b = List.partition_map (fun x -> if odd x then Left x else Right (-x)) l in ints a ^ ints b);
  show "fold_left_map" (fun () -> let a, b = List.fold_left_map (fun a x -> a + seen x, a) 0 l in ints (a :: b));
  show "find" (fun () -> list (option int) [ List.find_map half l; List.find_index (( = ) 1) l; List.find_mapi (fun i _ -> half (i + 1)) l ]);
  show "merge" (fun () -> ints (List.merge (fun x y -> compare (x / 2) (y / 2)) [ 1; 3; 8 ] [ 0; 2; 4 ]));
  let pairs = [ Some 1., 1; None, 2; Some nan, 3; None, 4 ] in
  List.iter (fun key ->
      show "assoc" (fun () -> int (List.assoc key pairs) ^ ints (List.map snd (List.remove_assoc key pairs)));
      show "mem" (fun () -> list string_of_bool [ List.mem key (List.map fst pairs); List.mem_assoc key pairs ]))
    [ Some 1.; None; Some nan; Some 2. ]

(* Ranges, errors and flat float arrays in Array and Float.Array. *)

let show name f =
  print_endline (name ^ ": " ^ try f () with
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Failure m -> "Failure " ^ m
    | Not_found -> "Not_found")

let int = string_of_int
let list f l = "[" ^ String.concat ";" (List.map f l) ^ "]"
let option f = function None -> "None" | Some x -> "Some " ^ f x
let array f a = list f (Array.to_list a)
let seen x = print_string (int x ^ " "); x

let exercise text a x =
  List.iter (fun (offset, n) ->
      show "sub" (fun () -> array text (Array.sub a offset n));
      show "fill" (fun () -> let b = Array.copy a in Array.fill b offset n x; array text b);
      show "blit" (fun () -> let b = Array.copy a in Array.blit b offset b 1 n; array text b))
    [ 0, 0; 0, 3; 2, 2; 4, 0; 5, 0; -1, 1; 1, -1; 1, max_int ];
  show "append" (fun () -> list (array text) [ Array.append a [||]; Array.append [||] a; Array.append a [| x |] ]);
  show "concat" (fun () -> array text (Array.concat [ [||]; a; [||]; [| x |] ]));
  show "matrix" (fun () -> array (array text) (Array.make_matrix 2 2 x));
  show "seq" (fun () -> array text (Array.of_seq (Array.to_seq a)));
  show "split" (fun () -> array text (fst (Array.split (Array.combine a a))));
  show "mem" (fun () -> list string_of_bool [ Array.mem x a; Array.mem a.(3) a ]);
  show "find" (fun () -> option int (Array.find_index (( = ) a.(2)) a) ^ option text (Array.find_opt (( < ) a.(1)) a));
  show "shuffle" (fun () -> let b = Array.copy a in Array.shuffle ~rand:(fun n -> seen n / 3) b; array text b)

let () =
  exercise int [| 1; 2; 3; 4 |] 0;
  exercise string_of_float [| 1.; 2.; 3.; 4. |] 0.5;
  exercise Fun.id [| "a"; "b"; "c"; "d" |] "z";
  let fails name f = show name (fun () -> ignore (f ()); "no error") in
  List.iter (fun n ->
      fails "make" (fun () -> Array.make n 0);
      fails "init" (fun () -> Array.init n seen);
      fails "create_float" (fun () -> Array.create_float n);
      fails "rows" (fun () -> Array.make_matrix n 0 0);
      fails "columns" (fun () -> Array.make_matrix 1 n 0);
      fails "init_matrix" (fun () -> Array.init_matrix 1 n ( + )))
    [ -1; 0; max_int ];
  let a = [| 1; 2 |] in
  fails "iter2" (fun () -> Array.iter2 (fun _ _ -> ()) a [||]);
  fails "map2" (fun () -> Array.map2 ( + ) a [||]);
  fails "for_all2" (fun () -> Array.for_all2 ( = ) a [||]);
  fails "exists2" (fun () -> Array.exists2 ( = ) a [||]);
  fails "combine" (fun () -> Array.combine a [||]);
  fails "shuffle" (fun () -> Array.shuffle ~rand:Fun.id a);
  show "init_matrix" (fun () -> array (array int) (Array.init_matrix 2 3 (fun i j -> seen ((10 * i) + j))));
  show "fold_left_map" (fun () -> let n, b = Array.fold_left_map (fun n x -> n + x, float n) 5 a in int n ^ array string_of_float b);
  let open Float.Array in
  let f = init 3 float in
  show "floats" (fun () -> list string_of_float (to_list (concat [ map2 ( *. ) f f; sub f 1 2; map_from_array float a ])));
  show "nan" (fun () -> list string_of_bool [ mem nan (make 1 nan); mem_ieee nan (make 1 nan) ]);
  fails "sub" (fun () -> sub f 2 2);
  fails "get" (fun () -> get f 3)

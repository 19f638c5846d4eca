(* Seeded generators give OCaml's numbers. *)

let show name f =
  print_endline (name ^ ": " ^ try f () with
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Failure m -> "Failure " ^ m
    | Not_found -> "Not_found")

let int = string_of_int
let list f l = "[" ^ String.concat ";" (List.map f l) ^ "]"
let option f = function None -> "None" | Some x -> "Some " ^ f x
let draws name text f = show name (fun () -> list text (List.init 4 (fun _ -> f ())))

let () =
  let open Random in
  draws "default" string_of_int bits;
  init 42;
  List.iter (fun n ->
      draws "int" string_of_int (fun () -> int n);
      draws "full_int" string_of_int (fun () -> full_int n);
      draws "int_in_range" string_of_int (fun () -> int_in_range ~min:(-n) ~max:n);
      draws "int32" Int32.to_string (fun () -> int32 (Int32.of_int n));
      draws "int32_in_range" Int32.to_string (fun () -> int32_in_range ~min:(Int32.of_int (-n)) ~max:(Int32.of_int n));
      let wide = Int64.(mul 2L (of_int n)) and native = Nativeint.of_int n in
      draws "int64" Int64.to_string (fun () -> int64 wide);
      draws "int64_in_range" Int64.to_string (fun () -> int64_in_range ~min:(Int64.neg wide) ~max:wide);
      draws "nativeint" Nativeint.to_string (fun () -> nativeint native);
      draws "nativeint_in_range" Nativeint.to_string (fun () -> nativeint_in_range ~min:1n ~max:native))
    [ 0; 6; 0x2000_0001; 0x3FFF_FFFF; 0x4000_0001; 0x8000_0001; (max_int / 2) + 2 ];
  draws "float" string_of_float (fun () -> float 10.);
  draws "bool" string_of_bool bool;
  draws "bits32" Int32.to_string bits32;
  full_init [| 1; -2; max_int |];
  let saved = get_state () in
  let child = split () in
  draws "split" Int64.to_string (fun () -> State.bits64 child);
  set_state (State.of_binary_string (State.to_binary_string saved));
  draws "restored" string_of_bool (fun () -> bits () = State.bits saved);
  show "state" (fun () -> option String.escaped (Some (State.to_binary_string (State.make [||]))))

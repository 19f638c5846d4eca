(* Each sort makes OCaml's comparisons, so ties and careless orders give its results. *)

let show name f =
  print_endline (name ^ ": " ^ try f () with
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Failure m -> "Failure " ^ m
    | Not_found -> "Not_found")

let int = string_of_int
let list f l = "[" ^ String.concat ";" (List.map f l) ^ "]"
let option f = function None -> "None" | Some x -> "Some " ^ f x
let state = ref 1
let draw n = state := ((!state * 1103515245) + 12345) land 0x3FFFFFFF; (!state lsr 8) mod n
let digest = ref 0
let mix n = digest := ((!digest * 31) + n) land 0xFFFFFFFFFF
let on_array sort order l = let a = Array.of_list l in sort order a; Array.to_list a

let () =
  List.iter (fun (name, sort) ->
      List.iter (fun order ->
          digest := 0;
          for size = 0 to 70 do
            for _ = 1 to 6 do
              let input = List.init size (fun i -> draw (2 + (size / 2)), i) in
              List.iter (fun (_, i) -> mix i) (sort (fun (a, i) (b, j) -> mix i; mix j; order a b) input)
            done
          done;
          show name (fun () -> int !digest))
        [ ( - ); (fun a b -> if a < b then -1 else 1); (fun _ _ -> draw 3 - 1) ])
    [ "List.sort", List.sort; "List.sort_uniq", List.sort_uniq;
      "Array.sort", on_array Array.sort; "Array.stable_sort", on_array Array.stable_sort ];
  List.iter (fun sort -> show "floats" (fun () -> list string_of_float (on_array sort compare [ 2.; nan; -1.; 9.; 0.5; 7.; 3.; -8. ])))
    [ Array.sort; Array.stable_sort ];
  show "option" (fun () -> list (option int) (List.sort compare [ Some 2; None; Some 1 ]))

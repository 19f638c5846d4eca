(* Dynarray, Queue, Stack, Lazy, Atomic and the labelled modules. *)

let show name f =
  print_endline (name ^ ": " ^ try f () with
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Failure m -> "Failure " ^ m
    | Not_found -> "Not_found")

let int = string_of_int
let list f l = "[" ^ String.concat ";" (List.map f l) ^ "]"
let option f = function None -> "None" | Some x -> "Some " ^ f x
let ints = list int

let () =
  let open Dynarray in
  let on name f = show name (fun () -> let a = of_list [ 1; 2; 3 ] in f a; ints (to_list a) ^ int (capacity a)) in
  List.iter (fun i ->
      on "get" (fun a -> remove_last a; add_last a (get a i));
      on "set" (fun a -> set a i 0);
      on "truncate" (fun a -> truncate a i);
      on "set_capacity" (fun a -> set_capacity a i);
      on "blit" (fun a -> blit ~src:a ~src_pos:1 ~dst:a ~dst_pos:i ~len:2);
      on "append" (fun a -> append a (init i succ)))
    [ -1; 1; 2; 3; 20 ];
  on "grown" (fun a -> iter (add_last a) a);
  on "shrunk" (fun a -> iteri (fun _ _ -> clear a) a);
  on "itself" (fun a -> append a a);
  on "seq" (fun a -> append_seq a (to_seq a));
  on "reentrant" (fun a -> append_seq a (Seq.take 7 (to_seq_reentrant a)); append_seq a (to_seq_rev_reentrant a));
  on "filter" (fun a -> append a (filter (( < ) 1) (mapi ( * ) a)); append_array a [| pop_last a |]; fit_capacity a);
  on "empty" (fun a -> reset a; ignore (get_last a));
  on "compare" (fun a -> append_list a [ Int.compare (compare Int.compare a (make 1 9)) 0; compare Int.compare a (make 3 9) ]);
  show "floats" (fun () -> let a = make 2 0.5 in add_last a 2.; list string_of_float (Array.to_list (to_array (map sqrt a))))

let () =
  let q = Queue.of_seq (List.to_seq [ 1; 2 ]) and r = Queue.create () in
  Queue.transfer (Queue.copy q) r; Queue.transfer q r; Queue.push (Queue.pop r) r; Queue.add 9 q; Queue.drop q; Queue.add 8 q;
  show "queue" (fun () -> ints (List.of_seq (Queue.to_seq r)) ^ int (Queue.length r) ^ option int (Queue.take_opt q));
  show "empty queue" (fun () -> try int (Queue.peek q) with Queue.Empty -> "Empty");
  let s = Stack.of_seq (List.to_seq [ 1; 2; 3 ]) in
  Stack.drop s;
  show "stack" (fun () -> ints (Stack.fold (fun l x -> x :: l) [ Stack.length s ] s));
  let rec loop = lazy (Lazy.force loop + 1) in
  show "lazy" (fun () -> try int (Lazy.force loop) with Lazy.Undefined -> "Undefined");
  let failing = Lazy.from_fun (fun () -> print_string "once "; failwith "no") in
  for _ = 1 to 2 do show "failing" (fun () -> Lazy.force failing) done;
  show "map_val" (fun () -> list (fun x -> string_of_bool (Lazy.is_val (Lazy.map_val sqrt x))) [ Lazy.from_val 1.; Lazy.from_fun (fun () -> 1.) ]);
  let cell = Atomic.make 1 in
  show "atomic" (fun () -> let old = Atomic.fetch_and_add cell 2 in ints [ old; Bool.to_int (Atomic.compare_and_set cell 3 7) ]);
  show "protect" (fun () -> try Fun.protect ~finally:(fun () -> raise Exit) (fun () -> "") with Fun.Finally_raised Exit -> "Finally_raised");
  let id : int Type.Id.t = Type.Id.make () in
  show "witness" (fun () -> list (fun other -> string_of_bool (Option.is_some (Type.Id.provably_equal id other))) [ id; Type.Id.make () ])

open StdLabels
open MoreLabels
module M = Map.Make (String)

let () =
  let words = String.split_on_char "b a c a" ~sep:' ' |> List.sort ~cmp:compare in
  let counts = List.fold_left words ~init:M.empty ~f:(fun m key -> M.add_to_list m ~key ~data:()) in
  let t = Hashtbl.create 1 in
  M.iter counts ~f:(fun ~key ~data -> Hashtbl.replace t ~key ~data:(List.length data));
  show "labels" (fun () -> Hashtbl.fold t ~init:(String.sub "xyz" ~len:1 ~pos:2) ~f:(fun ~key ~data s -> s ^ key ^ int data));
  show "matrix" (fun () -> ints (Array.to_list (Array.map (Array.make_matrix ~dimy:3 ~dimx:2 0) ~f:Array.length)))

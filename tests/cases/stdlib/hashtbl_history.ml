(* A table's order and statistics after any history of operations. *)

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
let mix x = digest := ((!digest * 31) + Hashtbl.hash x) land 0xFFFFFFFFFF

let exercise name key =
  let t = Hashtbl.create 1 in
  for step = 1 to 3000 do
    let k = key (draw 500) in
    (match draw 6 with
     | 0 | 1 -> Hashtbl.add t k step
     | 2 -> Hashtbl.replace t k step
     | 3 -> Hashtbl.remove t k
     | _ -> mix (Hashtbl.find_all t k); mix (Hashtbl.find_opt t k, Hashtbl.mem t k));
    if step mod 700 = 0 then Hashtbl.filter_map_inplace (fun _ v -> mix v; if v mod 3 = 0 then None else Some (v + 1)) t
  done;
  Hashtbl.iter (fun _ v -> mix v) (Hashtbl.rebuild t);
  Seq.iter mix (Hashtbl.to_seq (Hashtbl.copy t));
  let stats = Hashtbl.stats t in
  show name (fun () -> list int (!digest :: stats.num_buckets :: Array.to_list stats.bucket_histogram));
  Hashtbl.reset t;
  show "reset" (fun () -> int (Hashtbl.stats t).num_buckets ^ option int (Hashtbl.find_opt t (key 1)))

module Residues = Hashtbl.Make (struct
    type t = int

    let equal a b = a mod 10 = b mod 10
    let hash a = -(a mod 10)
  end)

module Words = Hashtbl.MakeSeeded (String)

let () =
  show "hash" (fun () -> list int (List.concat_map (fun n -> [ Hashtbl.hash n; Hashtbl.seeded_hash (-7) n ])
                                     [ 0; 1; -1; 1 lsl 30; 1 lsl 31; -1 lsl 31; 1 lsl 45; max_int; min_int ]));
  exercise "int" (fun n -> (n - 250) * 99991 * 99991);
  exercise "string" int;
  exercise "option" (fun n -> if n < 20 then None else Some (float n, [ n ]));
  let t = Hashtbl.of_seq (Seq.init 30 (fun i -> i, i)) in
  Hashtbl.iter (fun k v -> if k < 100 then Hashtbl.add t (k + 100) v; mix k) t;
  show "grown while traversed" (fun () -> list int [ !digest; Hashtbl.length t ]);
  let r = Residues.of_seq (Seq.init 25 (fun i -> i, i)) in
  show "Make" (fun () -> list int (List.of_seq (Residues.to_seq_keys r)));
  let w = Words.create ~random:true 1 in
  for i = 1 to 100 do Words.replace w (int (i mod 60)) i done;
  show "MakeSeeded" (fun () -> list int [ Words.length w; Words.find w "7" ])

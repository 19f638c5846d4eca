(* Unknown functions of small and large arities, given their arguments in batches of every size.
   The second half does the same with functions that perform an effect, so that both conventions meet. *)
open Effect.Deep

type _ Effect.t += Step : int -> int Effect.t

let hide = Sys.opaque_identity
let digits = List.fold_left (fun number digit -> (number * 3) + digit) 0

let variants step =
  let last a b c d e f g h i j k l = step (digits [ a; b; c; d; e; f; g; h; i; j; k; l ]) in
  [ last;
    (fun a -> hide (last (step a)));
    (fun a b c -> let c = step c in fun d e -> hide (fun f g h i j k l -> last a b c d e f g h i j k l));
    (fun a b c d e f g h i -> let i = step i in hide (fun j k l -> last a b c d e f g h i j k l));
    (fun a b c d e f g h -> hide (fun i -> if i > 50 then raise Exit else last a b c d e f g h (step i))) ]

let batches =
  [ (fun f -> f 1 2 3 4 5 6 7 8 9 10 11 12);
    (fun f -> hide (hide (hide (hide (f 1) 2) 3 4) 5 6 7) 8 9 10 11 12);
    (fun f -> hide (f 1 2 3 4 5 6 7 8 9 10 11) 12);
    (fun f -> hide (hide (f 1 2) 3 4 5 6 7 8 9 10 11) 12);
    (fun f -> let g = hide (f 1 2 3 4) in g 5 6 7 8 9 10 11 12 - g 0 0 0 0 0 0 0 0);
    (fun f -> try f 1 2 3 4 5 6 7 8 99 10 11 12 with Exit -> -1) ]

let table functions =
  List.iter (fun f -> List.iter (fun batch -> Printf.printf " %d" (batch (hide f))) batches; print_newline ()) functions

(* Partial applications of a capturing function, made by code that never calls it. *)
let[@inline never] prepare f = (hide f) 1 2

let () =
  table (variants (fun x -> x));
  try
    table (variants (fun x -> Effect.perform (Step x)));
    table ((fun a b c d e f g h i j k l -> a + b + c + d + e + f + g + h + i + j + k + l) :: variants succ);
    print_int (prepare (fun a b c -> Effect.perform (Step (a + b + c))) 3);
    print_newline ()
  with effect Step x, k -> continue k (x + 1)

(* Prompts, Felleisen's C, cloned continuations, and callcc among handlers. *)
open Control

let show = Printf.printf "%d\n"
let list numbers = print_endline (String.concat " " (List.map string_of_int numbers))

type _ Effect.t += Flip : bool Effect.t | Level : int Effect.t

let level (n : int) body = try body () with effect Level, k -> Effect.Deep.continue k n

let () =
  let p = new_prompt () and q = new_prompt () and text = new_prompt () in
  show (1 + reset p (fun () -> 2 * shift p (fun k -> k (k 10))));
  show (reset p (fun () -> 1 + reset q (fun () -> 10 + shift p (fun k -> k 100 + k 200))));
  show (reset p (fun () -> 1 + reset p (fun () -> 10 + shift p (fun _ -> 100))));
  (* The body of a shift is still under its prompt, and so is each call of k. *)
  show (reset p (fun () -> 1 + shift p (fun k -> 10 + shift p (fun _ -> k 5))));
  show (reset p (fun () -> let a = shift p (fun k -> 100 + k 1) in a + shift p (fun _ -> 7)));
  print_endline (reset text (fun () -> string_of_int (shift text (fun k -> k 1 ^ k 2))));
  show (try reset q (fun () -> try shift p (fun _ -> 0) with Missing_prompt -> 3) with Missing_prompt -> 4);
  show (reset p (fun () -> try shift p (fun k -> try k () with Exit -> 8); raise Exit with Not_found -> 9));
  (* Effects pass prompts, and shifts carry handlers along. *)
  show (level 5 (fun () -> reset p (fun () -> Effect.perform Level)));
  show (level 1 (fun () ->
      reset p (fun () -> level 20 (fun () -> let n = shift p (fun k -> k (Effect.perform Level)) in n + Effect.perform Level))))

let () =
  let open Effect.Deep in
  let bit () = if Effect.perform Flip then 1 else 0 in
  list
    (match level 2 (fun () -> let a = bit () in let b = bit () in (a * Effect.perform Level) + b) with
     | n -> [ n ]
     | effect Flip, k ->
         let first = continue (clone k) false in
         let second = continue k true in
         (try ignore (clone k) with Effect.Continuation_already_resumed -> print_string ".");
         first @ second)

(* A throw brings back the handlers of the capture, and drops those of the thrower. *)
let () =
  let saved = ref None and turns = ref 0 in
  show (level 1 (fun () -> let n = callcc (fun k -> saved := Some k; 0) in n + Effect.perform Level));
  incr turns;
  match !saved with
  | Some k when !turns < 2 -> level 2 (fun () -> throw k 10)
  | _ -> show (level 3 (fun () -> let n = callcc (fun k -> level 4 (fun () -> throw k 20)) in n + Effect.perform Level))

(* Entering a top-level continuation again runs the later definitions again, on fresh cells. *)
let readers = ref []
let again = ref None
let round = callcc (fun k -> again := Some k; 1)
let cell = ref (round * 100)
let read () = incr cell; !cell + round
let () = readers := read :: !readers; if round < 3 then throw (Option.get !again) (round + 1)
let () = list (List.map (fun read -> read ()) !readers)

let () =
  show (1 + c (fun k -> k 2));
  show (try c (fun k -> try raise Exit with Exit -> k 4) with Exit -> 5);
  show (level 6 (fun () -> c (fun k -> k (try Effect.perform Level with Effect.Unhandled _ -> 7)) * 1));
  try c (fun _ -> raise Not_found) with Not_found -> print_endline "the handler is gone"

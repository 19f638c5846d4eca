(* Results and exceptions cross between native code and code with heap continuations. *)
open Effect
open Effect.Deep

type _ Effect.t += Ask : int Effect.t

let hide = Sys.opaque_identity
let answering body = try body () with effect Ask, k -> continue k 10
let attempt body = print_endline (try string_of_int (answering body) with error -> Printexc.to_string error)
let[@inline never] rec fail_at depth = if depth = 0 then failwith "native" else 1 + fail_at (depth - 1)
let[@inline never] rec ask_down depth = if depth = 0 then fail_at 5 else let n = perform Ask in n + ask_down (depth - 1)

(* One function, given closures of both kinds, directly and through data. *)
let[@inline never] rec sum f = function [] -> 0 | x :: rest -> let y = f x in y + sum f rest

type visitor = { mutable visit : int -> int }

let () =
  attempt (fun () -> ask_down 5);
  attempt (fun () -> try ask_down 5 with Failure _ -> perform Ask);
  attempt (fun () -> sum succ [ 1; 2 ] + sum (fun x -> x * perform Ask) [ 1; 2 ] + sum (fun x -> sum pred [ x; x ]) [ 4 ]);
  let functions = [| succ; (fun x -> x + perform Ask); fail_at; ask_down |] and copies = Array.make 4 pred in
  Array.blit functions 0 copies 0 4;
  let visitor = { visit = pred } and table = Hashtbl.create 1 in
  Array.iteri (Hashtbl.add table) (Array.sub copies 0 4);
  for index = 0 to 3 do
    visitor.visit <- Hashtbl.find table index;
    attempt (fun () -> (hide visitor).visit 2)
  done;
  let exception Carrier of (int -> int) in
  attempt (fun () -> try raise (hide (Carrier (fun x -> x - perform Ask))) with Carrier f -> f 1);
  let delayed = lazy (perform Ask) in
  attempt (fun () -> Lazy.force delayed + 1);
  attempt (fun () -> Fun.protect ~finally:(fun () -> print_int (perform Ask)) (fun () -> ask_down 1));
  attempt (fun () -> List.length (List.sort (fun a b -> compare (a mod perform Ask) (b mod 10)) [ 13; 21; 8 ]))

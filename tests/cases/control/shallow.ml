(* Shallow handlers: a new handler at each resumption, forwarding, exceptions, and use of a fiber twice. *)
open Effect
open Effect.Shallow

type _ Effect.t += Send : int -> unit Effect.t | Receive : int Effect.t | Log : string -> unit Effect.t

let rec sending : type a. (a, string) continuation -> a -> string =
 fun k value ->
  continue_with k value
    { retc = (fun text -> "returned " ^ text);
      exnc = (fun error -> "raised " ^ Printexc.to_string error);
      effc = (fun (type b) (request : b Effect.t) ->
          match request with
          | Send n -> Some (fun (k : (b, string) continuation) -> receiving n k ())
          | _ -> None) }

and receiving : type a. int -> (a, string) continuation -> a -> string =
 fun n k value ->
  continue_with k value
    { retc = (fun text -> "unanswered " ^ text);
      exnc = raise;
      effc = (fun (type b) (request : b Effect.t) ->
          match request with
          | Receive -> Some (fun (k : (b, string) continuation) -> sending k (n * 2))
          | Send _ ->
              Some (fun k -> discontinue_with k Exit { retc = Fun.id; exnc = (fun _ -> "twice"); effc = (fun _ -> None) })
          | _ -> None) }

let run body =
  try print_endline (sending (fiber body) 1) with effect Log text, k -> print_endline text; Deep.continue k ()

let () =
  run (fun start ->
      let total = ref start in
      for _ = 1 to 20 do perform (Send !total); total := perform Receive done;
      perform (Log "forwarded");
      string_of_int !total);
  run (fun n -> perform (Send n); "early");
  run (fun n -> perform (Send n); perform (Send n); "late");
  run (fun _ -> string_of_int (perform Receive));
  run (fun n -> try perform (Log "inner"); perform (Send n); string_of_int (perform Receive) with effect Log _, k -> Deep.continue k ());
  let once = fiber (fun () -> "once") in
  print_endline (sending once ());
  try print_endline (sending once ()) with error -> print_endline (Printexc.to_string error)

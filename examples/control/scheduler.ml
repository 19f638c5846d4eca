(* Lightweight threads with channels. A suspended thread is only its continuation. *)
open Effect.Deep

type 'a channel = { messages : 'a Queue.t; receivers : ('a, unit) continuation Queue.t }

type _ Effect.t +=
  | Spawn : (unit -> unit) -> unit Effect.t
  | Yield : unit Effect.t
  | Receive : 'a channel -> 'a Effect.t

let ready : (unit -> unit) Queue.t = Queue.create ()
let wake thread value = Queue.add (fun () -> continue thread value) ready
let channel () = { messages = Queue.create (); receivers = Queue.create () }
let spawn body = Effect.perform (Spawn body)

let send channel message =
  (match Queue.take_opt channel.receivers with
  | Some receiver -> wake receiver message
  | None -> Queue.add message channel.messages);
  Effect.perform Yield

let receive channel =
  if Queue.is_empty channel.messages then Effect.perform (Receive channel) else Queue.take channel.messages

let rec start body =
  try body () with
  | effect Yield, thread -> wake thread ()
  | effect Receive channel, thread -> Queue.add thread channel.receivers
  | effect Spawn child, thread ->
      wake thread ();
      start child

(* Returns when every thread has ended or is waiting. *)
let run main =
  start main;
  while not (Queue.is_empty ready) do
    Queue.take ready ()
  done

(* The sieve of Eratosthenes, with one thread for each prime. *)
let rec sieve input () =
  let prime = receive input and output = channel () in
  Printf.printf "%d " prime;
  spawn (sieve output);
  while true do
    let n = receive input in
    if n mod prime <> 0 then send output n
  done

let () =
  run (fun () ->
      let numbers = channel () in
      spawn (sieve numbers);
      for n = 2 to 50 do
        send numbers n
      done);
  print_newline ()

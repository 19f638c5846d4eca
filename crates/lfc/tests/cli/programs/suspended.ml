(* Programs that suspend without end, or in great numbers. *)
open Effect.Deep

type _ Effect.t += Yield : int -> unit Effect.t
type step = Next of int * (unit, step) continuation

let rec count_from n =
  Effect.perform (Yield n);
  count_from (n + 1)

let start body = try body () with effect Yield n, k -> Next (n, k)
let rec sum turns total (Next (n, k)) = if turns = 0 then total else sum (turns - 1) (total + n) (continue k ())

(* Each thread starts its successor, so none may keep the one before it alive. *)
let relay turns =
  let ready = Queue.create () and finished = ref 0 in
  let rec spawn body = try body () with effect Yield _, k -> Queue.push (fun () -> continue k ()) ready
  and runner () =
    Effect.perform (Yield 0);
    incr finished;
    if !finished < turns then spawn runner
  in
  spawn runner;
  while not (Queue.is_empty ready) do Queue.pop ready () done;
  !finished

let shallow turns =
  let open Effect.Shallow in
  let rec loop : int -> int -> (unit, int) continuation -> int = fun turns total k ->
    let effc (type a) : a Effect.t -> ((a, int) continuation -> int) option = function
      | Yield n -> Some (loop (turns - 1) (total + n))
      | _ -> None
    in
    if turns = 0 then total else continue_with k () { retc = Fun.id; exnc = raise; effc }
  in
  loop turns 0 (fiber (fun () -> count_from 0))

let coroutine turns =
  let other = ref None in
  let rec transfer n =
    Control.callcc (fun k ->
        let target = !other in
        other := Some k;
        match target with Some target -> Control.throw target n | None -> produce 0)
  and produce n = ignore (transfer n); produce (n + 1) in
  let total = ref 0 in
  for _ = 1 to turns do total := !total + transfer 0 done;
  !total

type stream = More of int * (unit -> stream)

let delimited turns =
  let prompt = Control.new_prompt () in
  let rec produce n = Control.shift prompt (fun k -> More (n, k)); produce (n + 1) in
  let rec sum turns total (More (n, k)) = if turns = 0 then total else sum (turns - 1) (total + n) (k ()) in
  sum turns 0 (Control.reset prompt (fun () -> produce 0))

let crowd size =
  let ready = Queue.create () and total = ref 0 in
  let thread id () =
    for _ = 1 to 5 do Effect.perform (Yield id) done;
    total := !total + id
  in
  for id = 0 to size - 1 do
    try thread id () with effect Yield _, k -> Queue.push (fun () -> continue k ()) ready
  done;
  while not (Queue.is_empty ready) do Queue.pop ready () done;
  !total

let rec peak_in_kib status =
  try Scanf.sscanf (input_line status) "VmHWM: %d" Fun.id with Scanf.Scan_failure _ -> peak_in_kib status

let () =
  let run =
    match Sys.argv.(1) with
    | "generator" -> fun turns -> sum turns 0 (start (fun () -> count_from 0))
    | "relay" -> relay
    | "shallow" -> shallow
    | "coroutine" -> coroutine
    | "delimited" -> delimited
    | _ -> crowd
  in
  let result = run (int_of_string Sys.argv.(2)) in
  Printf.printf "%d %d\n" result (In_channel.with_open_text "/proc/self/status" peak_in_kib / 1024)

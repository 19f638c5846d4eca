(* Endless recursion raises Stack_overflow in native code under heap code, and in heap code. *)
let[@inline never] rec native n = 1 + native (n + 1)
let saved = ref None
let[@inline never] mark n = if n = 3 then Control.callcc (fun k -> saved := Some k)
let[@inline never] rec heap n = mark n; 1 + heap (n + 1)
let attempt name body = try ignore (body ()) with Stack_overflow -> print_endline name

let () =
  attempt "native" (fun () -> mark 3; native 0);
  attempt "heap" (fun () -> heap 0);
  attempt "both" (fun () -> mark 3; (try native 0 with Stack_overflow -> 1) + heap 4)

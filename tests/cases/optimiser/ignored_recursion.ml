(* Endless recursion overflows even when nothing looks at its result. *)
let rec count n = 1 + count (n + 1)
let rec repeat n = n :: repeat (n + 1)
let rec spin n = spin (n + 1); ()
let rec ping n = pong (n + 1) and pong n = 2. *. ping n
let rec outer n = let inner m = outer (m + 1) in if n < 0 then 0 else inner n + inner 0
let overflows name f = try f (); print_endline "returned" with Stack_overflow -> print_endline name

let () =
  overflows "count" (fun () -> ignore (count 0));
  overflows "repeat" (fun () -> ignore (repeat 0));
  overflows "spin" (fun () -> spin 0);
  overflows "ping" (fun () -> ignore (ping 0));
  overflows "outer" (fun () -> ignore (outer 0))

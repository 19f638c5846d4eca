(* Exceptions that the optimiser may return instead of raising, beside those that it may not. *)
exception Stop
exception Other
exception Payload of int

let saved = ref Other

let rec walk n =
  if n = 0 then raise Stop
  else if n = 5 then raise Other
  else if n = 11 then raise (Payload n)
  else if n = 17 then raise !saved
  else if n = 23 then 0.5
  else 1. +. walk (n - 1)

let rec even n = if n = 0 then raise Stop else if n = 9 then (n, 1.5) else odd (n - 1)
and odd n = if n = 0 then (0, 0.) else even (n - 1)

let rec guarded n = if n = 0 then raise Stop else try 1 + guarded (n - 1) with Other -> 0
let rec endless n = if n < 0 then raise Stop else endless n - endless (n + 1)
let[@inline never] apply f x = f x
let rec through n = if n = 0 then raise Stop else if n = 3 then 1 + apply through 0 else 2 * through (n - 1)

let rec local depth =
  let exception Mine in
  let rec descend n = if n = 0 then raise Mine else descend n + descend (n - 1) in
  try if depth = 0 then descend 3 else local (depth - 1) + descend 2 with Mine -> depth

let () =
  for n = 0 to 24 do
    if n = 19 then (try ignore (walk 1) with e -> saved := e);
    print_string
      (try try string_of_float (walk n) with Stop -> "stop" with
       | Other -> "other"
       | Payload n -> string_of_int n);
    (match even n with a, b -> Printf.printf " %d %g" a b | exception Stop -> print_string " stop");
    Printf.printf " %d %d %d\n" (try guarded n with Stop -> -1) (try through n with Stop -> -2) (local (n mod 3))
  done;
  for n = -1 to 0 do
    print_endline (try try string_of_int (endless n) with Stop -> "stop" with Stack_overflow -> "overflow")
  done

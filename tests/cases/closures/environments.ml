(* Each way in which a function reaches its free variables. *)
let hide = Sys.opaque_identity
let show = Printf.printf "%d\n"

(* More raw numbers than a header can mark, in a closure and in a heap continuation. *)
type _ Effect.t += Pause : unit Effect.t

let[@inline never] wide x pause =
  let a = x +. 1. and b = x *. 2. and c = x -. 3. and d = x /. 4. and e = x +. 5. and f = x *. 6. in
  let g = a *. b and h = b *. c and i = c *. d and j = d *. e and k = e *. f and l = f *. a in
  let m = a -. b and n = b -. c and o = c -. d and p = d -. e and q = e -. f in
  let big = Int64.mul (Int64.of_float x) 0x100000001L and text = string_of_float x in
  pause ();
  hide (fun y ->
      Printf.sprintf "%s %Ld %g" text (Int64.add big 1L)
        (y +. a +. b +. c +. d +. e +. f +. g +. h +. i +. j +. k +. l +. m +. n +. o +. p +. q))

let () =
  print_endline (wide 8. ignore 0.5);
  try print_endline (wide 9. (fun () -> Effect.perform Pause) 0.5)
  with effect Pause, k -> Gc.minor (); Effect.Deep.continue k ()

(* A group in which two members are values that mention each other, and one is only called. *)
type state = State of (int -> int * state)

let[@inline never] machine low high name =
  let rec rising n = if n >= high then (turn n, State falling) else (n + 1, State rising)
  and falling n = if n <= low then (turn n, State rising) else (n - 1, State falling)
  and turn n = if n > 100 then fst (rising n) else n + String.length name - 2 in
  State rising

let () =
  let rec drive (State step) n count = if count = 0 then n else let n, next = step n in drive next n (count - 1) in
  List.iter (fun count -> show (drive (machine 2 6 (hide "ab")) 0 count)) [ 3; 8; 14; 1000 ]

(* Groups that never escape: with one free variable, with two, and with too many to pass. *)
let[@inline never] walks a b c d e f g =
  let rec one n = if n = 0 then a else 1 + one (n - 1) in
  let rec two n = if n = 0 then b else c + one n + two (n - 1) in
  let rec left n = if n = 0 then a + b + c + d else two n + right (n - 1)
  and right n = if n = 0 then e + f + g else List.fold_left (fun sum m -> sum + left m) 0 [ n - 1; n / 2 ] in
  left 6 - right 5

let () = show (walks 1 2 3 4 5 6 7)

(* Top-level state: constant, static with a computed field, global, and fresh on each turn of a loop. *)
type account = { owner : string; mutable balance : float; mutable history : int list }

let account = { owner = "a"; balance = hide 1.5; history = hide [ 1 ] }
let squares = [| 0; 1; 4 |]
let table = Array.make (hide 3) "x"
let counter = let count = ref 0 in fun () -> incr count; !count

let[@inline never] update n =
  account.history <- List.init n succ @ account.history;
  account.balance <- account.balance *. 2.;
  squares.(n) <- squares.(n) + counter ();
  table.(n) <- string_of_int n

let cells = ref []

let () =
  for n = 0 to 2 do
    let cell = ref 0 in
    cells := (fun () -> cell := !cell + n; !cell) :: !cells;
    update n;
    Gc.full_major ()
  done;
  List.iter (fun next -> ignore (next ()); show (next ())) !cells;
  Printf.printf "%s %g %d %d %s\n" account.owner account.balance (List.length account.history) squares.(2)
    (String.concat "" (Array.to_list table))

let rec ring = 1 :: 2 :: ring
let rec actions = [ (fun n -> if n = 0 then 0 else 1 + (List.hd actions) (n - 1)) ]
let () = show (List.nth ring 7 + List.hd actions 5)

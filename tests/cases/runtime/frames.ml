(* Roots stay valid in frames of every shape, while the stack grows, returns and unwinds between collections. *)
let[@inline never] churn n = for i = 1 to n do ignore (Sys.opaque_identity (ref i)) done
let[@inline never] collect n = if n mod 97 = 0 then Gc.minor () else if n mod 1009 = 0 then Gc.full_major ()

(* Tail calls that pass more and fewer arguments on the stack. *)
let[@inline never] rec few n text = if n <= 0 then String.length text else many (n - 1) [ n ] 1. (Some n) 2. text 3 4. [| n |] 5 (n, n) 6 7 8
and[@inline never] many n a b c d text e f g h i j k l =
  collect n;
  if n mod 500 = 3 then List.hd a + Option.get c + g.(0) + fst i + few (n - 1) text + e + h + j + k + l + truncate (b +. d +. f)
  else few (n - 1) (string_of_int (List.hd a + Option.get c + g.(0) + snd i))

let () = Printf.printf "%d\n" (few 20_000 "")

(* More results than there are registers. *)
let[@inline never] rec spread n =
  if n = 0 then ("", [], 0, 0., None, 1, 2, 3, [ 4 ], 5., "6", 7)
  else if n mod 2 = 0 then spread (n - 1)
  else
    let a, b, c, d, _, f, g, h, i, j, k, l = spread (n - 1) in
    collect n;
    (k, n :: b, c + l, d +. j, Some a, g, h, f, i, j +. 1., string_of_int n, l + 1)

let () =
  let a, b, c, d, e, f, g, h, i, j, k, l = spread 3000 in
  Printf.printf "%s %d %d %g %s %d %d %d %d %g %s %d\n" a (List.length b) c d (Option.get e) f g h (List.hd i) j k l

(* The stack goes up and down by returns and by exceptions, and each frame then takes new young values. *)
exception Climb of int * int list

let seed = ref 1
let random bound = seed := ((!seed * 1103515245) + 12345) land 0x3fffffff; (!seed lsr 8) mod bound
let fuel = ref 60_000

let rec wander depth =
  decr fuel;
  collect !fuel;
  let mine = ref [ depth ] in
  if !fuel <= 0 || depth > 3000 then if random 2 = 0 then raise (Climb (random 700, !mine)) else 0
  else begin
    let below =
      if depth mod 50 <> 0 then wander (depth + 1)
      else try wander (depth + 1) with Climb (left, trail) when left < 50 || depth = 0 -> List.length trail
         | Climb (left, trail) -> raise (Climb (left - 50, depth :: trail))
    in
    let again = [ below; depth ] in
    let further = if random 400 = 0 then wander (depth + 1) else 0 in
    (List.hd !mine + List.hd again + further + List.nth again 1) land 0xffffff
  end

let () = Printf.printf "%d\n" (wander 0)

(* Two loops that enter each other, with values that live through both. *)
let tangle start kept other =
  let rec ping n acc = if n <= 0 then List.length acc + !kept else (churn 3; pong (n - 1) (n :: acc))
  and pong n acc = if n mod 3 = 0 then ping (n - 1) (!other :: acc) else pong (n - 1) (!kept :: acc) in
  if start mod 2 = 0 then ping start [] else pong start []

let () = List.iter (fun n -> Printf.printf "%d\n" (tangle (Sys.opaque_identity n) (ref n) (ref 2))) [ 30_000; 30_001 ]

(* Stores without allocation: the same old slots become young again and again. *)
let () =
  let slots = Array.make 5000 None in
  Gc.minor ();
  let young = Some (ref (Sys.opaque_identity 7)) in
  for round = 1 to 41 do
    for index = 0 to 4999 do slots.(index) <- (if (round + index) land 1 = 0 then young else None) done
  done;
  Gc.minor ();
  churn 1000;
  Printf.printf "%d\n" (Array.fold_left (fun sum slot -> match slot with Some r -> sum + !r | None -> sum) 0 slots)

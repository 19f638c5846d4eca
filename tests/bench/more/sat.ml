(* DPLL with watched literals on random 3-SAT. Stresses arrays, mutable records and list updates. *)
type value = True | False | Unknown
type solver = { values : value array; watches : int array list array; trail : int array; mutable top : int; mutable head : int; mutable decisions : int }
let value s l = match s.values.(l lsr 1) with Unknown -> Unknown | True -> if l land 1 = 0 then True else False | False -> if l land 1 = 0 then False else True
let assign s l = s.values.(l lsr 1) <- (if l land 1 = 0 then True else False); s.trail.(s.top) <- l; s.top <- s.top + 1
let rec propagate s =
  s.head = s.top || begin
    let falsified = s.trail.(s.head) lxor 1 in
    s.head <- s.head + 1;
    let rec visit kept = function
      | [] -> s.watches.(falsified) <- kept; true
      | c :: rest ->
          if c.(0) = falsified then (c.(0) <- c.(1); c.(1) <- falsified);
          if value s c.(0) = True then visit (c :: kept) rest
          else begin
            let k = ref 2 in
            while !k < Array.length c && value s c.(!k) = False do incr k done;
            if !k < Array.length c then begin
              c.(1) <- c.(!k); c.(!k) <- falsified;
              s.watches.(c.(1)) <- c :: s.watches.(c.(1)); visit kept rest end
            else if value s c.(0) = False then (s.watches.(falsified) <- List.rev_append kept (c :: rest); false)
            else (assign s c.(0); visit (c :: kept) rest)
          end in
    visit [] s.watches.(falsified) && propagate s
  end
let rec solve s v =
  if v = Array.length s.values then true
  else if s.values.(v) <> Unknown then solve s (v + 1)
  else
    let mark = s.top in
    List.exists (fun l ->
        s.decisions <- s.decisions + 1; assign s l;
        (propagate s && solve s (v + 1)) || begin
          for i = mark to s.top - 1 do s.values.(s.trail.(i) lsr 1) <- Unknown done;
          s.top <- mark; s.head <- mark; false end) [ 2 * v; 2 * v + 1 ]
let seed = ref 3
let random bound = seed := (!seed * 1103515245 + 12345) land 0x7fffffff; (!seed * bound) lsr 31
let () =
  let n = 90 and sat = ref 0 and decisions = ref 0 in
  for _ = 1 to int_of_string Sys.argv.(1) do
    let s = { values = Array.make n Unknown; watches = Array.make (2 * n) []; trail = Array.make n 0; top = 0; head = 0; decisions = 0 } in
    for _ = 1 to 385 do
      let a = random n in let b = (a + 1 + random 40) mod n in let c = (b + 1 + random 40) mod n in
      let c = Array.map (fun v -> 2 * v + random 2) [| a; b; c |] in
      s.watches.(c.(0)) <- c :: s.watches.(c.(0)); s.watches.(c.(1)) <- c :: s.watches.(c.(1))
    done;
    if solve s 0 then incr sat;
    decisions := !decisions + s.decisions
  done;
  Printf.printf "%d %d\n" !sat !decisions

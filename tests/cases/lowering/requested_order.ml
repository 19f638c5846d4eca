(* Orders of evaluation that depend on an attribute or on a label. *)

let noted n = print_int n; n

let[@tail_mod_cons] rec forward = function
  | [] -> []
  | x :: rest -> if x <= 0 then forward rest else noted x :: forward rest

let rec backward = function [] -> [] | x :: rest -> noted x :: backward rest

type chain = End | Link of int * chain * int

let[@tail_mod_cons] rec even n = if n = 0 then End else Link (noted n, odd (n - 1), noted 0)
and[@tail_mod_cons] odd n = match n with 0 -> End | n -> Link (noted n, even (n - 1), 9)

let () =
  assert (forward [ 1; 2; -1; 0; 3; 4; 5 ] = [ 1; 2; 3; 4; 5 ]);
  print_newline ();
  ignore (backward [ 1; 2; 3 ]);
  print_newline ();
  assert (even 2 = Link (2, Link (1, End, 9), 0));
  print_newline ()

let staged ?(scale = 1) =
  print_string "scale ";
  fun ~width ->
    print_string "width ";
    fun ~height () -> scale * width * height

let () =
  let waiting = staged ~scale:2 ~height:3 in
  print_string "partial ";
  print_int (waiting ~width:4 ());
  print_newline ()

(* Only a record of floats hashes as an array of floats; a constructor of floats does not. *)
type record = { x : float; y : float }
type pair = Pair of float * float
type inline = Inline of { u : float; v : float }

let () =
  let show value = Printf.printf "%d\n" (Hashtbl.hash value) in
  show { x = 1.5; y = 2. };
  show [| 1.5; 2. |];
  show (Pair (1.5, 2.));
  show (Inline { u = 1.5; v = 2. });
  show (1.5, 2.)

(* A record of floats hashes as one, although an unrelated record has the same field names. *)
module Mixed = struct type t = { a : int; b : float; c : int; d : int } end
module Floats = struct type t = { a : float; b : float; c : float; d : float } end
module Again = struct type t = Floats.t = { a : float; b : float; c : float; d : float } end

module Hidden : sig
  type t = { x : float; y : float }
  val origin : t
end = struct
  type t = { x : float; y : float }
  let origin = { x = 0.5; y = 2. }
end

type cell = { x : int; y : int }

let () =
  let floats = { Floats.a = 1.5; b = 1.5; c = 1.5; d = 1.5 } in
  let mixed = Sys.opaque_identity { Mixed.a = 1; b = 2.5; c = 3; d = 4 } in
  Printf.printf "%d %d\n" (Hashtbl.hash [ ("ab", floats, floats) ]) (Hashtbl.hash mixed);
  Printf.printf "%g %g\n" (Sys.opaque_identity floats).Again.c mixed.b;
  Printf.printf "%d %d %g\n" (Hashtbl.hash Hidden.origin) (Hashtbl.hash { x = 1; y = 2 }) Hidden.origin.y

(* Modules that exist at run time: packed structures and functors, local and recursive modules. *)
module type COUNTER = sig
  exception Done of int
  module Step : sig val by : int end
  val next : unit -> int
  val same : int -> int -> bool
end
module type MAKE = functor (S : sig val by : int end) -> COUNTER
module Make (S : sig val by : int val limit : int end) = struct
  let () = print_string "made "
  exception Done of int
  module Step = S
  let hidden = ref 0
  let next () = hidden := !hidden + S.by; if !hidden > S.limit then raise (Done !hidden) else !hidden
  external same : int -> int -> bool = "%equal"
end
let maker limit : (module MAKE) =
  (module functor (S : sig val by : int end) -> Make (struct include S let limit = limit end))
let counter (module M : MAKE) by : (module COUNTER) = (module M (struct let by = by end))
let drain (module A : COUNTER) (module B : COUNTER) =
  try while true do print_int (A.next ()) done with
  | B.Done n -> Printf.printf " own %d %b\n" n (B.same B.Step.by 2)
  | A.Done n -> Printf.printf " other %d\n" n
let () =
  let a = counter (maker 5) 2 and b = counter (maker 3) 1 in
  drain a a; drain b a

module type EMPTY = sig end
let () = List.iter (fun (module _ : EMPTY) -> print_char '.') [ (module struct end); (module List) ]; print_newline ()

let distinct (type a) (order : a -> a -> int) items =
  let module S = Set.Make (struct type t = a let compare = order end) in
  S.cardinal (S.of_list items)
let () = Printf.printf "%d %d\n" (distinct compare [ 1; 2; 1 ]) (distinct (fun a b -> compare (String.length a) (String.length b)) [ "a"; "b" ])

module rec Safe : sig val f : int -> int -> int val later : int Lazy.t module In : sig val g : unit -> int end end = struct
  let () = print_string "safe "
  let f a b = if a = 0 then b else Safe.f (a - 1) (b + Second.n)
  let later = lazy (First.n + Safe.In.g ())
  module In = struct let g () = 100 end
end
and Second : sig val n : int val keep : int Lazy.t val call : int -> int -> int end = struct
  let () = print_string "second "
  let n = First.n + 1
  let keep = Safe.later
  let call = Safe.f
end
and First : sig val n : int end = struct let () = print_string "first " let n = 1 end
module rec Self : sig val f : int -> int end = struct let f = Self.f end
let () =
  Printf.printf "%d %d %d\n" (Safe.f 3 0) (Lazy.force Second.keep) (Second.call 2 1);
  try ignore (Self.f 1) with Undefined_recursive_module (_, line, _) -> Printf.printf "undefined at %d\n" line

module Where = struct
  let here () = __FUNCTION__
  let inner () = let nested () = __FUNCTION__ in nested ()
end
let () = List.iter print_endline [ Where.here (); Where.inner (); __MODULE__; string_of_int (fst (__LINE_OF__ ())) ]

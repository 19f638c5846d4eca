(* The end of a program that an exception escapes from. *)

(* Runs the at_exit functions, prints the exception and exits with 2. *)
val report : exn -> 'a

(* Prints the exception. Printexc replaces it, as it replaces the runtime's printer in OCaml. *)
val printer : (exn -> unit) ref

(* What is known of an exception's argument without its type. *)
type argument = Int of int | String of string | Float of float | Other

val name : exn -> string

(* A number that tells the exception's constructor from every other. *)
val identity : exn -> int

(* Passes on, piece by piece, the name and the arguments, the latter through the first function. *)
val describe : (argument -> string) -> (string -> unit) -> exn -> unit

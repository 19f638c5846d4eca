(* The regular expressions of Str, matched by backtracking. *)

type t

(* Raises [Failure] on bad syntax. Case is folded as in Latin-1. *)
val compile : folds_case:bool -> string -> t

(* Each gives the start and the end of every group (-1 if it took no part), or an empty array. *)
val match_at : t -> allows_partial:bool -> string -> int -> int array

(* Tries each position from the first integer on, in steps of the second. *)
val search : t -> string -> int -> int -> int array

(* The input of Scanf, and the tokens that its conversions read. *)

exception Mismatch of string

type t

(* [create name refill close]: [refill] fills the start of its argument and gives the count, 0 at the end. *)
val create : string -> (bytes -> int) -> (unit -> unit) -> t
val of_string : string -> t
val name : t -> string
val close : t -> unit
val is_at_start : t -> bool
val is_at_end : t -> bool
val characters : t -> int
val lines : t -> int
val tokens : t -> int
val forget_token : t -> unit

(* Matches the plain text of a format from the given position. *)
val literal : t -> string -> int -> unit

(* Each of these reads at most [width] characters, its first integer. They raise [Mismatch] or [End_of_file]. *)

(* In the syntax of [int_of_string], for one of the letters d i u x X o. *)
val integer : t -> int -> char -> string

(* The same for the letter d, converted. *)
val decimal : t -> int -> int

(* Width, precision, letter. *)
val float : t -> int -> int -> char -> float

(* Up to the given character, which is skipped, or else up to a blank. *)
val word : t -> int -> char option -> string

(* The members of a set of [Lfc_format], then the given character. *)
val members : t -> int -> string -> char option -> string

val char : t -> char
val next_char : t -> char
val quoted_char : t -> char
val quoted_string : t -> int -> string
val bool : t -> bool

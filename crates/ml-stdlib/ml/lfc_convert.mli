(* The conversions of Printf, one function each, for the expansion of literal formats.

   Arguments come in the order: flags, width, precision, conversion letter, value.
   - The flags are a sum of 1 for '-', 2 for '0', 4 for '+', 8 for ' ' and 16 for '#'.
   - An absent width is 0. A negative one, given through '*', aligns to the left.
   - An absent precision is [min_int]. *)

(* %d and %i with no flag, width or precision. *)
val decimal : int -> string

(* d i u x X o. The counters %n %l %L %N are [int 0 0 min_int 'u']. *)
val int : int -> int -> int -> char -> int -> string
val int32 : int -> int -> int -> char -> int32 -> string
val int64 : int -> int -> int -> char -> int64 -> string
val nativeint : int -> int -> int -> char -> nativeint -> string

(* f e E g G; then also F h H. *)
val plain_float : int -> int -> int -> char -> float -> string
val float : int -> int -> int -> char -> float -> string

(* %s, %S and %b. They have no precision. *)
val string : int -> int -> string -> string
val quoted_string : int -> int -> string -> string
val bool : int -> int -> bool -> string

(* %c and %C. They ignore flags and width. *)
val char : char -> string
val quoted_char : char -> string

(* Joins the pieces of a sprintf. *)
val concat : string list -> string

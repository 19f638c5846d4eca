(* Format strings at run time, for Printf, Format and Scanf. A format is its source text. *)

(* A value whose type only the format knows. *)
type word

external cast : 'a -> 'b = "%identity"

(* The flags are those of [Lfc_convert]. [size] is 'l', 'n', 'L' or ' '. *)
type conversion = { is_ignored : bool; flags : int; width : int; precision : int; size : char; letter : char }

(* Two values of a width or a precision. *)
val absent : int
val star : int

(* An '@' is plain text here: Format makes ['pretty] directives of it. *)
type 'pretty directive =
  | Text of string
  | Value of conversion
  | Counter of conversion
  | Char_set of conversion * string  (* 256 bytes, not zero for the members *)
  | Nested of conversion * string  (* %( %) and %{ %}, with the format between them *)
  | Printer
  | Thunk
  | Reader of conversion
  | Flush
  | Pretty of 'pretty

(* Raises [Failure] on a text that is no format. *)
val parse : string -> 'pretty directive list

(* Remembers the results for the formats that were seen last. *)
type 'a cache

val cache : unit -> 'a cache
val cached : 'a cache -> (string -> 'a list) -> string -> 'a list

(* Two formats have the same type exactly if they have the same digest. *)
val type_digest : string -> string

(* What a format prints once it has its arguments, last piece outermost. *)
type 'pretty output =
  | Start
  | Piece of 'pretty output * string
  | Call of 'pretty output * (word -> word)
  | Flushed of 'pretty output
  | Layout of 'pretty output * 'pretty
  | Invalid of 'pretty output * string

(* [collect parse finish output directives] takes the arguments one by one, then calls [finish]. *)
val collect :
  (string -> 'pretty directive list) -> ('pretty output -> word) -> 'pretty output -> 'pretty directive list -> word

(* Takes the arguments and converts none. *)
val discard : (unit -> word) -> 'pretty directive list -> word

(* The line breaker behind Format. *)

type box = Horizontal | Vertical | All_or_none | Packing | Structural

(* Text before the break, spaces or indentation, text after it. *)
type break = string * int * string

type token =
  | Text of string * int * int  (* position and length *)
  | Break of break * break  (* on the same line, on a new one *)
  | Open_box of box * int
  | Close_box
  | Newline
  | If_newline
  | Open_table of int list ref
  | Close_table
  | Set_tab
  | Tab_break of int * int
  | Mark of (unit -> string)  (* text of no width, made when it is reached *)

type device = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type settings = {
  mutable device : device;
  mutable margin : int;
  mutable max_indent : int;
  mutable max_boxes : int;
  mutable ellipsis : string;
}

type t

val unbounded : int
val create : device -> t
val settings : t -> settings
val is_too_deep : t -> bool

(* [text layout width s position length] *)
val text : t -> int -> string -> int -> int -> unit

(* A [Break] or a [Tab_break], with its width on the same line. *)
val break : t -> token -> int -> unit

val open_box : t -> box -> int -> unit
val close_box : t -> unit
val open_table : t -> unit
val close_table : t -> unit

(* [Newline], [If_newline] or [Set_tab]. *)
val command : t -> token -> unit

val mark : t -> (unit -> string) -> unit

(* Closes every box and prints what is pending. *)
val drain : t -> unit

(* Drops what is pending and starts at the left margin. *)
val reset : t -> unit

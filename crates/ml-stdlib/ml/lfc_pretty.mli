(* The '@' directives of Format's format strings. *)

type t =
  | Break of int * int
  | Open_box of Lfc_layout.box * int
  | Close_box
  | Close_tag
  | Force_newline
  | Flush_newline
  | Width of int  (* of the next piece of text *)
  | Begin_name  (* what is printed up to the matching end names a box or a tag *)
  | End_box_name
  | End_tag_name

val parse : string -> t Lfc_format.directive list

(* Reads the "hov 2" of "@[<hov 2>". Raises [Failure]. *)
val box_of_name : string -> Lfc_layout.box * int

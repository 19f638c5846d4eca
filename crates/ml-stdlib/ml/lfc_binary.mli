(* [check text offset width] raises unless the range lies within the text. *)
val check : string -> int -> int -> unit

val swap16 : int -> int
val swap32 : int32 -> int32
val swap64 : int64 -> int64

module Readers : sig
  val get_utf_8_uchar : string -> int -> Uchar.utf_decode
  val is_valid_utf_8 : string -> bool
  val get_utf_16be_uchar : string -> int -> Uchar.utf_decode
  val is_valid_utf_16be : string -> bool
  val get_utf_16le_uchar : string -> int -> Uchar.utf_decode
  val is_valid_utf_16le : string -> bool
  val get_uint8 : string -> int -> int
  val get_int8 : string -> int -> int
  val get_uint16_ne : string -> int -> int
  val get_uint16_be : string -> int -> int
  val get_uint16_le : string -> int -> int
  val get_int16_ne : string -> int -> int
  val get_int16_be : string -> int -> int
  val get_int16_le : string -> int -> int
  val get_int32_ne : string -> int -> int32
  val get_int32_be : string -> int -> int32
  val get_int32_le : string -> int -> int32
  val get_int64_ne : string -> int -> int64
  val get_int64_be : string -> int -> int64
  val get_int64_le : string -> int -> int64
end

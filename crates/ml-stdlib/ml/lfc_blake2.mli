(* [digest size s offset length] is the unkeyed BLAKE2b hash, of [size] bytes, of a valid range of [s]. *)
val digest : int -> string -> int -> int -> string

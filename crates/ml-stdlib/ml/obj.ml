(* Casts and read-only inspection. Nothing here can build or alter a block. *)

type t

external repr : 'a -> t = "%identity"
external obj : t -> 'a = "%identity"
external magic : 'a -> 'b = "%identity"
external is_int : t -> bool = "%obj_is_int"
external size : t -> int = "%obj_size"
external field : t -> int -> t = "%obj_field"
external block_tag : t -> int = "%obj_tag"

let first_non_constant_constructor_tag = 0
let last_non_constant_constructor_tag = 243
let lazy_tag = 246
let closure_tag = 247
let object_tag = 248
let infix_tag = 249
let forward_tag = 250
let no_scan_tag = 251
let abstract_tag = 251
let string_tag = 252
let double_tag = 253
let double_array_tag = 254
let custom_tag = 255
let int_tag = 1000
let is_block value = not (is_int value)
let tag value = if is_int value then int_tag else block_tag value

type t = int

external seeded_hash_param : int -> int -> int -> 'a -> int = "%seeded_hash"
external unsafe_chr : int -> char = "%identity"

let min = 0
let max = 0x10FFFF
let bom = 0xFEFF
let rep = 0xFFFD
let succ u = if u = 0xD7FF then 0xE000 else if u = max then invalid_arg "U+10FFFF has no successor" else u + 1
let pred u = if u = 0xE000 then 0xD7FF else if u = min then invalid_arg "U+0000 has no predecessor" else u - 1
let is_valid n = (n >= 0 && n <= 0xD7FF) || (n >= 0xE000 && n <= max)

let rec hexadecimal digits n =
  if digits <= 0 && n = 0 then ""
  else hexadecimal (digits - 1) (n lsr 4) ^ if n land 15 < 10 then string_of_int (n land 15) else
         match n land 15 with 10 -> "A" | 11 -> "B" | 12 -> "C" | 13 -> "D" | 14 -> "E" | _ -> "F"

let of_int n = if is_valid n then n else invalid_arg (hexadecimal 1 n ^ " is not a Unicode scalar value")
let unsafe_of_int n = n
let to_int u = u
let is_char u = u < 256
let of_char = int_of_char
let unsafe_to_char = unsafe_chr
let to_char u = if u < 256 then unsafe_chr u else invalid_arg ("U+" ^ hexadecimal 4 u ^ " is not a latin1 character")
let equal (a : int) b = a = b
let compare (a : int) b = compare a b
let seeded_hash seed (u : int) = seeded_hash_param 10 100 seed u
let hash u = seeded_hash 0 u

(* Bits 0 to 23 hold the character, 24 to 26 the number of bytes, and 27 the validity. *)
type utf_decode = int

let utf_decode_is_valid d = d lsr 27 = 1
let utf_decode_uchar d = d land 0xFFFFFF
let utf_decode_length d = (d lsr 24) land 7
let utf_decode n u = ((8 lor n) lsl 24) lor u
let utf_decode_invalid n = (n lsl 24) lor rep
let utf_8_byte_length u = if u < 0x80 then 1 else if u < 0x800 then 2 else if u < 0x10000 then 3 else 4
let utf_16_byte_length u = if u < 0x10000 then 2 else 4

type t = int32

external neg : int32 -> int32 = "%int32_neg"
external add : int32 -> int32 -> int32 = "%int32_add"
external sub : int32 -> int32 -> int32 = "%int32_sub"
external mul : int32 -> int32 -> int32 = "%int32_mul"
external div : int32 -> int32 -> int32 = "%int32_div"
external rem : int32 -> int32 -> int32 = "%int32_mod"
external logand : int32 -> int32 -> int32 = "%int32_and"
external logor : int32 -> int32 -> int32 = "%int32_or"
external logxor : int32 -> int32 -> int32 = "%int32_xor"
external shift_left : int32 -> int -> int32 = "%int32_lsl"
external shift_right : int32 -> int -> int32 = "%int32_asr"
external shift_right_logical : int32 -> int -> int32 = "%int32_lsr"
external of_int : int -> int32 = "%int32_of_int"
external to_int : int32 -> int = "%int32_to_int"
external equal : int32 -> int32 -> bool = "%equal"
external compare : int32 -> int32 -> int = "%compare"
external seeded_hash_param : int -> int -> int -> 'a -> int = "%seeded_hash"

let zero = 0l
let one = 1l
let minus_one = -1l
let max_int = 0x7FFF_FFFFl
let min_int = 0x8000_0000l
let succ n = add n 1l
let pred n = sub n 1l
let abs n = if n >= 0l then n else neg n
let lognot n = logxor n (-1l)
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let seeded_hash seed (n : t) = seeded_hash_param 10 100 seed n
let hash n = seeded_hash 0 n
let unsigned n = to_int n land 0xFFFF_FFFF
let unsigned_div n d = of_int (unsigned n / unsigned d)
let unsigned_rem n d = of_int (unsigned n mod unsigned d)
let unsigned_to_int n = Some (unsigned n)
let of_float x = if abs_float x < 2147483648. then of_int (int_of_float x) else min_int
let to_float n = float_of_int (to_int n)

(* Single precision has 23 bits of fraction and an exponent biased by 127. *)
let float_of_bits bits =
  let exponent = (to_int bits lsr 23) land 0xFF and fraction = to_int bits land 0x7F_FFFF in
  let size =
    if exponent = 0 then ldexp (float_of_int fraction) (-149)
    else if exponent < 0xFF then ldexp (float_of_int (fraction lor 0x80_0000)) (exponent - 150)
    else if fraction = 0 then infinity
    else Int64.float_of_bits (Int64.logor 0x7FF8_0000_0000_0000L (Int64.of_int (fraction lsl 29)))
  in
  if bits < 0l then -.size else size

let bits_of_float x =
  let wide = Int64.bits_of_float x and size = abs_float x in
  let magnitude =
    if x <> x then 0x7FC0_0000 lor ((Int64.to_int wide lsr 29) land 0x3F_FFFF)
    else if size >= 0x1p128 then 0x7F80_0000
    else
      let exponent = if size < 0x1p-126 then -125 else snd (frexp size) in
      (* Adding 2^52 rounds to the nearest integer, ties to even; a carry lands in the exponent. *)
      let significand = ldexp size (24 - exponent) +. 0x1p52 -. 0x1p52 in
      ((exponent + 125) lsl 23) + int_of_float significand
  in
  of_int (if wide < 0L then magnitude lor 0x8000_0000 else magnitude)

let to_string n = string_of_int (to_int n)
let of_string_opt s = match Lfc_integer.parse 32 s with Some n -> Some (Int64.to_int32 n) | None -> None
let of_string s = match of_string_opt s with Some n -> n | None -> failwith "Int32.of_string"

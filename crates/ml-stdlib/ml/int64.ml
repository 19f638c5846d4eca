type t = int64

external neg : int64 -> int64 = "%int64_neg"
external add : int64 -> int64 -> int64 = "%int64_add"
external sub : int64 -> int64 -> int64 = "%int64_sub"
external mul : int64 -> int64 -> int64 = "%int64_mul"
external div : int64 -> int64 -> int64 = "%int64_div"
external rem : int64 -> int64 -> int64 = "%int64_mod"
external logand : int64 -> int64 -> int64 = "%int64_and"
external logor : int64 -> int64 -> int64 = "%int64_or"
external logxor : int64 -> int64 -> int64 = "%int64_xor"
external shift_left : int64 -> int -> int64 = "%int64_lsl"
external shift_right : int64 -> int -> int64 = "%int64_asr"
external shift_right_logical : int64 -> int -> int64 = "%int64_lsr"
external of_int : int -> int64 = "%int64_of_int"
external to_int : int64 -> int = "%int64_to_int"
external of_int32 : int32 -> int64 = "%int64_of_int32"
external to_int32 : int64 -> int32 = "%int64_to_int32"
external of_nativeint : nativeint -> int64 = "%int64_of_nativeint"
external to_nativeint : int64 -> nativeint = "%int64_to_nativeint"
external of_float : float -> int64 = "%int64_of_float"
external to_float : int64 -> float = "%int64_to_float"
external bits_of_float : float -> int64 = "%int64_bits_of_float"
external float_of_bits : int64 -> float = "%int64_float_of_bits"
external equal : int64 -> int64 -> bool = "%equal"
external compare : int64 -> int64 -> int = "%compare"
external seeded_hash_param : int -> int -> int -> 'a -> int = "%seeded_hash"

let zero = 0L
let one = 1L
let minus_one = -1L
let max_int = 0x7FFF_FFFF_FFFF_FFFFL
let min_int = 0x8000_0000_0000_0000L
let succ n = add n 1L
let pred n = sub n 1L
let abs n = if n >= 0L then n else neg n
let lognot n = logxor n (-1L)
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let seeded_hash seed (n : t) = seeded_hash_param 10 100 seed n
let hash n = seeded_hash 0 n

(* Halving the dividend makes it non-negative; the doubled quotient is then at most one short. *)
let unsigned_div n d =
  if d < 0L then if unsigned_compare n d < 0 then 0L else 1L
  else
    let quotient = shift_left (div (shift_right_logical n 1) d) 1 in
    if unsigned_compare (sub n (mul quotient d)) d >= 0 then succ quotient else quotient

let unsigned_rem n d = sub n (mul (unsigned_div n d) d)
let unsigned_to_int n = if shift_right_logical n 62 = 0L then Some (to_int n) else None
let of_string_opt s = Lfc_integer.parse 64 s

let to_string n =
  if of_int (to_int n) = n then string_of_int (to_int n)
  else string_of_int (to_int (div n 10L)) ^ string_of_int (to_int (abs (rem n 10L)))

let of_string s = match of_string_opt s with Some n -> n | None -> failwith "Int64.of_string"

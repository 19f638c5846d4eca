type t = nativeint

external neg : nativeint -> nativeint = "%nativeint_neg"
external add : nativeint -> nativeint -> nativeint = "%nativeint_add"
external sub : nativeint -> nativeint -> nativeint = "%nativeint_sub"
external mul : nativeint -> nativeint -> nativeint = "%nativeint_mul"
external div : nativeint -> nativeint -> nativeint = "%nativeint_div"
external rem : nativeint -> nativeint -> nativeint = "%nativeint_mod"
external logand : nativeint -> nativeint -> nativeint = "%nativeint_and"
external logor : nativeint -> nativeint -> nativeint = "%nativeint_or"
external logxor : nativeint -> nativeint -> nativeint = "%nativeint_xor"
external shift_left : nativeint -> int -> nativeint = "%nativeint_lsl"
external shift_right : nativeint -> int -> nativeint = "%nativeint_asr"
external shift_right_logical : nativeint -> int -> nativeint = "%nativeint_lsr"
external of_int : int -> nativeint = "%nativeint_of_int"
external to_int : nativeint -> int = "%nativeint_to_int"
external of_int32 : int32 -> nativeint = "%nativeint_of_int32"
external to_int32 : nativeint -> int32 = "%nativeint_to_int32"
external equal : nativeint -> nativeint -> bool = "%equal"
external compare : nativeint -> nativeint -> int = "%compare"
external seeded_hash_param : int -> int -> int -> 'a -> int = "%seeded_hash"

let zero = 0n
let one = 1n
let minus_one = -1n
let max_int = 0x7FFF_FFFF_FFFF_FFFFn
let min_int = 0x8000_0000_0000_0000n
let succ n = add n 1n
let pred n = sub n 1n
let abs n = if n >= 0n then n else neg n
let lognot n = logxor n (-1n)
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let seeded_hash seed (n : t) = seeded_hash_param 10 100 seed n
let hash n = seeded_hash 0 n
let size = 64
let wide = Int64.of_nativeint
let unsigned_div n d = Int64.to_nativeint (Int64.unsigned_div (wide n) (wide d))
let unsigned_rem n d = sub n (mul (unsigned_div n d) d)
let unsigned_to_int n = Int64.unsigned_to_int (wide n)
let of_float x = Int64.to_nativeint (Int64.of_float x)
let to_float n = Int64.to_float (wide n)
let to_string n = Int64.to_string (wide n)
let of_string_opt s = match Int64.of_string_opt s with Some n -> Some (Int64.to_nativeint n) | None -> None
let of_string s = match of_string_opt s with Some n -> n | None -> failwith "Nativeint.of_string"

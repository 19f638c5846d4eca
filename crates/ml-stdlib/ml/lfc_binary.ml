(* The integer and UTF decoders that [String] and [Bytes] share. Both targets are little-endian. *)

external length : string -> int = "%string_length"
external bytes : string -> bytes = "%identity"
external byte : bytes -> int -> char = "%bytes_safe_get"
external load16 : bytes -> int -> int = "%caml_bytes_get16u"
external load32 : bytes -> int -> int32 = "%caml_bytes_get32u"
external load64 : bytes -> int -> int64 = "%caml_bytes_get64u"
external of_int32 : int32 -> int = "%int32_to_int"
external to_int32 : int -> int32 = "%int32_of_int"
external widen : int32 -> int64 = "%int64_of_int32"
external narrow : int64 -> int32 = "%int64_to_int32"
external add64 : int64 -> int64 -> int64 = "%int64_add"
external shift_left64 : int64 -> int -> int64 = "%int64_lsl"
external shift_right64 : int64 -> int -> int64 = "%int64_lsr"

let check s i width = if i < 0 || i > length s - width then invalid_arg "index out of bounds"
let swap16 n = ((n land 0xFF) lsl 8) lor ((n lsr 8) land 0xFF)
let swap32 n = to_int32 ((swap16 (of_int32 n) lsl 16) lor swap16 (of_int32 n lsr 16))

let swap64 n =
  let raised half = shift_left64 (widen (swap32 (narrow half))) 32 in
  add64 (raised n) (shift_right64 (raised (shift_right64 n 32)) 32)

module Readers = struct
  let get_uint8 s i = int_of_char (byte (bytes s) i)
  let get_int8 s i = (get_uint8 s i lxor 0x80) - 0x80
  let get_uint16_le s i = check s i 2; load16 (bytes s) i
  let get_uint16_ne = get_uint16_le
  let get_uint16_be s i = swap16 (get_uint16_le s i)
  let get_int16_le s i = (get_uint16_le s i lxor 0x8000) - 0x8000
  let get_int16_ne = get_int16_le
  let get_int16_be s i = (get_uint16_be s i lxor 0x8000) - 0x8000
  let get_int32_le s i = check s i 4; load32 (bytes s) i
  let get_int32_ne = get_int32_le
  let get_int32_be s i = swap32 (get_int32_le s i)
  let get_int64_le s i = check s i 8; load64 (bytes s) i
  let get_int64_ne = get_int64_le
  let get_int64_be s i = swap64 (get_int64_le s i)
  let decoded n code = Uchar.utf_decode n (Uchar.unsafe_of_int code)

  (* The range of the second byte excludes overlong forms, surrogates and codes above U+10FFFF. *)
  let get_utf_8_uchar s i =
    let rec continue size seen code low high =
      if seen = size then decoded size code
      else
        let next = if i + seen < length s then get_uint8 s (i + seen) else 0 in
        if next < low || next > high then Uchar.utf_decode_invalid seen
        else continue size (seen + 1) ((code lsl 6) lor (next land 0x3F)) 0x80 0xBF
    in
    let lead = get_uint8 s i in
    if lead < 0x80 then decoded 1 lead
    else if lead < 0xC2 || lead > 0xF4 then Uchar.utf_decode_invalid 1
    else if lead < 0xE0 then continue 2 1 (lead land 0x1F) 0x80 0xBF
    else if lead < 0xF0 then
      continue 3 1 (lead land 0xF) (if lead = 0xE0 then 0xA0 else 0x80) (if lead = 0xED then 0x9F else 0xBF)
    else continue 4 1 (lead land 7) (if lead = 0xF0 then 0x90 else 0x80) (if lead = 0xF4 then 0x8F else 0xBF)

  let get_utf_16 get_unit s i =
    check s i 1;
    let available = length s - i in
    if available = 1 then Uchar.utf_decode_invalid 1
    else
      let high = get_unit s i in
      if high < 0xD800 || high > 0xDFFF then decoded 2 high
      else if high > 0xDBFF then Uchar.utf_decode_invalid 2
      else if available < 4 then Uchar.utf_decode_invalid available
      else
        let low = get_unit s (i + 2) in
        if low < 0xDC00 || low > 0xDFFF then Uchar.utf_decode_invalid 2
        else decoded 4 (0x10000 + ((high land 0x3FF) lsl 10) + (low land 0x3FF))

  let get_utf_16be_uchar s i = get_utf_16 get_uint16_be s i
  let get_utf_16le_uchar s i = get_utf_16 get_uint16_le s i

  let rec is_valid_from decode s i =
    i >= length s
    || let d = decode s i in
       Uchar.utf_decode_is_valid d && is_valid_from decode s (i + Uchar.utf_decode_length d)

  let is_valid_utf_8 s = is_valid_from get_utf_8_uchar s 0
  let is_valid_utf_16be s = is_valid_from get_utf_16be_uchar s 0
  let is_valid_utf_16le s = is_valid_from get_utf_16le_uchar s 0
end

external length : string -> int = "%string_length"
external get : string -> int -> char = "%string_unsafe_get"
external set : bytes -> int -> char -> unit = "%bytes_unsafe_set"
external create : int -> bytes = "%bytes_create"
external blit : string -> int -> bytes -> int -> int -> unit = "%bytes_blit"
external fill : bytes -> int -> int -> char -> unit = "%bytes_fill"
external freeze : bytes -> string = "%identity"
external code : char -> int = "%identity"
external of_code : int -> char = "%identity"
external widen : int -> int64 = "%int64_of_int"
external narrow : int64 -> int = "%int64_to_int"
external widen_int32 : int32 -> int64 = "%int64_of_int32"
external widen_nativeint : nativeint -> int64 = "%int64_of_nativeint"
external negate : int64 -> int64 = "%int64_neg"
external mask : int64 -> int64 -> int64 = "%int64_and"
external shift_right : int64 -> int -> int64 = "%int64_lsr"
external bits_of_float : float -> int64 = "%int64_bits_of_float"
external format_float : char -> int -> float -> int = "lfc_format_float"
external take_text : bytes -> unit = "lfc_take_text"

let aligns_left flags = flags land 1 <> 0
let pads_with_zeros flags = flags land 2 <> 0
let is_alternate flags = flags land 16 <> 0
let sign_of_positive flags = if flags land 4 <> 0 then "+" else if flags land 8 <> 0 then " " else ""

(* Padding *)

let insert count filler position text =
  let size = length text in
  if count <= 0 then text
  else if count > 0x100_0000_0000 then invalid_arg "Bytes.create"
  else begin
    let result = create (size + count) in
    blit text 0 result 0 position;
    fill result position count filler;
    blit text position result (position + count) (size - position);
    freeze result
  end

let string flags width text =
  let position = if width < 0 || aligns_left flags then length text else 0 in
  insert (abs width - length text) ' ' position text

(* Zeros go after a sign or a leading "0x". *)
let prefix_length text =
  match get text 0 with
  | '+' | '-' | ' ' -> 1
  | '0' when length text > 1 && (get text 1 = 'x' || get text 1 = 'X') -> 2
  | _ -> 0

let pad_number flags width text =
  if width > 0 && pads_with_zeros flags && not (aligns_left flags) then
    insert (width - length text) '0' (prefix_length text) text
  else string flags width text

(* Integers *)

(* Digits are taken from the negated number, so that min_int is no special case. *)
let decimal number =
  let negated = if number < 0 then number else -number in
  let rec count size rest = if rest > -10 then size else count (size + 1) (rest / 10) in
  let size = count (if number < 0 then 2 else 1) negated in
  let result = create size in
  let rec write index rest =
    let quotient = rest / 10 in
    set result index (of_code (48 + (quotient * 10) - rest));
    if quotient <> 0 then write (index - 1) quotient
  in
  set result 0 '-';
  write (size - 1) negated;
  freeze result

let digit letter value =
  of_code (if value < 10 then 48 + value else if letter >= 'a' then 87 + value else 55 + value)

(* The word is split into its low byte and the rest, to divide it with 63-bit arithmetic. *)
let unsigned_digits base letter word =
  let room = 22 in
  let scratch = create room in
  let rec write index high low =
    let carried = ((high mod base) lsl 8) + low in
    set scratch index (digit letter (carried mod base));
    let high = high / base and low = carried / base in
    if high = 0 && low = 0 then index else write (index - 1) high low
  in
  let first = write (room - 1) (narrow (shift_right word 8)) (narrow word land 255) in
  let result = create (room - first) in
  blit (freeze scratch) first result 0 (room - first);
  freeze result

let rec group_thousands first stop text =
  if stop - first <= 3 then text
  else group_thousands first (stop - 3) (insert 1 '_' (stop - 3) text)

(* [unsigned] is [signed] cut to the width of its type. *)
let integer flags width precision letter (signed : int64) (unsigned : int64) =
  let is_signed = letter = 'd' || letter = 'i' in
  let base = match letter with 'x' | 'X' -> 16 | 'o' -> 8 | _ -> 10 in
  let is_negative = is_signed && signed < 0L in
  let digits = unsigned_digits base letter (if is_negative then negate signed else unsigned) in
  let is_marked = is_alternate flags && unsigned <> 0L in
  let digits = if is_marked && base = 8 then "0" ^ digits else digits in
  let prefix =
    if is_negative then "-"
    else if is_signed then sign_of_positive flags
    else if is_marked && base = 16 then if letter = 'x' then "0x" else "0X"
    else ""
  in
  let is_grouped = is_marked && base = 10 && sign_of_positive flags = "" in
  let digits = if is_grouped then group_thousands 0 (length digits) digits else digits in
  let digits = if precision = min_int then digits else insert (abs precision - length digits) '0' 0 digits in
  let text = if length prefix = 0 then digits else prefix ^ digits in
  if precision = min_int then pad_number flags width text else string flags width text

let int flags width precision letter number =
  if letter = 'd' && flags < 4 && precision = min_int then pad_number flags width (decimal number)
  else integer flags width precision letter (widen number) (mask (widen number) 0x7FFF_FFFF_FFFF_FFFFL)

let int32 flags width precision letter number =
  integer flags width precision letter (widen_int32 number) (mask (widen_int32 number) 0xFFFF_FFFFL)

let int64 flags width precision letter number = integer flags width precision letter number number

let nativeint flags width precision letter number =
  int64 flags width precision letter (widen_nativeint number)

(* Floats *)

let signed flags text = if flags land 12 = 0 || get text 0 = '-' then text else sign_of_positive flags ^ text

let c_float letter precision number =
  let size = format_float letter (abs precision) number in
  if size < 0 then raise Out_of_memory;
  let result = create size in
  take_text result;
  freeze result

let plain_float flags width precision letter number =
  let precision = if precision = min_int then 6 else precision in
  pad_number flags width (signed flags (c_float letter precision number))

(* A negative precision asks for as many digits as are needed. Ties round to even. *)
let hexadecimal_float precision letter number =
  let bits = bits_of_float number in
  let exponent = narrow (shift_right bits 52) land 0x7FF in
  let fraction = narrow bits land 0xF_FFFF_FFFF_FFFF in
  let cased lower upper = if letter = 'H' then upper else lower in
  let magnitude =
    if exponent = 0x7FF then if fraction = 0 then cased "infinity" "INFINITY" else cased "nan" "NAN"
    else begin
      let mantissa = if exponent = 0 then fraction else fraction lor (1 lsl 52) in
      let power = if mantissa = 0 then 0 else if exponent = 0 then -1022 else exponent - 1023 in
      let rec needed count = if mantissa land ((1 lsl (52 - (4 * count))) - 1) = 0 then count else needed (count + 1) in
      let count = if precision < 0 then needed 0 else precision in
      let kept = if count < 13 then count else 13 in
      let unit = 1 lsl (52 - (4 * kept)) in
      let truncated = mantissa / unit and twice_rest = 2 * (mantissa mod unit) in
      let rounds_up = twice_rest > unit || (twice_rest = unit && truncated land 1 = 1) in
      let digits = unsigned_digits 16 letter (widen (if rounds_up then truncated + 1 else truncated)) in
      let digits = insert (kept + 1 - length digits) '0' 0 digits in
      let digits = insert (count - kept) '0' (kept + 1) digits in
      let digits = if count > 0 then insert 1 '.' 1 digits else digits in
      cased "0x" "0X" ^ digits ^ cased "p" "P" ^ (if power < 0 then "" else "+") ^ decimal power
    end
  in
  if bits < 0L then "-" ^ magnitude else magnitude

let float_literal flags precision number =
  let rec is_integral text index =
    index = length text || (get text index <> '.' && get text index <> 'e' && is_integral text (index + 1))
  in
  if number <> number then "nan"
  else if number -. number <> 0. then if number > 0. then "infinity" else "neg_infinity"
  else if is_alternate flags then signed flags (hexadecimal_float precision 'h' number)
  else
    let text = c_float 'g' (if precision = min_int then 12 else precision) number in
    signed flags (if is_integral text 0 then text ^ "." else text)

let float flags width precision letter number =
  match letter with
  | 'F' -> pad_number flags width (float_literal flags precision number)
  | 'h' | 'H' -> pad_number flags width (signed flags (hexadecimal_float precision letter number))
  | _ -> plain_float flags width precision letter number

(* Characters and strings *)

let char character =
  let result = create 1 in
  set result 0 character;
  freeze result

let quote delimiter text =
  let scratch = create ((4 * length text) + 2) in
  let put index character = set scratch index character; index + 1 in
  let escape index character = put (put index '\\') character in
  let write index character =
    match character with
    | '\n' -> escape index 'n'
    | '\t' -> escape index 't'
    | '\r' -> escape index 'r'
    | '\b' -> escape index 'b'
    | _ when character = '\\' || character = delimiter -> escape index character
    | ' ' .. '~' -> put index character
    | _ ->
      let place unit = of_code (48 + (code character / unit mod 10)) in
      put (put (escape index (place 100)) (place 10)) (place 1)
  in
  let rec write_from source index =
    if source = length text then index else write_from (source + 1) (write index (get text source))
  in
  let size = put (write_from 0 (put 0 delimiter)) delimiter in
  let result = create size in
  blit (freeze scratch) 0 result 0 size;
  freeze result

let quoted_char character = quote '\'' (char character)
let quoted_string flags width text = string flags width (quote '"' text)
let bool flags width truth = string flags width (if truth then "true" else "false")

let concat pieces =
  let rec total size = function [] -> size | piece :: rest -> total (size + length piece) rest in
  let result = create (total 0 pieces) in
  let rec copy position = function
    | [] -> freeze result
    | piece :: rest ->
      blit piece 0 result position (length piece);
      copy (position + length piece) rest
  in
  copy 0 pieces

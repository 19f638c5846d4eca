(* Mutable bytes have the representation of strings, so most of the work is done by [String]. *)

type t = bytes

external length : bytes -> int = "%bytes_length"
external get : bytes -> int -> char = "%bytes_safe_get"
external set : bytes -> int -> char -> unit = "%bytes_safe_set"
external unsafe_get : bytes -> int -> char = "%bytes_unsafe_get"
external unsafe_set : bytes -> int -> char -> unit = "%bytes_unsafe_set"
external unsafe_blit : bytes -> int -> bytes -> int -> int -> unit = "%bytes_blit"
external unsafe_blit_string : string -> int -> bytes -> int -> int -> unit = "%bytes_blit"
external unsafe_fill : bytes -> int -> int -> char -> unit = "%bytes_fill"
external unsafe_to_string : bytes -> string = "%identity"
external unsafe_of_string : string -> bytes = "%identity"
external unsafe_create : int -> bytes = "%bytes_create"
external text : bytes -> string = "%identity"
external texts : bytes list -> string list = "%identity"
external thaw : string -> bytes = "%identity"
external thaw_all : string list -> bytes list = "%identity"

let is_outside b offset n = offset lor n < 0 || offset > length b - n
let create n = if n lsr 16 = 0 then unsafe_create n else thaw (String.make n '\000')
let make n c = thaw (String.make n c)
let init n f = thaw (String.init n f)
let empty = thaw ""
let of_string = String.to_bytes
let to_string = String.of_bytes
let copy b = of_string (text b)
let sub_string b offset n = String.sub (text b) offset n
let sub b offset n = thaw (sub_string b offset n)
let fill b offset n c = if is_outside b offset n then invalid_arg "String.fill / Bytes.fill" else unsafe_fill b offset n c

let blit source from target at n =
  if is_outside source from n || is_outside target at n then invalid_arg "Bytes.blit"
  else unsafe_blit source from target at n

let blit_string = String.blit

let extend b left right =
  let add x y = if (x lxor (x + y)) land (y lxor (x + y)) < 0 then invalid_arg "Bytes.extend" else x + y in
  let extended = create (add (add (length b) left) right) in
  let from, at = if left < 0 then -left, 0 else 0, left in
  let n = min (length b - from) (length extended - at) in
  if n > 0 then blit b from extended at n;
  extended

let concat separator parts = thaw (String.concat (text separator) (texts parts))
let cat a b = thaw (text a ^ text b)
let iter f b = String.iter f (text b)
let iteri f b = String.iteri f (text b)
let map f b = thaw (String.map f (text b))
let mapi f b = thaw (String.mapi f (text b))
let fold_left f init b = String.fold_left f init (text b)
let fold_right f b init = String.fold_right f (text b) init
let for_all p b = String.for_all p (text b)
let exists p b = String.exists p (text b)
let trim b = thaw (String.trim (to_string b))
let unsafe_escape b = thaw (String.escaped (text b))
let escaped b = unsafe_escape (copy b)
let index b c = String.index (text b) c
let index_opt b c = String.index_opt (text b) c
let rindex b c = String.rindex (text b) c
let rindex_opt b c = String.rindex_opt (text b) c
let index_from b i c = String.index_from (text b) i c
let index_from_opt b i c = String.index_from_opt (text b) i c
let rindex_from b i c = String.rindex_from (text b) i c
let rindex_from_opt b i c = String.rindex_from_opt (text b) i c
let contains b c = String.contains (text b) c
let contains_from b i c = String.contains_from (text b) i c
let rcontains_from b i c = String.rcontains_from (text b) i c
let uppercase_ascii b = thaw (String.uppercase_ascii (text b))
let lowercase_ascii b = thaw (String.lowercase_ascii (text b))
let capitalize_ascii b = thaw (String.capitalize_ascii (text b))
let uncapitalize_ascii b = thaw (String.uncapitalize_ascii (text b))
let compare (a : bytes) b = compare a b
let equal (a : bytes) b = a = b
let starts_with ~prefix b = String.starts_with ~prefix:(text prefix) (text b)
let ends_with ~suffix b = String.ends_with ~suffix:(text suffix) (text b)
let split_on_char separator b = thaw_all (String.split_on_char separator (text b))
let to_seq b = String.to_seq (text b)
let to_seqi b = String.to_seqi (text b)
let of_seq chars = thaw (String.of_seq chars)
let get_uint8 b i = String.get_uint8 (text b) i
let get_int8 b i = String.get_int8 (text b) i
let get_uint16_le b i = String.get_uint16_le (text b) i
let get_uint16_be b i = String.get_uint16_be (text b) i
let get_uint16_ne = get_uint16_le
let get_int16_le b i = String.get_int16_le (text b) i
let get_int16_be b i = String.get_int16_be (text b) i
let get_int16_ne = get_int16_le
let get_int32_le b i = String.get_int32_le (text b) i
let get_int32_be b i = String.get_int32_be (text b) i
let get_int32_ne = get_int32_le
let get_int64_le b i = String.get_int64_le (text b) i
let get_int64_be b i = String.get_int64_be (text b) i
let get_int64_ne = get_int64_le
let get_utf_8_uchar b i = String.get_utf_8_uchar (text b) i
let get_utf_16be_uchar b i = String.get_utf_16be_uchar (text b) i
let get_utf_16le_uchar b i = String.get_utf_16le_uchar (text b) i
let is_valid_utf_8 b = String.is_valid_utf_8 (text b)
let is_valid_utf_16be b = String.is_valid_utf_16be (text b)
let is_valid_utf_16le b = String.is_valid_utf_16le (text b)

external store16 : bytes -> int -> int -> unit = "%caml_bytes_set16u"
external store32 : bytes -> int -> int32 -> unit = "%caml_bytes_set32u"
external store64 : bytes -> int -> int64 -> unit = "%caml_bytes_set64u"

let set_uint8 b i n = set b i (Char.unsafe_chr (n land 0xFF))
let set_int8 = set_uint8
let set_uint16_le b i n = Lfc_binary.check (text b) i 2; store16 b i n
let set_uint16_be b i n = set_uint16_le b i (Lfc_binary.swap16 n)
let set_uint16_ne = set_uint16_le
let set_int16_le = set_uint16_le
let set_int16_be = set_uint16_be
let set_int16_ne = set_uint16_le
let set_int32_le b i n = Lfc_binary.check (text b) i 4; store32 b i n
let set_int32_be b i n = set_int32_le b i (Lfc_binary.swap32 n)
let set_int32_ne = set_int32_le
let set_int64_le b i n = Lfc_binary.check (text b) i 8; store64 b i n
let set_int64_be b i n = set_int64_le b i (Lfc_binary.swap64 n)
let set_int64_ne = set_int64_le

(* The encoders return the number of bytes written, which is 0 if the character does not fit. *)
let set_utf_8_uchar b i u =
  let code = Uchar.to_int u and size = Uchar.utf_8_byte_length u in
  if size = 1 then (set_uint8 b i code; 1)
  else if i + size > length b then 0
  else begin
    set_uint8 b i ((0xF00 lsr size) lor (code lsr (6 * (size - 1))));
    for k = 1 to size - 1 do set_uint8 b (i + k) (0x80 lor ((code lsr (6 * (size - 1 - k))) land 0x3F)) done;
    size
  end

let set_utf_16 set_unit b i u =
  Lfc_binary.check (text b) i 1;
  let code = Uchar.to_int u and size = Uchar.utf_16_byte_length u in
  if i + size > length b then 0
  else begin
    if size = 2 then set_unit b i code
    else begin
      set_unit b i (0xD800 lor ((code - 0x10000) lsr 10));
      set_unit b (i + 2) (0xDC00 lor (code land 0x3FF))
    end;
    size
  end

let set_utf_16be_uchar b i u = set_utf_16 set_uint16_be b i u
let set_utf_16le_uchar b i u = set_utf_16 set_uint16_le b i u

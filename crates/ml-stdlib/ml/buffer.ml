(* Extensible buffers. [capacity] repeats the length of [storage], to spare [add_char] a load. *)

type t = { mutable storage : bytes; mutable used : int; mutable capacity : int; initial : bytes }

let create n =
  let storage = Bytes.create (if n < 1 then 1 else if n > 0x1FFFFFFFFFFFFF7 then 0x1FFFFFFFFFFFFF7 else n) in
  { storage; used = 0; capacity = Bytes.length storage; initial = storage }

let length b = b.used
let to_bytes b = Bytes.sub b.storage 0 b.used
let contents b = Bytes.sub_string b.storage 0 b.used
let is_outside size offset n = offset lor n < 0 || offset > size - n
let sub b offset n = if is_outside b.used offset n then invalid_arg "Buffer.sub" else Bytes.sub_string b.storage offset n

let blit b from target at n =
  if is_outside b.used from n || is_outside (Bytes.length target) at n then invalid_arg "Buffer.blit"
  else Bytes.unsafe_blit b.storage from target at n

let nth b i = if i < 0 || i >= b.used then invalid_arg "Buffer.nth" else Bytes.unsafe_get b.storage i
let clear b = b.used <- 0
let reset b = b.used <- 0; b.storage <- b.initial; b.capacity <- Bytes.length b.initial
let truncate b n = if n < 0 || n > b.used then invalid_arg "Buffer.truncate" else b.used <- n
let output_buffer channel b = output channel b.storage 0 b.used

let[@inline never] grow b extra =
  let capacity = max (2 * b.capacity) (b.used + extra) in
  let storage = Bytes.create capacity in
  Bytes.unsafe_blit b.storage 0 storage 0 b.used;
  b.storage <- storage;
  b.capacity <- capacity

let make_room b extra = if extra > b.capacity - b.used then grow b extra

(* Adds [n] bytes to be filled in, and gives their position. *)
let reserve b n =
  make_room b n;
  let at = b.used in
  b.used <- at + n;
  at

let add_char b c =
  let at = b.used in
  if at >= b.capacity then grow b 1;
  Bytes.unsafe_set b.storage at c;
  b.used <- at + 1

let unsafe_add b s offset n = let at = reserve b n in Bytes.unsafe_blit_string s offset b.storage at n
let add_string b s = unsafe_add b s 0 (String.length s)
let add_bytes b bytes = add_string b (Bytes.unsafe_to_string bytes)
let add_buffer b other = unsafe_add b (Bytes.unsafe_to_string other.storage) 0 other.used

let add_substring b s offset n =
  if is_outside (String.length s) offset n then invalid_arg "Buffer.add_substring" else unsafe_add b s offset n

let add_subbytes b bytes offset n =
  if is_outside (Bytes.length bytes) offset n then invalid_arg "Buffer.add_subbytes"
  else unsafe_add b (Bytes.unsafe_to_string bytes) offset n

let add_channel b channel n =
  if n < 0 || n > 0x1FFFFFFFFFFFFF7 then invalid_arg "Buffer.add_channel";
  make_room b n;
  let stop = b.used + n in
  while b.used < stop do
    match input channel b.storage b.used (stop - b.used) with
    | 0 -> raise End_of_file
    | got -> b.used <- b.used + got
  done

let add_encoded set b u = make_room b 4; b.used <- b.used + set b.storage b.used u
let add_utf_8_uchar b u = add_encoded Bytes.set_utf_8_uchar b u
let add_utf_16le_uchar b u = add_encoded Bytes.set_utf_16le_uchar b u
let add_utf_16be_uchar b u = add_encoded Bytes.set_utf_16be_uchar b u

let add_substitute b expand s =
  let n = String.length s in
  let rec name_end i =
    if i < n && match s.[i] with 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> true | _ -> false then name_end (i + 1) else i
  in
  let rec closing left right depth i =
    if i >= n then None
    else if s.[i] = left then closing left right (depth + 1) (i + 1)
    else if s.[i] <> right then closing left right depth (i + 1)
    else if depth = 0 then Some i
    else closing left right (depth - 1) (i + 1)
  in
  (* The name that starts at [i], and the position after it. *)
  let variable i =
    let bracketed left right =
      match closing left right 0 (i + 1) with
      | Some stop -> Some (String.sub s (i + 1) (stop - i - 1), stop + 1)
      | None -> None
    in
    if i >= n then None
    else if s.[i] = '(' then bracketed '(' ')'
    else if s.[i] = '{' then bracketed '{' '}'
    else if name_end i > i then Some (String.sub s i (name_end i - i), name_end i)
    else None
  in
  let rec from i =
    if i < n then
      if s.[i] = '\\' && i + 1 < n && s.[i + 1] = '$' then (add_char b '$'; from (i + 2))
      else
        match if s.[i] = '$' then variable (i + 1) else None with
        | Some (name, next) -> add_string b (expand name); from next
        | None -> add_char b s.[i]; from (i + 1)
  in
  from 0

let rec seq_from element b i () =
  if i < b.used then Lfc_seq.Cons (element i (Bytes.unsafe_get b.storage i), seq_from element b (i + 1)) else Lfc_seq.Nil

let to_seq b = seq_from (fun _ c -> c) b 0
let to_seqi b = seq_from (fun i c -> i, c) b 0
let add_seq b chars = Lfc_seq.iter (fun c -> add_char b c) chars
let of_seq chars = let b = create 32 in add_seq b chars; b
let add_binary width set b n = let at = reserve b width in set b.storage at n
let add_uint8 b n = add_binary 1 Bytes.set_uint8 b n
let add_int8 = add_uint8
let add_uint16_le b n = add_binary 2 Bytes.set_uint16_le b n
let add_uint16_be b n = add_binary 2 Bytes.set_uint16_be b n
let add_uint16_ne = add_uint16_le
let add_int16_le = add_uint16_le
let add_int16_be = add_uint16_be
let add_int16_ne = add_uint16_le
let add_int32_le b n = add_binary 4 Bytes.set_int32_le b n
let add_int32_be b n = add_binary 4 Bytes.set_int32_be b n
let add_int32_ne = add_int32_le
let add_int64_le b n = add_binary 8 Bytes.set_int64_le b n
let add_int64_be b n = add_binary 8 Bytes.set_int64_be b n
let add_int64_ne = add_int64_le

(* BLAKE2b, as RFC 7693 specifies it. Vectors of 64-bit words are kept in bytes. *)

external load : bytes -> int -> int64 = "%caml_bytes_get64u"
external store : bytes -> int -> int64 -> unit = "%caml_bytes_set64u"
external widen : int -> int64 = "%int64_of_int"
external ( +: ) : int64 -> int64 -> int64 = "%int64_add"
external ( ^: ) : int64 -> int64 -> int64 = "%int64_xor"
external shift_left : int64 -> int -> int64 = "%int64_lsl"
external shift_right : int64 -> int -> int64 = "%int64_lsr"

let get vector i = load vector (8 * i)
let set vector i word = store vector (8 * i) word
let flip vector i word = set vector i (get vector i ^: word)

let initial = function
  | 0 -> 0x6A09E667F3BCC908L
  | 1 -> 0xBB67AE8584CAA73BL
  | 2 -> 0x3C6EF372FE94F82BL
  | 3 -> 0xA54FF53A5F1D36F1L
  | 4 -> 0x510E527FADE682D1L
  | 5 -> 0x9B05688C2B3E6C1FL
  | 6 -> 0x1F83D9ABFB41BD6BL
  | _ -> 0x5BE0CD19137E2179L

(* The order in which each of ten rounds reads the block, in hexadecimal digits. *)
let schedule =
  "0123456789abcdefea489fd61c02b753b8c052fdae3671947931dcbe265a40f8905724afe1bc683d\
   2c6a0b834d75fe19c51fed4a0763928bdb7ec13950f4862a6fe9b308c2d714a5a2847615fb9e3cd0"

let compress state work block ~total ~is_last =
  for i = 0 to 7 do set work i (get state i); set work (i + 8) (initial i) done;
  flip work 12 (widen total);
  if is_last then flip work 14 (-1L);
  let step a b d word distance =
    set work a (get work a +: get work b +: word);
    let mixed = get work d ^: get work a in
    set work d (shift_right mixed distance ^: shift_left mixed (64 - distance))
  in
  for round = 0 to 11 do
    let word i =
      let digit = int_of_char schedule.[(16 * (round mod 10)) + i] in
      get block (if digit >= 97 then digit - 87 else digit - 48)
    in
    (* Four columns, then four diagonals. *)
    for i = 0 to 7 do
      let at row = (4 * row) + ((i + (row * (i / 4))) land 3) in
      let a = at 0 and b = at 1 and c = at 2 and d = at 3 in
      step a b d (word (2 * i)) 32;
      step c d b 0L 24;
      step a b d (word ((2 * i) + 1)) 16;
      step c d b 0L 63
    done
  done;
  for i = 0 to 7 do flip state i (get work i ^: get work (i + 8)) done

let digest size s offset length =
  let state = Bytes.create 64 and work = Bytes.create 128 and block = Bytes.create 128 in
  for i = 0 to 7 do set state i (initial i) done;
  flip state 0 (widen (0x0101_0000 + size));
  let rec from taken =
    let count = min 128 (length - taken) in
    let total = taken + count in
    Bytes.blit_string s (offset + taken) block 0 count;
    Bytes.fill block count (128 - count) '\000';
    compress state work block ~total ~is_last:(total = length);
    if total < length then from total
  in
  from 0;
  Bytes.sub_string state 0 size

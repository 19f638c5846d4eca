exception Mismatch of string

type t = {
  name : string;
  refill : bytes -> int;
  close : unit -> unit;
  data : bytes;
  (* Whether [data] holds the whole input. *)
  is_whole : bool;
  mutable next : int;
  mutable stop : int;
  (* The character that was fetched but not consumed, or [nothing]. *)
  mutable ahead : int;
  mutable fetched : int;
  mutable lines : int;
  mutable tokens : int;
  (* How many more characters the token may take. *)
  mutable width : int;
  token : Buffer.t;
}

let nothing = -1

let make name refill close data ~is_whole =
  { name; refill; close; data; is_whole; next = 0; stop = (if is_whole then Bytes.length data else 0); ahead = nothing;
    fetched = 0; lines = 0; tokens = 0; width = 0; token = Buffer.create 32 }

(* OCaml reads as far ahead, which a program that also reads the channel directly can see. *)
let create name refill close = make name refill close (Bytes.create 1024) ~is_whole:false
let of_string s = make "unnamed character string" (fun _ -> 0) ignore (Bytes.unsafe_of_string s) ~is_whole:true
let name t = t.name
let close t = t.close ()
let is_at_start t = t.fetched = 0
let characters t = if t.ahead = nothing then t.fetched else t.fetched - 1
let lines t = t.lines
let tokens t = t.tokens
let forget_token t = Buffer.clear t.token

(* Characters *)

external code : char -> int = "%identity"
external of_code : int -> char = "%identity"

let[@inline never] refill t =
  t.stop <- t.refill t.data;
  t.next <- 0

let fetch t =
  if t.next = t.stop then refill t;
  if t.next < t.stop then begin
    let c = Bytes.unsafe_get t.data t.next in
    t.next <- t.next + 1;
    t.fetched <- t.fetched + 1;
    if c = '\n' then t.lines <- t.lines + 1;
    t.ahead <- code c
  end

let is_at_end t =
  if t.ahead = nothing then fetch t;
  t.ahead = nothing

let next_char t = if is_at_end t then raise End_of_file else of_code t.ahead
let consume t = t.ahead <- nothing
let skip t = consume t; t.width <- t.width - 1
let keep t = Buffer.add_char t.token (of_code t.ahead); skip t
let[@inline] sees t test = t.width > 0 && (not (is_at_end t)) && test (of_code t.ahead)
let[@inline] accept t test = sees t test && (keep t; true)

let take_token t =
  let token = Buffer.contents t.token in
  Buffer.clear t.token;
  t.tokens <- t.tokens + 1;
  token

(* A token that ends within [data] is read there, and not character by character. *)
let position t = if t.ahead = nothing then t.next else t.next - 1
let ends_at t i width = i - position t < width && (i < t.stop || t.is_whole)

(* Consumes a token that holds no line break, and fetches what follows it. *)
let pass_token t stop =
  if stop >= t.next then begin
    t.fetched <- t.fetched + stop - t.next;
    t.next <- stop;
    consume t;
    if stop < t.stop then fetch t
  end;
  t.tokens <- t.tokens + 1

let mismatch message = raise (Mismatch message)
let show = Lfc_convert.quoted_char
let too_short what = mismatch ("scanning of " ^ what ^ " failed: the specified length was too short for token")
let is_blank = function ' ' | '\t' | '\n' | '\r' -> true | _ -> false

let expect t wanted =
  let found = next_char t in
  if found = wanted then consume t else mismatch ("looking for " ^ show wanted ^ ", found " ^ show found)

let literal t text first =
  for i = first to String.length text - 1 do
    match text.[i] with
    | ' ' -> while (not (is_at_end t)) && is_blank (of_code t.ahead) do consume t done
    | '\n' -> if next_char t = '\r' then consume t; expect t '\n'
    | c -> expect t c
  done

(* Numbers *)

let is_digit base c = match c with '0' .. '9' -> code c - 48 < base | 'a' .. 'f' | 'A' .. 'F' -> base = 16 | _ -> false
let is_letter lower c = code c lor 32 = code lower
let sign t = match next_char t with '+' | '-' -> keep t | _ -> ()

let rec more_digits t base =
  if t.width > 0 && not (is_at_end t) then
    if is_digit base (of_code t.ahead) then (keep t; more_digits t base)
    else if t.ahead = code '_' then (skip t; more_digits t base)

let digits t base =
  if t.width <= 0 then too_short (if base = 10 then "decimal digits" else "digits");
  let c = next_char t in
  if is_digit base c then more_digits t base
  else
    let kind = match base with 2 -> "valid binary" | 8 -> "valid octal" | 10 -> "decimal" | _ -> "valid hexadecimal" in
    mismatch ("character " ^ show c ^ " is not a " ^ kind ^ " digit")

let integer t width letter =
  t.width <- width;
  let prefixed prefix base = digits t base; prefix ^ take_token t in
  match letter with
  | 'd' -> sign t; digits t 10; take_token t
  | 'u' -> prefixed "0u" 10
  | 'o' -> prefixed "0o" 8
  | 'x' | 'X' -> prefixed "0x" 16
  | _ ->
    sign t;
    if next_char t <> '0' then digits t 10
    else begin
      keep t;
      if accept t (is_letter 'x') then digits t 16
      else if accept t (fun c -> c = 'o') then digits t 8
      else if accept t (fun c -> c = 'b') then digits t 2
      else more_digits t 10
    end;
    take_token t

let decimal t width =
  let at i = if i < t.stop then Bytes.unsafe_get t.data i else ' ' in
  let is_negative = at (position t) = '-' in
  let first = if is_negative then position t + 1 else position t in
  let rec read i n =
    match at i with
    | '0' .. '9' as c -> read (i + 1) ((10 * n) + code c - 48)
    | c when c <> '_' && i > first && i - first <= 18 && ends_at t i width -> pass_token t i; if is_negative then -n else n
    | _ -> int_of_string (integer t width 'd')
  in
  read first 0

let fraction t base precision =
  let spare = t.width - min t.width precision in
  t.width <- t.width - spare;
  if sees t (is_digit base) then more_digits t base;
  t.width <- t.width + spare

let exponent t marker = accept t (is_letter marker) && (sign t; digits t 10; true)

let after_whole_part t base precision =
  let has_point = accept t (fun c -> c = '.') in
  if has_point then fraction t base precision;
  exponent t (if base = 16 then 'p' else 'e') || has_point

let float t width precision letter =
  t.width <- width;
  let require message holds = if not holds then mismatch message in
  (match letter with
  | 'F' ->
    let require = require "no dot or exponent part found in float token" in
    require (sees t (fun _ -> true));
    sign t;
    let starts_with_zero = sees t (fun c -> c = '0') in
    require (accept t (is_digit 10));
    let base = if starts_with_zero && accept t (is_letter 'x') then 16 else 10 in
    if base = 16 then (require (sees t (fun _ -> true)); digits t 16) else more_digits t 10;
    require (after_whole_part t base precision)
  | 'h' | 'H' ->
    let require = require "not a valid float in hexadecimal notation" in
    let spell = String.iter (fun c -> require (accept t (is_letter c))) in
    require (sees t (fun _ -> true));
    sign t;
    if sees t (is_letter 'n') then spell "nan"
    else if sees t (is_letter 'i') then spell "infinity"
    else begin
      require (accept t (fun c -> c = '0'));
      spell "x";
      if sees t (fun c -> c <> '.' && not (is_letter 'p' c)) then digits t 16;
      ignore (after_whole_part t 16 precision)
    end
  | _ ->
    sign t;
    more_digits t 10;
    ignore (after_whole_part t 10 precision));
  float_of_string (take_token t)

(* Text *)

let word t width stopper =
  t.width <- width;
  match stopper with
  | None ->
    let first = position t in
    let rec stop_from i = if i < t.stop && not (is_blank (Bytes.unsafe_get t.data i)) then stop_from (i + 1) else i in
    let stop = stop_from first in
    if ends_at t stop width then (pass_token t stop; Bytes.sub_string t.data first (stop - first))
    else (while accept t (fun c -> not (is_blank c)) do () done; take_token t)
  | Some stopper ->
    while accept t (fun c -> c <> stopper) do () done;
    if sees t (fun _ -> true) then consume t;
    take_token t

let members t width set stopper =
  t.width <- width;
  let excluded = match stopper with Some c -> code c | None -> nothing in
  while accept t (fun c -> set.[code c] <> '\000' && code c <> excluded) do () done;
  (match stopper with Some c when not (is_at_end t) -> expect t c | _ -> ());
  take_token t

let char t =
  let c = next_char t in
  consume t;
  t.tokens <- t.tokens + 1;
  c

let bool t =
  let width =
    match next_char t with 't' -> 4 | 'f' -> 5 | c -> mismatch ("the character " ^ show c ^ " cannot start a boolean")
  in
  match word t width None with "true" -> true | "false" -> false | other -> mismatch ("invalid boolean '" ^ other ^ "'")

let within t what =
  if t.width <= 0 then too_short what
  else if is_at_end t then mismatch ("scanning of " ^ what ^ " failed: premature end of file occurred before end of token")
  else of_code t.ahead

let illegal_escape c = mismatch ("illegal escape character " ^ show c)

(* What follows a backslash. The whole escape counts as one character of the width. *)
let escape t =
  let digit base =
    consume t;
    let c = if is_at_end t then '\000' else of_code t.ahead in
    if is_digit base c then Lfc_convert.char c else illegal_escape c
  in
  let c =
    match within t "a Char" with
    | ('\\' | '\'' | '"') as c -> c
    | 'n' -> '\n'
    | 't' -> '\t'
    | 'b' -> '\b'
    | 'r' -> '\r'
    | '0' .. '9' as hundreds ->
      let tens = digit 10 in
      let text = Lfc_convert.char hundreds ^ tens ^ digit 10 in
      if int_of_string text > 255 then mismatch ("bad character decimal encoding \\" ^ text) else of_code (int_of_string text)
    | 'x' ->
      let high = digit 16 in
      of_code (int_of_string ("0x" ^ high ^ digit 16))
    | c -> illegal_escape c
  in
  skip t;
  c

let quoted_char t =
  t.width <- max_int;
  expect t '\'';
  let c = within t "a Char" in
  skip t;
  let c = if c = '\\' then escape t else c in
  ignore (within t "a Char");
  expect t '\'';
  t.tokens <- t.tokens + 1;
  c

let quoted_string t width =
  expect t '"';
  t.width <- width - 1;
  let next () = within t "a String" in
  let skip_indentation () = skip t; while next () = ' ' do skip t done in
  while next () <> '"' do
    if next () <> '\\' then keep t
    else begin
      skip t;
      match next () with
      | '\n' -> skip_indentation ()
      | '\r' -> skip t; if next () = '\n' then skip_indentation () else (Buffer.add_char t.token '\r'; skip t)
      | _ -> Buffer.add_char t.token (escape t)
    end
  done;
  consume t;
  take_token t

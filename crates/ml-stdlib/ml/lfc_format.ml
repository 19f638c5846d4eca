type word

external cast : 'a -> 'b = "%identity"
external length : string -> int = "%string_length"
external get : string -> int -> char = "%string_unsafe_get"
external create : int -> bytes = "%bytes_create"
external fill : bytes -> int -> int -> char -> unit = "%bytes_fill"
external blit : string -> int -> bytes -> int -> int -> unit = "%bytes_blit"
external freeze : bytes -> string = "%identity"
external make_array : int -> 'a -> 'a array = "%array_make"
external element : 'a array -> int -> 'a = "%array_unsafe_get"
external set_element : 'a array -> int -> 'a -> unit = "%array_unsafe_set"

type conversion = { is_ignored : bool; flags : int; width : int; precision : int; size : char; letter : char }

let absent = min_int
let star = -1

type 'pretty directive =
  | Text of string
  | Value of conversion
  | Counter of conversion
  | Char_set of conversion * string
  | Nested of conversion * string
  | Printer
  | Thunk
  | Reader of conversion
  | Flush
  | Pretty of 'pretty

(* Parsing *)

let slice s first stop =
  let part = create (stop - first) in
  blit s first part 0 (stop - first);
  freeze part

let fail s position reason =
  failwith
    ("invalid format " ^ Lfc_convert.quoted_string 0 0 s ^ ": at character number " ^ string_of_int position ^ ", " ^ reason)

let at s i = if i < length s then get s i else fail s (length s) "unexpected end of format"

let rec read_flags s i flags =
  match at s i with
  | '-' -> read_flags s (i + 1) (flags lor 1)
  | '0' -> read_flags s (i + 1) (flags lor 2)
  | '+' -> read_flags s (i + 1) (flags lor 4)
  | ' ' -> read_flags s (i + 1) (flags lor 8)
  | '#' -> read_flags s (i + 1) (flags lor 16)
  | _ -> i, flags

let read_number s i ~default =
  let rec digits i n =
    match at s i with
    | '0' .. '9' when n >= 0x33_3333_3333_3332 -> fail s i "the number is too large"
    | '0' .. '9' as c -> digits (i + 1) ((n * 10) + int_of_char c - 48)
    | _ -> i, n
  in
  match at s i with '*' -> i + 1, star | '0' .. '9' -> digits i 0 | _ -> i, default

(* From just after the '%' to just after the letter. *)
let read_conversion s i =
  let is_ignored = at s i = '_' in
  let i, flags = read_flags s (if is_ignored then i + 1 else i) 0 in
  let i, width = read_number s i ~default:(if flags land 2 <> 0 then 0 else absent) in
  let has_precision = at s i = '.' in
  let sign = if has_precision then at s (i + 1) else ' ' in
  let i, precision =
    if has_precision then read_number s (if sign = '-' || sign = '+' then i + 2 else i + 1) ~default:0 else i, absent
  in
  let flags = if sign = '-' then flags lor 1 else flags in
  let is_sized =
    match at s i, if i + 1 < length s then get s (i + 1) else ' ' with
    | ('l' | 'n' | 'L'), ('d' | 'i' | 'u' | 'x' | 'X' | 'o') -> true
    | _ -> false
  in
  let size, i = if is_sized then get s i, i + 1 else ' ', i in
  i + 1, { is_ignored; flags; width; precision; size; letter = get s i }

let read_char_set s i =
  let is_negated = at s i = '^' in
  let first = if is_negated then i + 1 else i in
  let members = create 256 in
  fill members 0 256 (if is_negated then '\001' else '\000');
  let add low high =
    if low <= high then
      fill members (int_of_char low) (int_of_char high - int_of_char low + 1) (if is_negated then '\000' else '\001')
  in
  let after i = if at s i = '%' && (at s (i + 1) = '%' || at s (i + 1) = '@') then i + 2 else i + 1 in
  let rec from i =
    if i > first && at s i = ']' then i + 1
    else
      let next = after i in
      if at s next = '-' && at s (next + 1) <> ']' then begin
        let stop = after (next + 1) in
        add (get s (next - 1)) (get s (stop - 1));
        from stop
      end
      else (add (get s (next - 1)) (get s (next - 1)); from next)
  in
  let stop = from first in
  stop, freeze members

(* The position of the '%' that closes a nested format. *)
let rec nested_end s i closer =
  if at s i <> '%' then nested_end s (i + 1) closer
  else
    let letter = if at s (i + 1) = '_' then i + 2 else i + 1 in
    match at s letter with
    | '(' -> nested_end s (nested_end s (letter + 1) ')' + 2) closer
    | '{' -> nested_end s (nested_end s (letter + 1) '}' + 2) closer
    | c when c = closer && letter = i + 1 -> i
    | _ -> nested_end s (letter + 1) closer

let rec parse_from s first i =
  let with_text stop rest = if stop > first then Text (slice s first stop) :: rest else rest in
  if i = length s then with_text i []
  else if get s i <> '%' then parse_from s first (i + 1)
  else if at s (i + 1) = '%' then with_text (i + 1) (parse_from s (i + 2) (i + 2))
  else with_text i (parse_conversion s (i + 1))

and parse_conversion s i =
  let next, c = read_conversion s i in
  let followed_from next directive = directive :: parse_from s next next in
  let followed = followed_from next in
  match c.letter with
  | 'd' | 'i' | 'u' | 'x' | 'X' | 'o' | 'f' | 'F' | 'e' | 'E' | 'g' | 'G' | 'h' | 'H' -> followed (Value c)
  | 's' | 'S' | 'b' | 'B' ->
    followed (Value { c with width = (if c.width = absent then c.precision else c.width); precision = absent })
  | 'c' | 'C' -> followed (Value { c with width = (if c.width = 0 then 0 else absent); precision = absent })
  | 'n' | 'l' | 'L' | 'N' -> followed (Counter c)
  | 'a' when not c.is_ignored -> followed Printer
  | 't' when not c.is_ignored -> followed Thunk
  | 'r' -> followed (Reader c)
  | '!' -> followed Flush
  | '%' -> followed (Text "%")
  | '@' -> followed (Text "@")
  | ',' -> parse_from s next next
  | '[' ->
    let stop, members = read_char_set s next in
    followed_from stop (Char_set (c, members))
  | '(' | '{' ->
    let stop = nested_end s next (if c.letter = '(' then ')' else '}') in
    followed_from (stop + 2) (Nested (c, slice s next stop))
  | letter -> fail s (next - 1) ("invalid conversion \"%" ^ Lfc_convert.char letter ^ "\"")

let parse s = parse_from s 0 0

(* The table is made on first use, so that a program whose formats are all expanded has none. *)
type 'a cache = { mutable entries : (string * 'a list) array; mutable is_made : bool }

let cache () = { entries = [||]; is_made = false }

let cached cache parse s =
  let n = length s in
  if n = 0 then []
  else begin
    if not cache.is_made then (cache.entries <- make_array 256 ("", []); cache.is_made <- true);
    let byte i = int_of_char (get s i) in
    let slot = ((n * 37) + (byte (n lsr 1) * 11) + (byte (n lsr 2) * 5) + byte (n - 1)) land 255 in
    let source, known = element cache.entries slot in
    if source == s then known
    else begin
      let parsed = parse s in
      set_element cache.entries slot (s, parsed);
      parsed
    end
  end

let rec type_digest s =
  let stars c = (if c.width = star then "%i" else "") ^ if c.precision = star then "%i" else "" in
  let digest = function
    | Reader c -> if c.is_ignored then "%_r" else "%r"
    | Nested ({ is_ignored = true; letter = '('; _ }, inner) -> type_digest inner
    | (Value c | Counter c | Char_set (c, _) | Nested (c, _)) when c.is_ignored -> ""
    | Value c ->
      stars c
      ^ (match c.letter with
        | 'd' | 'i' | 'u' | 'x' | 'X' | 'o' -> if c.size = ' ' then "%i" else "%" ^ Lfc_convert.char c.size ^ "i"
        | 's' | 'S' -> "%s"
        | 'c' | 'C' -> "%c"
        | 'b' | 'B' -> "%B"
        | _ -> "%f")
    | Counter _ -> "%i"
    | Char_set _ -> "%s"
    | Nested (c, inner) -> if c.letter = '(' then "%(" ^ type_digest inner ^ "%)" else "%{" ^ type_digest inner ^ "%}"
    | Printer -> "%a"
    | Thunk -> "%t"
    | Text _ | Flush | Pretty () -> ""
  in
  let rec each = function [] -> [] | directive :: rest -> digest directive :: each rest in
  Lfc_convert.concat (each (parse s))

(* Printing *)

type 'pretty output =
  | Start
  | Piece of 'pretty output * string
  | Call of 'pretty output * (word -> word)
  | Flushed of 'pretty output
  | Layout of 'pretty output * 'pretty
  | Invalid of 'pretty output * string

let convert { flags; width; precision; size; letter; _ } (value : word) =
  let width = if width = absent then 0 else width in
  match letter with
  | 's' -> Lfc_convert.string flags width (cast value)
  | 'S' -> Lfc_convert.quoted_string flags width (cast value)
  | 'c' -> Lfc_convert.char (cast value)
  | 'C' -> Lfc_convert.quoted_char (cast value)
  | 'b' | 'B' -> Lfc_convert.bool flags width (cast value)
  | 'd' | 'i' | 'u' | 'x' | 'X' | 'o' -> (
    match size with
    | ' ' -> Lfc_convert.int flags width precision letter (cast value)
    | 'l' -> Lfc_convert.int32 flags width precision letter (cast value)
    | 'n' -> Lfc_convert.nativeint flags width precision letter (cast value)
    | _ -> Lfc_convert.int64 flags width precision letter (cast value))
  | _ -> Lfc_convert.float flags width precision letter (cast value)

let takes (continue : word -> word) : word = cast continue

let[@inline never] rec discard : 'pretty. (unit -> word) -> 'pretty directive list -> word =
 fun finish -> function
  | [] -> finish ()
  | directive :: rest -> (
    let rec skip count = if count = 0 then discard finish rest else takes (fun _ -> skip (count - 1)) in
    let through inner = discard (fun () -> skip 0) (parse inner : unit directive list) in
    match directive with
    | Nested ({ letter = '('; is_ignored; _ }, inner) -> if is_ignored then through inner else takes (fun _ -> through inner)
    | (Value c | Counter c | Char_set (c, _) | Nested (c, _)) when c.is_ignored -> skip 0
    | Value c -> skip (1 + (if c.width = star then 1 else 0) + if c.precision = star then 1 else 0)
    | Printer -> skip 2
    | Thunk | Counter _ | Char_set _ | Nested _ | Reader _ -> skip 1
    | Text _ | Flush | Pretty _ -> skip 0)

(* A copy for each count of arguments would triple the code of Format, and save no time. *)
let[@inline never] rec collect parse finish output = function
  | [] -> finish output
  | Text text :: rest -> collect parse finish (Piece (output, text)) rest
  | Pretty layout :: rest -> collect parse finish (Layout (output, layout)) rest
  | Flush :: rest -> collect parse finish (Flushed output) rest
  | ((Value c | Counter c | Char_set (c, _) | Nested (c, _)) as directive) :: rest when c.is_ignored ->
    discard (fun () -> collect parse finish (Invalid (output, "Printf: bad conversion %_")) rest) [ directive ]
  | Value c :: rest ->
    let value c = takes (fun value -> collect parse finish (Piece (output, convert c value)) rest) in
    let precision c = if c.precision = star then takes (fun n -> value { c with precision = cast n }) else value c in
    if c.width = star then takes (fun n -> precision { c with width = cast n }) else precision c
  | Counter _ :: rest -> takes (fun n -> collect parse finish (Piece (output, Lfc_convert.int 0 0 absent 'u' (cast n))) rest)
  | Printer :: rest ->
    cast (fun (print : word -> word -> word) value ->
        collect parse finish (Call (output, fun target -> print target value)) rest)
  | Thunk :: rest -> takes (fun print -> collect parse finish (Call (output, cast print)) rest)
  | Nested ({ letter = '('; _ }, _) :: rest -> takes (fun format -> collect parse finish output (parse (string_of_format (cast format)) @ rest))
  | Nested (_, inner) :: rest -> takes (fun _ -> collect parse finish (Piece (output, type_digest inner)) rest)
  | Char_set _ :: rest -> takes (fun _ -> collect parse finish (Invalid (output, "Printf: bad conversion %[")) rest)
  | Reader _ :: _ -> invalid_arg "Printf: bad conversion %r"

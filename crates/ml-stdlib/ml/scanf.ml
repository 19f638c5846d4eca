(* Formatted input. The whole format is matched first; only then is the receiver called. *)

open Lfc_format

external to_int32 : int64 -> int32 = "%int64_to_int32"
external to_nativeint : int64 -> nativeint = "%int64_to_nativeint"

module Scanning = struct
  type in_channel = Lfc_scan.t
  type scanbuf = in_channel
  type file_name = string

  let of_channel name channel ~at_end =
    let has_ended = ref false in
    let refill data =
      let count = if !has_ended then 0 else input channel data 0 (Bytes.length data) in
      if count = 0 then (has_ended := true; at_end channel);
      count
    in
    Lfc_scan.create name refill (fun () -> close_in channel)

  let from_channel channel = of_channel "unnamed Stdlib input channel" channel ~at_end:ignore
  let stdin = of_channel "-" stdin ~at_end:ignore
  let open_in name = if name = "-" then stdin else of_channel name (open_in name) ~at_end:close_in
  let open_in_bin = open_in
  let from_file = open_in
  let from_file_bin = open_in
  let close_in = Lfc_scan.close
  let from_string = Lfc_scan.of_string

  let from_function next =
    Lfc_scan.create "unnamed function" (fun data -> try Bytes.set data 0 (next ()); 1 with End_of_file -> 0) ignore

  let end_of_input = Lfc_scan.is_at_end
  let beginning_of_input = Lfc_scan.is_at_start
  let name_of_input = Lfc_scan.name
end

type ('a, 'b, 'c, 'd) scanner = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd, 'd) format6 -> 'c
type ('a, 'b, 'c, 'd) scanner_opt = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd option, 'd) format6 -> 'c

exception Scan_failure of string

let formats : unit directive cache = cache ()
let directives source = cached formats parse source
let quote = Lfc_convert.quoted_string 0 0

let check_format text expected =
  if type_digest text <> type_digest expected then
    failwith ("bad input: format type mismatch between " ^ quote text ^ " and " ^ quote expected)

let bad_conversion text = invalid_arg ("scanf: bad conversion \"%" ^ text ^ "\"")

let limit c =
  if c.width = star || c.precision = star then bad_conversion "*"
  else if c.width = absent then max_int
  else if c.flags land 1 <> 0 then bad_conversion "-"
  else c.width

let sized_integer c text : word =
  let parse name bits = match Lfc_integer.parse bits text with Some n -> n | None -> failwith (name ^ ".of_string") in
  match c.size with
  | 'l' -> cast (to_int32 (parse "Int32" 32))
  | 'n' -> cast (to_nativeint (parse "Nativeint" 64))
  | _ -> cast (parse "Int64" 64)

let read_value input c : word =
  match c.letter with
  | 'd' when c.size = ' ' -> cast (Lfc_scan.decimal input (limit c))
  | 'd' | 'i' | 'u' | 'x' | 'X' | 'o' ->
    let text = Lfc_scan.integer input (limit c) c.letter in
    if c.size = ' ' then cast (int_of_string text) else sized_integer c text
  | 'S' -> cast (Lfc_scan.quoted_string input (limit c))
  | 'c' -> cast (if c.width = 0 then Lfc_scan.next_char input else Lfc_scan.char input)
  | 'C' -> cast (Lfc_scan.quoted_char input)
  | 'b' | 'B' -> cast (Lfc_scan.bool input)
  | _ -> cast (Lfc_scan.float input (limit c) (if c.precision = absent then max_int else c.precision) c.letter)

(* An "@c" after %s or a set names the character that ends the token. *)
let stopper = function Text text :: _ when String.length text > 1 && text.[0] = '@' -> Some text.[1] | _ -> None

let with_value c value (values : word list) = if c.is_ignored then values else cast value :: values

(* Gives the values that were read, last first. *)
let rec read input readers values directives =
  match directives with
  | [] -> values
  | directive :: rest -> (
    let after_token c (token : string) =
      match stopper rest, rest with
      | Some _, Text text :: rest -> Lfc_scan.literal input text 2; read input readers (with_value c token values) rest
      | _ -> read input readers (with_value c token values) rest
    in
    match directive with
    | Text text -> Lfc_scan.literal input text 0; read input readers values rest
    | Value ({ letter = 's'; _ } as c) -> after_token c (Lfc_scan.word input (limit c) (stopper rest))
    | Char_set (c, set) -> after_token c (Lfc_scan.members input (limit c) set (stopper rest))
    | Value c -> read input readers (with_value c (read_value input c) values) rest
    | Counter c ->
      let count = match c.letter with 'n' -> Lfc_scan.characters | 'l' -> Lfc_scan.lines | _ -> Lfc_scan.tokens in
      read input readers (with_value c (count input) values) rest
    | Nested (c, expected) ->
      let text = Lfc_scan.quoted_string input (limit c) in
      check_format text (type_digest expected);
      read input readers (with_value c text values) (if c.letter = '(' then parse text @ rest else rest)
    | Reader c -> (
      match readers with
      | (reader : Lfc_scan.t -> word) :: readers -> read input readers (with_value c (reader input) values) rest
      | [] -> invalid_arg "scanf: missing reader")
    | Flush ->
      if not (Lfc_scan.is_at_end input) then raise (Lfc_scan.Mismatch "end of input not found");
      read input readers values rest
    | Printer -> bad_conversion "a"
    | Thunk -> bad_conversion "t"
    | Pretty () -> read input readers values rest)

let rec apply (receiver : word) (values : word list) : word =
  match values with
  | [] -> receiver
  | [ a ] -> (cast receiver : word -> word) a
  | [ b; a ] -> (cast receiver : word -> word -> word) a b
  | [ c; b; a ] -> (cast receiver : word -> word -> word -> word) a b c
  | last :: earlier -> (cast (apply receiver earlier) : word -> word) last

let rec count_readers count = function
  | [] -> count
  | Reader _ :: rest -> count_readers (count + 1) rest
  | Nested ({ letter = '('; _ }, inner) :: rest -> count_readers (count_readers count (directives inner)) rest
  | _ :: rest -> count_readers count rest

let scan input ~(failure : exn -> word) ~(success : word -> word) format =
  let source = string_of_format format in
  let directives = directives source in
  let run readers receiver =
    Lfc_scan.forget_token input;
    match read input readers [] directives with
    | values -> success (apply receiver values)
    | exception Lfc_scan.Mismatch message -> failure (Scan_failure message)
    | exception ((Scan_failure _ | Failure _ | End_of_file) as error) -> failure error
    | exception Invalid_argument message -> invalid_arg (message ^ " in format " ^ quote source)
  in
  let rec take_readers count readers : word =
    if count = 0 then cast (fun receiver -> run readers receiver)
    else cast (fun reader -> take_readers (count - 1) (readers @ [ reader ]))
  in
  cast (take_readers (count_readers 0 directives) [])

let kscanf input handle format = scan input ~failure:(fun error -> cast (handle input error)) ~success:(fun x -> x) format
let bscanf_opt input format = scan input ~failure:(fun _ -> cast None) ~success:(fun x -> cast (Some x)) format

let report input = function
  | Scan_failure message | Failure message ->
    raise (Scan_failure ("scanf: bad input at char number " ^ string_of_int (Lfc_scan.characters input) ^ ": " ^ message))
  | error -> raise error

let bscanf input format = kscanf input report format
let ksscanf s handle format = kscanf (Scanning.from_string s) handle format
let sscanf s format = bscanf (Scanning.from_string s) format
let sscanf_opt s format = bscanf_opt (Scanning.from_string s) format
let scanf format = bscanf Scanning.stdin format
let scanf_opt format = bscanf_opt Scanning.stdin format

let bscanf_format input expected receiver =
  let checked text = check_format text (string_of_format expected); text in
  match checked (Lfc_scan.quoted_string input max_int) with
  | text -> receiver (cast text)
  | exception (Lfc_scan.Mismatch message | Failure message) -> raise (Scan_failure message)

let sscanf_format s expected receiver = bscanf_format (Scanning.from_string s) expected receiver
let format_from_string s expected = sscanf_format (quote s) expected (fun format -> format)
let unescaped s = sscanf ("\"" ^ s ^ "\"") "%S%!" (fun text -> text)

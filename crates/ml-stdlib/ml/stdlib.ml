(* The module that every other one opens. It mentions no other unit, and its top level calls
   nothing, so a program keeps only the definitions that it uses. *)

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise_notrace"
external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%notequal"
external ( < ) : 'a -> 'a -> bool = "%lessthan"
external ( > ) : 'a -> 'a -> bool = "%greaterthan"
external ( <= ) : 'a -> 'a -> bool = "%lessequal"
external ( >= ) : 'a -> 'a -> bool = "%greaterequal"
external compare : 'a -> 'a -> int = "%compare"
external ( == ) : 'a -> 'a -> bool = "%eq"
external ( != ) : 'a -> 'a -> bool = "%noteq"
external not : bool -> bool = "%boolnot"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"
external __LOC__ : string = "%loc_LOC"
external __FILE__ : string = "%loc_FILE"
external __LINE__ : int = "%loc_LINE"
external __MODULE__ : string = "%loc_MODULE"
external __POS__ : string * int * int * int = "%loc_POS"
external __FUNCTION__ : string = "%loc_FUNCTION"
external __LOC_OF__ : 'a -> string * 'a = "%loc_LOC"
external __LINE_OF__ : 'a -> int * 'a = "%loc_LINE"
external __POS_OF__ : 'a -> (string * int * int * int) * 'a = "%loc_POS"
external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply"
external ( ~- ) : int -> int = "%negint"
external ( ~+ ) : int -> int = "%identity"
external succ : int -> int = "%succint"
external pred : int -> int = "%predint"
external ( + ) : int -> int -> int = "%addint"
external ( - ) : int -> int -> int = "%subint"
external ( * ) : int -> int -> int = "%mulint"
external ( / ) : int -> int -> int = "%divint"
external ( mod ) : int -> int -> int = "%modint"
external ( land ) : int -> int -> int = "%andint"
external ( lor ) : int -> int -> int = "%orint"
external ( lxor ) : int -> int -> int = "%xorint"
external ( lsl ) : int -> int -> int = "%lslint"
external ( lsr ) : int -> int -> int = "%lsrint"
external ( asr ) : int -> int -> int = "%asrint"
external ( ~-. ) : float -> float = "%negfloat"
external ( ~+. ) : float -> float = "%identity"
external ( +. ) : float -> float -> float = "%addfloat"
external ( -. ) : float -> float -> float = "%subfloat"
external ( *. ) : float -> float -> float = "%mulfloat"
external ( /. ) : float -> float -> float = "%divfloat"
external abs_float : float -> float = "%absfloat"
external float : int -> float = "%floatofint"
external float_of_int : int -> float = "%floatofint"
external truncate : float -> int = "%intoffloat"
external int_of_float : float -> int = "%intoffloat"
external int_of_char : char -> int = "%identity"
external ignore : 'a -> unit = "%ignore"
external fst : 'a * 'b -> 'a = "%field0"
external snd : 'a * 'b -> 'b = "%field1"

type 'a ref = { mutable contents : 'a }

external ref : 'a -> 'a ref = "%makemutable"
external ( ! ) : 'a ref -> 'a = "%field0"
external ( := ) : 'a ref -> 'a -> unit = "%setfield0"
external incr : int ref -> unit = "%incr"
external decr : int ref -> unit = "%decr"
external format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6 = "%identity"

exception Exit
exception Match_failure = Match_failure
exception Assert_failure = Assert_failure
exception Invalid_argument = Invalid_argument
exception Failure = Failure
exception Not_found = Not_found
exception Out_of_memory = Out_of_memory
exception Stack_overflow = Stack_overflow
exception Sys_error = Sys_error
exception End_of_file = End_of_file
exception Division_by_zero = Division_by_zero
exception Sys_blocked_io = Sys_blocked_io
exception Undefined_recursive_module = Undefined_recursive_module

external sqrt : float -> float = "%sqrtfloat"
external ceil : float -> float = "%ceilfloat"
external floor : float -> float = "%floorfloat"
external exp : float -> float = "exp"
external log : float -> float = "log"
external log10 : float -> float = "log10"
external expm1 : float -> float = "expm1"
external log1p : float -> float = "log1p"
external cos : float -> float = "cos"
external sin : float -> float = "sin"
external tan : float -> float = "tan"
external acos : float -> float = "acos"
external asin : float -> float = "asin"
external atan : float -> float = "atan"
external cosh : float -> float = "cosh"
external sinh : float -> float = "sinh"
external tanh : float -> float = "tanh"
external acosh : float -> float = "acosh"
external asinh : float -> float = "asinh"
external atanh : float -> float = "atanh"
external ( ** ) : float -> float -> float = "pow"
external atan2 : float -> float -> float = "atan2"
external hypot : float -> float -> float = "hypot"
external copysign : float -> float -> float = "copysign"
external mod_float : float -> float -> float = "fmod"
external ldexp : float -> int -> float = "ldexp"
external string_of_format : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> string = "%identity"

type ('a, 'b) result = Ok of 'a | Error of 'b
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4
type floatarray = float array

let invalid_arg message = raise (Invalid_argument message)
let failwith message = raise (Failure message)
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b
let abs n = if n >= 0 then n else -n
let lnot n = n lxor -1
let max_int = 0x3FFF_FFFF_FFFF_FFFF
let min_int = max_int + 1
let rec ( @ ) l1 l2 = match l1 with [] -> l2 | x :: rest -> x :: (rest @ l2)

(* Floats *)

external float_of_bits : int64 -> float = "%int64_float_of_bits"
external bits_of_float : float -> int64 = "%int64_bits_of_float"
external round_toward_zero : float -> float = "%truncfloat"
external narrow : int64 -> int = "%int64_to_int"
external widen : int -> int64 = "%int64_of_int"
external add64 : int64 -> int64 -> int64 = "%int64_add"
external multiply64 : int64 -> int64 -> int64 = "%int64_mul"
external negate64 : int64 -> int64 = "%int64_neg"
external shift_right64 : int64 -> int -> int64 = "%int64_lsr"

let infinity = float_of_bits 0x7FF0_0000_0000_0000L
let neg_infinity = -.infinity
let nan = float_of_bits 0x7FF8_0000_0000_0001L
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16

type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let classify_float x =
  let size = abs_float x in
  if size = 0. then FP_zero
  else if size < min_float then FP_subnormal
  else if size < infinity then FP_normal
  else if size = infinity then FP_infinite
  else FP_nan

let modf x =
  let whole = round_toward_zero x in
  copysign (if whole = x then 0. else x -. whole) x, whole

let frexp x =
  let exponent_of x = (narrow (shift_right64 (bits_of_float x) 52) land 0x7FF) - 1022 in
  match classify_float x with
  | FP_normal -> ldexp x (-exponent_of x), exponent_of x
  | FP_subnormal -> let exponent = exponent_of (ldexp x 64) - 64 in ldexp x (-exponent), exponent
  | FP_zero | FP_infinite | FP_nan -> x, 0

(* Text *)

external length : string -> int = "%string_length"
external char_at : string -> int -> char = "%string_unsafe_get"
external create : int -> bytes = "%bytes_create"
external store : bytes -> int -> char -> unit = "%bytes_unsafe_set"
external blit : string -> int -> bytes -> int -> int -> unit = "%bytes_blit"
external freeze : bytes -> string = "%identity"
external unsafe_chr : int -> char = "%identity"
external unsafe_format : string -> ('a, 'b, 'c, 'd, 'e, 'f) format6 = "%identity"
external copy_text : bytes -> unit = "lfc_take_text"
external format_float : char -> int -> float -> int = "lfc_format_float"
external parse_float : string -> int -> int = "lfc_parse_float"
external parsed_float : unit -> float = "lfc_parsed_float"

let ( ^ ) a b =
  let joined = create (length a + length b) in
  blit a 0 joined 0 (length a);
  blit b 0 joined (length a) (length b);
  freeze joined

let ( ^^ ) a b = unsafe_format (string_of_format a ^ "%," ^ string_of_format b)

(* The string that the latest call of the runtime produced. *)
let take_text size =
  let text = create size in
  copy_text text;
  freeze text

let char_of_int n = if n lsr 8 <> 0 then invalid_arg "char_of_int" else unsafe_chr n
let string_of_bool b = if b then "true" else "false"
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let bool_of_string = function "true" -> true | "false" -> false | _ -> invalid_arg "bool_of_string"

(* Works on the negated magnitude, which exists even for [min_int]. *)
let string_of_int n =
  let negated = if n < 0 then n else -n in
  let rec count digits power = if digits = 19 || negated > power then digits else count (digits + 1) (power * 10) in
  let size = count 1 (-10) + if n < 0 then 1 else 0 in
  let text = create size in
  let rec write i rest =
    let quotient = rest / 10 in
    store text i (unsafe_chr (48 + (quotient * 10) - rest));
    if quotient < 0 then write (i - 1) quotient
  in
  store text 0 '-';
  write (size - 1) negated;
  freeze text

module Lfc_integer = struct
  let digit_value = function
    | '0' .. '9' as c -> int_of_char c - 48
    | 'a' .. 'f' as c -> int_of_char c - 87
    | 'A' .. 'F' as c -> int_of_char c - 55
    | _ -> 16

  (* A plain decimal must fit the signed range; with a prefix, the unsigned one. The magnitude is
     kept as two halves of 32 bits, so that overflow is a comparison. *)
  let parse bits s =
    let at i = if i < length s then char_at s i else ' ' in
    let is_negative = at 0 = '-' in
    let start = if is_negative || at 0 = '+' then 1 else 0 in
    let base, first =
      match at start, at (start + 1) with
      | '0', ('x' | 'X') -> 16, start + 2
      | '0', ('o' | 'O') -> 8, start + 2
      | '0', ('b' | 'B') -> 2, start + 2
      | '0', ('u' | 'U') -> 10, start + 2
      | _ -> 10, start
    in
    let finish high low =
      let magnitude = add64 (multiply64 (widen high) 0x1_0000_0000L) (widen low) in
      let fits =
        if magnitude = 0L then true
        else if first > start then bits = 64 || shift_right64 magnitude bits = 0L
        else shift_right64 (if is_negative then add64 magnitude (-1L) else magnitude) (bits - 1) = 0L
      in
      if fits then Some (if is_negative then negate64 magnitude else magnitude) else None
    in
    let rec scan i high low =
      if high > 0xFFFF_FFFF then None
      else if i = length s then finish high low
      else if at i = '_' then scan (i + 1) high low
      else if digit_value (at i) >= base then None
      else
        let low = (low * base) + digit_value (at i) in
        scan (i + 1) ((high * base) + (low lsr 32)) (low land 0xFFFF_FFFF)
    in
    if digit_value (at first) >= base then None else scan first 0 0
end

let int_of_string_opt s =
  let general () = match Lfc_integer.parse 63 s with Some n -> Some (narrow n) | None -> None in
  let rec plain_digits i n =
    if i = length s then Some n
    else
      let digit = int_of_char (char_at s i) - 48 in
      if digit >= 0 && digit <= 9 then plain_digits (i + 1) ((n * 10) + digit) else general ()
  in
  if length s > 0 && length s <= 18 then plain_digits 0 0 else general ()

let int_of_string s = match int_of_string_opt s with Some n -> n | None -> failwith "int_of_string"

let valid_float_lexem s =
  let rec from i = if i = length s then s ^ "." else match char_at s i with '0' .. '9' | '-' -> from (i + 1) | _ -> s in
  from 0

let string_of_float x = valid_float_lexem (take_text (format_float 'g' 12 x))
let float_of_string_opt s = if parse_float s (length s) = 1 then Some (parsed_float ()) else None
let float_of_string s = if parse_float s (length s) = 1 then parsed_float () else failwith "float_of_string"

(* Channels: numbers that the runtime hands out. A negative result is a failure. *)

type in_channel = int
type out_channel = int

type open_flag =
  | Open_rdonly
  | Open_wronly
  | Open_append
  | Open_creat
  | Open_trunc
  | Open_excl
  | Open_binary
  | Open_text
  | Open_nonblock

external flag_number : open_flag -> int = "%identity"
external error_text : int -> int = "lfc_error_text"
external channel_open : string -> int -> int -> bool -> int = "lfc_channel_open"
external channel_close : int -> int = "lfc_channel_close"
external channel_put : int -> int -> int = "lfc_channel_put"
external channel_write : int -> string -> int -> int -> int = "lfc_channel_write"
external channel_flush : int -> int = "lfc_channel_flush"
external channel_get : int -> int = "lfc_channel_get"
external channel_read : int -> bytes -> int -> int -> int = "lfc_channel_read"
external channel_read_line : int -> int = "lfc_channel_read_line"
external channel_seek : int -> int -> int = "lfc_channel_seek"
external channel_position : int -> int = "lfc_channel_position"
external channel_length : int -> int = "lfc_channel_length"
external flush_all : unit -> unit = "lfc_flush_all"
external terminate : int -> unit = "lfc_exit"

let stdin = 0
let stdout = 1
let stderr = 2
let end_of_file = -4096
let no_such_file = -2
let[@inline never] fail code = raise (if code = end_of_file then End_of_file else Sys_error (take_text (error_text code)))
let checked result = if result < 0 then fail result else result
let check result = if result < 0 then fail result
let is_outside s offset n = offset lor n < 0 || offset > length s - n

let open_channel is_output flags permissions path =
  let rec mask = function [] -> 0 | flag :: rest -> (1 lsl flag_number flag) lor mask rest in
  let rec has_nul i = i < length path && (char_at path i = '\000' || has_nul (i + 1)) in
  let channel = if has_nul 0 then no_such_file else channel_open path (mask flags) permissions is_output in
  if channel < 0 then raise (Sys_error (path ^ ": " ^ take_text (error_text channel))) else channel

let open_out_gen flags permissions path = open_channel true flags permissions path
let open_out path = open_out_gen [ Open_wronly; Open_creat; Open_trunc ] 0o666 path
let open_out_bin = open_out
let flush channel = check (channel_flush channel)
let output_byte channel n = check (channel_put channel n)
let output_char channel c = output_byte channel (int_of_char c)
let output_string channel s = check (channel_write channel s 0 (length s))
let output_bytes channel b = output_string channel (freeze b)

let output_range name channel s offset n =
  if is_outside s offset n then invalid_arg name else check (channel_write channel s offset n)

let output channel b offset n = output_range "output" channel (freeze b) offset n
let output_substring channel s offset n = output_range "output_substring" channel s offset n
let output_binary_int channel n = for i = 3 downto 0 do output_byte channel (n asr (8 * i)) done
let seek_out channel position = check (channel_seek channel position)
let pos_out channel = channel_position channel
let out_channel_length channel = checked (channel_length channel)
let close_out channel = flush channel; check (channel_close channel)
let close_out_noerr channel = ignore (channel_flush channel); ignore (channel_close channel)
let set_binary_mode_out _ _ = ()
let open_in_gen flags permissions path = open_channel false flags permissions path
let open_in path = open_in_gen [ Open_rdonly ] 0 path
let open_in_bin = open_in
let input_byte channel = checked (channel_get channel)
let input_char channel = unsafe_chr (input_byte channel)
let input_line channel = take_text (checked (channel_read_line channel))

let input channel b offset n =
  if is_outside (freeze b) offset n then invalid_arg "input" else checked (channel_read channel b offset n)

let rec unsafe_really_input channel b offset n =
  if n > 0 then
    match checked (channel_read channel b offset n) with
    | 0 -> raise End_of_file
    | got -> unsafe_really_input channel b (offset + got) (n - got)

let really_input channel b offset n =
  if is_outside (freeze b) offset n then invalid_arg "really_input" else unsafe_really_input channel b offset n

let really_input_string channel n =
  if n < 0 || n > 0x1FFFFFFFFFFFFF7 then invalid_arg "Bytes.create";
  let text = create n in
  unsafe_really_input channel text 0 n;
  freeze text

let input_binary_int channel =
  let n = ref 0 in
  for _ = 1 to 4 do n := (!n lsl 8) lor input_byte channel done;
  (!n lsl 31) asr 31

let seek_in = seek_out
let pos_in = pos_out
let in_channel_length = out_channel_length
let close_in channel = check (channel_close channel)
let close_in_noerr channel = ignore (channel_close channel)
let set_binary_mode_in _ _ = ()

module LargeFile = struct
  let seek_out channel position = seek_out channel (narrow position)
  let pos_out channel = widen (pos_out channel)
  let out_channel_length channel = widen (out_channel_length channel)
  let seek_in = seek_out
  let pos_in = pos_out
  let in_channel_length = out_channel_length
end

let print_char c = output_char stdout c
let print_string s = output_string stdout s
let print_bytes b = output_bytes stdout b
let print_int n = print_string (string_of_int n)
let print_float x = print_string (string_of_float x)
let print_newline () = print_char '\n'; flush stdout
let print_endline s = print_string s; print_newline ()
let prerr_char c = output_char stderr c
let prerr_string s = output_string stderr s
let prerr_bytes b = output_bytes stderr b
let prerr_int n = prerr_string (string_of_int n)
let prerr_float x = prerr_string (string_of_float x)
let prerr_newline () = prerr_char '\n'; flush stderr
let prerr_endline s = prerr_string s; prerr_newline ()
let read_line () = flush stdout; input_line stdin
let read_int () = int_of_string (read_line ())
let read_int_opt () = int_of_string_opt (read_line ())
let read_float () = float_of_string (read_line ())
let read_float_opt () = float_of_string_opt (read_line ())

(* Termination *)

let exit_actions : (unit -> unit) list ref = ref []
let at_exit action = exit_actions := action :: !exit_actions

(* An action leaves the list before it runs, so it runs once even if it raises or calls [exit]. *)
let rec do_at_exit () =
  match !exit_actions with
  | [] -> flush_all ()
  | action :: rest -> exit_actions := rest; action (); do_at_exit ()

(* [terminate] does not return; the [raise] gives [exit] its type. *)
let exit status = do_at_exit (); terminate status; raise Exit

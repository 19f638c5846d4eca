(* Output channels. *)

type t = out_channel

type open_flag = Stdlib.open_flag =
  | Open_rdonly
  | Open_wronly
  | Open_append
  | Open_creat
  | Open_trunc
  | Open_excl
  | Open_binary
  | Open_text
  | Open_nonblock

external number : t -> int = "%identity"
external is_terminal : int -> int = "lfc_channel_is_terminal"
external set_buffering : int -> bool -> int = "lfc_channel_set_buffered"
external buffering : int -> int = "lfc_channel_is_buffered"

let stdout = stdout
let stderr = stderr
let open_bin = open_out_bin
let open_text = open_out
let open_gen = open_out_gen
let close = close_out
let close_noerr = close_out_noerr

let using channel f =
  match f channel with
  | result -> close_noerr channel; result
  | exception error -> close_noerr channel; raise error

let with_open_bin path f = using (open_bin path) f
let with_open_text path f = using (open_text path) f
let with_open_gen flags permissions path f = using (open_gen flags permissions path) f
let output_char = output_char
let output_byte = output_byte
let output_string = output_string
let output_bytes = output_bytes
let output = output
let output_substring = output_substring
let flush = flush
let flush_all () = flush_all ()
let seek = LargeFile.seek_out
let pos = LargeFile.pos_out
let length = LargeFile.out_channel_length
let set_binary_mode = set_binary_mode_out
let is_binary_mode _ = true

(* Flushing first lets a failure be reported. *)
let set_buffered channel is_buffered =
  if not is_buffered then flush channel;
  ignore (set_buffering (number channel) is_buffered)

let is_buffered channel = buffering (number channel) = 1
let isatty channel = is_terminal (number channel) = 1

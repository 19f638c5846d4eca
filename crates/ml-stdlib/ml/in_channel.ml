(* Input channels, with options in place of [End_of_file]. *)

type t = in_channel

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

external create : int -> bytes = "%bytes_create"
external blit : bytes -> int -> bytes -> int -> int -> unit = "%bytes_blit"
external size : bytes -> int = "%bytes_length"
external freeze : bytes -> string = "%identity"
external number : t -> int = "%identity"
external is_terminal : int -> int = "lfc_channel_is_terminal"

let stdin = stdin
let open_bin = open_in_bin
let open_text = open_in
let open_gen = open_in_gen
let close = close_in
let close_noerr = close_in_noerr

let using channel f =
  match f channel with
  | result -> close_noerr channel; result
  | exception error -> close_noerr channel; raise error

let with_open_bin path f = using (open_bin path) f
let with_open_text path f = using (open_text path) f
let with_open_gen flags permissions path f = using (open_gen flags permissions path) f
let input_char channel = try Some (input_char channel) with End_of_file -> None
let input_byte channel = try Some (input_byte channel) with End_of_file -> None
let input_line channel = try Some (input_line channel) with End_of_file -> None
let really_input_string channel n = try Some (really_input_string channel n) with End_of_file -> None
let really_input channel b offset n = try Some (really_input channel b offset n) with End_of_file -> None
let input = input

let input_all channel =
  let resized storage used capacity =
    let copy = create capacity in
    blit storage 0 copy 0 used;
    copy
  in
  let rec read storage used =
    let storage = if used = size storage then resized storage used (2 * used) else storage in
    match input channel storage used (size storage - used) with
    | 0 -> freeze (resized storage used used)
    | got -> read storage (used + got)
  in
  read (create 4096) 0

let rec fold_lines f acc channel = match input_line channel with Some line -> fold_lines f (f acc line) channel | None -> acc

let input_lines channel =
  let rec reverse lines = function [] -> lines | line :: rest -> reverse (line :: lines) rest in
  reverse [] (fold_lines (fun lines line -> line :: lines) [] channel)

let seek = LargeFile.seek_in
let pos = LargeFile.pos_in
let length = LargeFile.in_channel_length
let set_binary_mode = set_binary_mode_in
let is_binary_mode _ = true
let isatty channel = is_terminal (number channel) = 1

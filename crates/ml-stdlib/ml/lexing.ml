(* The input of the scanners that ocamllex generates, and the interpreter of their tables. *)

type position = { pos_fname : string; pos_lnum : int; pos_bol : int; pos_cnum : int }

type lexbuf = {
  refill_buff : lexbuf -> unit;
  mutable lex_buffer : bytes;
  mutable lex_buffer_len : int;
  mutable lex_abs_pos : int;
  mutable lex_start_pos : int;
  mutable lex_curr_pos : int;
  mutable lex_last_pos : int;
  mutable lex_last_action : int;
  mutable lex_eof_reached : bool;
  mutable lex_mem : int array;
  mutable lex_start_p : position;
  mutable lex_curr_p : position;
}

type lex_tables = {
  lex_base : string;
  lex_backtrk : string;
  lex_default : string;
  lex_trans : string;
  lex_check : string;
  lex_base_code : string;
  lex_backtrk_code : string;
  lex_default_code : string;
  lex_trans_code : string;
  lex_check_code : string;
  lex_code : string;
}

let dummy_pos = { pos_fname = ""; pos_lnum = 0; pos_bol = 0; pos_cnum = -1 }

let create with_positions refill_buff lex_buffer lex_buffer_len ~lex_eof_reached =
  let position = if with_positions then { pos_fname = ""; pos_lnum = 1; pos_bol = 0; pos_cnum = 0 } else dummy_pos in
  { refill_buff; lex_buffer; lex_buffer_len; lex_abs_pos = 0; lex_start_pos = 0; lex_curr_pos = 0; lex_last_pos = 0;
    lex_last_action = 0; lex_eof_reached; lex_mem = [||]; lex_start_p = position; lex_curr_p = position }

(* Drops what precedes the current lexeme, so that [extra] more bytes fit. *)
let make_room b extra =
  let dropped = b.lex_start_pos in
  let kept = b.lex_buffer_len - dropped in
  let storage = if kept + extra > Bytes.length b.lex_buffer then Bytes.create (2 * (kept + extra)) else b.lex_buffer in
  Bytes.blit b.lex_buffer dropped storage 0 kept;
  b.lex_buffer <- storage;
  b.lex_buffer_len <- kept;
  b.lex_abs_pos <- b.lex_abs_pos + dropped;
  b.lex_start_pos <- 0;
  b.lex_curr_pos <- b.lex_curr_pos - dropped;
  b.lex_last_pos <- b.lex_last_pos - dropped;
  Array.map_inplace (fun position -> if position >= 0 then position - dropped else position) b.lex_mem

let from_function ?(with_positions = true) read =
  let chunk = Bytes.create 512 in
  let refill b =
    let count = max 0 (read chunk (Bytes.length chunk)) in
    if count = 0 then b.lex_eof_reached <- true;
    if b.lex_buffer_len + count > Bytes.length b.lex_buffer then make_room b count;
    Bytes.blit chunk 0 b.lex_buffer b.lex_buffer_len count;
    b.lex_buffer_len <- b.lex_buffer_len + count
  in
  create with_positions refill (Bytes.create 1024) 0 ~lex_eof_reached:false

let from_channel ?with_positions channel = from_function ?with_positions (fun chunk n -> input channel chunk 0 n)

let from_string ?(with_positions = true) s =
  create with_positions (fun b -> b.lex_eof_reached <- true) (Bytes.of_string s) (String.length s) ~lex_eof_reached:true

let with_positions b = b.lex_curr_p != dummy_pos
let set_filename b pos_fname = b.lex_curr_p <- { b.lex_curr_p with pos_fname }

let set_position b position =
  b.lex_curr_p <- { position with pos_fname = b.lex_curr_p.pos_fname };
  b.lex_abs_pos <- position.pos_cnum

let sub_lexeme b first stop = Bytes.sub_string b.lex_buffer first (stop - first)
let sub_lexeme_opt b first stop = if first >= 0 then Some (sub_lexeme b first stop) else None
let sub_lexeme_char b i = Bytes.get b.lex_buffer i
let sub_lexeme_char_opt b i = if i >= 0 then Some (sub_lexeme_char b i) else None
let lexeme b = sub_lexeme b b.lex_start_pos b.lex_curr_pos
let lexeme_char b i = sub_lexeme_char b (b.lex_start_pos + i)
let lexeme_start b = b.lex_start_p.pos_cnum
let lexeme_end b = b.lex_curr_p.pos_cnum
let lexeme_start_p b = b.lex_start_p
let lexeme_end_p b = b.lex_curr_p

let new_line b =
  let p = b.lex_curr_p in
  if with_positions b then b.lex_curr_p <- { p with pos_lnum = p.pos_lnum + 1; pos_bol = p.pos_cnum }

let flush_input b =
  b.lex_curr_pos <- 0;
  b.lex_abs_pos <- 0;
  b.lex_buffer_len <- 0;
  if with_positions b then b.lex_curr_p <- { pos_fname = b.lex_curr_p.pos_fname; pos_lnum = 1; pos_bol = 0; pos_cnum = 0 }

(* The automaton *)

let end_of_input = 256
let entry table i = String.get_int16_le table (2 * i)

let rec next_symbol b =
  if b.lex_curr_pos < b.lex_buffer_len then begin
    b.lex_curr_pos <- b.lex_curr_pos + 1;
    int_of_char (Bytes.get b.lex_buffer (b.lex_curr_pos - 1))
  end
  else if b.lex_eof_reached then end_of_input
  else (b.refill_buff b; next_symbol b)

(* A program is pairs of a target and a source cell, ended by 255. The source 255 stands for [default]. *)
let rec move_cells code i cells default =
  let target = String.get_uint8 code i in
  if target <> 255 then begin
    let source = String.get_uint8 code (i + 1) in
    cells.(target) <- (if source = 255 then default else cells.(source));
    move_cells code (i + 2) cells default
  end

let run ~has_cells t start b =
  let finish_cells programs state = if has_cells then move_cells t.lex_code (entry programs state) b.lex_mem (-1) in
  let rec step state =
    let base = entry t.lex_base state in
    if base < 0 then (finish_cells t.lex_base_code state; -base - 1)
    else begin
      let action = entry t.lex_backtrk state in
      if action >= 0 then begin
        finish_cells t.lex_backtrk_code state;
        b.lex_last_pos <- b.lex_curr_pos;
        b.lex_last_action <- action
      end;
      let symbol = next_symbol b in
      let follow check listed default i = if entry check i = state then entry listed i else entry default state in
      let next = follow t.lex_check t.lex_trans t.lex_default (base + symbol) in
      if next < 0 then begin
        b.lex_curr_pos <- b.lex_last_pos;
        if b.lex_last_action < 0 then failwith "lexing: empty token" else b.lex_last_action
      end
      else begin
        if has_cells then begin
          let program = follow t.lex_check_code t.lex_trans_code t.lex_default_code (entry t.lex_base_code state + symbol) in
          if program > 0 then move_cells t.lex_code program b.lex_mem b.lex_curr_pos
        end;
        if symbol = end_of_input then b.lex_eof_reached <- false;
        step next
      end
    end
  in
  b.lex_start_pos <- b.lex_curr_pos;
  b.lex_last_pos <- b.lex_curr_pos;
  b.lex_last_action <- -1;
  let action = step start in
  if with_positions b then begin
    b.lex_start_p <- b.lex_curr_p;
    b.lex_curr_p <- { b.lex_curr_p with pos_cnum = b.lex_abs_pos + b.lex_curr_pos }
  end;
  action

let engine tables start b = run ~has_cells:false tables start b
let new_engine tables start b = run ~has_cells:true tables start b

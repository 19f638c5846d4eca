(* The interpreter of the LALR tables that ocamlyacc generates. *)

exception Parse_error
exception YYexit of Obj.t

(* A symbol on the parser's stack, with the state that it led to. *)
type symbol = { state : int; value : Obj.t; first : Lexing.position; last : Lexing.position }

(* The stack, top first, when a rule of [size] symbols is reduced. *)
type parser_env = { stack : symbol list; size : int; is_lookahead : Obj.t -> bool }

type parse_tables = {
  actions : (parser_env -> Obj.t) array;
  transl_const : int array;
  transl_block : int array;
  lhs : string;
  len : string;
  defred : string;
  dgoto : string;
  sindex : string;
  rindex : string;
  gindex : string;
  tablesize : int;
  table : string;
  check : string;
  error_function : string -> unit;
  names_const : string;
  names_block : string;
}

let idle = { stack = []; size = 0; is_lookahead = (fun _ -> false) }
let current = ref idle
let clear_parser () = current := idle
let rec drop n stack = match stack with _ :: rest when n > 0 -> drop (n - 1) rest | _ -> stack
let top = function symbol :: _ -> symbol | [] -> invalid_arg "index out of bounds"
let peek_val env depth = Obj.obj (top (drop depth env.stack)).value
let rhs n = top (drop (!current.size - n) !current.stack)
let rhs_start_pos n = (rhs n).first
let rhs_end_pos n = (rhs n).last
let symbol_end_pos () = rhs_end_pos !current.size

(* Empty symbols at the start of a rule do not count. *)
let symbol_start_pos () =
  let rec from n = if n > !current.size then symbol_end_pos () else if (rhs n).first <> (rhs n).last then (rhs n).first else from (n + 1) in
  from 1

let symbol_start () = (symbol_start_pos ()).pos_cnum
let symbol_end () = (symbol_end_pos ()).pos_cnum
let rhs_start n = (rhs_start_pos n).pos_cnum
let rhs_end n = (rhs_end_pos n).pos_cnum
let is_current_lookahead token = !current.is_lookahead (Obj.repr token)
let parse_error _ = ()
let is_tracing = ref false
let set_trace is_on = let was_on = !is_tracing in is_tracing := is_on; was_on

let no_token = -1
let end_token = 0
let error_token = 256
let entry table i = String.get_int16_le table (2 * i)

(* The rows of all actions overlap in one table; [check] tells whose an entry is. *)
let find t rows row key =
  let i = entry rows row + key in
  if entry rows row <> 0 && i >= 0 && i <= t.tablesize && entry t.check i = key then Some (entry t.table i) else None

let yyparse t start lexer (input : Lexing.lexbuf) =
  let code_of token = if Obj.is_int token then t.transl_const.(Obj.obj token) else t.transl_block.(Obj.tag token) in
  let bottom = { state = 0; value = Obj.repr (); first = input.lex_curr_p; last = input.lex_curr_p } in
  let code = ref start and ahead = ref bottom in
  let is_lookahead token = code_of token = !code in
  let read () =
    let token = Obj.repr (lexer input) in
    code := code_of token;
    let value = if Obj.is_int token then token else Obj.field token 0 in
    ahead := { state = 0; value; first = input.lex_start_p; last = input.lex_curr_p }
  in
  (* After an error, [quiet] more tokens must be shifted before another is reported. *)
  let rec step stack ~quiet =
    let state = (top stack).state in
    if entry t.defred state <> 0 then reduce stack (entry t.defred state) ~quiet
    else begin
      if !code = no_token then read ();
      match find t t.sindex state !code with
      | Some state -> code := no_token; step ({ !ahead with state } :: stack) ~quiet:(max 0 (quiet - 1))
      | None -> (
        match find t t.rindex state !code with
        | Some rule -> reduce stack rule ~quiet
        | None -> if quiet = 0 then t.error_function "syntax error"; recover stack ~quiet)
    end
  and reduce stack rule ~quiet =
    let size = entry t.len rule and nonterminal = entry t.lhs rule in
    let env = { stack; size; is_lookahead } in
    current := env;
    match t.actions.(rule) env with
    | exception Parse_error -> recover (drop (size - 1) stack) ~quiet
    | value ->
      let below = drop size stack and last = (top stack).last in
      let first = if size = 0 then last else (top (drop (size - 1) stack)).first in
      let state = match find t t.gindex nonterminal (top below).state with Some state -> state | None -> entry t.dgoto nonterminal in
      step ({ state; value; first; last } :: below) ~quiet
  and recover stack ~quiet =
    match stack with
    | _ when quiet = 3 -> if !code = end_token then raise Parse_error else (code := no_token; step stack ~quiet)
    | [] -> raise Parse_error
    | symbol :: rest -> (
      match find t t.sindex symbol.state error_token with
      | Some state -> step ({ !ahead with state } :: stack) ~quiet:3
      | None -> recover rest ~quiet)
  in
  let outer = !current in
  try step [ bottom ] ~quiet:0 with
  | YYexit value -> current := outer; Obj.obj value
  | error -> current := { outer with is_lookahead }; raise error

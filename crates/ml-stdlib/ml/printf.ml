(* Formatted output. Nothing is printed until the last argument arrives. A call with a literal
   format seldom gets here: lowering expands it. *)

open Lfc_format

let formats : unit directive cache = cache ()
let directives source = cached formats parse source
let with_arguments format finish = cast (collect directives (cast finish) Start (directives (string_of_format format)))

let rec write add flush target = function
  | Start -> ()
  | Piece (before, text) -> write add flush target before; add target text
  | Call (before, print) -> write add flush target before; ignore (print (cast target))
  | Flushed before -> write add flush target before; flush target
  | Layout (before, ()) -> write add flush target before
  | Invalid (before, message) -> write add flush target before; invalid_arg message

let to_string output =
  let rec plain pieces = function
    | Start -> Lfc_convert.concat pieces
    | Piece (before, text) -> plain (text :: pieces) before
    | Flushed before | Layout (before, ()) -> plain pieces before
    | Call (before, print) -> after before pieces print
    | Invalid (before, message) -> after before pieces (fun _ -> invalid_arg message)
  and after before pieces print =
    let earlier = plain [] before in
    Lfc_convert.concat (earlier :: cast (print (cast ())) :: pieces)
  in
  plain [] output

let kfprintf k channel format = with_arguments format (fun output -> write output_string flush channel output; k channel)
let kbprintf k buffer format = with_arguments format (fun output -> write Buffer.add_string ignore buffer output; k buffer)
let ksprintf k format = with_arguments format (fun output -> k (to_string output))
let ikfprintf k target format = cast (discard (fun () -> cast (k target)) (directives (string_of_format format)))
let ikbprintf = ikfprintf
let kprintf = ksprintf
let fprintf channel format = kfprintf ignore channel format
let bprintf buffer format = kbprintf ignore buffer format
let ifprintf target format = ikfprintf ignore target format
let ibprintf = ifprintf
let printf format = fprintf stdout format
let eprintf format = fprintf stderr format
let sprintf format = with_arguments format to_string

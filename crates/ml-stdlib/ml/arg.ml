(* Command lines. *)

type spec =
  | Unit of (unit -> unit)
  | Bool of (bool -> unit)
  | Set of bool ref
  | Clear of bool ref
  | String of (string -> unit)
  | Set_string of string ref
  | Int of (int -> unit)
  | Set_int of int ref
  | Float of (float -> unit)
  | Set_float of float ref
  | Tuple of spec list
  | Symbol of string list * (string -> unit)
  | Rest of (string -> unit)
  | Rest_all of (string list -> unit)
  | Expand of (string -> string array)
type key = string
type doc = string
type usage_msg = string
type anon_fun = (string -> unit)

exception Help of string
exception Bad of string

let current = ref 0
let after s i = String.sub s i (String.length s - i)
let find key specs = List.find_map (fun (name, spec, _) -> if String.equal name key then Some spec else None) specs

(* Usage *)

exception Help_requested

let with_help specs =
  let help key =
    match find key specs with
    | Some _ -> []
    | None -> [ key, Unit (fun () -> raise Help_requested), " Display this list of options" ]
  in
  specs @ help "-help" @ help "--help"

let symbol_list left separator right = function [] -> "<none>" | symbols -> left ^ String.concat separator symbols ^ right

let usage_string specs message =
  let line = function
    | _, _, "" -> ""
    | key, Symbol (symbols, _), doc -> "  " ^ key ^ " " ^ symbol_list "{" "|" "}" symbols ^ doc ^ "\n"
    | key, _, doc -> "  " ^ key ^ " " ^ doc ^ "\n"
  in
  String.concat "" (message :: "\n" :: List.map line (with_help specs))

let usage specs message = prerr_string (usage_string specs message)

(* Where the description starts, after the name of the option's argument. *)
let description_start doc =
  let rec skip i = if i < String.length doc && doc.[i] = ' ' then skip (i + 1) else i in
  match String.index_opt doc '\t', String.index_opt doc ' ' with
  | Some i, _ | None, Some i -> skip (i + 1)
  | None, None -> String.length doc

let align ?(limit = max_int) specs =
  let specs = with_help specs in
  let width (key, spec, doc) = String.length key + match spec with Symbol _ -> 0 | _ -> description_start doc in
  let column = min limit (List.fold_left (fun widest entry -> max widest (width entry)) 0 specs) in
  let pad ((key, spec, doc) as entry) =
    let start = description_start doc in
    let spaces n = String.make (max 0 n) ' ' in
    let text = match String.index_opt doc '\t' with Some i -> String.sub doc 0 i ^ " " ^ after doc (i + 1) | None -> doc in
    match spec with
    | _ when doc = "" -> entry
    | Symbol _ -> key, spec, "\n   " ^ spaces (column - start) ^ text
    | _ -> key, spec, String.sub text 0 start ^ spaces (column - width entry) ^ after text start
  in
  List.map pad specs

(* Parsing *)

(* Handles the option at [current], and leaves [current] on the last word that it takes. *)
let parse_option ~allows_expand current argv specs =
  let word = !argv.(!current) in
  let unknown () = if word = "-help" || word = "--help" then raise Help_requested else raise (Bad ("unknown option '" ^ word ^ "'")) in
  let spec, attached =
    match find word specs, String.index_opt word '=' with
    | Some spec, _ -> spec, None
    | None, Some i -> (match find (String.sub word 0 i) specs with Some spec -> spec, Some (after word (i + 1)) | None -> unknown ())
    | None, None -> unknown ()
  in
  let wrong text expected = raise (Bad ("wrong argument '" ^ text ^ "'; option '" ^ word ^ "' expects " ^ expected)) in
  let no_argument () = match attached with Some text -> wrong text "no argument" | None -> () in
  let remaining () = Array.length !argv - !current - 1 in
  let with_argument expected convert action =
    let text =
      match attached with
      | Some text -> text
      | None -> if remaining () > 0 then !argv.(!current + 1) else raise (Bad ("option '" ^ word ^ "' needs an argument"))
    in
    (match convert text with Some value -> action value | None -> wrong text expected);
    if attached = None then incr current
  in
  let with_string action = with_argument "" (fun text -> Some text) action in
  let rec perform = function
    | Unit f -> no_argument (); f ()
    | Set flag -> no_argument (); flag := true
    | Clear flag -> no_argument (); flag := false
    | Bool f -> with_argument "a boolean" bool_of_string_opt f
    | String f -> with_string f
    | Int f -> with_argument "an integer" int_of_string_opt f
    | Float f -> with_argument "a float" float_of_string_opt f
    | Set_string cell -> perform (String (( := ) cell))
    | Set_int cell -> perform (Int (( := ) cell))
    | Set_float cell -> perform (Float (( := ) cell))
    | Symbol (symbols, f) ->
      with_argument ("one of: " ^ symbol_list "" " " "" symbols) (fun text -> List.find_opt (String.equal text) symbols) f
    | Tuple specs -> no_argument (); List.iter perform specs
    | Rest f -> no_argument (); while remaining () > 0 do with_string f done
    | Rest_all f ->
      no_argument ();
      let words = Array.sub !argv (!current + 1) (remaining ()) in
      current := !current + Array.length words;
      f (Array.to_list words)
    | Expand f ->
      if not allows_expand then invalid_arg "Arg.Expand is is only allowed with Arg.parse_and_expand_argv_dynamic";
      let words = ref [||] in
      with_string (fun text -> words := f text);
      argv := Array.concat [ Array.sub !argv 0 (!current + 1); !words; Array.sub !argv (!current + 1) (remaining ()) ]
  in
  perform spec

let parse_words ~allows_expand current argv specs anonymous message =
  let program = if !current < Array.length !argv then !argv.(!current) else "(?)" in
  incr current;
  try
    while !current < Array.length !argv do
      let word = !argv.(!current) in
      if String.starts_with ~prefix:"-" word then parse_option ~allows_expand current argv !specs else anonymous word;
      incr current
    done
  with
  | Bad fault -> raise (Bad (program ^ ": " ^ fault ^ ".\n" ^ usage_string !specs message))
  | Help_requested -> raise (Help (usage_string !specs message))

let parse_and_expand_argv_dynamic current argv specs anonymous message =
  parse_words ~allows_expand:true current argv specs anonymous message

let parse_argv_dynamic ?(current = current) argv specs anonymous message =
  parse_words ~allows_expand:false current (ref argv) specs anonymous message

let parse_argv ?current argv specs anonymous message = parse_argv_dynamic ?current argv (ref specs) anonymous message
let or_exit parse = try parse () with Bad text -> prerr_string text; exit 2 | Help text -> print_string text; exit 0
let parse_dynamic specs anonymous message = or_exit (fun () -> parse_argv_dynamic Sys.argv specs anonymous message)
let parse specs anonymous message = parse_dynamic (ref specs) anonymous message

let parse_expand specs anonymous message =
  or_exit (fun () -> parse_and_expand_argv_dynamic (ref !current) (ref Sys.argv) (ref specs) anonymous message)

(* Files of arguments *)

let read_words terminator path =
  match List.rev (String.split_on_char terminator (In_channel.with_open_bin path In_channel.input_all)) with
  | "" :: words | words -> Array.of_list (List.rev words)

let read_arg0 path = read_words '\000' path

let read_arg path =
  let trim line = if String.ends_with ~suffix:"\r" line then String.sub line 0 (String.length line - 1) else line in
  Array.map trim (read_words '\n' path)

let write_words terminator path words =
  let channel = open_out_bin path in
  Array.iter (fun word -> output_string channel word; output_char channel terminator) words;
  close_out channel

let write_arg path words = write_words '\n' path words
let write_arg0 path words = write_words '\000' path words

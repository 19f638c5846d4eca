(* Pretty-printing: formatters, tags and format strings over the line breaker [Lfc_layout]. *)

module Layout = Lfc_layout

type stag = ..
type tag = string
type stag += String_tag of tag
type geometry = { max_indent : int; margin : int }

type formatter_out_functions = Layout.device = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type formatter_stag_functions = {
  mark_open_stag : stag -> string;
  mark_close_stag : stag -> string;
  print_open_stag : stag -> unit;
  print_close_stag : stag -> unit;
}

type formatter = {
  layout : Layout.t;
  (* What [max_indent] last left of a line, for when the margin shrinks below it. *)
  mutable least_room : int;
  mutable tag_functions : formatter_stag_functions;
  mutable prints_tags : bool;
  mutable marks_tags : bool;
  mutable printed_tags : stag list;
  mutable marked_tags : stag list;
}

let settings f = Layout.settings f.layout
let device f = (settings f).device
let pp_infinity = Layout.unbounded

(* Boxes, text and breaks *)

let pp_open_box f offset = Layout.open_box f.layout Structural offset
let pp_open_hbox f () = Layout.open_box f.layout Horizontal 0
let pp_open_vbox f offset = Layout.open_box f.layout Vertical offset
let pp_open_hvbox f offset = Layout.open_box f.layout All_or_none offset
let pp_open_hovbox f offset = Layout.open_box f.layout Packing offset
let pp_close_box f () = Layout.close_box f.layout
let pp_print_substring_as ~pos ~len f width s = Layout.text f.layout width s pos len
let pp_print_substring ~pos ~len f s = Layout.text f.layout len s pos len
let pp_print_as f width s = Layout.text f.layout width s 0 (String.length s)
let pp_print_string f s = pp_print_as f (String.length s) s
let pp_print_bytes f b = pp_print_string f (String.of_bytes b)
let pp_print_int f n = pp_print_string f (string_of_int n)
let pp_print_float f x = pp_print_string f (string_of_float x)
let pp_print_char f c = pp_print_string f (String.make 1 c)
let pp_print_bool f b = pp_print_string f (string_of_bool b)
let pp_print_nothing _ () = ()

let pp_print_custom_break f ~fits ~breaks =
  let before, spaces, after = fits in
  Layout.break f.layout (Break (fits, breaks)) (String.length before + spaces + String.length after)

let pp_print_break f spaces offset = pp_print_custom_break f ~fits:("", spaces, "") ~breaks:("", offset, "")
let pp_print_space f () = pp_print_break f 1 0
let pp_print_cut f () = pp_print_break f 0 0
let pp_force_newline f () = Layout.command f.layout Newline
let pp_print_if_newline f () = Layout.command f.layout If_newline
let pp_open_tbox f () = Layout.open_table f.layout
let pp_close_tbox f () = Layout.close_table f.layout
let pp_set_tab f () = Layout.command f.layout Set_tab
let pp_print_tbreak f spaces offset = Layout.break f.layout (Tab_break (spaces, offset)) spaces
let pp_print_tab f () = pp_print_tbreak f 0 0

(* Tags *)

let pp_open_stag f tag =
  if f.prints_tags then begin
    f.printed_tags <- tag :: f.printed_tags;
    f.tag_functions.print_open_stag tag
  end;
  if f.marks_tags then
    Layout.mark f.layout (fun () -> f.marked_tags <- tag :: f.marked_tags; f.tag_functions.mark_open_stag tag)

let pp_close_stag f () =
  if f.marks_tags then
    Layout.mark f.layout (fun () ->
        match f.marked_tags with [] -> "" | tag :: rest -> f.marked_tags <- rest; f.tag_functions.mark_close_stag tag);
  match f.printed_tags with
  | tag :: rest when f.prints_tags -> f.printed_tags <- rest; f.tag_functions.print_close_stag tag
  | _ -> ()

let pp_set_print_tags f is_on = f.prints_tags <- is_on
let pp_set_mark_tags f is_on = f.marks_tags <- is_on
let pp_set_tags f is_on = f.prints_tags <- is_on; f.marks_tags <- is_on
let pp_get_print_tags f () = f.prints_tags
let pp_get_mark_tags f () = f.marks_tags
let pp_set_formatter_stag_functions f functions = f.tag_functions <- functions
let pp_get_formatter_stag_functions f () = f.tag_functions

(* Flushing *)

let reset f =
  f.printed_tags <- [];
  f.marked_tags <- [];
  Layout.reset f.layout

let drain f =
  let rec close = function [] -> () | _ :: rest -> pp_close_stag f (); close rest in
  close f.printed_tags;
  Layout.drain f.layout

let pp_print_flush f () = drain f; reset f; (device f).out_flush ()
let pp_print_newline f () = drain f; (device f).out_newline (); reset f; (device f).out_flush ()

(* Settings *)

let bounded n = min n (pp_infinity - 1)
let pp_get_margin f () = (settings f).margin
let pp_get_max_indent f () = (settings f).max_indent

let pp_set_max_indent f n =
  let s = settings f in
  if n > 1 && n < s.margin then begin
    f.least_room <- s.margin - n;
    s.max_indent <- n;
    reset f
  end

let pp_set_margin f n =
  let s = settings f in
  if n >= 1 then begin
    s.margin <- bounded n;
    pp_set_max_indent f (if s.max_indent <= s.margin then s.max_indent else max (s.margin - f.least_room) (s.margin / 2))
  end

let geometry_fault { max_indent; margin } =
  if max_indent < 2 then Some "max_indent < 2"
  else if margin <= max_indent then Some "margin <= max_indent"
  else if margin >= pp_infinity then Some "margin >= pp_infinity"
  else None

let check_geometry geometry = geometry_fault geometry = None
let apply_geometry f { max_indent; margin } = pp_set_margin f margin; pp_set_max_indent f max_indent

let pp_set_geometry f ~max_indent ~margin =
  match geometry_fault { max_indent; margin } with
  | Some fault -> invalid_arg ("Format.pp_set_geometry: " ^ fault)
  | None -> apply_geometry f { max_indent; margin }

let pp_safe_set_geometry f ~max_indent ~margin =
  if check_geometry { max_indent; margin } then apply_geometry f { max_indent; margin }

let pp_get_geometry f () = { max_indent = pp_get_max_indent f (); margin = pp_get_margin f () }
let pp_update_geometry f update = apply_geometry f (update (pp_get_geometry f ()))
let pp_set_max_boxes f n = if n > 1 then (settings f).max_boxes <- n
let pp_get_max_boxes f () = (settings f).max_boxes
let pp_over_max_boxes f () = Layout.is_too_deep f.layout
let pp_set_ellipsis_text f text = (settings f).ellipsis <- text
let pp_get_ellipsis_text f () = (settings f).ellipsis

(* Devices *)

let pp_set_formatter_out_functions f functions = (settings f).device <- functions
let pp_get_formatter_out_functions f () = device f
let pp_set_formatter_output_functions f out_string out_flush = (settings f).device <- { (device f) with out_string; out_flush }
let pp_get_formatter_output_functions f () = (device f).out_string, (device f).out_flush
let blanks = "                                                                                "

(* Newlines and spaces go through whichever [out_string] the formatter has at the time. *)
let use_plain_device f out_string out_flush =
  let rec out_spaces n =
    if n > 0 then begin
      (device f).out_string blanks 0 (min n (String.length blanks));
      out_spaces (n - String.length blanks)
    end
  in
  let out_newline () = (device f).out_string "\n" 0 1 in
  (settings f).device <- { out_string; out_flush; out_newline; out_spaces; out_indent = out_spaces }

let pp_set_formatter_out_channel f channel = use_plain_device f (output_substring channel) (fun () -> flush channel)

let formatter_of_out_functions functions =
  let marker prefix = function String_tag name -> prefix ^ name ^ ">" | _ -> "" in
  let tag_functions =
    { mark_open_stag = marker "<"; mark_close_stag = marker "</"; print_open_stag = ignore; print_close_stag = ignore }
  in
  { layout = Layout.create functions; least_room = 10; tag_functions; prints_tags = false; marks_tags = false;
    printed_tags = []; marked_tags = [] }

let make_formatter out_string out_flush =
  let f = formatter_of_out_functions { out_string; out_flush; out_newline = ignore; out_spaces = ignore; out_indent = ignore } in
  use_plain_device f out_string out_flush;
  f

let formatter_of_out_channel channel = make_formatter (output_substring channel) (fun () -> flush channel)
let formatter_of_buffer buffer = make_formatter (Buffer.add_substring buffer) ignore
let std_formatter = formatter_of_out_channel stdout
let err_formatter = formatter_of_out_channel stderr
let stdbuf = Buffer.create 512
let str_formatter = formatter_of_buffer stdbuf
let get_std_formatter () = std_formatter
let get_err_formatter () = err_formatter
let get_stdbuf () = stdbuf
let get_str_formatter () = str_formatter
let () = at_exit (fun () -> pp_print_flush std_formatter (); pp_print_flush err_formatter ())

let take_contents f buffer =
  drain f;
  reset f;
  let text = Buffer.contents buffer in
  Buffer.reset buffer;
  text

let flush_str_formatter () = take_contents str_formatter stdbuf

type symbolic_output_item =
  | Output_flush
  | Output_newline
  | Output_string of string
  | Output_spaces of int
  | Output_indent of int

(* The latest item comes first. *)
type symbolic_output_buffer = symbolic_output_item list ref

let make_symbolic_output_buffer () = ref []
let clear_symbolic_output_buffer buffer = buffer := []
let add_symbolic_output_item buffer item = buffer := item :: !buffer

let get_symbolic_output_buffer buffer =
  let rec reverse items = function [] -> items | item :: rest -> reverse (item :: items) rest in
  reverse [] !buffer

let flush_symbolic_output_buffer buffer =
  let items = get_symbolic_output_buffer buffer in
  buffer := [];
  items

let formatter_of_symbolic_output_buffer buffer =
  let add = add_symbolic_output_item buffer in
  formatter_of_out_functions
    { out_string = (fun s position count -> add (Output_string (String.sub s position count)));
      out_flush = (fun () -> add Output_flush);
      out_newline = (fun () -> add Output_newline);
      out_spaces = (fun n -> add (Output_spaces n));
      out_indent = (fun n -> add (Output_indent n)) }

(* Printers of containers *)

let pp_print_iter ?(pp_sep = pp_print_cut) iter print f container =
  let is_first = ref true in
  iter (fun x -> if !is_first then is_first := false else pp_sep f (); print f x) container

external array_length : 'a array -> int = "%array_length"
external array_get : 'a array -> int -> 'a = "%array_unsafe_get"

let rec iter_list visit = function [] -> () | x :: rest -> visit x; iter_list visit rest
let iter_array visit a = for i = 0 to array_length a - 1 do visit (array_get a i) done
let pp_print_list ?pp_sep print f list = pp_print_iter ?pp_sep iter_list print f list
let pp_print_array ?pp_sep print f array = pp_print_iter ?pp_sep iter_array print f array
let pp_print_seq ?pp_sep print f seq = pp_print_iter ?pp_sep Lfc_seq.iter print f seq
let pp_print_option ?(none = pp_print_nothing) print f = function None -> none f () | Some x -> print f x
let pp_print_result ~ok ~error f = function Ok x -> ok f x | Error e -> error f e
let pp_print_either ~left ~right f = function Either.Left x -> left f x | Either.Right x -> right f x

let pp_print_text f s =
  let first = ref 0 in
  let word stop = pp_print_substring ~pos:!first ~len:(stop - !first) f s; first := stop + 1 in
  String.iteri (fun i -> function ' ' -> word i; pp_print_space f () | '\n' -> word i; pp_force_newline f () | _ -> ()) s;
  if !first < String.length s then word (String.length s)

(* Format strings *)

let formats = Lfc_format.cache ()
let directives source = Lfc_format.cached formats Lfc_pretty.parse source

let with_arguments format finish =
  Lfc_format.(cast (collect directives (cast finish) Start (directives (string_of_format format))))

let to_string print =
  let buffer = Buffer.create 64 in
  let f = formatter_of_buffer buffer in
  print f;
  Layout.drain f.layout;
  Buffer.contents buffer

(* With [yields_text], a %a or %t returns its text, as in [sprintf]. *)
let rec write ~yields_text f (output : Lfc_pretty.t Lfc_format.output) =
  let text_of print : string = Lfc_format.(cast (print (cast ()))) in
  match output with
  | Start | Layout (_, Begin_name) -> ()
  | Piece (Layout (before, Width width), text) -> write ~yields_text f before; pp_print_as f width text
  | Piece (before, text) -> write ~yields_text f before; pp_print_string f text
  | Call (Layout (before, Width width), print) when yields_text -> write ~yields_text f before; pp_print_as f width (text_of print)
  | Call (before, print) ->
    write ~yields_text f before;
    if yields_text then pp_print_string f (text_of print) else ignore (print (Lfc_format.cast f))
  | Flushed before -> write ~yields_text f before; pp_print_flush f ()
  | Invalid (before, message) -> write ~yields_text f before; invalid_arg message
  | Layout (inner, ((End_box_name | End_tag_name) as ending)) ->
    let rec before_name : _ Lfc_format.output -> _ = function
      | Start -> Lfc_format.Start
      | Layout (before, Lfc_pretty.Begin_name) -> before
      | Piece (rest, _) | Call (rest, _) | Flushed rest | Invalid (rest, _) | Layout (rest, _) -> before_name rest
    in
    write ~yields_text f (before_name inner);
    let name = to_string (fun f -> write ~yields_text f inner) in
    (match ending with
    | End_tag_name -> pp_open_stag f (String_tag name)
    | _ ->
      let box, offset = Lfc_pretty.box_of_name name in
      Layout.open_box f.layout box offset)
  | Layout (before, directive) -> (
    write ~yields_text f before;
    match directive with
    | Break (spaces, offset) -> pp_print_break f spaces offset
    | Open_box (box, offset) -> Layout.open_box f.layout box offset
    | Close_box -> pp_close_box f ()
    | Close_tag -> pp_close_stag f ()
    | Force_newline -> pp_force_newline f ()
    | Flush_newline -> pp_print_newline f ()
    | Width _ | Begin_name | End_box_name | End_tag_name -> ())

let kfprintf k f format = with_arguments format (fun output -> write ~yields_text:false f output; k f)
let kdprintf k format = with_arguments format (fun output -> k (fun f -> write ~yields_text:false f output))
let ksprintf k format = with_arguments format (fun output -> k (to_string (fun f -> write ~yields_text:true f output)))
let kasprintf k format = kdprintf (fun print -> k (to_string print)) format
let ikfprintf k f format = Lfc_format.(cast (discard (fun () -> cast (k f)) (directives (string_of_format format))))
let fprintf f format = kfprintf ignore f format
let ifprintf f format = ikfprintf ignore f format
let printf format = fprintf std_formatter format
let eprintf format = fprintf err_formatter format
let dprintf format = kdprintf (fun print -> print) format
let sprintf format = ksprintf (fun text -> text) format
let asprintf format = kasprintf (fun text -> text) format

(* On the standard formatter *)

let open_box x = pp_open_box std_formatter x
let close_box () = pp_close_box std_formatter ()
let open_hbox () = pp_open_hbox std_formatter ()
let open_vbox x = pp_open_vbox std_formatter x
let open_hvbox x = pp_open_hvbox std_formatter x
let open_hovbox x = pp_open_hovbox std_formatter x
let print_string x = pp_print_string std_formatter x
let print_substring ~pos ~len s = pp_print_substring ~pos ~len std_formatter s
let print_bytes x = pp_print_bytes std_formatter x
let print_as width s = pp_print_as std_formatter width s
let print_substring_as ~pos ~len width s = pp_print_substring_as ~pos ~len std_formatter width s
let print_int x = pp_print_int std_formatter x
let print_float x = pp_print_float std_formatter x
let print_char x = pp_print_char std_formatter x
let print_bool x = pp_print_bool std_formatter x
let print_space () = pp_print_space std_formatter ()
let print_cut () = pp_print_cut std_formatter ()
let print_break spaces offset = pp_print_break std_formatter spaces offset
let force_newline () = pp_force_newline std_formatter ()
let print_if_newline () = pp_print_if_newline std_formatter ()
let print_flush () = pp_print_flush std_formatter ()
let print_newline () = pp_print_newline std_formatter ()
let set_margin x = pp_set_margin std_formatter x
let get_margin () = pp_get_margin std_formatter ()
let set_max_indent x = pp_set_max_indent std_formatter x
let get_max_indent () = pp_get_max_indent std_formatter ()
let set_geometry ~max_indent ~margin = pp_set_geometry std_formatter ~max_indent ~margin
let safe_set_geometry ~max_indent ~margin = pp_safe_set_geometry std_formatter ~max_indent ~margin
let update_geometry x = pp_update_geometry std_formatter x
let get_geometry () = pp_get_geometry std_formatter ()
let set_max_boxes x = pp_set_max_boxes std_formatter x
let get_max_boxes () = pp_get_max_boxes std_formatter ()
let over_max_boxes () = pp_over_max_boxes std_formatter ()
let open_tbox () = pp_open_tbox std_formatter ()
let close_tbox () = pp_close_tbox std_formatter ()
let set_tab () = pp_set_tab std_formatter ()
let print_tab () = pp_print_tab std_formatter ()
let print_tbreak spaces offset = pp_print_tbreak std_formatter spaces offset
let set_ellipsis_text x = pp_set_ellipsis_text std_formatter x
let get_ellipsis_text () = pp_get_ellipsis_text std_formatter ()
let open_stag x = pp_open_stag std_formatter x
let close_stag () = pp_close_stag std_formatter ()
let set_tags x = pp_set_tags std_formatter x
let set_print_tags x = pp_set_print_tags std_formatter x
let set_mark_tags x = pp_set_mark_tags std_formatter x
let get_print_tags () = pp_get_print_tags std_formatter ()
let get_mark_tags () = pp_get_mark_tags std_formatter ()
let set_formatter_out_channel x = pp_set_formatter_out_channel std_formatter x
let set_formatter_output_functions out flush = pp_set_formatter_output_functions std_formatter out flush
let get_formatter_output_functions () = pp_get_formatter_output_functions std_formatter ()
let set_formatter_out_functions x = pp_set_formatter_out_functions std_formatter x
let get_formatter_out_functions () = pp_get_formatter_out_functions std_formatter ()
let set_formatter_stag_functions x = pp_set_formatter_stag_functions std_formatter x
let get_formatter_stag_functions () = pp_get_formatter_stag_functions std_formatter ()

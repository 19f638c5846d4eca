(* Exceptions as text. No backtrace is ever recorded, so each one is empty. *)

type t = exn = ..

let printers : (exn -> string option) list ref = ref []
let register_printer printer = printers := printer :: !printers

let constructor_text error =
  let show : Lfc_uncaught.argument -> string = function
    | Int number -> string_of_int number
    | String text -> Lfc_convert.quoted_string 0 0 text
    | Float number -> string_of_float number
    | Other -> "_"
  in
  let text = ref "" in
  Lfc_uncaught.describe show (fun piece -> text := !text ^ piece) error;
  !text

let to_string_default error =
  let located (file, line, column) width what =
    "File \"" ^ file ^ "\", line " ^ string_of_int line ^ ", characters " ^ string_of_int column ^ "-"
    ^ string_of_int (column + width) ^ ": " ^ what
  in
  match error with
  | Out_of_memory -> "Out of memory"
  | Stack_overflow -> "Stack overflow"
  | Match_failure place -> located place 5 "Pattern matching failed"
  | Assert_failure place -> located place 6 "Assertion failed"
  | Undefined_recursive_module place -> located place 6 "Undefined recursive module"
  | _ -> constructor_text error

let rec use_printers error =
  let rec first = function
    | printer :: rest -> (match printer error with Some _ as text -> text | None | (exception _) -> first rest)
    | [] -> (match error with Fun.Finally_raised inner -> Some ("Fun.Finally_raised: " ^ to_string inner) | _ -> None)
  in
  first !printers

and to_string error = match use_printers error with Some text -> text | None -> to_string_default error

let complain error = prerr_endline ("Uncaught exception: " ^ to_string error)
let print f x = try f x with error -> complain error; raise error
let catch f x = try f x with error -> flush stdout; complain error; exit 2
let exn_slot_name = Lfc_uncaught.name
let exn_slot_id = Lfc_uncaught.identity
let string_of_extension_constructor value = constructor_text (Obj.obj value)

(* Backtraces *)

type raw_backtrace = unit
type raw_backtrace_entry = int
type backtrace_slot = |
type raw_backtrace_slot = backtrace_slot

type location = { filename : string; line_number : int; start_char : int; end_char : int; end_line : int; end_col : int }

let is_recording = ref false
let record_backtrace is_on = is_recording := is_on
let backtrace_status () = !is_recording
let get_raw_backtrace () = ()
let get_callstack _ = ()
let get_backtrace () = ""
let print_backtrace _ = ()
let print_raw_backtrace _ () = ()
let raw_backtrace_to_string () = ""
let raw_backtrace_entries () = [||]
let raw_backtrace_length () = 0
let raise_with_backtrace error () = raise error
let backtrace_slots () = None
let backtrace_slots_of_raw_entry _ = None
let get_raw_backtrace_slot () _ = invalid_arg "Printexc.get_raw_backtrace_slot: index out of bounds"
let convert_raw_backtrace_slot slot = slot
let get_raw_backtrace_next_slot _ = None

module Slot = struct
  type t = backtrace_slot

  let is_raise _ = false
  let is_inline _ = false
  let location _ = None
  let name _ = None
  let format _ _ = None
end

let default_uncaught_exception_handler error () = prerr_endline ("Fatal error: exception " ^ to_string error)

let set_uncaught_exception_handler handler =
  Lfc_uncaught.printer :=
    fun error ->
      try handler error ()
      with second ->
        default_uncaught_exception_handler error ();
        prerr_endline ("Fatal error in uncaught exception handler: exception " ^ to_string second)

let () = Lfc_uncaught.printer := fun error -> default_uncaught_exception_handler error ()

(* The process and the file system. *)

external opaque_identity : 'a -> 'a = "%opaque"
external length : string -> int = "%string_length"
external get : string -> int -> char = "%string_unsafe_get"
external create : int -> bytes = "%bytes_create"
external blit : string -> int -> bytes -> int -> int -> unit = "%bytes_blit"
external freeze : bytes -> string = "%identity"
external make_array : int -> 'a -> 'a array = "%array_make"
external set_element : 'a array -> int -> 'a -> unit = "%array_safe_set"
external copy_text : bytes -> unit = "lfc_take_text"
external error_text : int -> int = "lfc_error_text"
external argument_count : unit -> int = "lfc_argument_count"
external argument : int -> int = "lfc_argument"
external executable : unit -> int = "lfc_executable_name"
external variable : string -> int = "lfc_getenv"
external run_shell : string -> int = "lfc_command"
external processor_time : unit -> float = "lfc_processor_time"
external file_kind : string -> int = "lfc_file_kind"
external remove_file : string -> int = "lfc_remove_file"
external rename_file : string -> string -> int = "lfc_rename_file"
external make_directory : string -> int -> int = "lfc_make_directory"
external remove_directory : string -> int = "lfc_remove_directory"
external change_directory : string -> int = "lfc_change_directory"
external current_directory : unit -> int = "lfc_current_directory"
external read_directory : string -> int = "lfc_read_directory"
external set_signal_action : int -> int -> int = "lfc_set_signal_action"
external take_signal : unit -> int = "lfc_take_signal"

let take_text size =
  let text = create size in
  copy_text text;
  freeze text

let argv =
  let arguments = make_array (argument_count ()) "" in
  for i = 0 to argument_count () - 1 do set_element arguments i (take_text (argument i)) done;
  arguments

let executable_name = take_text (executable ())
let interactive = ref false
let os_type = "Unix"

type backend_type = Native | Bytecode | Other of string

let backend_type = Native
let unix = true
let win32 = false
let cygwin = false
let word_size = 64
let int_size = 63
let big_endian = false
let max_string_length = 0x1FF_FFFF_FFFF_FFF7
let max_array_length = 0x3F_FFFF_FFFF_FFFF
let max_floatarray_length = max_array_length
let runtime_variant () = ""
let runtime_parameters () = ""
let time () = processor_time ()

(* Files *)

let no_such_file = -2
let invalid = -22

let has_nul s =
  let rec from i = i < length s && (get s i = '\000' || from (i + 1)) in
  from 0

let checked prefix result = if result < 0 then raise (Sys_error (prefix ^ take_text (error_text result))) else result
let on_path call path = checked (path ^ ": ") (if has_nul path then no_such_file else call path)
let file_exists path = (not (has_nul path)) && file_kind path >= 0
let is_regular_file path = on_path file_kind path = 0
let is_directory path = on_path file_kind path = 1
let remove path = ignore (on_path remove_file path)
let chdir path = ignore (on_path change_directory path)
let mkdir path permissions = ignore (on_path (fun path -> make_directory path permissions) path)
let rmdir path = ignore (on_path remove_directory path)
let getcwd () = take_text (checked "" (current_directory ()))

let rename source target =
  ignore (on_path length source + on_path length target);
  ignore (checked "" (rename_file source target))

let readdir path =
  let listing = take_text (on_path read_directory path) in
  let count = ref 0 and first = ref 0 in
  for i = 0 to length listing - 1 do if get listing i = '/' then incr count done;
  let entries = make_array !count "" in
  count := 0;
  for i = 0 to length listing - 1 do
    if get listing i = '/' then begin
      let name = create (i - !first) in
      blit listing !first name 0 (i - !first);
      set_element entries !count (freeze name);
      incr count;
      first := i + 1
    end
  done;
  entries

let getenv_opt name =
  let size = if has_nul name then -1 else variable name in
  if size < 0 then None else Some (take_text size)

let getenv name = match getenv_opt name with Some value -> value | None -> raise Not_found

(* Signals. The runtime only notes one; its handler runs at the next [poll_actions]. *)

type signal_behavior = Signal_default | Signal_ignore | Signal_handle of (int -> unit)

exception Break

let sigabrt = -1
let sigalrm = -2
let sigfpe = -3
let sighup = -4
let sigill = -5
let sigint = -6
let sigkill = -7
let sigpipe = -8
let sigquit = -9
let sigsegv = -10
let sigterm = -11
let sigusr1 = -12
let sigusr2 = -13
let sigchld = -14
let sigcont = -15
let sigstop = -16
let sigtstp = -17
let sigttin = -18
let sigttou = -19
let sigvtalrm = -20
let sigprof = -21
let sigbus = -22
let sigpoll = -23
let sigsys = -24
let sigtrap = -25
let sigurg = -26
let sigxcpu = -27
let sigxfsz = -28

(* Linux's number for each of the names above, in order. *)
let system_numbers = "\006\014\008\001\004\002\009\013\003\011\015\010\012\017\018\019\020\021\022\026\027\007\029\031\005\023\024\025"
let to_system signal = if signal < 0 && signal >= sigxfsz then int_of_char (get system_numbers (-signal - 1)) else signal

let of_system number =
  let rec search signal = if signal < sigxfsz then number else if to_system signal = number then signal else search (signal - 1) in
  search sigabrt

let behaviors : (int * signal_behavior) list ref = ref []

let behavior_of number =
  let rec search = function [] -> Signal_default | (n, behavior) :: rest -> if n = number then behavior else search rest in
  search !behaviors

let rec poll_actions () =
  match !behaviors with
  | [] -> ()
  | _ :: _ ->
    let number = take_signal () in
    if number > 0 then begin
      (match behavior_of number with Signal_handle handle -> handle (of_system number) | _ -> ());
      poll_actions ()
    end

let signal signal behavior =
  let number = to_system signal in
  if number <= 0 || number > 64 then invalid_arg "Sys.signal: unavailable signal";
  let action = match behavior with Signal_default -> 0 | Signal_ignore -> 1 | Signal_handle _ -> 2 in
  let was_ignored = checked "" (set_signal_action number action) = 1 in
  let previous = if was_ignored then Signal_ignore else behavior_of number in
  let rec replace = function
    | [] -> [ number, behavior ]
    | ((n, _) as entry) :: rest -> if n = number then replace rest else entry :: replace rest
  in
  behaviors := replace !behaviors;
  previous

let set_signal number behavior = ignore (signal number behavior)
let catch_break is_on = set_signal sigint (if is_on then Signal_handle (fun _ -> raise Break) else Signal_default)

let command line =
  let status = checked (line ^ ": ") (if has_nul line then invalid else run_shell line) in
  poll_actions ();
  status

(* The release of OCaml that the language follows. *)

type extra_prefix = Plus | Tilde
type extra_info = extra_prefix * string
type ocaml_release_info = { major : int; minor : int; patchlevel : int; extra : extra_info option }

let ocaml_version = "5.3.0"
let ocaml_release = { major = 5; minor = 3; patchlevel = 0; extra = None }
let development_version = false
let runtime_warnings = ref false
let enable_runtime_warnings is_on = runtime_warnings := is_on
let runtime_warnings_enabled () = !runtime_warnings

module Immediate64 = struct
  module type Non_immediate = sig type t end
  module type Immediate = sig type t end

  module Make (Immediate : Immediate) (Non_immediate : Non_immediate) = struct
    type t = Immediate.t
    type 'a repr = Immediate : Immediate.t repr | Non_immediate : Non_immediate.t repr

    let repr = Immediate
  end
end

(* Unix file names. *)

external random_seed : unit -> int = "lfc_random_seed"

let current_dir_name = "."
let parent_dir_name = ".."
let dir_sep = "/"
let null = "/dev/null"
let concat folder name = if folder = "" || String.ends_with ~suffix:"/" folder then folder ^ name else folder ^ "/" ^ name
let is_relative name = not (String.starts_with ~prefix:"/" name)
let is_implicit name = is_relative name && not (String.starts_with ~prefix:"./" name || String.starts_with ~prefix:"../" name)
let check_suffix name suffix = String.ends_with ~suffix name
let chop name count = String.sub name 0 (String.length name - count)
let chop_suffix_opt ~suffix name = if check_suffix name suffix then Some (chop name (String.length suffix)) else None
let chop_suffix name suffix = match chop_suffix_opt ~suffix name with Some stem -> stem | None -> invalid_arg "Filename.chop_suffix"

(* Where the run of characters that satisfy [test] and end at [stop] begins. *)
let rec run_start test name stop = if stop > 0 && test name.[stop - 1] then run_start test name (stop - 1) else stop

let before_slashes = run_start (fun c -> c = '/')
let before_component = run_start (fun c -> c <> '/')

let extension name =
  let size = String.length name in
  let dot = run_start (fun c -> c <> '.' && c <> '/') name size - 1 in
  if dot < 0 || name.[dot] = '/' then ""
  else
    let dots = run_start (fun c -> c = '.') name dot in
    if dots = 0 || name.[dots - 1] = '/' then "" else String.sub name dot (size - dot)

let remove_extension name = chop name (String.length (extension name))
let chop_extension name = if extension name = "" then invalid_arg "Filename.chop_extension" else remove_extension name

let basename name =
  let stop = before_slashes name (String.length name) in
  let first = before_component name stop in
  if name = "" then "." else if stop = 0 then "/" else String.sub name first (stop - first)

let dirname name =
  let stop = before_slashes name (before_component name (before_slashes name (String.length name))) in
  if stop > 0 then String.sub name 0 stop else if is_relative name then "." else "/"

let quote word = "'" ^ String.concat "'\\''" (String.split_on_char '\'' word) ^ "'"

let quote_command program ?stdin ?stdout ?stderr arguments =
  let rec words = function [] -> [] | word :: rest -> quote word :: words rest in
  let redirect operator = function None -> "" | Some file -> operator ^ quote file in
  String.concat " " (words (program :: arguments))
  ^ redirect " <" stdin ^ redirect " >" stdout
  ^ if stderr <> None && stderr = stdout then " 2>&1" else redirect " 2>" stderr

(* Temporary files *)

let temporary_folder = ref (match Sys.getenv_opt "TMPDIR" with Some folder -> folder | None -> "/tmp")
let get_temp_dir_name () = !temporary_folder
let set_temp_dir_name folder = temporary_folder := folder

let create_fresh folder prefix suffix create =
  let rec attempt remaining =
    let bits = random_seed () in
    let name = concat folder (prefix ^ String.init 6 (fun i -> "0123456789abcdef".[(bits lsr (4 * i)) land 15]) ^ suffix) in
    try name, create name with Sys_error _ when remaining > 0 -> attempt (remaining - 1)
  in
  attempt 20

let open_temp_file ?(mode = [ Open_text ]) ?(perms = 0o600) ?(temp_dir = !temporary_folder) prefix suffix =
  create_fresh temp_dir prefix suffix (open_out_gen (Open_wronly :: Open_creat :: Open_excl :: mode) perms)

let temp_file ?temp_dir prefix suffix =
  let name, channel = open_temp_file ?temp_dir prefix suffix in
  close_out channel;
  name

let temp_dir ?(temp_dir = !temporary_folder) ?(perms = 0o700) prefix suffix =
  fst (create_fresh temp_dir prefix suffix (fun name -> Sys.mkdir name perms))

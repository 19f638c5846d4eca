type word

external word : 'a -> word = "%identity"
external cast : word -> 'a = "%identity"
external is_int : word -> bool = "%obj_is_int"
external tag : word -> int = "%obj_tag"
external size : word -> int = "%obj_size"
external field : word -> int -> word = "%obj_field"
external flush_all : unit -> unit = "lfc_flush_all"
external terminate : int -> unit = "lfc_exit"

type argument = Int of int | String of string | Float of float | Other

let string_tag = 252
let float_tag = 253

let classify value =
  if is_int value then Int (cast value)
  else if tag value = string_tag then String (cast value)
  else if tag value = float_tag then Float (cast value)
  else Other

(* An exception with no argument is its constructor's slot; any other holds the slot first. *)
let is_constant (error : exn) = tag (word error) = 1
let slot error = if is_constant error then word error else field (word error) 0
let identity error : int = cast (field (slot error) 0)
let name error : string = cast (field (slot error) 1)

let describe show emit error =
  let arguments block first =
    for index = first to size block - 1 do
      emit (if index = first then "(" else ", ");
      emit (show (classify (field block index)))
    done;
    if size block > first then emit ")"
  in
  emit (name error);
  match error with
  | Match_failure place | Assert_failure place | Undefined_recursive_module place -> arguments (word place) 0
  | _ when is_constant error -> ()
  | _ -> arguments (word error) 1

let print_plainly error =
  let show = function
    | Int number -> string_of_int number
    | String text -> "\"" ^ text ^ "\""
    | Float _ | Other -> "_"
  in
  prerr_string "Fatal error: exception ";
  describe show prerr_string error;
  prerr_string "\n"

let printer = ref print_plainly

let report error =
  (try do_at_exit () with _ -> ());
  (try !printer error with _ -> ());
  flush_all ();
  terminate 2;
  raise error

(* Collections and counters. The counts are those of this collector, and so differ from OCaml's. *)

type stat = {
  minor_words : float;
  promoted_words : float;
  major_words : float;
  minor_collections : int;
  major_collections : int;
  heap_words : int;
  heap_chunks : int;
  live_words : int;
  live_blocks : int;
  free_words : int;
  free_blocks : int;
  largest_free : int;
  fragments : int;
  compactions : int;
  top_heap_words : int;
  stack_size : int;
  forced_major_collections : int;
}

type control = {
  minor_heap_size : int;
  major_heap_increment : int;
  space_overhead : int;
  verbose : int;
  max_overhead : int;
  stack_limit : int;
  allocation_policy : int;
  window_size : int;
  custom_major_ratio : int;
  custom_minor_ratio : int;
  custom_minor_max_size : int;
}

external collect : bool -> unit = "%gc_collect"
external counter : int -> int = "lfc_gc_counter"

let forced = ref 0
let minor () = collect false
let major () = incr forced; collect true
let full_major = major
let compact = major
let major_slice _ = minor (); 0
let minor_words () = float (counter 0)
let counters () = minor_words (), float (counter 1), float (counter 2)
let allocated_bytes () = float (8 * (counter 0 + counter 2 - counter 1))
let get_minor_free () = counter 9

let quick_stat () =
  let minor_words, promoted_words, major_words = counters () in
  let heap_words = counter 5 and live_words = counter 6 in
  { minor_words; promoted_words; major_words; minor_collections = counter 3; major_collections = counter 4; heap_words;
    heap_chunks = 0; live_words; live_blocks = 0; free_words = max 0 (heap_words - live_words); free_blocks = 0;
    largest_free = 0; fragments = 0; compactions = 0; top_heap_words = counter 7; stack_size = 0;
    forced_major_collections = !forced }

let stat () = major (); quick_stat ()

(* The collector sizes itself: the settings are only remembered. *)
let settings = ref None
let set control = settings := Some control

let get () =
  match !settings with
  | Some control -> control
  | None ->
    { minor_heap_size = counter 8; major_heap_increment = 0; space_overhead = 120; verbose = 0; max_overhead = 0;
      stack_limit = 134_217_728; allocation_policy = 0; window_size = 0; custom_major_ratio = 44;
      custom_minor_ratio = 100; custom_minor_max_size = 70_000 }

let print_stat channel =
  let s = stat () in
  let rec print = function
    | [] -> ()
    | (name, count) :: rest -> output_string channel (name ^ ": " ^ string_of_int count ^ "\n"); print rest
  in
  print
    [ "minor_collections", s.minor_collections; "major_collections", s.major_collections;
      "forced_major_collections", s.forced_major_collections; "minor_words", truncate s.minor_words;
      "promoted_words", truncate s.promoted_words; "major_words", truncate s.major_words;
      "top_heap_words", s.top_heap_words; "heap_words", s.heap_words; "live_words", s.live_words;
      "free_words", s.free_words ]

(* A set of characters is a string of 256 bytes, not zero for its members. *)
type tree =
  | Set of string
  | Sequence of tree list
  | Either of tree * tree
  | Optional of tree
  | Repeat of tree * bool  (* true if at least once *)
  | Group of int * tree
  | Reference of int
  | Anchor of (string -> int -> bool)

type state = { text : string; groups : int array; allows_partial : bool }

(* [run] tells whether there is a match at a position, and leaves its end in [groups]. *)
type t = { run : state -> int -> bool; group_count : int; starters : string option }

(* Characters *)

let set_of test = String.init 256 (fun code -> if test (Char.unsafe_chr code) then '\001' else '\000')
let is_in set c = String.unsafe_get set (Char.code c) <> '\000'
let union a b = set_of (fun c -> is_in a c || is_in b c)

let other_case = function
  | '\215' | '\247' as c -> c
  | 'A' .. 'Z' | 'a' .. 'z' | '\192' .. '\222' | '\224' .. '\254' as c -> Char.unsafe_chr (Char.code c lxor 32)
  | c -> c

let is_word_at s i =
  i >= 0 && i < String.length s
  && match s.[i] with '0' .. '9' | '_' | '\223' | '\255' -> true | c -> other_case c <> c

let at_line_start s i = i = 0 || s.[i - 1] = '\n'
let at_line_end s i = i = String.length s || s.[i] = '\n'
let at_word_edge s i = is_word_at s (i - 1) <> is_word_at s i

(* Parsing *)

let parse ~folds_case s =
  let size = String.length s and position = ref 0 and group_count = ref 1 and highest_reference = ref 0 in
  let sees_escaped c = !position + 1 < size && s.[!position] = '\\' && s.[!position + 1] = c in
  let accept c = !position < size && s.[!position] = c && (incr position; true) in
  let accept_escaped c = sees_escaped c && (position := !position + 2; true) in
  let next () = incr position; s.[!position - 1] in
  let cased test c = test c || (folds_case && test (other_case c)) in
  let single c = Set (set_of (cased (fun other -> other = c))) in
  let char_class () =
    let is_negated = accept '^' in
    let rec ranges test ~is_first =
      if !position >= size then failwith "[ class not closed by ]"
      else if (not is_first) && accept ']' then test
      else
        let low = next () in
        let high = if !position + 1 < size && s.[!position + 1] <> ']' && accept '-' then next () else low in
        ranges (fun c -> (c >= low && c <= high) || test c) ~is_first:false
    in
    let test = ranges (fun _ -> false) ~is_first:true in
    Set (set_of (fun c -> cased test c <> is_negated))
  in
  let rec alternatives () =
    let first = Sequence (sequence ()) in
    if accept_escaped '|' then Either (first, alternatives ()) else first
  and sequence () =
    if !position >= size || sees_escaped '|' || sees_escaped ')' then []
    else
      let first = repeated (atom ()) in
      first :: sequence ()
  and repeated tree =
    if accept '?' then repeated (Optional tree)
    else if accept '*' then repeated (Repeat (tree, false))
    else if accept '+' then repeated (Repeat (tree, true))
    else tree
  and atom () =
    match next () with
    | '.' -> Set (set_of (fun c -> c <> '\n'))
    | '^' -> Anchor at_line_start
    | '$' -> Anchor at_line_end
    | '[' -> char_class ()
    | '\\' when !position < size -> (
      match next () with
      | '(' ->
        let number = !group_count in
        incr group_count;
        let inner = alternatives () in
        if accept_escaped ')' then Group (number, inner) else failwith "\\( group not closed by \\)"
      | '1' .. '9' as digit ->
        highest_reference := max !highest_reference (Char.code digit - 48);
        Reference (Char.code digit - 48)
      | 'b' -> Anchor at_word_edge
      | c -> single c)
    | c -> single c
  in
  let tree = alternatives () in
  if !position < size then failwith "spurious \\) in regular expression";
  tree, max !group_count (!highest_reference + 1)

(* Compiling *)

(* The characters that a match can start with, given those of what follows; [None] if unknown. *)
let rec starters tree following =
  let either a b = match a, b with Some a, Some b -> Some (union a b) | _ -> None in
  match tree with
  | Set set -> Some set
  | Sequence [] | Anchor _ -> following
  | Sequence (first :: rest) -> starters first (starters (Sequence rest) following)
  | Either (a, b) -> either (starters a following) (starters b following)
  | Optional inner | Repeat (inner, false) -> either (starters inner following) following
  | Repeat (inner, true) | Group (_, inner) -> starters inner following
  | Reference _ -> None

let succeed state i = state.groups.(1) <- i; true
let ran_out state i = i = String.length state.text && state.allows_partial && succeed state i

let recording slot next state i =
  let previous = state.groups.(slot) in
  state.groups.(slot) <- i;
  next state i || (state.groups.(slot) <- previous; false)

(* The matcher of [tree] followed by [next]. *)
let rec matcher tree (next : state -> int -> bool) : state -> int -> bool =
  match tree with
  | Set set ->
    fun state i -> if i < String.length state.text then is_in set state.text.[i] && next state (i + 1) else ran_out state i
  | Sequence [] -> next
  | Sequence (first :: rest) -> matcher first (matcher (Sequence rest) next)
  | Either (a, b) ->
    let a = matcher a next and b = matcher b next in
    fun state i -> a state i || b state i
  | Optional inner -> matcher (Either (inner, Sequence [])) next
  | Repeat (Set set, needs_one) ->
    fun state i ->
      let text = state.text and least = if needs_one then i + 1 else i in
      let rec longest j = if j < String.length text && is_in set text.[j] then longest (j + 1) else j in
      let rec give_back j = j >= least && (next state j || give_back (j - 1)) in
      let stop = longest i in
      ran_out state stop || give_back stop
  | Repeat (inner, true) -> matcher inner (matcher (Repeat (inner, false)) next)
  | Repeat (inner, false) ->
    (* A round must take something, or the loop would not end. *)
    let round_start = ref (-1) and body = ref next in
    let round state i =
      let outer = !round_start in
      round_start := i;
      let is_match = !body state i in
      round_start := outer;
      is_match
    in
    let loop state i = round state i || next state i in
    body := matcher inner (fun state i -> i > !round_start && loop state i);
    loop
  | Group (number, inner) -> recording (2 * number) (matcher inner (recording ((2 * number) + 1) next))
  | Reference number ->
    fun ({ text; groups; _ } as state) i ->
      let rec same j i =
        if j >= groups.((2 * number) + 1) then next state i
        else if i = String.length text then ran_out state i
        else text.[j] = text.[i] && same (j + 1) (i + 1)
      in
      groups.(2 * number) >= 0 && groups.((2 * number) + 1) >= 0 && same groups.(2 * number) i
  | Anchor holds -> fun state i -> (holds == at_word_edge && i = 0 && ran_out state i) || (holds state.text i && next state i)

let compile ~folds_case source =
  let tree, group_count = parse ~folds_case source in
  { run = matcher tree succeed; group_count; starters = starters tree None }

let start t ~allows_partial text = { text; groups = Array.make (2 * t.group_count) (-1); allows_partial }
let matches t state i = t.run state i && (state.groups.(0) <- i; true)

let match_at t ~allows_partial text i =
  let state = start t ~allows_partial text in
  if matches t state i then state.groups else [||]

let search t text first step =
  let state = start t ~allows_partial:false text in
  let may_start i = match t.starters with None -> true | Some set -> i < String.length text && is_in set text.[i] in
  let rec from i =
    if i < 0 || i > String.length text then [||] else if may_start i && matches t state i then state.groups else from (i + step)
  in
  from first

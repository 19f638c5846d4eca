(* Searching, replacing and splitting by regular expressions. *)

type regexp = Lfc_regexp.t
type split_result = Text of string | Delim of string

let between s first stop = String.sub s first (stop - first)
let string_before s n = String.sub s 0 n
let string_after s n = between s n (String.length s)
let first_chars = string_before
let last_chars s n = String.sub s (String.length s - n) n

let quote s =
  let quoted = Buffer.create 16 in
  String.iter (fun c -> if String.contains "[]*.\\?+^$" c then Buffer.add_char quoted '\\'; Buffer.add_char quoted c) s;
  Buffer.contents quoted

let regexp source = Lfc_regexp.compile ~folds_case:false source
let regexp_case_fold source = Lfc_regexp.compile ~folds_case:true source
let regexp_string s = regexp (quote s)
let regexp_string_case_fold s = regexp_case_fold (quote s)

(* Matching *)

let latest_groups = ref [||]
let remember groups = latest_groups := groups; Array.length groups > 0
let check_position name s i = if i < 0 || i > String.length s then invalid_arg name

let string_match regexp s i =
  check_position "Str.string_match" s i;
  remember (Lfc_regexp.match_at regexp ~allows_partial:false s i)

let string_partial_match regexp s i =
  check_position "Str.string_partial_match" s i;
  remember (Lfc_regexp.match_at regexp ~allows_partial:true s i)

let group_edge name side number =
  if number < 0 || number >= Array.length !latest_groups / 2 then invalid_arg name
  else if !latest_groups.(2 * number) < 0 || !latest_groups.((2 * number) + 1) < 0 then raise Not_found
  else !latest_groups.((2 * number) + side)

let group_beginning number = group_edge "Str.group_beginning" 0 number
let group_end number = group_edge "Str.group_end" 1 number

let matched_group number s =
  let first = group_edge "Str.matched_group" 0 number in
  between s first (group_end number)

let match_beginning () = group_beginning 0
let match_end () = group_end 0
let matched_string s = matched_group 0 s
let finds regexp s i = i <= String.length s && remember (Lfc_regexp.search regexp s i 1)

let search name step regexp s i =
  check_position name s i;
  if remember (Lfc_regexp.search regexp s i step) then match_beginning () else raise Not_found

let search_forward regexp s i = search "Str.search_forward" 1 regexp s i
let search_backward regexp s i = search "Str.search_backward" (-1) regexp s i

(* Replacing *)

let replace_matched template s =
  let result = Buffer.create 16 in
  let rec from i =
    if i < String.length template then
      if template.[i] <> '\\' then (Buffer.add_char result template.[i]; from (i + 1))
      else if i + 1 = String.length template then failwith "Str.replace: illegal backslash sequence"
      else begin
        (match template.[i + 1] with
        | '\\' -> Buffer.add_char result '\\'
        | '0' .. '9' as digit -> (
          try Buffer.add_string result (matched_group (Char.code digit - 48) s)
          with Not_found | Invalid_argument _ -> failwith "Str.replace: reference to unmatched group")
        | _ -> Buffer.add_substring result template i 2);
        from (i + 2)
      end
  in
  from 0;
  Buffer.contents result

let substitute ~is_global regexp replacement s =
  let result = Buffer.create (String.length s) in
  let rec from copied start =
    if finds regexp s start then begin
      let first = match_beginning () and stop = match_end () in
      Buffer.add_substring result s copied (first - copied);
      Buffer.add_string result (replacement s);
      if is_global then from stop (if stop = first then stop + 1 else stop) else stop
    end
    else copied
  in
  let copied = from 0 0 in
  Buffer.add_substring result s copied (String.length s - copied);
  Buffer.contents result

let global_substitute regexp replacement s = substitute ~is_global:true regexp replacement s
let substitute_first regexp replacement s = substitute ~is_global:false regexp replacement s
let global_replace regexp template s = global_substitute regexp (replace_matched template) s
let replace_first regexp template s = substitute_first regexp (replace_matched template) s

(* Splitting *)

(* An empty delimiter at [start] would never get past it. *)
let finds_delimiter regexp s start = finds regexp s start && (match_end () > start || finds regexp s (start + 1))

let rec pieces ~keeps_last regexp s start count =
  if start = String.length s && not keeps_last then []
  else if count <> 1 && finds_delimiter regexp s start then
    let piece = between s start (match_beginning ()) in
    piece :: pieces ~keeps_last regexp s (match_end ()) (count - 1)
  else [ string_after s start ]

let bounded_split regexp s count = pieces ~keeps_last:false regexp s (if string_match regexp s 0 then match_end () else 0) count
let bounded_split_delim regexp s count = if s = "" then [] else pieces ~keeps_last:true regexp s 0 count

let bounded_full_split regexp s count =
  let rec from start count =
    if start >= String.length s then []
    else if count <> 1 && finds_delimiter regexp s start then
      let first = match_beginning () and stop = match_end () in
      let delimiter = Delim (between s first stop) in
      if first > start then Text (between s start first) :: delimiter :: from stop (count - 1) else delimiter :: from stop (count - 1)
    else [ Text (string_after s start) ]
  in
  from 0 count

let split regexp s = bounded_split regexp s 0
let split_delim regexp s = bounded_split_delim regexp s 0
let full_split regexp s = bounded_full_split regexp s 0

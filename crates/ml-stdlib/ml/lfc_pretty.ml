open Lfc_format

type t =
  | Break of int * int
  | Open_box of Lfc_layout.box * int
  | Close_box
  | Close_tag
  | Force_newline
  | Flush_newline
  | Width of int
  | Begin_name
  | End_box_name
  | End_tag_name

let at s i = if i < String.length s then s.[i] else '\000'
let rec skip test s i = if test (at s i) then skip test s (i + 1) else i
let skip_blanks = skip (fun c -> c = ' ' || c = '\t')
let between s first stop = String.sub s first (stop - first)

(* An integer among blanks, and the position after them. *)
let integer s i =
  let first = skip_blanks s i in
  let stop = skip (fun c -> c = '-' || (c >= '0' && c <= '9')) s first in
  match int_of_string_opt (between s first stop) with Some n -> Some (n, skip_blanks s stop) | None -> None

let find_box name : (Lfc_layout.box * int) option =
  let first = skip_blanks name 0 in
  let stop = skip (fun c -> c >= 'a' && c <= 'z') name first in
  let offset, next = match integer name stop with Some found -> found | None -> 0, skip_blanks name stop in
  match between name first stop with
  | _ when next < String.length name -> None
  | "" | "b" -> Some (Structural, offset)
  | "h" -> Some (Horizontal, offset)
  | "v" -> Some (Vertical, offset)
  | "hv" -> Some (All_or_none, offset)
  | "hov" -> Some (Packing, offset)
  | _ -> None

let box_of_name name =
  match find_box name with
  | Some box -> box
  | None -> failwith ("invalid box description " ^ Lfc_convert.quoted_string 0 0 name)

(* The "<spaces offset>" that may follow "@;". *)
let break_at s i =
  match if at s i = '<' then integer s (i + 1) else None with
  | Some (spaces, next) when at s next = '>' -> Break (spaces, 0), next + 1
  | Some (spaces, next) -> (
    match integer s next with
    | Some (offset, next) when at s next = '>' -> Break (spaces, offset), next + 1
    | _ -> Break (1, 0), i)
  | None -> Break (1, 0), i

let rec closes_name = function
  | [] -> false
  | Text s :: rest -> String.contains s '>' || closes_name rest
  | _ :: rest -> closes_name rest

let rec split = function [] -> [] | Text s :: rest -> split_text s 0 rest | other :: rest -> other :: split rest

and split_text s first rest =
  match String.index_from_opt s first '@' with
  | None -> if first < String.length s then Text (between s first (String.length s)) :: split rest else split rest
  | Some i when i > first -> Text (between s first i) :: split_text s i rest
  | Some i when i + 1 = String.length s -> Text "@" :: split rest
  | Some i -> (
    let continue directive = directive :: split_text s (i + 2) rest in
    let is_named = at s (i + 2) = '<' && (String.contains_from s (i + 2) '>' || closes_name rest) in
    let named ending = Pretty Begin_name :: split_name ending (Text (between s (i + 3) (String.length s)) :: rest) in
    match s.[i + 1] with
    | '[' when is_named -> (
      match String.index_from_opt s i '>' with
      | None -> named End_box_name
      | Some stop -> (
        match find_box (between s (i + 3) stop) with
        | Some (box, offset) -> Pretty (Open_box (box, offset)) :: split_text s (stop + 1) rest
        | None -> named End_box_name))
    | '[' -> continue (Pretty (Open_box (Structural, 0)))
    | '{' -> if is_named then named End_tag_name else Pretty Begin_name :: continue (Pretty End_tag_name)
    | ']' -> continue (Pretty Close_box)
    | '}' -> continue (Pretty Close_tag)
    | ',' -> continue (Pretty (Break (0, 0)))
    | ' ' -> continue (Pretty (Break (1, 0)))
    | ';' ->
      let break, next = break_at s (i + 2) in
      Pretty break :: split_text s next rest
    | '?' -> continue Flush
    | '\n' -> continue (Pretty Force_newline)
    | '.' -> continue (Pretty Flush_newline)
    | '@' -> continue (Text "@")
    | '%' -> continue (Text "%")
    | c -> (
      match if c = '<' then integer s (i + 2) else None with
      | Some (width, next) when at s next = '>' -> Pretty (Width width) :: split_text s (next + 1) rest
      | _ -> Text "@" :: continue (Text (String.make 1 c))))

and split_name ending = function
  | [] -> []
  | Text s :: rest when String.contains s '>' ->
    let stop = String.index s '>' in
    Text (between s 0 stop) :: Pretty ending :: split_text s (stop + 1) rest
  | other :: rest -> other :: split_name ending rest

let parse source = split (Lfc_format.parse source)

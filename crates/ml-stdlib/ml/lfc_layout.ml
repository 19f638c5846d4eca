(* Oppen's algorithm ("Prettyprinting", TOPLAS 1980). Tokens wait in a queue until their extent is
   known: that of a box reaches to its end, that of a break to the next break or the end of its box.
   A token that more than the rest of the line waits behind cannot fit, and leaves at once. *)

type box = Horizontal | Vertical | All_or_none | Packing | Structural
type break = string * int * string

type token =
  | Text of string * int * int
  | Break of break * break
  | Open_box of box * int
  | Close_box
  | Newline
  | If_newline
  | Open_table of int list ref
  | Close_table
  | Set_tab
  | Tab_break of int * int
  | Mark of (unit -> string)

type device = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type settings = {
  mutable device : device;
  mutable margin : int;
  mutable max_indent : int;
  mutable max_boxes : int;
  mutable ellipsis : string;
}

(* An unknown extent is negative: minus the total width queued before the token. *)
type entry = { token : token; width : int; mutable extent : int; mutable next : entry option }

type t = {
  settings : settings;
  mutable first : entry option;
  mutable last : entry option;
  (* Total widths of the tokens that entered and that left the queue. *)
  mutable queued : int;
  mutable printed : int;
  (* The tokens of unknown extent, latest first, each with [queued] just after it. *)
  mutable unmeasured : (entry * int) list;
  mutable depth : int;
  (* The boxes being printed, innermost first, each with the room that its lines have. *)
  mutable boxes : (box * int) list;
  mutable tables : int list ref list;
  mutable room : int;
  mutable indentation : int;
  mutable is_line_empty : bool;
}

external length : string -> int = "%string_length"

let unbounded = 1_000_000_010
let settings t = t.settings
let column t = t.settings.margin - t.room

(* Printing *)

let put t width s position count =
  t.room <- t.room - width;
  t.settings.device.out_string s position count;
  t.is_line_empty <- false

let put_string t s = if length s > 0 then put t (length s) s 0 (length s)

let new_line t (before, offset, after) box_room =
  let { margin; max_indent; _ } = t.settings in
  put_string t before;
  t.settings.device.out_newline ();
  t.is_line_empty <- true;
  t.indentation <- min max_indent (margin - box_room + offset);
  t.room <- margin - t.indentation;
  t.settings.device.out_indent t.indentation;
  put_string t after

let same_line t (before, spaces, after) =
  put_string t before;
  t.room <- t.room - spaces;
  t.settings.device.out_spaces spaces;
  put_string t after

let plain offset = "", offset, ""

let must_break t extent (before, offset, _) (box, box_room) =
  let overflows = extent + length before > t.room in
  match box with
  | Horizontal -> false
  | Vertical | All_or_none -> true
  | Packing -> overflows
  | Structural -> (not t.is_line_empty) && (overflows || t.indentation > t.settings.margin - box_room + offset)

(* No box starts to the right of [max_indent] if the enclosing one can break. *)
let start_box t extent box offset =
  (if column t > t.settings.max_indent then
     match t.boxes with
     | [] -> t.settings.device.out_newline ()
     | (outer, box_room) :: _ -> if box_room > t.room && outer <> Horizontal then new_line t (plain 0) box_room);
  t.boxes <- ((if box = Vertical || extent > t.room then box else Horizontal), t.room - offset) :: t.boxes

let move_to_tab t tabs spaces offset =
  let here = column t in
  let rec search default = function [] -> default | tab :: rest -> if tab >= here then tab else search default rest in
  let tab = match tabs with [] -> here | leftmost :: _ -> search leftmost tabs in
  if tab >= here then same_line t (plain (tab - here + spaces)) else new_line t (plain (tab + offset)) t.settings.margin

let rec insert (tab : int) = function
  | other :: rest when other <= tab -> other :: insert tab rest
  | later -> tab :: later

let dequeue t entry =
  t.first <- entry.next;
  match entry.next with None -> t.last <- None | Some _ -> ()

let pop = function [] -> [] | _ :: rest -> rest

let print t extent = function
  | Text (s, position, count) -> put t extent s position count
  | Break (fits, breaks) -> (
    match t.boxes with
    | [] -> ()
    | box :: _ -> if must_break t extent breaks box then new_line t breaks (snd box) else same_line t fits)
  | Open_box (box, offset) -> start_box t extent box offset
  | Close_box -> t.boxes <- pop t.boxes
  | Newline -> (
    match t.boxes with [] -> t.settings.device.out_newline () | (_, box_room) :: _ -> new_line t (plain 0) box_room)
  | If_newline -> (
    match t.first with
    | Some skipped when t.indentation <> column t ->
      dequeue t skipped;
      t.printed <- t.printed - skipped.width;
      t.room <- t.room + skipped.extent
    | _ -> ())
  | Open_table tabs -> t.tables <- tabs :: t.tables
  | Close_table -> t.tables <- pop t.tables
  | Set_tab -> (match t.tables with [] -> () | tabs :: _ -> tabs := insert (column t) !tabs)
  | Tab_break (spaces, offset) -> (match t.tables with [] -> () | tabs :: _ -> move_to_tab t !tabs spaces offset)
  | Mark make ->
    let s = make () in
    t.settings.device.out_string s 0 (length s)

let rec advance t =
  match t.first with
  | Some entry when entry.extent >= 0 || t.queued - t.printed >= t.room ->
    dequeue t entry;
    print t (if entry.extent >= 0 then entry.extent else unbounded) entry.token;
    t.printed <- t.printed + entry.width;
    advance t
  | _ -> ()

(* Measuring *)

let enqueue t token width extent =
  let entry = { token; width; extent; next = None } in
  let link = Some entry in
  (match t.last with None -> t.first <- link | Some last -> last.next <- link);
  t.last <- link;
  t.queued <- t.queued + width;
  entry

let add t token = ignore (enqueue t token 0 0)
let await_extent t entry = t.unmeasured <- (entry, t.queued) :: t.unmeasured

(* Ends the extent of the latest unmeasured token, if it is of the kind asked for. *)
let measure t ~is_box =
  match t.unmeasured with
  | [] -> ()
  | (_, position) :: _ when position < t.printed -> t.unmeasured <- []
  | (entry, _) :: rest ->
    if is_box = (match entry.token with Open_box _ -> true | _ -> false) then begin
      entry.extent <- entry.extent + t.queued;
      t.unmeasured <- rest
    end

let is_shown t = t.depth < t.settings.max_boxes
let is_too_deep t = t.depth = t.settings.max_boxes

let add_text t width s position count =
  ignore (enqueue t (Text (s, position, count)) width width);
  advance t

let text t width s position count = if is_shown t then add_text t width s position count
let command t token = if is_shown t then (add t token; advance t)
let mark t make = add t (Mark make)

let break t token width =
  if is_shown t then begin
    let entry = enqueue t token width (-t.queued) in
    measure t ~is_box:false;
    await_extent t entry
  end

let open_box t box offset =
  t.depth <- t.depth + 1;
  if is_shown t then await_extent t (enqueue t (Open_box (box, offset)) 0 (-t.queued))
  else if is_too_deep t then
    let dots = t.settings.ellipsis in
    add_text t (length dots) dots 0 (length dots)

let close_box t =
  if t.depth > 1 then begin
    if is_shown t then begin
      add t Close_box;
      measure t ~is_box:false;
      measure t ~is_box:true
    end;
    t.depth <- t.depth - 1
  end

let open_table t =
  t.depth <- t.depth + 1;
  command t (Open_table (ref []))

let close_table t =
  if t.depth > 1 && is_shown t then begin
    command t Close_table;
    t.depth <- t.depth - 1
  end

let drain t =
  while t.depth > 1 do close_box t done;
  t.queued <- unbounded;
  advance t

let reset t =
  t.first <- None;
  t.last <- None;
  t.queued <- 1;
  t.printed <- 1;
  t.unmeasured <- [];
  t.depth <- 0;
  t.boxes <- [];
  t.tables <- [];
  t.room <- t.settings.margin;
  t.indentation <- 0;
  open_box t Packing 0

let create device =
  let settings = { device; margin = 78; max_indent = 68; max_boxes = max_int; ellipsis = "." } in
  let t =
    { settings; first = None; last = None; queued = 1; printed = 1; unmeasured = []; depth = 0; boxes = [];
      tables = []; room = 0; indentation = 0; is_line_empty = true }
  in
  reset t;
  t

(* A singly linked list, from the oldest element to the newest. *)

exception Empty

type 'a cell = Nil | Cell of { element : 'a; mutable next : 'a cell }
type 'a t = { mutable length : int; mutable oldest : 'a cell; mutable newest : 'a cell }

let create () = { length = 0; oldest = Nil; newest = Nil }
let clear q = q.length <- 0; q.oldest <- Nil; q.newest <- Nil
let is_empty q = q.length = 0
let length q = q.length
let attach q cell = match q.newest with Nil -> q.oldest <- cell | Cell last -> last.next <- cell

let add element q =
  let cell = Cell { element; next = Nil } in
  attach q cell;
  q.newest <- cell;
  q.length <- q.length + 1

let advance q next =
  q.length <- q.length - 1;
  q.oldest <- next;
  if next == Nil then q.newest <- Nil

let take q = match q.oldest with Nil -> raise Empty | Cell { element; next } -> advance q next; element
let take_opt q = match q.oldest with Nil -> None | Cell { element; next } -> advance q next; Some element
let drop q = match q.oldest with Nil -> raise Empty | Cell { next; _ } -> advance q next
let peek q = match q.oldest with Nil -> raise Empty | Cell { element; _ } -> element
let peek_opt q = match q.oldest with Nil -> None | Cell { element; _ } -> Some element
let push = add
let pop = take
let top = peek
let rec fold_cells f acc = function Nil -> acc | Cell { element; next } -> fold_cells f (f acc element) next
let fold f acc q = fold_cells f acc q.oldest
let iter f q = fold (fun () element -> f element) () q
let copy q = let duplicate = create () in iter (fun element -> add element duplicate) q; duplicate

let transfer source target =
  if source.length > 0 then begin
    attach target source.oldest;
    target.newest <- source.newest;
    target.length <- target.length + source.length;
    clear source
  end

let rec seq_from cell () = match cell with Nil -> Lfc_seq.Nil | Cell { element; next } -> Lfc_seq.Cons (element, seq_from next)
let to_seq q = seq_from q.oldest
let add_seq q elements = Lfc_seq.iter (fun element -> add element q) elements
let of_seq elements = let q = create () in add_seq q elements; q

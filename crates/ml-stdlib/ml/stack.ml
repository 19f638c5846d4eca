exception Empty

type 'a t = { mutable elements : 'a list; mutable length : int }

let create () = { elements = []; length = 0 }
let clear s = s.elements <- []; s.length <- 0
let copy s = { elements = s.elements; length = s.length }
let is_empty s = s.length = 0
let length s = s.length
let push x s = s.elements <- x :: s.elements; s.length <- s.length + 1
let shrink s rest = s.elements <- rest; s.length <- s.length - 1
let pop s = match s.elements with x :: rest -> shrink s rest; x | [] -> raise Empty
let pop_opt s = match s.elements with x :: rest -> shrink s rest; Some x | [] -> None
let drop s = match s.elements with _ :: rest -> shrink s rest | [] -> raise Empty
let top s = match s.elements with x :: _ -> x | [] -> raise Empty
let top_opt s = match s.elements with x :: _ -> Some x | [] -> None
let iter f s = List.iter f s.elements
let fold f acc s = List.fold_left f acc s.elements
let to_seq s = List.to_seq s.elements
let add_seq s elements = Lfc_seq.iter (fun x -> push x s) elements
let of_seq elements = let s = create () in add_seq s elements; s

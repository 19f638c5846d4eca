(* The type of sequences alone, so that a container can convert to one without loading [Seq]. *)

type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

let rec iter f s = match s () with Nil -> () | Cons (x, rest) -> f x; iter f rest
let rec fold_left f acc s = match s () with Nil -> acc | Cons (x, rest) -> fold_left f (f acc x) rest

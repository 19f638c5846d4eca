type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

val iter : ('a -> unit) -> 'a t -> unit
val fold_left : ('acc -> 'a -> 'acc) -> 'acc -> 'a t -> 'acc

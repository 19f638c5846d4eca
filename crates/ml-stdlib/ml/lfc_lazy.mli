exception Undefined

val make : (unit -> 'a) -> 'a lazy_t
val from_val : 'a -> 'a lazy_t
val is_val : 'a lazy_t -> bool
val force : 'a lazy_t -> 'a

type t = bool = false | true

external not : bool -> bool = "%boolnot"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"
external equal : bool -> bool -> bool = "%equal"
external compare : bool -> bool -> int = "%compare"
external seeded_hash_param : int -> int -> int -> 'a -> int = "%seeded_hash"

let to_int b = if b then 1 else 0
let to_float b = if b then 1. else 0.
let to_string = string_of_bool
let seeded_hash seed (b : bool) = seeded_hash_param 10 100 seed b
let hash b = seeded_hash 0 b

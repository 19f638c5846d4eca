type t = char

external code : char -> int = "%identity"
external unsafe_chr : int -> char = "%identity"
external seeded_hash_param : int -> int -> int -> 'a -> int = "%seeded_hash"

let chr n = if n lsr 8 <> 0 then invalid_arg "Char.chr" else unsafe_chr n

external create : int -> bytes = "%bytes_create"
external store : bytes -> int -> char -> unit = "%bytes_unsafe_set"
external freeze : bytes -> string = "%identity"

let escaped = function
  | '\'' -> "\\'"
  | '\\' -> "\\\\"
  | '\n' -> "\\n"
  | '\t' -> "\\t"
  | '\r' -> "\\r"
  | '\b' -> "\\b"
  | ' ' .. '~' as c -> let text = create 1 in store text 0 c; freeze text
  | c -> (if code c < 10 then "\\00" else if code c < 100 then "\\0" else "\\") ^ string_of_int (code c)

let lowercase_ascii c = if c >= 'A' && c <= 'Z' then unsafe_chr (code c + 32) else c
let uppercase_ascii c = if c >= 'a' && c <= 'z' then unsafe_chr (code c - 32) else c
let compare a b = code a - code b
let equal (a : char) b = a = b
let seeded_hash seed (c : char) = seeded_hash_param 10 100 seed c
let hash c = seeded_hash 0 c

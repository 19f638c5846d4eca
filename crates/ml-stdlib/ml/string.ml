(* Strings. [Bytes] calls these functions too, so they read through the primitive for mutable
   bytes, and those that build a text always build a fresh one unless their comment says otherwise. *)

type t = string

external length : string -> int = "%string_length"
external get : string -> int -> char = "%string_safe_get"
external unsafe_get : string -> int -> char = "%string_unsafe_get"
external unsafe_blit : string -> int -> bytes -> int -> int -> unit = "%bytes_blit"
external unsafe_create : int -> bytes = "%bytes_create"
external unsafe_fill : bytes -> int -> int -> char -> unit = "%bytes_fill"
external load : bytes -> int -> char = "%bytes_unsafe_get"
external store : bytes -> int -> char -> unit = "%bytes_unsafe_set"
external freeze : bytes -> string = "%identity"
external thaw : string -> bytes = "%identity"
external seeded_hash_param : int -> int -> int -> 'a -> int = "%seeded_hash"
external can_allocate : int -> int = "lfc_can_allocate"

let at s i = load (thaw s) i
let is_outside s offset n = offset lor n < 0 || offset > length s - n

(* Asking first lets the caller's own handler see [Out_of_memory]. *)
let[@inline never] check_large n =
  if n < 0 || n > 0x1FFFFFFFFFFFFF7 then invalid_arg "Bytes.create" else if can_allocate n = 0 then raise Out_of_memory

let create n = if n lsr 16 <> 0 then check_large n; unsafe_create n
let empty = ""

let make n c =
  let text = create n in
  unsafe_fill text 0 n c;
  freeze text

let init n f =
  let text = create n in
  for i = 0 to n - 1 do store text i (f i) done;
  freeze text

let unsafe_sub s offset n =
  let text = unsafe_create n in
  unsafe_blit s offset text 0 n;
  freeze text

let sub s offset n = if is_outside s offset n then invalid_arg "String.sub / Bytes.sub" else unsafe_sub s offset n
let of_bytes b = unsafe_sub (freeze b) 0 (length (freeze b))
let to_bytes s = thaw (unsafe_sub s 0 (length s))

let blit source from target at n =
  if is_outside source from n || is_outside (freeze target) at n then invalid_arg "String.blit / Bytes.blit_string"
  else unsafe_blit source from target at n

let concat separator = function
  | [] -> ""
  | first :: others ->
    let gap = length separator in
    let rec total n = function [] -> n | s :: rest -> total (n + gap + length s) rest in
    let text = create (total (length first) others) in
    let rec copy_from at = function
      | [] -> freeze text
      | s :: rest ->
        if gap = 1 then store text at (load (thaw separator) 0)
        else if gap > 0 then unsafe_blit separator 0 text at gap;
        unsafe_blit s 0 text (at + gap) (length s);
        copy_from (at + gap + length s) rest
    in
    unsafe_blit first 0 text 0 (length first);
    copy_from (length first) others

let cat = ( ^ )
let iter f s = for i = 0 to length s - 1 do f (at s i) done
let iteri f s = for i = 0 to length s - 1 do f i (at s i) done
let map f s = init (length s) (fun i -> f (at s i))
let mapi f s = init (length s) (fun i -> f i (at s i))

let fold_left f init s =
  let acc = ref init in
  for i = 0 to length s - 1 do acc := f !acc (at s i) done;
  !acc

let fold_right f s init =
  let acc = ref init in
  for i = length s - 1 downto 0 do acc := f (at s i) !acc done;
  !acc

(* The nearest index whose character satisfies [p]; past the end of the text if there is none. *)
let search p s start =
  let n = length s in
  let rec from i = if i >= n || p (at s i) then i else from (i + 1) in
  from start

let search_back p s start =
  let rec from i = if i < 0 || p (at s i) then i else from (i - 1) in
  from start

let exists p s = search p s 0 < length s
let for_all p s = search (fun c -> not (p c)) s 0 = length s
let next s start c = search (fun other -> other = c) s start
let previous s start c = search_back (fun other -> other = c) s start
let next_checked name s start c = if start < 0 || start > length s then invalid_arg name else next s start c
let previous_checked name s start c = if start < -1 || start >= length s then invalid_arg name else previous s start c
let found s i = if i < 0 || i >= length s then raise Not_found else i
let found_opt s i = if i < 0 || i >= length s then None else Some i
let index s c = found s (next s 0 c)
let index_opt s c = found_opt s (next s 0 c)
let rindex s c = found s (previous s (length s - 1) c)
let rindex_opt s c = found_opt s (previous s (length s - 1) c)
let index_from s i c = found s (next_checked "String.index_from / Bytes.index_from" s i c)
let index_from_opt s i c = found_opt s (next_checked "String.index_from_opt / Bytes.index_from_opt" s i c)
let rindex_from s i c = found s (previous_checked "String.rindex_from / Bytes.rindex_from" s i c)
let rindex_from_opt s i c = found_opt s (previous_checked "String.rindex_from_opt / Bytes.rindex_from_opt" s i c)
let contains s c = next s 0 c < length s
let contains_from s i c = next_checked "String.contains_from / Bytes.contains_from" s i c < length s

let rcontains_from s i c =
  if i < 0 || i >= length s then invalid_arg "String.rcontains_from / Bytes.rcontains_from" else previous s i c >= 0

let occurs_at part s offset =
  let rec from i = i >= length part || (at part i = at s (offset + i) && from (i + 1)) in
  length part <= length s && from 0

let starts_with ~prefix s = occurs_at prefix s 0
let ends_with ~suffix s = occurs_at suffix s (length s - length suffix)

let split_on_char separator s =
  let rec split stop fields =
    let i = previous s (stop - 1) separator in
    let fields = unsafe_sub s (i + 1) (stop - i - 1) :: fields in
    if i < 0 then fields else split i fields
  in
  split (length s) []

(* Returns [s] itself if it has no blanks to lose. *)
let trim s =
  let is_visible = function ' ' | '\t' | '\n' | '\012' | '\r' -> false | _ -> true in
  let first = search is_visible s 0 and last = search_back is_visible s (length s - 1) in
  if first = 0 && last = length s - 1 then s else if last < first then "" else unsafe_sub s first (last - first + 1)

(* Returns [s] itself if it needs no escape. *)
let escaped s =
  let escape = function '"' -> "\\\"" | c -> Char.escaped c in
  let is_plain c = c >= ' ' && c <= '~' && c <> '"' && c <> '\\' in
  let size = fold_left (fun n c -> n + if is_plain c then 1 else length (escape c)) 0 s in
  if size = length s then s
  else begin
    let text = create size in
    let write at c =
      if is_plain c then (store text at c; at + 1)
      else let code = escape c in unsafe_blit code 0 text at (length code); at + length code
    in
    ignore (fold_left write 0 s);
    freeze text
  end

let uppercase_ascii s = map Char.uppercase_ascii s
let lowercase_ascii s = map Char.lowercase_ascii s

let map_first f s =
  let text = to_bytes s in
  if length s > 0 then store text 0 (f (at s 0));
  freeze text

let capitalize_ascii s = map_first Char.uppercase_ascii s
let uncapitalize_ascii s = map_first Char.lowercase_ascii s
let rec seq_from s i () = if i < length s then Lfc_seq.Cons (at s i, seq_from s (i + 1)) else Lfc_seq.Nil

let rec indexed_seq_from s i () =
  if i < length s then Lfc_seq.Cons ((i, at s i), indexed_seq_from s (i + 1)) else Lfc_seq.Nil

let to_seq s = seq_from s 0
let to_seqi s = indexed_seq_from s 0

let of_seq chars =
  let rec collect text n chars =
    match chars () with
    | Lfc_seq.Nil -> unsafe_sub text 0 n
    | Lfc_seq.Cons (c, rest) ->
      let text = if n < length text then text else text ^ text in
      store (thaw text) n c;
      collect text (n + 1) rest
  in
  collect (freeze (unsafe_create 32)) 0 chars

include Lfc_binary.Readers

let equal (a : string) b = a = b
let compare (a : string) b = compare a b
let seeded_hash seed (s : string) = seeded_hash_param 10 100 seed s
let hash s = seeded_hash 0 s

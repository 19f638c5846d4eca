(* Hash tables with chaining. Programs print the order of iteration, so it is OCaml's: the same hash
   function, a power of two of buckets, new bindings first, and doubling at two bindings a bucket.

   A cell remembers the hash of its key. A search compares keys only when the hashes agree, and
   growing hashes nothing again. *)

type ('a, 'b) bucket =
  | Empty
  | Cell of { hash : int; mutable key : 'a; mutable value : 'b; mutable next : ('a, 'b) bucket }

type ('a, 'b) t = {
  mutable size : int;
  mutable buckets : ('a, 'b) bucket array;
  mutable is_being_traversed : bool;
  seed : int;
  initial_width : int;
}

type statistics = { num_bindings : int; num_buckets : int; max_bucket_length : int; bucket_histogram : int array }

external seeded_hash_param : int -> int -> int -> 'a -> int = "%seeded_hash"
external random_seed : unit -> int = "lfc_random_seed"
external is_immediate : 'a -> bool = "%obj_is_int"
external as_int : 'a -> int = "%identity"

(* MurmurHash3 of an integer, as the runtime computes it, without the call. *)
module Murmur = struct
  external word : int -> int32 = "%int32_of_int"
  external to_int : int32 -> int = "%int32_to_int"
  external ( +% ) : int32 -> int32 -> int32 = "%int32_add"
  external ( *% ) : int32 -> int32 -> int32 = "%int32_mul"
  external xor : int32 -> int32 -> int32 = "%int32_xor"
  external shift_left : int32 -> int -> int32 = "%int32_lsl"
  external shift_right : int32 -> int -> int32 = "%int32_lsr"

  let[@inline] rotate x n = xor (shift_left x n) (shift_right x (32 - n))
  let[@inline] spread x n = xor x (shift_right x n)

  let of_int seed n =
    let folded = word ((n asr 31) lxor (n asr 62) lxor ((2 * n) + 1)) in
    let h = xor (word seed) (rotate (folded *% 0xcc9e2d51l) 15 *% 0x1b873593l) in
    let h = (rotate h 13 *% 5l) +% 0xe6546b64l in
    to_int (spread (spread (spread h 16 *% 0x85ebca6bl) 13 *% 0xc2b2ae35l) 16) land 0x3FFF_FFFF
end

let seeded_hash seed key = if is_immediate key then Murmur.of_int seed (as_int key) else seeded_hash_param 10 100 seed key
let hash key = seeded_hash 0 key
let hash_param meaningful total key = seeded_hash_param meaningful total 0 key
let randomized = ref false
let randomize () = randomized := true
let is_randomized () = !randomized

let create_seeded seed n =
  let rec width w = if w >= n || w >= 1 lsl 53 then w else width (2 * w) in
  let initial_width = width 16 in
  { size = 0; buckets = Array.make initial_width Empty; is_being_traversed = false; seed; initial_width }

let fresh_seed () = random_seed () land 0x3FFF_FFFF
let create ?(random = !randomized) n = create_seeded (if random then fresh_seed () else 0) n
let length table = table.size

let clear table =
  if table.size > 0 then begin
    table.size <- 0;
    Array.fill table.buckets 0 (Array.length table.buckets) Empty
  end

let reset table =
  if Array.length table.buckets = table.initial_width then clear table
  else begin
    table.size <- 0;
    table.buckets <- Array.make table.initial_width Empty
  end

let rec copy_bucket = function
  | Empty -> Empty
  | Cell { hash; key; value; next } -> Cell { hash; key; value; next = copy_bucket next }

let copy table = { table with buckets = Array.map copy_bucket table.buckets; is_being_traversed = false }
let slot buckets hash = hash land (Array.length buckets - 1)
let bucket table hash = Array.unsafe_get table.buckets (slot table.buckets hash)

(* Makes [cell] follow [previous], or lead bucket [index] if [previous] is empty. *)
let link buckets index previous cell =
  match previous with
  | Empty -> Array.unsafe_set buckets index cell
  | Cell last -> if last.next != cell then last.next <- cell

(* Each bucket splits in two, in order. Cells are relinked unless a traversal may still see them. *)
let[@inline never] grow table =
  let old = if table.is_being_traversed then Array.map copy_bucket table.buckets else table.buckets in
  let width = Array.length old in
  let buckets = Array.make (2 * width) Empty in
  let rec split i low high = function
    | Empty -> link buckets i low Empty; link buckets (i + width) high Empty
    | Cell { hash; next; _ } as cell ->
      if hash land width = 0 then (link buckets i low cell; split i cell high next)
      else (link buckets (i + width) high cell; split i low cell next)
  in
  for i = 0 to width - 1 do split i Empty Empty (Array.unsafe_get old i) done;
  table.buckets <- buckets

let insert table hash key value =
  let buckets = table.buckets in
  let index = slot buckets hash in
  Array.unsafe_set buckets index (Cell { hash; key; value; next = Array.unsafe_get buckets index });
  table.size <- table.size + 1;
  if table.size > 2 * Array.length buckets then grow table

let traversing table work =
  let was_traversed = table.is_being_traversed in
  table.is_being_traversed <- true;
  match work table.buckets with
  | result -> table.is_being_traversed <- was_traversed; result
  | exception error -> table.is_being_traversed <- was_traversed; raise error

let fold f table init =
  let rec walk buckets i cell acc =
    match cell with
    | Cell { key; value; next; _ } -> walk buckets i next (f key value acc)
    | Empty -> if i < Array.length buckets then walk buckets (i + 1) (Array.unsafe_get buckets i) acc else acc
  in
  traversing table (fun buckets -> walk buckets 0 Empty init)

let iter f table = fold (fun key value () -> f key value) table ()

let filter_map_inplace f table =
  let rec sweep buckets i kept = function
    | Empty -> link buckets i kept Empty
    | Cell ({ key; value; next; _ } as fields) as cell ->
      (match f key value with
       | None -> table.size <- table.size - 1; sweep buckets i kept next
       | Some value -> fields.value <- value; link buckets i kept cell; sweep buckets i cell next)
  in
  traversing table (fun buckets -> Array.iteri (fun i first -> sweep buckets i Empty first) buckets)

let stats table =
  let rec count n = function Empty -> n | Cell { next; _ } -> count (n + 1) next in
  let lengths = Array.map (count 0) table.buckets in
  let max_bucket_length = Array.fold_left max 0 lengths in
  let bucket_histogram = Array.make (max_bucket_length + 1) 0 in
  Array.iter (fun n -> bucket_histogram.(n) <- bucket_histogram.(n) + 1) lengths;
  { num_bindings = table.size; num_buckets = Array.length lengths; max_bucket_length; bucket_histogram }

let seq_of element table =
  let buckets = table.buckets in
  let rec from i cell () =
    match cell with
    | Cell { key; value; next; _ } -> Lfc_seq.Cons (element key value, from i next)
    | Empty -> if i < Array.length buckets then from (i + 1) (Array.unsafe_get buckets i) () else Lfc_seq.Nil
  in
  from 0 Empty

let to_seq table = seq_of (fun key value -> key, value) table
let to_seq_keys table = seq_of (fun key _ -> key) table
let to_seq_values table = seq_of (fun _ value -> value) table

(* The operations that look at keys. *)
module Keyed (Key : sig
    type 'k t

    val equal : 'k t -> 'k t -> bool
    val seeded_hash : int -> 'k t -> int
  end) =
struct
  (* The first cell that binds [key], or [Empty]. *)
  let rec seek hash key = function
    | Cell cell when not (cell.hash = hash && Key.equal key cell.key) -> seek hash key cell.next
    | found -> found

  let lookup table key = let hash = Key.seeded_hash table.seed key in seek hash key (bucket table hash)
  let find table key = match lookup table key with Cell { value; _ } -> value | Empty -> raise Not_found
  let find_opt table key = match lookup table key with Cell { value; _ } -> Some value | Empty -> None
  let mem table key = lookup table key != Empty
  let add table key value = insert table (Key.seeded_hash table.seed key) key value

  let find_all table key =
    let rec values = function Empty -> [] | Cell { hash; value; next; _ } -> value :: values (seek hash key next) in
    values (lookup table key)

  let replace table key value =
    let hash = Key.seeded_hash table.seed key in
    match seek hash key (bucket table hash) with
    | Cell cell ->
      if cell.key != key then cell.key <- key;
      cell.value <- value
    | Empty -> insert table hash key value

  let remove table key =
    let hash = Key.seeded_hash table.seed key in
    let rec unlink previous = function
      | Empty -> ()
      | Cell fields as cell ->
        if fields.hash = hash && Key.equal fields.key key then begin
          table.size <- table.size - 1;
          link table.buckets (slot table.buckets hash) previous fields.next
        end
        else unlink cell fields.next
    in
    unlink Empty (bucket table hash)

  let add_seq table bindings = Lfc_seq.iter (fun (key, value) -> add table key value) bindings
  let replace_seq table bindings = Lfc_seq.iter (fun (key, value) -> replace table key value) bindings
  let of_seq bindings = let table = create 16 in replace_seq table bindings; table
end

include Keyed (struct
    type 'k t = 'k

    let equal a b = a == b || compare a b = 0
    let seeded_hash = seeded_hash
  end)

let rebuild ?(random = !randomized) table =
  let seed = if random then fresh_seed () else table.seed in
  let rebuilt = { (create_seeded seed (Array.length table.buckets)) with initial_width = table.initial_width } in
  let rec add_oldest_first = function
    | Empty -> ()
    | Cell { key; value; next; _ } -> add_oldest_first next; add rebuilt key value
  in
  Array.iter add_oldest_first table.buckets;
  rebuilt

module type HashedType = sig
  type t

  val equal : t -> t -> bool
  val hash : t -> int
end

module type SeededHashedType = sig
  type t

  val equal : t -> t -> bool
  val seeded_hash : int -> t -> int
end

module type SeededS = sig
  type key
  type !'a t

  val create : ?random:bool -> int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'acc -> 'acc) -> 'a t -> 'acc -> 'acc
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Lfc_seq.t
  val to_seq_keys : 'a t -> key Lfc_seq.t
  val to_seq_values : 'a t -> 'a Lfc_seq.t
  val add_seq : 'a t -> (key * 'a) Lfc_seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Lfc_seq.t -> unit
  val of_seq : (key * 'a) Lfc_seq.t -> 'a t
end

module type S = sig
  include SeededS

  val create : int -> 'a t
end

module MakeSeeded (Key : SeededHashedType) = struct
  type key = Key.t
  type nonrec 'a t = (key, 'a) t

  include Keyed (struct
      type 'k t = key

      let equal = Key.equal
      let seeded_hash = Key.seeded_hash
    end)

  let create = create
  let clear = clear
  let reset = reset
  let copy = copy
  let iter = iter
  let filter_map_inplace = filter_map_inplace
  let fold = fold
  let length = length
  let stats = stats
  let to_seq = to_seq
  let to_seq_keys = to_seq_keys
  let to_seq_values = to_seq_values
end

module Make (Key : HashedType) = struct
  include MakeSeeded (struct
      type t = Key.t

      let equal = Key.equal
      let seeded_hash _ key = Key.hash key
    end)

  let create n = create_seeded 0 n
end

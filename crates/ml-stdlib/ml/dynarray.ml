(* Growable arrays. The storage is never a flat float array, so that its unused slots can hold an
   immediate and keep nothing alive. *)

(* Stands for an element of any type; being a variant tells the compiler that it is not flat. *)
type slot = Unused | Element of slot

type 'a t = { mutable length : int; mutable slots : slot array }

external to_slot : 'a -> slot = "%identity"
external of_slot : slot -> 'a = "%identity"

let fail name problem = invalid_arg ("Dynarray." ^ name ^ ": " ^ problem)
let check_size name what n = if n < 0 then fail name ("negative " ^ what ^ " " ^ string_of_int n ^ " requested")

let length_changed name expected a =
  fail name ("a length change from " ^ string_of_int expected ^ " to " ^ string_of_int a.length ^ " occurred during iteration")

let check_length name a expected = if a.length <> expected then length_changed name expected a

let missing_element i expected =
  invalid_arg
    ("Invalid dynarray (unsynchronized concurrent length change): missing element at position " ^ string_of_int i
     ^ " < length " ^ string_of_int expected)

let out_of_bounds name a i =
  fail name
    ("index " ^ string_of_int i ^ " out of bounds ("
     ^ (if a.length = 0 then "empty dynarray" else "0.." ^ string_of_int (a.length - 1)) ^ ")")

let create () = { length = 0; slots = [||] }
let length a = a.length
let is_empty a = a.length = 0
let capacity a = Array.length a.slots
let unsafe_get (a : 'a t) i : 'a = of_slot (Array.unsafe_get a.slots i)
let unsafe_set (a : 'a t) i (x : 'a) = Array.unsafe_set a.slots i (to_slot x)

let[@inline never] bad_get a i = ignore a.slots.(i); out_of_bounds "get" a i
let get a i = if i < 0 || i >= a.length then bad_get a i else unsafe_get a i
let set (a : 'a t) i (x : 'a) = if i >= a.length then out_of_bounds "set" a i else a.slots.(i) <- to_slot x
let get_last a = if a.length = 0 then fail "get_last" "empty array" else unsafe_get a (a.length - 1)
let find_last a = if a.length = 0 then None else Some (unsafe_get a (a.length - 1))

let tabulate n f =
  let a = { length = n; slots = Array.make n Unused } in
  for i = 0 to n - 1 do unsafe_set a i (f i) done;
  a

let make n x = check_size "make" "length" n; tabulate n (fun _ -> x)
let init n f = check_size "init" "length" n; tabulate n f
let copy (a : 'a t) : 'a t = { length = a.length; slots = Array.sub a.slots 0 a.length }

let set_capacity a n =
  check_size "set_capacity" "capacity" n;
  if n <> capacity a then begin
    let slots = Array.make n Unused in
    a.length <- min a.length n;
    Array.blit a.slots 0 slots 0 a.length;
    a.slots <- slots
  end

let ensure_capacity a n =
  let longest = (1 lsl 54) - 1 and current = capacity a in
  check_size "ensure_capacity" "capacity" n;
  if n > longest then
    fail "ensure_capacity"
      ("cannot grow to requested length " ^ string_of_int n ^ " (max_array_length is " ^ string_of_int longest ^ ")");
  if n > current then set_capacity a (max n (max 8 (if current <= 512 then 2 * current else current + (current / 2))))

let ensure_extra_capacity a n = ensure_capacity a (a.length + n)
let fit_capacity a = set_capacity a a.length
let reset a = a.length <- 0; a.slots <- [||]

let add_last a x =
  let n = a.length in
  if n >= capacity a then ensure_capacity a (n + 1);
  unsafe_set a n x;
  a.length <- n + 1

let pop_last a =
  let last = a.length - 1 in
  if last < 0 then raise Not_found;
  let x = unsafe_get a last in
  Array.unsafe_set a.slots last Unused;
  a.length <- last;
  x

let pop_last_opt a = if a.length = 0 then None else Some (pop_last a)
let remove_last a = if a.length > 0 then ignore (pop_last a)

let truncate a n =
  check_size "truncate" "length" n;
  if n < a.length then begin
    Array.fill a.slots n (a.length - n) Unused;
    a.length <- n
  end

let clear a = truncate a 0

let blit ~(src : 'a t) ~src_pos ~(dst : 'a t) ~dst_pos ~len =
  let bad_region side from a =
    fail "blit"
      ("invalid " ^ side ^ " region (" ^ string_of_int from ^ ".." ^ string_of_int (from + len) ^ ") in " ^ side
       ^ " dynarray of length " ^ string_of_int a.length)
  in
  if len < 0 then fail "blit" ("invalid blit length (" ^ string_of_int len ^ ")");
  if src_pos < 0 || src_pos > src.length - len then bad_region "source" src_pos src;
  if dst_pos < 0 || dst_pos > dst.length then bad_region "target" dst_pos dst;
  ensure_capacity dst (dst_pos + len);
  Array.blit src.slots src_pos dst.slots dst_pos len;
  dst.length <- max dst.length (dst_pos + len)

let append_iter a iterate source = iterate (fun x -> add_last a x) source
let append_list a l = append_iter a List.iter l
let append_seq a s = append_iter a Lfc_seq.iter s
let append_array a source = ensure_extra_capacity a (Array.length source); append_iter a Array.iter source

let append a b =
  let n = b.length in
  blit ~src:b ~src_pos:0 ~dst:a ~dst_pos:a.length ~len:n;
  check_length "append" b n

(* Element [i] during a traversal of [n] elements, which a callback may have cut short. *)
let visit a n i = if i < a.length then unsafe_get a i else missing_element i n

let traverse name a work =
  let n = a.length in
  let result = work n in
  check_length name a n;
  result

let fold_indexed name f init a =
  let rec from n i acc = if i = n then acc else from n (i + 1) (f acc i (visit a n i)) in
  traverse name a (fun n -> from n 0 init)

let search name f a =
  let rec from n i = if i = n then None else match f i (visit a n i) with None -> from n (i + 1) | found -> found in
  traverse name a (fun n -> from n 0)

let iter f a = fold_indexed "iter" (fun () _ x -> f x) () a
let iteri f a = fold_indexed "iteri" (fun () i x -> f i x) () a
let fold_left f init a = fold_indexed "fold_left" (fun acc _ x -> f acc x) init a
let map f a = traverse "map" a (fun n -> tabulate n (fun i -> f (visit a n i)))
let mapi f a = traverse "mapi" a (fun n -> tabulate n (fun i -> f i (visit a n i)))

let fold_right f a init =
  let rec from n i acc = if i < 0 then acc else from n (i - 1) (f (visit a n i) acc) in
  traverse "fold_right" a (fun n -> from n (n - 1) init)

let filter p a = fold_indexed "filter" (fun kept _ x -> if p x then add_last kept x; kept) (create ()) a

let filter_map f a =
  fold_indexed "filter_map" (fun kept _ x -> (match f x with Some y -> add_last kept y | None -> ()); kept) (create ()) a

let any name p a = search name (fun _ x -> if p x then Some () else None) a != None
let exists p a = any "exists" p a
let for_all p a = not (any "for_all" (fun x -> not (p x)) a)
let mem key a = any "mem" (fun x -> compare x key = 0) a
let memq key a = any "memq" (fun x -> x == Sys.opaque_identity key) a
let find_opt p a = search "find_opt" (fun _ x -> if p x then Some x else None) a
let find_index p a = search "find_index" (fun i x -> if p x then Some i else None) a
let find_map f a = search "find_map" (fun _ x -> f x) a
let find_mapi f a = search "find_mapi" f a

(* A shorter array is the smaller one, whatever its elements. *)
let compare_as name order a b =
  let rec from n i = if i = n then 0 else let c = order (visit a n i) (visit b n i) in if c <> 0 then c else from n (i + 1) in
  if a.length <> b.length then a.length - b.length else traverse name b (fun _ -> traverse name a (fun n -> from n 0))

let compare order a b = compare_as "compare" order a b
let equal same a b = compare_as "equal" (fun x y -> if same x y then 0 else 1) a b = 0
let of_array source = tabulate (Array.length source) (fun i -> Array.unsafe_get source i)
let to_array a = Array.init a.length (fun i -> unsafe_get a i)
let of_list l = of_array (Array.of_list l)
let to_list a = fold_right (fun x l -> x :: l) a []
let of_seq s = let a = create () in append_seq a s; a

let checked_seq name a first step =
  let n = a.length in
  let rec from i () =
    check_length name a n;
    if i < 0 || i >= n then Lfc_seq.Nil else Lfc_seq.Cons (unsafe_get a i, from (i + step))
  in
  from first

let to_seq a = checked_seq "to_seq" a 0 1
let to_seq_rev a = checked_seq "to_seq_rev" a (a.length - 1) (-1)

let to_seq_reentrant a =
  let rec from i () = if i >= a.length then Lfc_seq.Nil else Lfc_seq.Cons (unsafe_get a i, from (i + 1)) in
  from 0

let to_seq_rev_reentrant a =
  let rec from i () =
    let i = min i (a.length - 1) in
    if i < 0 then Lfc_seq.Nil else Lfc_seq.Cons (unsafe_get a i, from (i - 1))
  in
  from (a.length - 1)

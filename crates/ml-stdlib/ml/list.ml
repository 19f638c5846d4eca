(* Lists. Callbacks run from the first element to the last, hence the [let] before each [::]: the
   optimiser turns such recursions into loops. Nothing here mutates, so a callback may capture its
   continuation and return more than once. *)

type 'a t = 'a list = [] | ( :: ) of 'a * 'a list

let length l =
  let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest in
  count 0 l

let rec compare_lengths l1 l2 =
  match l1, l2 with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | _ :: rest1, _ :: rest2 -> compare_lengths rest1 rest2

let rec compare_length_with l n =
  match l with
  | [] -> compare 0 n
  | _ :: rest -> if n <= 0 then 1 else compare_length_with rest (n - 1)

let is_empty = function [] -> true | _ -> false
let cons x l = x :: l
let hd = function x :: _ -> x | [] -> failwith "hd"
let tl = function _ :: rest -> rest | [] -> failwith "tl"
let rec skip n l = match l with _ :: rest when n > 0 -> skip (n - 1) rest | _ -> l

let nth l n =
  if n < 0 then invalid_arg "List.nth";
  match skip n l with x :: _ -> x | [] -> failwith "nth"

let nth_opt l n =
  if n < 0 then invalid_arg "List.nth";
  match skip n l with x :: _ -> Some x | [] -> None

let rec rev_append l tail = match l with [] -> tail | x :: rest -> rev_append rest (x :: tail)
let rev l = rev_append l []
let rec init_from f i n = if i >= n then [] else let x = f i in x :: init_from f (i + 1) n
let init n f = if n < 0 then invalid_arg "List.init" else init_from f 0 n
let append = ( @ )

let rec concat = function [] -> [] | l :: lists -> concat_after l lists
and concat_after l lists = match l with [] -> concat lists | x :: rest -> x :: concat_after rest lists

let flatten = concat

let rec equal same l1 l2 =
  match l1, l2 with
  | [], [] -> true
  | x :: rest1, y :: rest2 -> same x y && equal same rest1 rest2
  | _ -> false

let rec iter f = function [] -> () | x :: rest -> f x; iter f rest
let rec iter_from f i = function [] -> () | x :: rest -> f i x; iter_from f (i + 1) rest
let iteri f l = iter_from f 0 l
let rec map f = function [] -> [] | x :: rest -> let y = f x in y :: map f rest
let rec map_from f i = function [] -> [] | x :: rest -> let y = f i x in y :: map_from f (i + 1) rest
let mapi f l = map_from f 0 l
let rec rev_map_onto f acc = function [] -> acc | x :: rest -> rev_map_onto f (f x :: acc) rest
let rev_map f l = rev_map_onto f [] l

let rec filter_map f = function
  | [] -> []
  | x :: rest -> (match f x with Some y -> y :: filter_map f rest | None -> filter_map f rest)

let rec concat_map_after f pending l =
  match pending, l with
  | y :: pending, _ -> y :: concat_map_after f pending l
  | [], x :: rest -> concat_map_after f (f x) rest
  | [], [] -> []

let concat_map f l = concat_map_after f [] l

let fold_left_map f acc l =
  let rec loop acc results = function
    | [] -> acc, rev results
    | x :: rest -> let acc, y = f acc x in loop acc (y :: results) rest
  in
  loop acc [] l

let rec fold_left f acc = function [] -> acc | x :: rest -> fold_left f (f acc x) rest
let rec fold_right f l acc = match l with [] -> acc | x :: rest -> f x (fold_right f rest acc)

let rec iter2 f l1 l2 =
  match l1, l2 with
  | [], [] -> ()
  | x :: rest1, y :: rest2 -> f x y; iter2 f rest1 rest2
  | _ -> invalid_arg "List.iter2"

(* Like OCaml's, this takes two pairs at a step, which shows in how many calls precede a failure. *)
let rec map2 f l1 l2 =
  match l1, l2 with
  | [], [] -> []
  | [ x ], [ y ] -> [ f x y ]
  | x1 :: x2 :: rest1, y1 :: y2 :: rest2 ->
    let z1 = f x1 y1 in
    let z2 = f x2 y2 in
    z1 :: z2 :: map2 f rest1 rest2
  | _ -> invalid_arg "List.map2"

let rec fold_pairs name f acc l1 l2 =
  match l1, l2 with
  | [], [] -> acc
  | x :: rest1, y :: rest2 -> fold_pairs name f (f acc x y) rest1 rest2
  | _ -> invalid_arg name

let rev_map2 f l1 l2 = fold_pairs "List.rev_map2" (fun acc x y -> f x y :: acc) [] l1 l2
let fold_left2 f acc l1 l2 = fold_pairs "List.fold_left2" f acc l1 l2

let rec fold_right2 f l1 l2 acc =
  match l1, l2 with
  | [], [] -> acc
  | x :: rest1, y :: rest2 -> f x y (fold_right2 f rest1 rest2 acc)
  | _ -> invalid_arg "List.fold_right2"

let rec for_all p = function [] -> true | x :: rest -> p x && for_all p rest
let rec exists p = function [] -> false | x :: rest -> p x || exists p rest

let rec for_all2 p l1 l2 =
  match l1, l2 with
  | [], [] -> true
  | x :: rest1, y :: rest2 -> p x y && for_all2 p rest1 rest2
  | _ -> invalid_arg "List.for_all2"

let rec exists2 p l1 l2 =
  match l1, l2 with
  | [], [] -> false
  | x :: rest1, y :: rest2 -> p x y || exists2 p rest1 rest2
  | _ -> invalid_arg "List.exists2"

let rec find p = function [] -> raise Not_found | x :: rest -> if p x then x else find p rest
let rec find_opt p = function [] -> None | x :: rest -> if p x then Some x else find_opt p rest

let rec find_map f = function
  | [] -> None
  | x :: rest -> (match f x with None -> find_map f rest | found -> found)

let rec find_map_from f i = function
  | [] -> None
  | x :: rest -> (match f i x with None -> find_map_from f (i + 1) rest | found -> found)

let find_mapi f l = find_map_from f 0 l
let find_index p l = find_map_from (fun i x -> if p x then Some i else None) 0 l
let rec filter p = function [] -> [] | x :: rest -> if p x then x :: filter p rest else filter p rest
let find_all = filter

let rec filter_from p i = function
  | [] -> []
  | x :: rest -> if p i x then x :: filter_from p (i + 1) rest else filter_from p (i + 1) rest

let filteri p l = filter_from p 0 l
let rec prefix n l = match l with x :: rest when n > 0 -> x :: prefix (n - 1) rest | _ -> []
let take n l = if n < 0 then invalid_arg "List.take" else prefix n l
let drop n l = if n < 0 then invalid_arg "List.drop" else skip n l
let rec take_while p = function x :: rest when p x -> x :: take_while p rest | _ -> []
let rec drop_while p = function x :: rest when p x -> drop_while p rest | l -> l

let rec partition_onto p yes no = function
  | [] -> rev yes, rev no
  | x :: rest -> if p x then partition_onto p (x :: yes) no rest else partition_onto p yes (x :: no) rest

let partition p l = partition_onto p [] [] l

let partition_map f l =
  let rec loop lefts rights = function
    | [] -> rev lefts, rev rights
    | x :: rest ->
      (match f x with
       | Either.Left y -> loop (y :: lefts) rights rest
       | Either.Right y -> loop lefts (y :: rights) rest)
  in
  loop [] [] l

(* An immediate key equals only itself, so its search needs no structural comparison. *)
external is_immediate : 'a -> bool = "%obj_is_int"

(* Tells the optimiser that the program can see which blocks are shared. *)
external identified : 'a -> 'a = "%opaque"

let rec mem_physical key = function [] -> false | x :: rest -> x == key || mem_physical key rest
let memq key l = mem_physical (identified key) l
let rec mem_block key = function [] -> false | x :: rest -> compare x key = 0 || mem_block key rest
let mem key l = if is_immediate key then mem_physical key l else mem_block key l

(* The suffix that starts at the first binding of [key]. *)
let rec seek_physical key = function (k, _) :: rest when k != key -> seek_physical key rest | l -> l
let rec seek_block key = function (k, _) :: rest when compare k key <> 0 -> seek_block key rest | l -> l
let seek key l = if is_immediate key then seek_physical key l else seek_block key l
let assoc key l = match seek key l with (_, value) :: _ -> value | [] -> raise Not_found
let assoc_opt key l = match seek key l with (_, value) :: _ -> Some value | [] -> None
let assq key l = match seek_physical (identified key) l with (_, value) :: _ -> value | [] -> raise Not_found
let assq_opt key l = match seek_physical (identified key) l with (_, value) :: _ -> Some value | [] -> None
let mem_assoc key l = not (is_empty (seek key l))
let mem_assq key l = not (is_empty (seek_physical (identified key) l))

let rec remove_assoc key = function
  | [] -> []
  | ((k, _) as pair) :: rest -> if compare k key = 0 then rest else pair :: remove_assoc key rest

let rec remove_assq key = function
  | [] -> []
  | ((k, _) as pair) :: rest -> if k == identified key then rest else pair :: remove_assq key rest

let split l = map fst l, map snd l

let rec combine l1 l2 =
  match l1, l2 with
  | [], [] -> []
  | x :: rest1, y :: rest2 -> (x, y) :: combine rest1 rest2
  | _ -> invalid_arg "List.combine"

let rec merge order l1 l2 =
  match l1, l2 with
  | [], l | l, [] -> l
  | x :: rest1, y :: rest2 ->
    if order x y <= 0 then x :: merge order rest1 l2 else y :: merge order l1 rest2

(* Top-down merge sort. A merge onto an accumulator reverses its result, so the levels sort in
   alternate directions. [run ascending n l] sorts the first [n >= 2] elements of [l] and returns
   the others too. The comparisons are those that OCaml makes, in its order, because programs
   with a careless [order] depend on them. *)
let stable_sort order l =
  let rec merge_up x rest1 y rest2 acc =
    if order x y <= 0 then
      match rest1 with
      | next :: rest1 -> merge_up next rest1 y rest2 (x :: acc)
      | [] -> rev_append rest2 (y :: x :: acc)
    else
      match rest2 with
      | next :: rest2 -> merge_up x rest1 next rest2 (y :: acc)
      | [] -> rev_append rest1 (x :: y :: acc)
  in
  let rec merge_down x rest1 y rest2 acc =
    if order x y > 0 then
      match rest1 with
      | next :: rest1 -> merge_down next rest1 y rest2 (x :: acc)
      | [] -> rev_append rest2 (y :: x :: acc)
    else
      match rest2 with
      | next :: rest2 -> merge_down x rest1 next rest2 (y :: acc)
      | [] -> rev_append rest1 (x :: y :: acc)
  in
  let rec run ascending n l =
    match l with
    | a :: b :: rest when n = 2 -> (if order a b <= 0 = ascending then [ a; b ] else [ b; a ]), rest
    | a :: b :: c :: rest when n = 3 ->
      let sorted =
        if order a b <= 0 = ascending then
          if order b c <= 0 = ascending then [ a; b; c ]
          else if order a c <= 0 = ascending then [ a; c; b ]
          else [ c; a; b ]
        else if order a c <= 0 = ascending then [ b; a; c ]
        else if order b c <= 0 = ascending then [ b; c; a ]
        else [ c; b; a ]
      in
      sorted, rest
    | _ ->
      let first, rest = run (not ascending) (n lsr 1) l in
      let second, rest = run (not ascending) (n - (n lsr 1)) rest in
      (match first, second with
       | x :: rest1, y :: rest2 ->
         (if ascending then merge_down x rest1 y rest2 [] else merge_up x rest1 y rest2 []), rest
       | [], only | only, [] -> rev only, rest)
  in
  match l with [] | [ _ ] -> l | _ -> fst (run true (length l) l)

let sort = stable_sort
let fast_sort = stable_sort

(* The same scheme; [sign] is 1 to ascend and -1 to descend. Which of two equal elements survives
   follows OCaml. *)
let sort_uniq order l =
  let directed sign x y = sign * compare (order x y) 0 in
  let pair sign a b = let c = directed sign a b in if c = 0 then [ a ] else if c < 0 then [ a; b ] else [ b; a ] in
  let triple sign a b c =
    let ab = directed sign a b in
    if ab = 0 then pair sign b c
    else
      let low, high = if ab < 0 then a, b else b, a in
      let first = directed sign high c in
      if first = 0 then [ low; high ]
      else if first < 0 then [ low; high; c ]
      else
        let second = directed sign low c in
        if second = 0 then [ low; high ] else if second < 0 then [ low; c; high ] else [ c; low; high ]
  in
  let rec merge_onto sign l1 l2 acc =
    match l1, l2 with
    | [], rest | rest, [] -> rev_append rest acc
    | x :: rest1, y :: rest2 ->
      let c = order x y in
      if c = 0 then merge_onto sign rest1 rest2 (x :: acc)
      else if c lxor sign < 0 then merge_onto sign rest1 l2 (x :: acc)
      else merge_onto sign l1 rest2 (y :: acc)
  in
  let rec run sign n l =
    match l with
    | a :: b :: rest when n = 2 -> pair sign a b, rest
    | a :: b :: c :: rest when n = 3 -> triple sign a b c, rest
    | _ ->
      let first, rest = run (-sign) (n lsr 1) l in
      let second, rest = run (-sign) (n - (n lsr 1)) rest in
      merge_onto (-sign) first second [], rest
  in
  match l with [] | [ _ ] -> l | _ -> fst (run 1 (length l) l)

let rec compare order l1 l2 =
  match l1, l2 with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | x :: rest1, y :: rest2 -> let c = order x y in if c <> 0 then c else compare order rest1 rest2

let rec to_seq l () = match l with [] -> Lfc_seq.Nil | x :: rest -> Lfc_seq.Cons (x, to_seq rest)
let rec of_seq s = match s () with Lfc_seq.Nil -> [] | Lfc_seq.Cons (x, rest) -> x :: of_seq rest

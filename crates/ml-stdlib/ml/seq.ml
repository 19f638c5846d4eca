(* Sequences on demand. A function that returns a sequence forces nothing before it is asked to. *)

type 'a t = unit -> 'a node
and 'a node = 'a Lfc_seq.node = Nil | Cons of 'a * 'a t

(* Consumers *)

let iter = Lfc_seq.iter
let fold_left = Lfc_seq.fold_left
let is_empty s = match s () with Nil -> true | Cons _ -> false
let uncons s = match s () with Nil -> None | Cons (x, rest) -> Some (x, rest)
let length s = fold_left (fun n _ -> n + 1) 0 s
let iteri f s = ignore (fold_left (fun i x -> f i x; i + 1) 0 s)
let rec fold_from f i acc s = match s () with Nil -> acc | Cons (x, rest) -> fold_from f (i + 1) (f acc i x) rest
let fold_lefti f acc s = fold_from f 0 acc s
let rec for_all p s = match s () with Nil -> true | Cons (x, rest) -> p x && for_all p rest
let rec exists p s = match s () with Nil -> false | Cons (x, rest) -> p x || exists p rest

let rec find_from f i s =
  match s () with
  | Nil -> None
  | Cons (x, rest) -> (match f i x with None -> find_from f (i + 1) rest | found -> found)

let find_mapi f s = find_from f 0 s
let find_map f s = find_from (fun _ x -> f x) 0 s
let find p s = find_from (fun _ x -> if p x then Some x else None) 0 s
let find_index p s = find_from (fun i x -> if p x then Some i else None) 0 s

let rec fold_left2 f acc s1 s2 =
  match s1 () with
  | Nil -> acc
  | Cons (x, rest1) -> (match s2 () with Nil -> acc | Cons (y, rest2) -> fold_left2 f (f acc x y) rest1 rest2)

let iter2 f s1 s2 = fold_left2 (fun () x y -> f x y) () s1 s2

let rec exists2 p s1 s2 =
  match s1 () with
  | Nil -> false
  | Cons (x, rest1) -> (match s2 () with Nil -> false | Cons (y, rest2) -> p x y || exists2 p rest1 rest2)

let for_all2 p s1 s2 = not (exists2 (fun x y -> not (p x y)) s1 s2)

let rec compare order s1 s2 =
  let first = s1 () in
  match first, s2 () with
  | Nil, Nil -> 0
  | Nil, Cons _ -> -1
  | Cons _, Nil -> 1
  | Cons (x, rest1), Cons (y, rest2) -> let c = order x y in if c <> 0 then c else compare order rest1 rest2

let equal same s1 s2 = compare (fun x y -> if same x y then 0 else 1) s1 s2 = 0

(* Producers *)

let empty () = Nil
let return x () = Cons (x, empty)
let cons x rest () = Cons (x, rest)
let rec ints n () = Cons (n, ints (n + 1))
let rec init_from f i n () = if i < n then Cons (f i, init_from f (i + 1) n) else Nil
let init n f = if n < 0 then invalid_arg "Seq.init" else init_from f 0 n
let rec unfold f state () = match f state with None -> Nil | Some (x, next) -> Cons (x, unfold f next)
let rec repeat x () = Cons (x, repeat x)
let rec forever f () = Cons (f (), forever f)
let rec iterates_after f x () = let y = f x in Cons (y, iterates_after f y)
let iterate f x = cons x (iterates_after f x)
let rec append s1 s2 () = match s1 () with Nil -> s2 () | Cons (x, rest) -> Cons (x, append rest s2)

let cycle s () =
  let rec again () = append s again () in
  match s () with Nil -> Nil | Cons (x, rest) -> Cons (x, append rest again)

let rec of_dispenser next () = match next () with None -> Nil | Some x -> Cons (x, of_dispenser next)

let to_dispenser s =
  let remaining = ref s in
  fun () -> match !remaining () with Nil -> None | Cons (x, rest) -> remaining := rest; Some x

(* Transformers *)

let rec map f s () = match s () with Nil -> Nil | Cons (x, rest) -> Cons (f x, map f rest)
let rec map_from f i s () = match s () with Nil -> Nil | Cons (x, rest) -> Cons (f i x, map_from f (i + 1) rest)
let mapi f s = map_from f 0 s

let rec filter p s () =
  match s () with Nil -> Nil | Cons (x, rest) -> if p x then Cons (x, filter p rest) else filter p rest ()

let rec filter_map f s () =
  match s () with
  | Nil -> Nil
  | Cons (x, rest) -> (match f x with Some y -> Cons (y, filter_map f rest) | None -> filter_map f rest ())

let rec scan_after f acc s () =
  match s () with Nil -> Nil | Cons (x, rest) -> let acc = f acc x in Cons (acc, scan_after f acc rest)

let scan f acc s = cons acc (scan_after f acc s)
let rec prefix n s () = if n = 0 then Nil else match s () with Nil -> Nil | Cons (x, rest) -> Cons (x, prefix (n - 1) rest)
let take n s = if n < 0 then invalid_arg "Seq.take" else prefix n s
let rec skip n s () = match s () with Cons (_, rest) when n > 0 -> skip (n - 1) rest () | node -> node
let drop n s = if n < 0 then invalid_arg "Seq.drop" else if n = 0 then s else skip n s
let rec take_while p s () = match s () with Cons (x, rest) when p x -> Cons (x, take_while p rest) | _ -> Nil
let rec drop_while p s () = match s () with Cons (x, rest) when p x -> drop_while p rest () | node -> node

let rec group same s () =
  match s () with
  | Nil -> Nil
  | Cons (x, rest) -> Cons (cons x (take_while (same x) rest), group same (drop_while (same x) rest))

let rec memoize s =
  let node = Lfc_lazy.make (fun () -> match s () with Nil -> Nil | Cons (x, rest) -> Cons (x, memoize rest)) in
  fun () -> Lfc_lazy.force node

exception Forced_twice

let rec once s =
  let is_spent = ref false in
  fun () ->
    if !is_spent then raise Forced_twice;
    is_spent := true;
    match s () with Nil -> Nil | Cons (x, rest) -> Cons (x, once rest)

(* Combinations *)

(* The elements of [current], then the images of [others]: one closure for each element. *)
let rec flat_map_after f current others () =
  match current () with
  | Cons (y, current) -> Cons (y, flat_map_after f current others)
  | Nil -> (match others () with Nil -> Nil | Cons (x, others) -> flat_map_after f (f x) others ())

let flat_map f s = flat_map_after f empty s
let concat_map = flat_map
let concat s = flat_map (fun inner -> inner) s

let rec map2 f s1 s2 () =
  match s1 () with
  | Nil -> Nil
  | Cons (x, rest1) -> (match s2 () with Nil -> Nil | Cons (y, rest2) -> Cons (f x y, map2 f rest1 rest2))

let zip s1 s2 = map2 (fun x y -> x, y) s1 s2
let rec interleave s1 s2 () = match s1 () with Nil -> s2 () | Cons (x, rest) -> Cons (x, interleave s2 rest)

let sorted_merge order s1 s2 () =
  let rec merge node1 node2 =
    match node1, node2 with
    | Nil, node | node, Nil -> node
    | Cons (x, rest1), Cons (y, rest2) ->
      if order x y <= 0 then Cons (x, fun () -> merge (rest1 ()) node2) else Cons (y, fun () -> merge node1 (rest2 ()))
  in
  let first = s1 () in
  merge first (s2 ())

let unzip s = map fst s, map snd s
let split = unzip

let partition_map f s =
  filter_map (fun x -> Either.find_left (f x)) s, filter_map (fun x -> Either.find_right (f x)) s

let partition p s = filter p s, filter (fun x -> not (p x)) s

let rec transpose rows () =
  let heads, tails = unzip (filter_map uncons rows) in
  if is_empty heads then Nil else Cons (heads, transpose tails)

(* Enumerates a possibly infinite matrix by anti-diagonals; [started] holds what is left of the rows
   that earlier diagonals entered. *)
let rec diagonals started rows () =
  match rows () with
  | Nil -> transpose started ()
  | Cons (row, rows) ->
    let heads, tails = unzip (filter_map uncons started) in
    (match row () with
     | Cons (x, row) -> Cons (cons x heads, diagonals (cons row tails) rows)
     | Nil -> Cons (heads, diagonals tails rows))

let map_product f s1 s2 = concat (diagonals empty (map (fun x -> map (fun y -> f x y) s2) s1))
let product s1 s2 = map_product (fun x y -> x, y) s1 s2

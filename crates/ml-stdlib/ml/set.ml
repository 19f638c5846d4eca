(* Sets as AVL trees whose sibling heights differ by at most 2. Structural equality, hashing and the
   order of callbacks all reveal a tree's shape, so the shapes are those that OCaml builds.

   What needs no comparison is outside the functor, and so is compiled once. An operation that
   changes nothing returns its argument itself. *)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type elt
  type t

  val empty : t
  val add : elt -> t -> t
  val singleton : elt -> t
  val remove : elt -> t -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val disjoint : t -> t -> bool
  val diff : t -> t -> t
  val cardinal : t -> int
  val elements : t -> elt list
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val iter : (elt -> unit) -> t -> unit
  val fold : (elt -> 'acc -> 'acc) -> t -> 'acc -> 'acc
  val map : (elt -> elt) -> t -> t
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val split : elt -> t -> t * bool * t
  val is_empty : t -> bool
  val mem : elt -> t -> bool
  val equal : t -> t -> bool
  val compare : t -> t -> int
  val subset : t -> t -> bool
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val to_list : t -> elt list
  val of_list : elt list -> t
  val to_seq_from : elt -> t -> elt Lfc_seq.t
  val to_seq : t -> elt Lfc_seq.t
  val to_rev_seq : t -> elt Lfc_seq.t
  val add_seq : elt Lfc_seq.t -> t -> t
  val of_seq : elt Lfc_seq.t -> t
end

module Tree = struct
  (* Left subtree, element, right subtree, height. *)
  type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree * int

  let empty = Leaf
  let is_empty = function Leaf -> true | Node _ -> false
  let singleton x = Node (Leaf, x, Leaf, 1)
  let height = function Leaf -> 0 | Node (_, _, _, h) -> h
  let node l x r = let hl = height l and hr = height r in Node (l, x, r, if hl >= hr then hl + 1 else hr + 1)

  let[@inline never] rotate l x r =
    match l, r with
    | Node (ll, lx, lr, hl), _ when hl > height r ->
      (match lr with
       | Node (lrl, lrx, lrr, h) when h > height ll -> node (node ll lx lrl) lrx (node lrr x r)
       | _ -> node ll lx (node lr x r))
    | _, Node (Node (rll, rlx, rlr, h), rx, rr, _) when h > height rr -> node (node l x rll) rlx (node rlr rx rr)
    | _, Node (rl, rx, rr, _) -> node (node l x rl) rx rr
    | _, Leaf -> node l x r

  (* For subtrees whose heights differ by at most 3. *)
  let[@inline] balance l x r =
    let hl = height l and hr = height r in
    if hl > hr + 2 || hr > hl + 2 then rotate l x r else Node (l, x, r, if hl >= hr then hl + 1 else hr + 1)

  let rec add_least x = function Leaf -> singleton x | Node (l, y, r, _) -> balance (add_least x l) y r
  let rec add_greatest x = function Leaf -> singleton x | Node (l, y, r, _) -> balance l y (add_greatest x r)

  (* For subtrees of any heights. *)
  let rec join l x r =
    match l, r with
    | Leaf, _ -> add_least x r
    | _, Leaf -> add_greatest x l
    | Node (ll, lx, lr, hl), Node (rl, rx, rr, hr) ->
      if hl > hr + 2 then balance ll lx (join lr x r)
      else if hr > hl + 2 then balance (join l x rl) rx rr
      else node l x r

  let rec min_elt = function Leaf -> raise Not_found | Node (Leaf, x, _, _) -> x | Node (l, _, _, _) -> min_elt l
  let rec max_elt = function Leaf -> raise Not_found | Node (_, x, Leaf, _) -> x | Node (_, _, r, _) -> max_elt r
  let min_elt_opt s = if is_empty s then None else Some (min_elt s)
  let max_elt_opt s = if is_empty s then None else Some (max_elt s)
  let choose = min_elt
  let choose_opt = min_elt_opt

  let rec remove_least = function
    | Leaf -> Leaf
    | Node (Leaf, _, r, _) -> r
    | Node (l, x, r, _) -> balance (remove_least l) x r

  (* Puts two trees side by side, with the least element of the second between them. *)
  let glue combine l r = if is_empty l then r else if is_empty r then l else combine l (min_elt r) (remove_least r)
  let concat l r = glue join l r
  let rec cardinal = function Leaf -> 0 | Node (l, _, r, _) -> cardinal l + 1 + cardinal r
  let rec elements_onto acc = function Leaf -> acc | Node (l, x, r, _) -> elements_onto (x :: elements_onto acc r) l
  let elements s = elements_onto [] s
  let to_list = elements
  let rec iter f = function Leaf -> () | Node (l, x, r, _) -> iter f l; f x; iter f r
  let rec fold f s acc = match s with Leaf -> acc | Node (l, x, r, _) -> fold f r (f x (fold f l acc))
  let rec for_all p = function Leaf -> true | Node (l, x, r, _) -> p x && for_all p l && for_all p r
  let rec exists p = function Leaf -> false | Node (l, x, r, _) -> p x || exists p l || exists p r

  let rec filter p = function
    | Leaf -> Leaf
    | Node (l, x, r, _) as s ->
      let l' = filter p l in
      let keep = p x in
      let r' = filter p r in
      if not keep then concat l' r' else if l == l' && r == r' then s else join l' x r'

  let rec partition p = function
    | Leaf -> Leaf, Leaf
    | Node (l, x, r, _) ->
      let yes_l, no_l = partition p l in
      let keep = p x in
      let yes_r, no_r = partition p r in
      if keep then join yes_l x yes_r, concat no_l no_r else concat yes_l yes_r, join no_l x no_r

  let rec first p best = function Leaf -> best | Node (l, x, r, _) as s -> if p x then first p s l else first p best r
  let rec last p best = function Leaf -> best | Node (l, x, r, _) as s -> if p x then last p s r else last p best l
  let root = function Leaf -> raise Not_found | Node (_, x, _, _) -> x
  let root_opt = function Leaf -> None | Node (_, x, _, _) -> Some x
  let find_first p s = root (first p Leaf s)
  let find_first_opt p s = root_opt (first p Leaf s)
  let find_last p s = root (last p Leaf s)
  let find_last_opt p s = root_opt (last p Leaf s)

  (* What remains of a traversal: an element, the subtree that follows it, and so on. *)
  type 'a cursor = Done | Next of 'a * 'a tree * 'a cursor

  let rec leftmost s rest = match s with Leaf -> rest | Node (l, x, r, _) -> leftmost l (Next (x, r, rest))
  let rec rightmost s rest = match s with Leaf -> rest | Node (l, x, r, _) -> rightmost r (Next (x, l, rest))

  let rec seq_of descend cursor () =
    match cursor with Done -> Lfc_seq.Nil | Next (x, s, rest) -> Lfc_seq.Cons (x, seq_of descend (descend s rest))

  let to_seq s = seq_of leftmost (leftmost s Done)
  let to_rev_seq s = seq_of rightmost (rightmost s Done)

  (* The tree of the first [n] elements of an increasing list, and the others. *)
  let rec of_sorted n l =
    match n, l with
    | 0, _ -> Leaf, l
    | 2, x :: y :: rest -> Node (singleton x, y, Leaf, 2), rest
    | _ ->
      (match of_sorted (n / 2) l with
       | left, x :: rest -> let right, rest = of_sorted (n - (n / 2) - 1) rest in node left x right, rest
       | exhausted -> exhausted)
end

module Make (Ord : OrderedType) = struct
  include Tree

  type elt = Ord.t
  type t = elt tree

  let rec add x = function
    | Leaf -> singleton x
    | Node (l, y, r, _) as s ->
      let c = Ord.compare x y in
      if c = 0 then s
      else if c < 0 then let l' = add x l in if l == l' then s else balance l' y r
      else let r' = add x r in if r == r' then s else balance l y r'

  let rec remove x = function
    | Leaf -> Leaf
    | Node (l, y, r, _) as s ->
      let c = Ord.compare x y in
      if c = 0 then glue balance l r
      else if c < 0 then let l' = remove x l in if l == l' then s else balance l' y r
      else let r' = remove x r in if r == r' then s else balance l y r'

  (* The subtree whose root is [x], or a leaf. *)
  let rec seek x = function
    | Leaf -> Leaf
    | Node (l, y, r, _) as s -> let c = Ord.compare x y in if c = 0 then s else seek x (if c < 0 then l else r)

  let mem x s = not (is_empty (seek x s))
  let find x s = root (seek x s)
  let find_opt x s = root_opt (seek x s)

  let rec split x = function
    | Leaf -> Leaf, false, Leaf
    | Node (l, y, r, _) ->
      let c = Ord.compare x y in
      if c = 0 then l, true, r
      else if c < 0 then let below, present, above = split x l in below, present, join above y r
      else let below, present, above = split x r in join l y below, present, above

  let rec union a b =
    match a, b with
    | Leaf, s | s, Leaf -> s
    | Node (al, x, ar, ha), Node (bl, y, br, hb) ->
      if ha >= hb then
        if hb = 1 then add y a else let below, _, above = split x b in join (union al below) x (union ar above)
      else if ha = 1 then add x b
      else let below, _, above = split y a in join (union below bl) y (union above br)

  let rec inter a b =
    match a, b with
    | Leaf, _ | _, Leaf -> Leaf
    | Node (l, x, r, _), _ ->
      let below, present, above = split x b in
      if present then join (inter l below) x (inter r above) else concat (inter l below) (inter r above)

  let rec diff a b =
    match a, b with
    | Leaf, _ | _, Leaf -> a
    | Node (l, x, r, _), _ ->
      let below, present, above = split x b in
      if present then concat (diff l below) (diff r above) else join (diff l below) x (diff r above)

  let rec disjoint a b =
    match a, b with
    | Leaf, _ | _, Leaf -> true
    | Node (l, x, r, _), _ ->
      let below, present, above = split x b in
      (not present) && disjoint l below && disjoint r above

  (* The half trees made here are only searched, so their heights do not matter. *)
  let rec subset a b =
    match a, b with
    | Leaf, _ -> true
    | _, Leaf -> false
    | Node (al, x, ar, _), Node (bl, y, br, _) ->
      let c = Ord.compare x y in
      if c = 0 then subset al bl && subset ar br
      else if c < 0 then subset (Node (al, x, Leaf, 0)) bl && subset ar b
      else subset (Node (Leaf, x, ar, 0)) br && subset al b

  let compare a b =
    let rec step a b =
      match a, b with
      | Done, Done -> 0
      | Done, _ -> -1
      | _, Done -> 1
      | Next (x, after_x, rest_a), Next (y, after_y, rest_b) ->
        let c = Ord.compare x y in
        if c <> 0 then c else step (leftmost after_x rest_a) (leftmost after_y rest_b)
    in
    step (leftmost a Done) (leftmost b Done)

  let equal a b = compare a b = 0

  (* [join], for parts that may be out of order. *)
  let rejoin l x r =
    if (is_empty l || Ord.compare (max_elt l) x < 0) && (is_empty r || Ord.compare x (min_elt r) < 0) then join l x r
    else union l (add x r)

  let rec filter_map f = function
    | Leaf -> Leaf
    | Node (l, x, r, _) as s ->
      let l' = filter_map f l in
      let image = f x in
      let r' = filter_map f r in
      (match image with
       | Some x' -> if l == l' && x == x' && r == r' then s else rejoin l' x' r'
       | None -> glue rejoin l' r')

  let map f s = filter_map (fun x -> Some (f x)) s

  let of_list l =
    if List.compare_length_with l 5 <= 0 then List.fold_left (fun s x -> add x s) Leaf l
    else let sorted = List.sort_uniq Ord.compare l in fst (of_sorted (List.length sorted) sorted)

  let add_seq elements s = Lfc_seq.fold_left (fun s x -> add x s) s elements
  let of_seq elements = add_seq elements Leaf

  let to_seq_from low s =
    let rec descend s rest =
      match s with
      | Leaf -> rest
      | Node (l, x, r, _) ->
        let c = Ord.compare x low in
        if c = 0 then Next (x, r, rest) else if c < 0 then descend r rest else descend l (Next (x, r, rest))
    in
    seq_of leftmost (descend s Done)
end

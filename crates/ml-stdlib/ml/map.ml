(* Maps as AVL trees, balanced as in [Set] and likewise with the shapes that OCaml builds. *)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type key
  type +!'a t

  val empty : 'a t
  val add : key -> 'a -> 'a t -> 'a t
  val add_to_list : key -> 'a -> 'a list t -> 'a list t
  val update : key -> ('a option -> 'a option) -> 'a t -> 'a t
  val singleton : key -> 'a -> 'a t
  val remove : key -> 'a t -> 'a t
  val merge : (key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
  val union : (key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
  val cardinal : 'a t -> int
  val bindings : 'a t -> (key * 'a) list
  val min_binding : 'a t -> key * 'a
  val min_binding_opt : 'a t -> (key * 'a) option
  val max_binding : 'a t -> key * 'a
  val max_binding_opt : 'a t -> (key * 'a) option
  val choose : 'a t -> key * 'a
  val choose_opt : 'a t -> (key * 'a) option
  val find : key -> 'a t -> 'a
  val find_opt : key -> 'a t -> 'a option
  val find_first : (key -> bool) -> 'a t -> key * 'a
  val find_first_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val find_last : (key -> bool) -> 'a t -> key * 'a
  val find_last_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'acc -> 'acc) -> 'a t -> 'acc -> 'acc
  val map : ('a -> 'b) -> 'a t -> 'b t
  val mapi : (key -> 'a -> 'b) -> 'a t -> 'b t
  val filter : (key -> 'a -> bool) -> 'a t -> 'a t
  val filter_map : (key -> 'a -> 'b option) -> 'a t -> 'b t
  val partition : (key -> 'a -> bool) -> 'a t -> 'a t * 'a t
  val split : key -> 'a t -> 'a t * 'a option * 'a t
  val is_empty : 'a t -> bool
  val mem : key -> 'a t -> bool
  val equal : ('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  val compare : ('a -> 'a -> int) -> 'a t -> 'a t -> int
  val for_all : (key -> 'a -> bool) -> 'a t -> bool
  val exists : (key -> 'a -> bool) -> 'a t -> bool
  val to_list : 'a t -> (key * 'a) list
  val of_list : (key * 'a) list -> 'a t
  val to_seq : 'a t -> (key * 'a) Lfc_seq.t
  val to_rev_seq : 'a t -> (key * 'a) Lfc_seq.t
  val to_seq_from : key -> 'a t -> (key * 'a) Lfc_seq.t
  val add_seq : (key * 'a) Lfc_seq.t -> 'a t -> 'a t
  val of_seq : (key * 'a) Lfc_seq.t -> 'a t
end

module Tree = struct
  (* Left subtree, key, value, right subtree, height. *)
  type ('k, 'v) tree = Leaf | Node of ('k, 'v) tree * 'k * 'v * ('k, 'v) tree * int

  let empty = Leaf
  let is_empty = function Leaf -> true | Node _ -> false
  let singleton k v = Node (Leaf, k, v, Leaf, 1)
  let height = function Leaf -> 0 | Node (_, _, _, _, h) -> h
  let node l k v r = let hl = height l and hr = height r in Node (l, k, v, r, if hl >= hr then hl + 1 else hr + 1)

  let[@inline never] rotate l k v r =
    match l, r with
    | Node (ll, lk, lv, lr, hl), _ when hl > height r ->
      (match lr with
       | Node (lrl, lrk, lrv, lrr, h) when h > height ll -> node (node ll lk lv lrl) lrk lrv (node lrr k v r)
       | _ -> node ll lk lv (node lr k v r))
    | _, Node (Node (rll, rlk, rlv, rlr, h), rk, rv, rr, _) when h > height rr ->
      node (node l k v rll) rlk rlv (node rlr rk rv rr)
    | _, Node (rl, rk, rv, rr, _) -> node (node l k v rl) rk rv rr
    | _, Leaf -> node l k v r

  (* For subtrees whose heights differ by at most 3. *)
  let[@inline] balance l k v r =
    let hl = height l and hr = height r in
    if hl > hr + 2 || hr > hl + 2 then rotate l k v r else Node (l, k, v, r, if hl >= hr then hl + 1 else hr + 1)

  let rec add_least k v = function Leaf -> singleton k v | Node (l, k', v', r, _) -> balance (add_least k v l) k' v' r
  let rec add_greatest k v = function Leaf -> singleton k v | Node (l, k', v', r, _) -> balance l k' v' (add_greatest k v r)

  (* For subtrees of any heights. *)
  let rec join l k v r =
    match l, r with
    | Leaf, _ -> add_least k v r
    | _, Leaf -> add_greatest k v l
    | Node (ll, lk, lv, lr, hl), Node (rl, rk, rv, rr, hr) ->
      if hl > hr + 2 then balance ll lk lv (join lr k v r)
      else if hr > hl + 2 then balance (join l k v rl) rk rv rr
      else node l k v r

  let root = function Leaf -> raise Not_found | Node (_, k, v, _, _) -> k, v
  let root_opt = function Leaf -> None | Node (_, k, v, _, _) -> Some (k, v)
  let rec least = function Node ((Node _ as l), _, _, _, _) -> least l | m -> m
  let rec greatest = function Node (_, _, _, (Node _ as r), _) -> greatest r | m -> m
  let min_binding m = root (least m)
  let min_binding_opt m = root_opt (least m)
  let max_binding m = root (greatest m)
  let max_binding_opt m = root_opt (greatest m)
  let choose = min_binding
  let choose_opt = min_binding_opt

  let rec remove_least = function
    | Leaf -> Leaf
    | Node (Leaf, _, _, r, _) -> r
    | Node (l, k, v, r, _) -> balance (remove_least l) k v r

  (* Puts two trees side by side, with the least binding of the second between them. *)
  let glue combine l r =
    if is_empty l then r else match least r with Leaf -> l | Node (_, k, v, _, _) -> combine l k v (remove_least r)

  let concat l r = glue join l r
  let join_opt l k v r = match v with Some v -> join l k v r | None -> concat l r
  let rec cardinal = function Leaf -> 0 | Node (l, _, _, r, _) -> cardinal l + 1 + cardinal r
  let rec bindings_onto acc = function Leaf -> acc | Node (l, k, v, r, _) -> bindings_onto ((k, v) :: bindings_onto acc r) l
  let bindings m = bindings_onto [] m
  let to_list = bindings
  let rec iter f = function Leaf -> () | Node (l, k, v, r, _) -> iter f l; f k v; iter f r
  let rec fold f m acc = match m with Leaf -> acc | Node (l, k, v, r, _) -> fold f r (f k v (fold f l acc))
  let rec for_all p = function Leaf -> true | Node (l, k, v, r, _) -> p k v && for_all p l && for_all p r
  let rec exists p = function Leaf -> false | Node (l, k, v, r, _) -> p k v || exists p l || exists p r

  let rec mapi f = function
    | Leaf -> Leaf
    | Node (l, k, v, r, h) ->
      let l = mapi f l in
      let v = f k v in
      Node (l, k, v, mapi f r, h)

  let map f m = mapi (fun _ v -> f v) m

  let rec filter p = function
    | Leaf -> Leaf
    | Node (l, k, v, r, _) as m ->
      let l' = filter p l in
      let keep = p k v in
      let r' = filter p r in
      if not keep then concat l' r' else if l == l' && r == r' then m else join l' k v r'

  let rec filter_map f = function
    | Leaf -> Leaf
    | Node (l, k, v, r, _) ->
      let l = filter_map f l in
      let image = f k v in
      join_opt l k image (filter_map f r)

  let rec partition p = function
    | Leaf -> Leaf, Leaf
    | Node (l, k, v, r, _) ->
      let yes_l, no_l = partition p l in
      let keep = p k v in
      let yes_r, no_r = partition p r in
      if keep then join yes_l k v yes_r, concat no_l no_r else concat yes_l yes_r, join no_l k v no_r

  let rec first p best = function Leaf -> best | Node (l, k, _, r, _) as m -> if p k then first p m l else first p best r
  let rec last p best = function Leaf -> best | Node (l, k, _, r, _) as m -> if p k then last p m r else last p best l
  let find_first p m = root (first p Leaf m)
  let find_first_opt p m = root_opt (first p Leaf m)
  let find_last p m = root (last p Leaf m)
  let find_last_opt p m = root_opt (last p Leaf m)

  (* What remains of a traversal: a binding, the subtree that follows it, and so on. *)
  type ('k, 'v) cursor = Done | Next of 'k * 'v * ('k, 'v) tree * ('k, 'v) cursor

  let rec leftmost m rest = match m with Leaf -> rest | Node (l, k, v, r, _) -> leftmost l (Next (k, v, r, rest))
  let rec rightmost m rest = match m with Leaf -> rest | Node (l, k, v, r, _) -> rightmost r (Next (k, v, l, rest))

  let rec seq_of descend cursor () =
    match cursor with Done -> Lfc_seq.Nil | Next (k, v, m, rest) -> Lfc_seq.Cons ((k, v), seq_of descend (descend m rest))

  let to_seq m = seq_of leftmost (leftmost m Done)
  let to_rev_seq m = seq_of rightmost (rightmost m Done)
end

module Make (Ord : OrderedType) = struct
  include Tree

  type key = Ord.t
  type 'a t = (key, 'a) tree

  let rec add key value = function
    | Leaf -> singleton key value
    | Node (l, k, v, r, h) as m ->
      let c = Ord.compare key k in
      if c = 0 then if v == value then m else Node (l, key, value, r, h)
      else if c < 0 then let l' = add key value l in if l == l' then m else balance l' k v r
      else let r' = add key value r in if r == r' then m else balance l k v r'

  let rec update key f = function
    | Leaf -> (match f None with None -> Leaf | Some value -> singleton key value)
    | Node (l, k, v, r, h) as m ->
      let c = Ord.compare key k in
      if c = 0 then
        match f (Some v) with
        | None -> glue balance l r
        | Some value -> if v == value then m else Node (l, key, value, r, h)
      else if c < 0 then let l' = update key f l in if l == l' then m else balance l' k v r
      else let r' = update key f r in if r == r' then m else balance l k v r'

  let remove key m = update key (fun _ -> None) m
  let add_to_list key x m = update key (function None -> Some [ x ] | Some others -> Some (x :: others)) m

  (* The subtree whose root binds [key], or a leaf. *)
  let rec seek key = function
    | Leaf -> Leaf
    | Node (l, k, _, r, _) as m -> let c = Ord.compare key k in if c = 0 then m else seek key (if c < 0 then l else r)

  let mem key m = not (is_empty (seek key m))
  let find key m = match seek key m with Leaf -> raise Not_found | Node (_, _, v, _, _) -> v
  let find_opt key m = match seek key m with Leaf -> None | Node (_, _, v, _, _) -> Some v

  let rec split key = function
    | Leaf -> Leaf, None, Leaf
    | Node (l, k, v, r, _) ->
      let c = Ord.compare key k in
      if c = 0 then l, Some v, r
      else if c < 0 then let below, found, above = split key l in below, found, join above k v r
      else let below, found, above = split key r in join l k v below, found, above

  (* Arguments are evaluated from right to left, so [f] sees the keys in decreasing order, as in OCaml. *)
  let rec merge f a b =
    match a, b with
    | Node (l, k, v, r, h), _ when h >= height b ->
      let below, other, above = split k b in
      join_opt (merge f l below) k (f k (Some v) other) (merge f r above)
    | _, Node (l, k, v, r, _) ->
      let below, other, above = split k a in
      join_opt (merge f below l) k (f k other (Some v)) (merge f above r)
    | _, Leaf -> Leaf

  let rec union f a b =
    match a, b with
    | Leaf, m | m, Leaf -> m
    | Node (al, ak, av, ar, ha), Node (bl, bk, bv, br, hb) ->
      if ha >= hb then
        let below, other, above = split ak b in
        let l = union f al below in
        let r = union f ar above in
        join_opt l ak (match other with None -> Some av | Some v -> f ak av v) r
      else
        let below, other, above = split bk a in
        let l = union f below bl in
        let r = union f above br in
        join_opt l bk (match other with None -> Some bv | Some v -> f bk v bv) r

  let compare order a b =
    let rec step a b =
      match a, b with
      | Done, Done -> 0
      | Done, _ -> -1
      | _, Done -> 1
      | Next (ak, av, after_a, rest_a), Next (bk, bv, after_b, rest_b) ->
        let c = Ord.compare ak bk in
        let c = if c <> 0 then c else order av bv in
        if c <> 0 then c else step (leftmost after_a rest_a) (leftmost after_b rest_b)
    in
    step (leftmost a Done) (leftmost b Done)

  let equal same a b = compare (fun x y -> if same x y then 0 else 1) a b = 0
  let rec add_list m = function [] -> m | (k, v) :: rest -> add_list (add k v m) rest
  let of_list bindings = add_list Leaf bindings
  let add_seq bindings m = Lfc_seq.fold_left (fun m (k, v) -> add k v m) m bindings
  let of_seq bindings = add_seq bindings Leaf

  let to_seq_from low m =
    let rec descend m rest =
      match m with
      | Leaf -> rest
      | Node (l, k, v, r, _) ->
        let c = Ord.compare k low in
        if c = 0 then Next (k, v, r, rest) else if c < 0 then descend r rest else descend l (Next (k, v, r, rest))
    in
    seq_of leftmost (descend m Done)
end

module Hashtbl = struct
  type ('a, 'b) t = ('a, 'b) Hashtbl.t

  type statistics = Hashtbl.statistics = {
    num_bindings : int;
    num_buckets : int;
    max_bucket_length : int;
    bucket_histogram : int array;
  }

  let create = Hashtbl.create
  let clear = Hashtbl.clear
  let reset = Hashtbl.reset
  let copy = Hashtbl.copy
  let find = Hashtbl.find
  let find_opt = Hashtbl.find_opt
  let find_all = Hashtbl.find_all
  let mem = Hashtbl.mem
  let remove = Hashtbl.remove
  let length = Hashtbl.length
  let randomize = Hashtbl.randomize
  let is_randomized = Hashtbl.is_randomized
  let rebuild = Hashtbl.rebuild
  let stats = Hashtbl.stats
  let to_seq = Hashtbl.to_seq
  let to_seq_keys = Hashtbl.to_seq_keys
  let to_seq_values = Hashtbl.to_seq_values
  let add_seq = Hashtbl.add_seq
  let replace_seq = Hashtbl.replace_seq
  let of_seq = Hashtbl.of_seq
  let hash = Hashtbl.hash
  let seeded_hash = Hashtbl.seeded_hash
  let hash_param = Hashtbl.hash_param
  let seeded_hash_param = Hashtbl.seeded_hash_param
  let add x ~key ~data = Hashtbl.add x key data
  let replace x ~key ~data = Hashtbl.replace x key data
  let iter ~f x = Hashtbl.iter (fun key data -> f ~key ~data) x
  let filter_map_inplace ~f x = Hashtbl.filter_map_inplace (fun key data -> f ~key ~data) x
  let fold ~f x ~init = Hashtbl.fold (fun key data -> f ~key ~data) x init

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
    val add : 'a t -> key:key -> data:'a -> unit
    val remove : 'a t -> key -> unit
    val find : 'a t -> key -> 'a
    val find_opt : 'a t -> key -> 'a option
    val find_all : 'a t -> key -> 'a list
    val replace : 'a t -> key:key -> data:'a -> unit
    val mem : 'a t -> key -> bool
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val filter_map_inplace : f:(key:key -> data:'a -> 'a option) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'acc -> 'acc) -> 'a t -> init:'acc -> 'acc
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

  module Make (Key : HashedType) = struct
    include Hashtbl.Make (Key)

    let add x ~key ~data = add x key data
    let replace x ~key ~data = replace x key data
    let iter ~f x = iter (fun key data -> f ~key ~data) x
    let filter_map_inplace ~f x = filter_map_inplace (fun key data -> f ~key ~data) x
    let fold ~f x ~init = fold (fun key data -> f ~key ~data) x init
  end

  module MakeSeeded (Key : SeededHashedType) = struct
    include Hashtbl.MakeSeeded (Key)

    let add x ~key ~data = add x key data
    let replace x ~key ~data = replace x key data
    let iter ~f x = iter (fun key data -> f ~key ~data) x
    let filter_map_inplace ~f x = filter_map_inplace (fun key data -> f ~key ~data) x
    let fold ~f x ~init = fold (fun key data -> f ~key ~data) x init
  end
end

module Map = struct
  module type OrderedType = sig
    type t

    val compare : t -> t -> int
  end

  module type S = sig
    type key
    type +!'a t

    val empty : 'a t
    val add : key:key -> data:'a -> 'a t -> 'a t
    val add_to_list : key:key -> data:'a -> 'a list t -> 'a list t
    val update : key:key -> f:('a option -> 'a option) -> 'a t -> 'a t
    val singleton : key -> 'a -> 'a t
    val remove : key -> 'a t -> 'a t
    val merge : f:(key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
    val union : f:(key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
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
    val find_first : f:(key -> bool) -> 'a t -> key * 'a
    val find_first_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val find_last : f:(key -> bool) -> 'a t -> key * 'a
    val find_last_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'acc -> 'acc) -> 'a t -> init:'acc -> 'acc
    val map : f:('a -> 'b) -> 'a t -> 'b t
    val mapi : f:(key -> 'a -> 'b) -> 'a t -> 'b t
    val filter : f:(key -> 'a -> bool) -> 'a t -> 'a t
    val filter_map : f:(key -> 'a -> 'b option) -> 'a t -> 'b t
    val partition : f:(key -> 'a -> bool) -> 'a t -> 'a t * 'a t
    val split : key -> 'a t -> 'a t * 'a option * 'a t
    val is_empty : 'a t -> bool
    val mem : key -> 'a t -> bool
    val equal : cmp:('a -> 'a -> bool) -> 'a t -> 'a t -> bool
    val compare : cmp:('a -> 'a -> int) -> 'a t -> 'a t -> int
    val for_all : f:(key -> 'a -> bool) -> 'a t -> bool
    val exists : f:(key -> 'a -> bool) -> 'a t -> bool
    val to_list : 'a t -> (key * 'a) list
    val of_list : (key * 'a) list -> 'a t
    val to_seq : 'a t -> (key * 'a) Lfc_seq.t
    val to_rev_seq : 'a t -> (key * 'a) Lfc_seq.t
    val to_seq_from : key -> 'a t -> (key * 'a) Lfc_seq.t
    val add_seq : (key * 'a) Lfc_seq.t -> 'a t -> 'a t
    val of_seq : (key * 'a) Lfc_seq.t -> 'a t
  end

  module Make (Ord : OrderedType) = struct
    include Map.Make (Ord)

    let add ~key ~data x = add key data x
    let add_to_list ~key ~data x = add_to_list key data x
    let update ~key ~f x = update key f x
    let merge ~f x y = merge f x y
    let union ~f x y = union f x y
    let find_first ~f x = find_first f x
    let find_first_opt ~f x = find_first_opt f x
    let find_last ~f x = find_last f x
    let find_last_opt ~f x = find_last_opt f x
    let iter ~f x = iter (fun key data -> f ~key ~data) x
    let fold ~f x ~init = fold (fun key data -> f ~key ~data) x init
    let map ~f x = map f x
    let mapi ~f x = mapi f x
    let filter ~f x = filter f x
    let filter_map ~f x = filter_map f x
    let partition ~f x = partition f x
    let equal ~cmp x y = equal cmp x y
    let compare ~cmp x y = compare cmp x y
    let for_all ~f x = for_all f x
    let exists ~f x = exists f x
  end
end

module Set = struct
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
    val find_first : f:(elt -> bool) -> t -> elt
    val find_first_opt : f:(elt -> bool) -> t -> elt option
    val find_last : f:(elt -> bool) -> t -> elt
    val find_last_opt : f:(elt -> bool) -> t -> elt option
    val iter : f:(elt -> unit) -> t -> unit
    val fold : f:(elt -> 'acc -> 'acc) -> t -> init:'acc -> 'acc
    val map : f:(elt -> elt) -> t -> t
    val filter : f:(elt -> bool) -> t -> t
    val filter_map : f:(elt -> elt option) -> t -> t
    val partition : f:(elt -> bool) -> t -> t * t
    val split : elt -> t -> t * bool * t
    val is_empty : t -> bool
    val mem : elt -> t -> bool
    val equal : t -> t -> bool
    val compare : t -> t -> int
    val subset : t -> t -> bool
    val for_all : f:(elt -> bool) -> t -> bool
    val exists : f:(elt -> bool) -> t -> bool
    val to_list : t -> elt list
    val of_list : elt list -> t
    val to_seq_from : elt -> t -> elt Lfc_seq.t
    val to_seq : t -> elt Lfc_seq.t
    val to_rev_seq : t -> elt Lfc_seq.t
    val add_seq : elt Lfc_seq.t -> t -> t
    val of_seq : elt Lfc_seq.t -> t
  end

  module Make (Ord : OrderedType) = struct
    include Set.Make (Ord)

    let find_first ~f x = find_first f x
    let find_first_opt ~f x = find_first_opt f x
    let find_last ~f x = find_last f x
    let find_last_opt ~f x = find_last_opt f x
    let iter ~f x = iter f x
    let fold ~f x ~init = fold f x init
    let map ~f x = map f x
    let filter ~f x = filter f x
    let filter_map ~f x = filter_map f x
    let partition ~f x = partition f x
    let for_all ~f x = for_all f x
    let exists ~f x = exists f x
  end
end

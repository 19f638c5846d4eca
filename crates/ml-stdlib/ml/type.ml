type (_, _) eq = Equal : ('a, 'a) eq

module Id = struct
  type 'a t = { uid : int }

  external assume_equal : ('a, 'a) eq -> ('a, 'b) eq = "%identity"

  let last_uid = ref 0
  let make () = incr last_uid; { uid = !last_uid }
  let uid id = id.uid
  let provably_equal (a : 'a t) (b : 'b t) : ('a, 'b) eq option =
    if a.uid = b.uid then Some (assume_equal Equal) else None
end

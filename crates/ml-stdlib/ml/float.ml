type t = float
type nonrec fpclass = fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

external neg : float -> float = "%negfloat"
external add : float -> float -> float = "%addfloat"
external sub : float -> float -> float = "%subfloat"
external mul : float -> float -> float = "%mulfloat"
external div : float -> float -> float = "%divfloat"
external abs : float -> float = "%absfloat"
external of_int : int -> float = "%floatofint"
external to_int : float -> int = "%intoffloat"
external trunc : float -> float = "%truncfloat"
external compare : float -> float -> int = "%compare"
external fma : float -> float -> float -> float = "fma"
external cbrt : float -> float = "cbrt"
external exp2 : float -> float = "exp2"
external log2 : float -> float = "log2"
external erf : float -> float = "erf"
external erfc : float -> float = "erfc"
external round : float -> float = "round"
external next_after : float -> float -> float = "nextafter"
external to_bits : float -> int64 = "%int64_bits_of_float"
external of_bits : int64 -> float = "%int64_float_of_bits"
external seeded_hash_param : int -> int -> int -> 'a -> int = "%seeded_hash"

let zero = 0.
let one = 1.
let minus_one = -1.
let pi = 3.141592653589793
let epsilon = epsilon_float
let quiet_nan = nan
let signaling_nan = of_bits 0x7FF0_0000_0000_0001L
let rem = mod_float
let pow = ( ** )
let copy_sign = copysign
let of_string = float_of_string
let of_string_opt = float_of_string_opt
let to_string = string_of_float
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let max_float = max_float
let min_float = min_float
let classify_float = classify_float
let sqrt = sqrt
let exp = exp
let log = log
let log10 = log10
let expm1 = expm1
let log1p = log1p
let cos = cos
let sin = sin
let tan = tan
let acos = acos
let asin = asin
let atan = atan
let atan2 = atan2
let hypot = hypot
let cosh = cosh
let sinh = sinh
let tanh = tanh
let acosh = acosh
let asinh = asinh
let atanh = atanh
let ceil = ceil
let floor = floor
let frexp = frexp
let ldexp = ldexp
let modf = modf
let succ x = next_after x infinity
let pred x = next_after x neg_infinity
let is_finite x = abs x < infinity
let is_infinite x = abs x = infinity
let is_nan (x : float) = x <> x
let is_integer x = x = trunc x && is_finite x
let sign_bit x = to_bits x < 0L
let equal (x : float) y = x = y || (is_nan x && is_nan y)

(* Orders -0 before +0. *)
let precedes (x : float) y = x < y || ((not (x > y)) && sign_bit x && not (sign_bit y))
let min x y = if precedes x y then if is_nan y then y else x else if is_nan x then x else y
let max x y = if precedes x y then if is_nan x then x else y else if is_nan y then y else x
let min_max x y = if is_nan x || is_nan y then nan, nan else if precedes x y then x, y else y, x
let min_num x y = if precedes x y then if is_nan x then y else x else if is_nan y then x else y
let max_num x y = if precedes x y then if is_nan y then x else y else if is_nan x then y else x
let min_max_num x y = if is_nan x then y, y else if is_nan y then x, x else min_max x y
let seeded_hash seed (x : float) = seeded_hash_param 10 100 seed x
let hash x = seeded_hash 0 x

(* Float arrays are flat already, so only the messages differ from those of [Array]. *)
module Array = struct
  type t = floatarray

  include Array.Floatarray

  let check name a offset n = if offset lor n < 0 || offset > length a - n then invalid_arg name
  let check_lengths name a b = if length a <> length b then invalid_arg (name ^ ": arrays must have the same length")
  let init n f = if n < 0 then invalid_arg "Float.Array.init" else Array.init n f
  let make_matrix rows columns x = if columns < 0 then invalid_arg "Float.Array.make_matrix" else Array.make_matrix rows columns x
  let init_matrix rows columns f = if columns < 0 then invalid_arg "Float.Array.init_matrix" else Array.init_matrix rows columns f
  let sub a offset n = check "Float.Array.sub" a offset n; Array.sub a offset n
  let fill a offset n x = check "Float.Array.fill" a offset n; Array.fill a offset n x

  let blit source from target at n =
    check "Float.array.blit" source from n;
    check "Float.array.blit" target at n;
    Array.blit source from target at n

  let iter2 f a b = check_lengths "Float.Array.iter2" a b; Array.iter2 f a b
  let map2 f a b = check_lengths "Float.Array.map2" a b; Array.map2 f a b
  let mem x a = Array.exists (fun y -> equal x y) a
  let mem_ieee (x : float) a = Array.exists (fun y -> x = y) a

  let shuffle ~rand a =
    for i = length a - 1 downto 1 do
      let j = rand (i + 1) in
      let x = get a j in
      set a j (get a i);
      set a i x
    done

  let map_to_array = Array.map
  let map_from_array = Array.map
  let make = Array.make
  let append = Array.append
  let concat = Array.concat
  let copy = Array.copy
  let to_list = Array.to_list
  let of_list = Array.of_list
  let iter = Array.iter
  let iteri = Array.iteri
  let map = Array.map
  let map_inplace = Array.map_inplace
  let mapi = Array.mapi
  let mapi_inplace = Array.mapi_inplace
  let fold_left = Array.fold_left
  let fold_right = Array.fold_right
  let for_all = Array.for_all
  let exists = Array.exists
  let find_opt = Array.find_opt
  let find_index = Array.find_index
  let find_map = Array.find_map
  let find_mapi = Array.find_mapi
  let sort = Array.sort
  let stable_sort = Array.stable_sort
  let fast_sort = Array.fast_sort
  let to_seq = Array.to_seq
  let to_seqi = Array.to_seqi
  let of_seq = Array.of_seq
end

module ArrayLabels = struct
  include Array

  let init x ~f = init x f
  let make_matrix ~dimx ~dimy x = make_matrix dimx dimy x
  let init_matrix ~dimx ~dimy ~f = init_matrix dimx dimy f
  let sub x ~pos ~len = sub x pos len
  let fill x ~pos ~len y = fill x pos len y
  let blit ~src ~src_pos ~dst ~dst_pos ~len = blit src src_pos dst dst_pos len
  let iter ~f x = iter f x
  let iteri ~f x = iteri f x
  let map ~f x = map f x
  let map_inplace ~f x = map_inplace f x
  let mapi ~f x = mapi f x
  let mapi_inplace ~f x = mapi_inplace f x
  let fold_left ~f ~init x = fold_left f init x
  let fold_right ~f x ~init = fold_right f x init
  let iter2 ~f x y = iter2 f x y
  let map2 ~f x y = map2 f x y
  let for_all ~f x = for_all f x
  let exists ~f x = exists f x
  let mem x ~set = mem x set
  let mem_ieee x ~set = mem_ieee x set
  let find_opt ~f x = find_opt f x
  let find_index ~f x = find_index f x
  let find_map ~f x = find_map f x
  let find_mapi ~f x = find_mapi f x
  let sort ~cmp x = sort cmp x
  let stable_sort ~cmp x = stable_sort cmp x
  let fast_sort ~cmp x = fast_sort cmp x
  let map_to_array ~f x = map_to_array f x
  let map_from_array ~f x = map_from_array f x
end

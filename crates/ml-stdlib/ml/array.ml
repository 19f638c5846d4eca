(* Arrays. Each function checks its range once and then uses unchecked accesses. *)

type 'a t = 'a array

external length : 'a array -> int = "%array_length"
external get : 'a array -> int -> 'a = "%array_safe_get"
external set : 'a array -> int -> 'a -> unit = "%array_safe_set"
external unsafe_get : 'a array -> int -> 'a = "%array_unsafe_get"
external unsafe_set : 'a array -> int -> 'a -> unit = "%array_unsafe_set"
external unsafe_make : int -> 'a -> 'a array = "%array_make"
external unsafe_create_float : int -> float array = "%array_create_float"
external unsafe_sub : 'a array -> int -> int -> 'a array = "%array_sub"
external unsafe_blit : 'a array -> int -> 'a array -> int -> int -> unit = "%array_blit"
external unsafe_fill : 'a array -> int -> int -> 'a -> unit = "%array_fill"
external can_allocate : int -> int = "lfc_can_allocate"

(* True of negative lengths and of those above [Sys.max_array_length]. *)
let is_absurd n = n lsr 54 <> 0
let is_outside a offset n = offset lor n < 0 || offset > length a - n

(* Asking first lets the caller's own handler see [Out_of_memory]. *)
let[@inline never] check_large name n =
  if is_absurd n then invalid_arg name else if can_allocate (8 * n) = 0 then raise Out_of_memory

let make n x = if n lsr 16 <> 0 then check_large "Array.make" n; unsafe_make n x
let create_float n = if n lsr 16 <> 0 then check_large "Float.Array.create" n; unsafe_create_float n

(* The first element decides whether the array is flat. *)
let tabulate n f =
  if n = 0 then [||]
  else begin
    let a = make n (f 0) in
    for i = 1 to n - 1 do unsafe_set a i (f i) done;
    a
  end

let init n f = if n < 0 then invalid_arg "Array.init" else tabulate n f

let make_matrix rows columns x =
  if columns < 0 then invalid_arg "Array.make_matrix";
  let matrix = make rows [||] in
  if columns > 0 then for i = 0 to rows - 1 do unsafe_set matrix i (make columns x) done;
  matrix

let init_matrix rows columns f =
  if columns < 0 then invalid_arg "Array.init_matrix";
  let matrix = make rows [||] in
  for i = 0 to rows - 1 do unsafe_set matrix i (tabulate columns (fun j -> f i j)) done;
  matrix

let sub a offset n =
  if n = 0 && offset >= 0 && offset <= length a then [||]
  else if is_outside a offset n then invalid_arg "Array.sub"
  else unsafe_sub a offset n

let copy a = if length a = 0 then [||] else unsafe_sub a 0 (length a)
let fill a offset n x = if is_outside a offset n then invalid_arg "Array.fill" else unsafe_fill a offset n x

let blit source from target at n =
  if is_outside source from n || is_outside target at n then invalid_arg "Array.blit"
  else unsafe_blit source from target at n

let append a b =
  if length a = 0 then copy b
  else if length b = 0 then copy a
  else begin
    let joined = make (length a + length b) (unsafe_get a 0) in
    unsafe_blit a 0 joined 0 (length a);
    unsafe_blit b 0 joined (length a) (length b);
    joined
  end

let rec concat = function
  | [] -> [||]
  | first :: others when length first = 0 -> concat others
  | first :: _ as arrays ->
    let rec total n = function [] -> n | a :: rest -> total (n + length a) rest in
    let joined = make (total 0 arrays) (unsafe_get first 0) in
    let rec copy_from at = function
      | [] -> joined
      | a :: rest ->
        if length a > 0 then unsafe_blit a 0 joined at (length a);
        copy_from (at + length a) rest
    in
    copy_from 0 arrays

let iter f a = for i = 0 to length a - 1 do f (unsafe_get a i) done
let iteri f a = for i = 0 to length a - 1 do f i (unsafe_get a i) done
let map f a = tabulate (length a) (fun i -> f (unsafe_get a i))
let mapi f a = tabulate (length a) (fun i -> f i (unsafe_get a i))
let map_inplace f a = for i = 0 to length a - 1 do unsafe_set a i (f (unsafe_get a i)) done
let mapi_inplace f a = for i = 0 to length a - 1 do unsafe_set a i (f i (unsafe_get a i)) done

let fold_left f init a =
  let acc = ref init in
  for i = 0 to length a - 1 do acc := f !acc (unsafe_get a i) done;
  !acc

let fold_right f a init =
  let acc = ref init in
  for i = length a - 1 downto 0 do acc := f (unsafe_get a i) !acc done;
  !acc

let fold_left_map f init a =
  let acc = ref init in
  let results = map (fun x -> let next, y = f !acc x in acc := next; y) a in
  !acc, results

let to_list a =
  let rec build i l = if i < 0 then l else build (i - 1) (unsafe_get a i :: l) in
  build (length a - 1) []

let of_list = function
  | [] -> [||]
  | first :: rest ->
    let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest in
    let a = unsafe_make (count 1 rest) first in
    let rec store i = function [] -> a | x :: rest -> unsafe_set a i x; store (i + 1) rest in
    store 1 rest

let iter2 f a b =
  if length a <> length b then invalid_arg "Array.iter2: arrays must have the same length";
  for i = 0 to length a - 1 do f (unsafe_get a i) (unsafe_get b i) done

let map2 f a b =
  if length a <> length b then invalid_arg "Array.map2: arrays must have the same length";
  tabulate (length a) (fun i -> f (unsafe_get a i) (unsafe_get b i))

(* The least index below [n] that satisfies [p], or else [n]. *)
let search n p =
  let rec from i = if i >= n || p i then i else from (i + 1) in
  from 0

let exists p a = search (length a) (fun i -> p (unsafe_get a i)) < length a
let for_all p a = search (length a) (fun i -> not (p (unsafe_get a i))) = length a

let exists2 p a b =
  if length a <> length b then invalid_arg "Array.exists2";
  search (length a) (fun i -> p (unsafe_get a i) (unsafe_get b i)) < length a

let for_all2 p a b =
  if length a <> length b then invalid_arg "Array.for_all2";
  search (length a) (fun i -> not (p (unsafe_get a i) (unsafe_get b i))) = length a

external is_immediate : 'a -> bool = "%obj_is_int"

(* Tells the optimiser that the program can see which blocks are shared. *)
external identified : 'a -> 'a = "%opaque"

let memq key a = exists (fun x -> x == identified key) a
let mem key a = if is_immediate key then exists (fun x -> x == key) a else exists (fun x -> compare x key = 0) a

let find_mapi f a =
  let rec from i =
    if i >= length a then None else match f i (unsafe_get a i) with None -> from (i + 1) | found -> found
  in
  from 0

let find_map f a = find_mapi (fun _ x -> f x) a
let find_opt p a = find_mapi (fun _ x -> if p x then Some x else None) a
let find_index p a = find_mapi (fun i x -> if p x then Some i else None) a
let split a = map fst a, map snd a

let combine a b =
  if length a <> length b then invalid_arg "Array.combine";
  tabulate (length a) (fun i -> unsafe_get a i, unsafe_get b i)

(* Bottom-up heap sort on a ternary heap. It is not stable, and programs print the order in which
   OCaml's leaves equal keys, so the comparisons are the same. *)
let sort order a =
  (* The greatest of the children that start at [first], in a heap of [size > first] elements. *)
  let greatest_child size first =
    let best =
      if first + 1 < size && order (unsafe_get a first) (unsafe_get a (first + 1)) < 0 then first + 1 else first
    in
    if first + 2 < size && order (unsafe_get a best) (unsafe_get a (first + 2)) < 0 then first + 2 else best
  in
  let rec sink size hole x =
    if (3 * hole) + 1 >= size then unsafe_set a hole x
    else
      let child = greatest_child size ((3 * hole) + 1) in
      let y = unsafe_get a child in
      if order y x > 0 then (unsafe_set a hole y; sink size child x) else unsafe_set a hole x
  in
  let rec move_hole_to_leaf size hole =
    if (3 * hole) + 1 >= size then hole
    else begin
      let child = greatest_child size ((3 * hole) + 1) in
      unsafe_set a hole (unsafe_get a child);
      move_hole_to_leaf size child
    end
  in
  let rec lift hole x =
    let parent = (hole - 1) / 3 in
    if hole > 0 && order (unsafe_get a parent) x < 0 then begin
      unsafe_set a hole (unsafe_get a parent);
      lift parent x
    end
    else unsafe_set a hole x
  in
  let n = length a in
  for i = ((n + 1) / 3) - 1 downto 0 do sink n i (unsafe_get a i) done;
  for last = n - 1 downto 1 do
    let x = unsafe_get a last in
    unsafe_set a last (unsafe_get a 0);
    lift (move_hole_to_leaf last 0) x
  done

(* Merge sort with half an array of scratch space and insertion sort on short runs. *)
let stable_sort order a =
  let insert_all from target at n =
    for i = 0 to n - 1 do
      let x = unsafe_get a (from + i) in
      let hole = ref (at + i) in
      while !hole > at && order (unsafe_get target (!hole - 1)) x > 0 do
        unsafe_set target !hole (unsafe_get target (!hole - 1));
        decr hole
      done;
      unsafe_set target !hole x
    done
  in
  (* The left run is in [a]. The right one ends where the output ends, or lies in another array. *)
  let merge left left_end source right right_end target at =
    let rec step i x j y at =
      if order x y <= 0 then begin
        unsafe_set target at x;
        if i + 1 < left_end then step (i + 1) (unsafe_get a (i + 1)) j y (at + 1)
        else if source != target || j <> at + 1 then unsafe_blit source j target (at + 1) (right_end - j)
      end
      else begin
        unsafe_set target at y;
        if j + 1 < right_end then step i x (j + 1) (unsafe_get source (j + 1)) (at + 1)
        else unsafe_blit a i target (at + 1) (left_end - i)
      end
    in
    step left (unsafe_get a left) right (unsafe_get source right) at
  in
  let rec sort_into from target at n =
    if n <= 5 then insert_all from target at n
    else begin
      let low = n lsr 1 in
      let high = n - low in
      sort_into (from + low) target (at + low) high;
      sort_into from a (from + high) low;
      merge (from + high) (from + n) target (at + low) (at + n) target at
    end
  in
  let n = length a in
  if n <= 5 then insert_all 0 a 0 n
  else begin
    let low = n lsr 1 in
    let high = n - low in
    let scratch = unsafe_make high (unsafe_get a 0) in
    sort_into low scratch 0 high;
    sort_into 0 a high low;
    merge high n scratch 0 high a 0
  end

let fast_sort = stable_sort

let bad_random_index limit got =
  invalid_arg
    ("Array.shuffle: 'rand " ^ string_of_int (limit + 1) ^ "' returned " ^ string_of_int got
     ^ ", out of expected range [0; " ^ string_of_int limit ^ "]")

let shuffle ~rand a =
  for i = length a - 1 downto 1 do
    let j = rand (i + 1) in
    if j < 0 || j > i then bad_random_index i j;
    let x = unsafe_get a i in
    unsafe_set a i (unsafe_get a j);
    unsafe_set a j x
  done

let rec seq_from a i () =
  if i < length a then Lfc_seq.Cons (unsafe_get a i, seq_from a (i + 1)) else Lfc_seq.Nil

let rec indexed_seq_from a i () =
  if i < length a then Lfc_seq.Cons ((i, unsafe_get a i), indexed_seq_from a (i + 1)) else Lfc_seq.Nil

let to_seq a = seq_from a 0
let to_seqi a = indexed_seq_from a 0

let of_seq s =
  let rec elements s = match s () with Lfc_seq.Nil -> [] | Lfc_seq.Cons (x, rest) -> x :: elements rest in
  of_list (elements s)

module Floatarray = struct
  let create = create_float

  external length : floatarray -> int = "%array_length"
  external get : floatarray -> int -> float = "%array_safe_get"
  external set : floatarray -> int -> float -> unit = "%array_safe_set"
  external unsafe_get : floatarray -> int -> float = "%array_unsafe_get"
  external unsafe_set : floatarray -> int -> float -> unit = "%array_unsafe_set"
end

(* The L64X128 generator of Steele and Vigna's LXM family: a linear congruential generator plus
   xoroshiro128, mixed. Seeding and the reduction to a range give OCaml's sequences. *)

module State = struct
  (* Four 64-bit words. They are kept as the bits of floats because float fields are not boxed. *)
  type t = { mutable increment : float; mutable linear : float; mutable x0 : float; mutable x1 : float }

  external load : float -> int64 = "%int64_bits_of_float"
  external save : int64 -> float = "%int64_float_of_bits"
  external md5 : bytes -> int -> int -> bytes -> unit = "lfc_md5"
  external random_seed : unit -> int = "lfc_random_seed"

  let bits64 state =
    let open Int64 in
    let[@inline] rotate x n = logor (shift_left x n) (shift_right_logical x (64 - n)) in
    let[@inline] spread z = logxor z (shift_right_logical z 32) in
    let linear = load state.linear and x0 = load state.x0 in
    let x1 = logxor (load state.x1) x0 in
    state.linear <- save (add (mul linear 0xd1342543de82ef95L) (load state.increment));
    state.x0 <- save (logxor (logxor (rotate x0 24) x1) (shift_left x1 16));
    state.x1 <- save (rotate x1 37);
    spread (mul (spread (mul (spread (add linear x0)) 0xdaba0b6eb09322e3L)) 0xdaba0b6eb09322e3L)

  (* The increment must be odd, and xoroshiro's state must not be zero. *)
  let of_words increment linear x0 x1 =
    { increment = save (Int64.logor increment 1L);
      linear = save linear;
      x0 = save (if x0 = 0L then 1L else x0);
      x1 = save (if x1 = 0L then 2L else x1) }

  let make seed =
    let size = 8 * Array.length seed in
    let message = Bytes.create (size + 1) in
    Array.iteri (fun i n -> Bytes.set_int64_le message (8 * i) (Int64.of_int n)) seed;
    let digest suffix =
      let result = Bytes.create 16 in
      Bytes.set message size suffix;
      md5 message 0 (size + 1) result;
      Bytes.get_int64_le result 0, Bytes.get_int64_le result 8
    in
    let increment, linear = digest '\001' and x0, x1 = digest '\002' in
    of_words increment linear x0 x1

  let make_self_init () = make [| random_seed (); random_seed (); random_seed (); random_seed () |]
  let copy state = { state with x0 = state.x0 }

  let split state =
    let increment = bits64 state in
    let linear = bits64 state in
    let x0 = bits64 state in
    of_words increment linear x0 (bits64 state)

  let to_binary_string state =
    let words = Bytes.create 32 in
    Array.iteri (fun i word -> Bytes.set_int64_le words (8 * i) word)
      [| load state.increment; load state.linear; load state.x0; load state.x1 |];
    "lxm1:" ^ Bytes.unsafe_to_string words

  let of_binary_string text =
    if String.length text <> 37 || not (String.starts_with ~prefix:"lxm1:" text) then
      failwith "Random.State.of_binary_string: expected a format compatible with OCaml 5.3.0";
    let word i = String.get_int64_le text (5 + (8 * i)) in
    of_words (word 0) (word 1) (word 2) (word 3)

  let bits state = Int64.to_int (bits64 state) land 0x3FFF_FFFF
  let bits32 state = Int64.to_int32 (bits64 state)
  let nativebits state = Int64.to_nativeint (bits64 state)
  let bool state = bits64 state < 0L

  let rec unit_float state =
    let n = Int64.to_int (Int64.shift_right_logical (bits64 state) 11) in
    if n = 0 then unit_float state else float_of_int n *. 0x1p-53

  let float state bound = unit_float state *. bound

  (* Draws from the last, incomplete multiple of [bound] are rejected, so that there is no bias. *)
  let rec below mask shift state bound =
    let draw = (Int64.to_int (bits64 state) lsr shift) land mask in
    let n = draw mod bound in
    if draw - n > mask - bound + 1 then below mask shift state bound else n

  let rec below64 state bound =
    let draw = Int64.shift_right_logical (bits64 state) 1 in
    let n = Int64.rem draw bound in
    if Int64.sub draw n > Int64.succ (Int64.sub Int64.max_int bound) then below64 state bound else n

  let int state bound =
    if bound <= 0 || bound > 0x3FFF_FFFF then invalid_arg "Random.int" else below 0x3FFF_FFFF 0 state bound

  let full_int state bound =
    if bound <= 0 then invalid_arg "Random.full_int";
    below (if bound <= 0x3FFF_FFFF then 0x3FFF_FFFF else if bound <= 0x7FFF_FFFF then 0x7FFF_FFFF else max_int) 0 state bound

  (* A range wider than the positive [width]-bit integers is hit by plain retrying. *)
  let between width shift state low high =
    let mask = (1 lsl (width - 1)) - 1 and span = high - low + 1 in
    let rec retry () =
      let n = (Int64.to_int (bits64 state) lsl (63 - width)) asr (63 - width) in
      if n < low || n > high then retry () else n
    in
    if span > 0 && span <= mask then low + below mask shift state span else retry ()

  let between64 name state low high =
    if low > high then invalid_arg name;
    let span = Int64.succ (Int64.sub high low) in
    let rec retry () = let n = bits64 state in if n < low || n > high then retry () else n in
    if span > 0L then Int64.add low (below64 state span) else retry ()

  let int_in_range state ~min ~max =
    if min > max then invalid_arg "Random.int_in_range";
    let fits width = min >= -1 lsl (width - 1) && max < 1 lsl (width - 1) in
    between (if fits 31 then 31 else if fits 32 then 32 else 63) 0 state min max

  let int32 state bound =
    if bound <= 0l then invalid_arg "Random.int32" else Int32.of_int (below 0x7FFF_FFFF 1 state (Int32.to_int bound))

  let int32_in_range state ~min ~max =
    if min > max then invalid_arg "Random.int32_in_range";
    Int32.of_int (between 32 1 state (Int32.to_int min) (Int32.to_int max))

  let int64 state bound = if bound <= 0L then invalid_arg "Random.int64" else below64 state bound
  let int64_in_range state ~min ~max = between64 "Random.int64_in_range" state min max

  let nativeint state bound =
    if bound <= 0n then invalid_arg "Random.int64" else Int64.to_nativeint (below64 state (Int64.of_nativeint bound))

  let nativeint_in_range state ~min ~max =
    Int64.to_nativeint (between64 "Random.int64_in_range" state (Int64.of_nativeint min) (Int64.of_nativeint max))
end

(* The value of [State.make [| 314159265 |]], spelt out because a top level makes no calls. *)
let default : State.t =
  { increment = State.save 0xaa0047aa8490d7f7L;
    linear = State.save 0x0823ed434f15be25L;
    x0 = State.save 0x88c5ae8a97ba9e31L;
    x1 = State.save 0x58a8ea3793db4c0cL }

let get_state () = State.copy default

let set_state (state : State.t) =
  default.increment <- state.increment;
  default.linear <- state.linear;
  default.x0 <- state.x0;
  default.x1 <- state.x1

let full_init seed = set_state (State.make seed)
let init seed = full_init [| seed |]
let self_init () = set_state (State.make_self_init ())
let split () = State.split default
let bits () = State.bits default
let bits32 () = State.bits32 default
let bits64 () = State.bits64 default
let nativebits () = State.nativebits default
let bool () = State.bool default
let float bound = State.float default bound
let int bound = State.int default bound
let full_int bound = State.full_int default bound
let int32 bound = State.int32 default bound
let int64 bound = State.int64 default bound
let nativeint bound = State.nativeint default bound
let int_in_range ~min ~max = State.int_in_range default ~min ~max
let int32_in_range ~min ~max = State.int32_in_range default ~min ~max
let int64_in_range ~min ~max = State.int64_in_range default ~min ~max
let nativeint_in_range ~min ~max = State.nativeint_in_range default ~min ~max

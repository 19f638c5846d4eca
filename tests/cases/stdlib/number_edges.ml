(* Parsing, printing and corner cases of each kind of number. *)

let show name f =
  print_endline (name ^ ": " ^ try f () with
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Failure m -> "Failure " ^ m
    | Not_found -> "Not_found")

let int = string_of_int
let list f l = "[" ^ String.concat ";" (List.map f l) ^ "]"
let option f = function None -> "None" | Some x -> "Some " ^ f x
let bits x = if Float.is_nan x then "nan" else Int64.to_string (Int64.bits_of_float x)

let () =
  List.iter (fun s ->
      show s (fun () ->
          list Fun.id [ option int (int_of_string_opt s); option Int32.to_string (Int32.of_string_opt s);
                        option Int64.to_string (Int64.of_string_opt s); option Nativeint.to_string (Nativeint.of_string_opt s) ]))
    [ ""; "-"; "+7"; "-0"; "1_0_"; "_1"; " 1"; "1 "; "0x"; "0x_1"; "0XfF"; "0o17"; "0o8"; "-0b101"; "0u12"; "1e3"; "2147483647"; "2147483648";
      "-2147483648"; "-2147483649"; "0xFFFFFFFF"; "-0xFFFFFFFF"; "0x100000000"; "4611686018427387903"; "4611686018427387904";
      "-4611686018427387904"; "-4611686018427387905"; "0x7FFFFFFFFFFFFFFF"; "0x8000000000000000"; "9223372036854775807";
      "9223372036854775808"; "-9223372036854775808"; "0u18446744073709551615"; "0u18446744073709551616"; "99999999999999999999999" ];
  show "ints" (fun () -> list int [ 0; 9; 10; -9; -10; 999999999999999999; 1000000000000000000; max_int; min_int ]);
  show "of_string" (fun () -> Int32.to_string (Int32.of_string "x"));
  let wide = [ 1L; 7L; -1L; -7L; Int64.max_int; Int64.min_int; 0x80000001L ] in
  List.iter (fun a ->
      show "unsigned" (fun () ->
          list (fun b -> Int64.(list to_string [ unsigned_div a b; unsigned_rem a b ] ^ int (unsigned_compare a b))) wide
          ^ option int (Int64.unsigned_to_int a) ^ Int32.(to_string (unsigned_div (Int64.to_int32 a) 3l))))
    wide;
  let floats = [ 0.; -0.; 1.; -2.5; 0.1; 1e-310; 1e-40; 7e-46; 16777217.; 16777219.; 3.4028235677973366e38; 1e300; infinity; neg_infinity; nan ] in
  List.iter (fun x ->
      show (string_of_float x) (fun () ->
          let fraction, exponent = frexp x and part, whole = modf x in
          list bits [ fraction; part; whole; Float.round x; Float.succ x; Int32.float_of_bits (Int32.bits_of_float x) ]
          ^ list int [ exponent; Hashtbl.hash (classify_float x); Float.hash x; Int32.to_int (Int32.bits_of_float x) ]
          ^ list string_of_bool Float.[ is_integer x; is_finite x; sign_bit x; equal x x ]))
    floats;
  let few = [ 0.; -0.; 1.; nan ] in
  List.iter (fun x -> List.iter (fun y ->
      show "min/max" (fun () ->
          let a, b = Float.min_max x y and c, d = Float.min_max_num x y in
          list string_of_float [ min x y; max x y; Float.min x y; Float.max x y; Float.min_num x y; Float.max_num x y; a; b; c; d ])) few) few;
  let points = Complex.[ { re = 0.3; im = -1.7 }; { re = -2.1; im = 0.9 }; { re = -4.; im = 0. } ] in
  List.iter (fun a -> List.iter (fun b ->
      show "complex" (fun () ->
          list (fun z -> bits z.Complex.re ^ "," ^ bits z.im) Complex.[ mul a b; div a b; sqrt (sub a b) ]
          ^ string_of_float (Complex.norm (Complex.pow a b)))) points) points

(* "%f" rounds the exact binary value, ties to even, at every magnitude. *)
let () =
  List.iter
    (fun x ->
      List.iter (fun digits -> Printf.printf "%.*f " digits x) [ 0; 1; 2; 6; 18; 19 ];
      print_newline ())
    [ 0.; -0.; 0.5; 1.5; 2.5; 0.125; 0.375; -0.004; 1.005; 9.995; 99.9999999; 1e-20; 5e-324; 18.446744073709551;
      4503599627370495.5; 4503599627370496.; 1e19; -1e22; infinity ]

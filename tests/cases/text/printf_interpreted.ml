(* Formats that are not literal at the call, and so reach the library's interpreter. *)
let show format = Printf.ksprintf (fun s -> print_endline ("[" ^ s ^ "]")) format
let attempt f = try f () with e -> print_endline (Printexc.to_string e)
let () =
  List.iter (fun f -> List.iter (show f) [ 0; -42; 1234567; min_int ])
    [ "%d"; "%+08i"; "%-9u|"; "%#x"; "%#o"; "% .6d"; "%#d"; "%#.9d"; "%#012X" ];
  List.iter (fun f -> List.iter (show f) [ 0.; -1.5; 1e21; infinity ]) [ "%f"; "%+.0e"; "%-8g|"; "%F"; "%h"; "%09.2f" ];
  show "%*d|%-*d|%*d|%.*f|%*.*f|%0*d" 5 1 5 2 (-5) 3 2 3.14159 8 1 2.5 4 7;
  show "%5s|%-5s|%S|%8S|%3s|%*s" "ab" "cd" "a\n\"" "q" "x" 3 "y";
  show "%c|%C|%b|%6B|%ld|%nx|%Lu|%l|%N" 'a' '\n' true false (-1l) 255n (-1L) 3 4;
  show "100%%|%@|a%,b%!|@[<hov %d>@ @;<1 2>@]@.@@@%%" 2;
  show "%(%d-%s%)|%{%x %s %.*f %a%}" "<%03d%4s>" 7 "x" "%d%s%d%f%a";
  show ("%d" ^^ "%%" ^^ "%s") 1 "z";
  print_endline (string_of_format ("%d" ^^ "x"));
  let noisy text () = print_string text; text in
  show "%t%s%a%t" (noisy "1") "-" (fun () n -> noisy n ()) "2" (noisy "3");
  let partial = Printf.kfprintf (fun _ -> print_endline "!") stdout "%s %d %f" "shared" in
  print_endline "waiting";
  partial 1 1.;
  partial 2 2.;
  Printf.ikfprintf (fun n -> show "%d" n) 9 "%*.*f%a%t%(%d%s%)%c" 1 2 3. (fun _ _ -> assert false) 0 (fun _ -> assert false) "%x%S" 1 "" 'c';
  let buffer = Buffer.create 1 in
  Printf.kbprintf (fun b -> print_endline (Buffer.contents b)) buffer "%a%!%d" Buffer.add_string "in" 2;
  attempt (fun () -> show "a%[a-z]" "b");
  attempt (fun () -> show "a%_d")

(* Each conversion of Scanf, its failures and their messages. *)
open Scanf
let each format show inputs =
  List.iter
    (fun input ->
      Printf.printf "%S: %s\n" input
        (try sscanf input (format ^^ "%n") (fun x n -> show x ^ " @" ^ string_of_int n) with e -> Printexc.to_string e))
    inputs
let attempt f = print_endline (try f () with e -> Printexc.to_string e)
let () =
  each " %d" string_of_int [ " \n-1_2x"; "+"; "x"; ""; "99999999999999999999" ];
  each "%i" string_of_int [ "0x1F"; "-0b102"; "0o8"; "017" ];
  each "%3x" string_of_int [ "fFfF"; "g" ];
  each "%lu" Int32.to_string [ "4294967295"; "4294967296" ];
  each "%Ld" Int64.to_string [ "-9223372036854775808" ];
  each "%f" string_of_float [ "1.5e3x"; "-.5"; "1e"; "." ];
  each "%.2f" string_of_float [ "3.14159" ];
  each "%F" string_of_float [ "1."; "1"; "0x1.8p1" ];
  each "%h" string_of_float [ "0x1p-2"; "-infinity"; "1.0" ];
  each "%s" Fun.id [ "ab cd"; " a"; "" ];
  each "%s@:=" Fun.id [ "a b:=c"; "a:b" ];
  each "%2s" Fun.id [ "abc" ];
  each "%[]a-c-]" Fun.id [ "]-bd" ];
  each "%[^,]@," Fun.id [ "a b,c"; "end" ];
  each "%S" String.escaped [ {|"a\n\065\x41\"b" c|}; "\"a\\\n   b\""; {|"\q"|}; {|"\300"|}; {|"open|} ];
  each "%C" Char.escaped [ {|'\t'|}; "'ab'" ];
  each "%_c%0c" Char.escaped [ "ab" ];
  each "%B" string_of_bool [ "true"; "falsey"; "tree"; "no" ];
  each "a\n%d%%%!" string_of_int [ "a\r\n1%"; "a 1"; "a\n1% " ];
  attempt (fun () -> sscanf "1 2\n3 4 5" "%d %d\n%d %d %d%l%N" (Printf.sprintf "%d%d%d%d%d %d %d"));
  let pair input = bscanf input "(%d,%d)" ( + ) in
  attempt (fun () -> sscanf "(1,2)(3,4)(5,6)" "%r%_r%r" pair pair pair (Printf.sprintf "%d %d"));
  attempt (fun () -> sscanf {|"<%x>"<ff>|} "%(%d%)" (fun f n -> Printf.sprintf f (n + 1)));
  attempt (fun () -> Printf.sprintf (format_from_string "%5d|%S" "%i%s") 1 "a");
  attempt (fun () -> Printf.sprintf (format_from_string "%s" "%d") 1);
  attempt (fun () -> Printf.sprintf (format_from_string "%y" "%d") 1);
  attempt (fun () -> unescaped {|a\tb|});
  attempt (fun () -> ksscanf "x" (fun _ e -> "handled " ^ Printexc.to_string e) "%d" string_of_int);
  attempt (fun () -> Option.value ~default:"none" (sscanf_opt "x" "%d" string_of_int));
  attempt (fun () -> Option.get (sscanf_opt "1" "%d" (fun _ -> failwith "the receiver's own")));
  let count = ref 0 in
  let input = Scanning.from_function (fun () -> incr count; if !count > 3 then raise End_of_file else '7') in
  attempt (fun () -> bscanf input "%2d%d" (Printf.sprintf "%d %d"));
  Printf.printf "%b %s\n" (Scanning.end_of_input input) (Scanning.name_of_input input)

(* Arg: every kind of option, the messages, and aligned usage. *)
let say format = Printf.printf (format ^^ "; ")
let flag = ref false and number = ref 0
let specs =
  Arg.align
    [ "-v", Set flag, " Be verbose"; "-n", Set_int number, "COUNT How many"; "--ratio", Float (say "%g"), "A B\tA ratio";
      "-b", Bool (say "%b"), ""; "-p", Tuple [ String (say "%s"); Int (say "%d") ], " A pair";
      "-mode", Symbol ([ "a"; "b" ], say "%s"), " The mode"; "--", Rest (say "rest %s"), " The rest";
      "-all", Rest_all (fun l -> say "%d" (List.length l)), " All"; "-x", Expand (fun s -> [| "-n"; s |]), " Expand" ]
let parse line =
  let argv = ref (Array.of_list (String.split_on_char ' ' ("tool " ^ line))) and current = ref 0 in
  let anonymous s = if s = "bad" then raise (Arg.Bad "not that") else say "file %s" s in
  (try Arg.parse_and_expand_argv_dynamic current argv (ref specs) anonymous "usage: tool" with
  | Arg.Bad text -> print_string (List.hd (String.split_on_char '\n' text))
  | Arg.Help text -> print_string text);
  Printf.printf " -> %d %b %d\n" !current !flag !number
let () =
  List.iter parse
    [ "a -v -n 3 --ratio=0.5 -b true -p x 2 -mode b z"; "-- -v x"; "-all 1 2"; "-x 8 y"; "-q"; "-n"; "-n x"; "-v=1";
      "-mode c"; "bad"; "-"; "--help" ]

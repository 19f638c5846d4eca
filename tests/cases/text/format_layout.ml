(* Pseudo-random documents at several margins, then tags, tables, devices and the printers of containers. *)
open Format
let seed = ref 1
let next bound = seed := ((!seed * 1103515245) + 12345) land 0x3FFFFFFF; (!seed lsr 8) mod bound
let step f =
  match next 24 with
  | 0 -> pp_open_box f (next 3)
  | 1 -> fprintf f "@[<hov %d>" (next 4)
  | 2 -> fprintf f "@[<hv 1>"
  | 3 -> if next 2 = 0 then fprintf f "@[<v>" else fprintf f "@[<h>"
  | 4 | 5 | 6 | 7 -> fprintf f "@]"
  | 8 | 9 | 10 -> fprintf f "@ "
  | 11 -> fprintf f "@,"
  | 12 -> fprintf f "@;<2 3>"
  | 13 -> pp_print_custom_break f ~fits:(";", 1, "") ~breaks:(",", 1, "|")
  | 14 -> if next 3 = 0 then fprintf f "@\n" else fprintf f "@<1>%s" "wide"
  | 15 -> pp_print_if_newline f (); pp_print_string f "?"
  | _ -> pp_print_string f (String.make (1 + next 6) (Char.chr (97 + next 26)))
let () =
  let all = Buffer.create 16 in
  for round = 1 to 60 do
    let f = formatter_of_buffer all in
    pp_set_geometry f ~max_indent:(6 + next 4) ~margin:(12 + next 20);
    if round mod 5 = 0 then pp_set_max_boxes f 4;
    for _ = 1 to 40 do step f done;
    pp_print_newline f ();
    if round = 5 then printf "%s@?" (Buffer.contents all)
  done;
  printf "%s@." (Digest.to_hex (Digest.string (Buffer.contents all)));
  set_margin 30;
  printf "%d %d@." (get_margin ()) (get_max_indent ());
  let comma f () = fprintf f ",@ " in
  printf "@[<2>[%a]@]@." (pp_print_list ~pp_sep:comma pp_print_int) (List.init 16 (fun i -> i * i));
  printf "@[<v>%a@,%a@]@." (pp_print_array pp_print_float) [| 1.; 2.5 |] (pp_print_option pp_print_bool) (Some true);
  printf "@[%a@]@." pp_print_text "some words that are filled into lines of thirty\nand a forced break";
  open_tbox ();
  List.iter (fun s -> set_tab (); print_string s) [ "name    "; "size  "; "kind" ];
  List.iter (fun s -> print_tab (); print_string s) [ "a"; "12"; "file"; "bcd"; "3"; "link" ];
  close_tbox ();
  print_newline ();
  printf "@{<b>plain@}@.";
  set_tags true;
  printf "@{<b>bold @{<%s>both@}@} @{<open>left@." "i";
  let later = dprintf "%d@ %s" 1 "two" in
  print_endline (asprintf "@[<h>%t/%t@] @@ @%% @x" later later);
  print_endline (sprintf "@[<v 1>%a@,%t@]" (fun () n -> string_of_int n) 1 (fun () -> "t"));
  fprintf str_formatter "@[<v>a@,b";
  print_endline (flush_str_formatter ());
  let symbols = make_symbolic_output_buffer () in
  fprintf (formatter_of_symbolic_output_buffer symbols) "@[<v 2>a@,@[b@ c@]@]@.";
  List.iter
    (function
      | Output_flush -> printf "F" | Output_newline -> printf "N" | Output_string s -> printf "%S" s
      | Output_spaces n -> printf "S%d" n | Output_indent n -> printf "I%d" n)
    (flush_symbolic_output_buffer symbols);
  print_newline ();
  List.iter (fun f -> try f () with e -> print_endline (Printexc.to_string e))
    [ (fun () -> printf "@[<oval 1>"); (fun () -> set_geometry ~max_indent:9 ~margin:9) ];
  ifprintf std_formatter "%a%d" (fun _ _ -> assert false) () 1;
  printf "@[<v>flushed@,at exit"

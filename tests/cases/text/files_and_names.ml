(* Filename, Sys, the channel modules and Digest, in a temporary folder. *)
let folder = Filename.temp_dir "lfc" ".d"
let attempt f =
  print_endline (Str.global_replace (Str.regexp_string folder) "DIR" (try f () with e -> Printexc.to_string e))
let () =
  List.iter
    (fun name ->
      Filename.(Printf.printf "%S: %S %S %S %b %s\n" name (dirname name) (basename name) (extension name) (is_implicit name) (quote name)))
    [ ""; "/"; "//a//"; "a/b.tar.gz"; "../.rc"; "a.d/it's"; "..x."; "./a/" ];
  print_endline (Filename.quote_command "cat" ~stdin:"in" ~stdout:"o" ~stderr:"o" [ "a b" ]);
  let file = Filename.concat folder "one" and other = Filename.concat folder "two" in
  Out_channel.with_open_bin file (fun c -> Out_channel.output_string c ("a\n\nb" ^ String.make 9000 'c'));
  attempt (fun () -> string_of_int (String.length (In_channel.with_open_bin file In_channel.input_all)));
  attempt (fun () -> string_of_int (List.length (In_channel.with_open_text file In_channel.input_lines)));
  In_channel.with_open_bin file (fun c ->
      In_channel.seek c 9003L;
      let first = In_channel.really_input_string c 2 in
      Printf.printf "%b %b %Ld\n" (first = None) (In_channel.input_char c = None) (In_channel.length c));
  List.iter (fun (module D : Digest.S) -> print_endline (D.to_hex (D.file file) ^ " " ^ D.to_hex (D.string "")))
    [ (module Digest.MD5); (module Digest.BLAKE128); (module Digest.BLAKE256) ];
  attempt (fun () -> Digest.(to_hex (from_hex (String.make 32 'F'))));
  attempt (fun () -> Digest.substring "a" 1 1);
  Arg.write_arg other [| "x y"; ""; "z" |];
  attempt (fun () -> String.concat "," (Array.to_list (Arg.read_arg other)));
  attempt (fun () -> Scanf.bscanf (Scanf.Scanning.from_file other) "%s %s %s %!" (fun a b c -> c ^ b ^ a));
  attempt (fun () -> String.concat "," (List.sort compare (Array.to_list (Sys.readdir folder))));
  attempt (fun () -> Sys.rmdir folder; "");
  Sys.rename other file;
  Printf.printf "%b %b %b %b\n" (Sys.file_exists other) (Sys.is_regular_file file) (Sys.is_directory folder) (Sys.file_exists "\000");
  attempt (fun () -> Sys.rename other file; "");
  attempt (fun () -> string_of_bool (Sys.is_directory other));
  Sys.remove file;
  Sys.rmdir folder;
  attempt (fun () -> Sys.getenv "LFC_NO_SUCH_VARIABLE");
  attempt (fun () -> string_of_int (Sys.command "exit 3"));
  attempt (fun () -> Fun.protect ~finally:(fun () -> raise Exit) (fun () -> ""));
  let before = Unix.gettimeofday () in
  Unix.sleepf 0.001;
  Gc.full_major ();
  Printf.printf "%b %b\n" (Unix.gettimeofday () > before) ((Gc.quick_stat ()).forced_major_collections > 0)

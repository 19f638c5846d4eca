(* Tokens are the same wherever the scanner's buffer ends, and so are its counters. *)
let () =
  let name = Filename.temp_file "tokens" "" in
  Out_channel.with_open_bin name (fun out ->
      for i = 1 to 3000 do
        Printf.fprintf out "%d w%d%s" ((i * i * i * 7919) - 5_000_000) i (if i mod 3 = 0 then "\n" else " ")
      done);
  let input = Scanf.Scanning.open_in name in
  let digest = ref 0 in
  for _ = 1 to 3000 do
    Scanf.bscanf input " %d%n %s%n%l%N" (fun n at word after lines tokens ->
        digest := Hashtbl.hash (!digest, n, at, word, after, lines, tokens))
  done;
  Scanf.Scanning.close_in input;
  Sys.remove name;
  Printf.printf "%d\n" !digest

let () =
  List.iter
    (fun text ->
      let attempt format =
        match Scanf.sscanf text format (fun n at rest lines -> Printf.printf "[%d %d %S %d] " n at rest lines) with
        | () -> ()
        | exception (Scanf.Scan_failure message | Failure message) -> Printf.printf "[%s] " message
        | exception End_of_file -> print_string "[end] "
      in
      attempt "%d%n%s%l"; attempt " %2d%n%3s%l"; attempt "%3d%n %0s%l";
      print_newline ())
    [ ""; "-"; "7"; "-7"; "+7"; "12\n"; "123"; "1234abc\n"; "1_000 x"; "--1"; "999999999999999999"; "4611686018427387903";
      "4611686018427387904"; "-4611686018427387904"; "00000000000000000000012" ]

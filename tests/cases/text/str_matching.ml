(* Str: syntax, groups, replacement and the six ways to split. *)
open Str
let attempt f = try f () with e -> Printexc.to_string e
let list items = "[" ^ String.concat "|" items ^ "]"
let () =
  List.iter
    (fun (source, text) ->
      let groups search start =
        attempt (fun () ->
            let at = search (regexp source) text start in
            string_of_int at ^ list (List.init 3 (fun n -> attempt (fun () -> matched_group n text))))
      in
      Printf.printf "%s: %s %s\n" source (groups search_forward 0) (groups search_backward (String.length text)))
    [ {|\([a-z]+\)=\([0-9]*\)|}, "A key=12;"; {|\(a\|ab\)\(c\|bcd\)|}, "abcd"; {|\(x\)?\(y\)|}, "y"; {|\(a*\)*b|}, "aab";
      {|\(.\)\(.\)\2\1|}, "xabbay"; {|^b.*$|}, "a\nbc\nd"; {|\bis\b|}, "this is"; {|[]^-]+|}, "a]-^"; {|*\.\(ab\)+|}, "*.abab";
      {|z|}, "abc"; {|\(a|}, ""; {|a\)|}, ""; {|[a|}, "" ];
  List.iter
    (fun (source, text) ->
      let r = regexp source in
      let full pieces = list (List.map (function Text t -> t | Delim d -> "<" ^ d ^ ">") pieces) in
      print_endline
        (String.concat " "
           [ list (split r text); list (split_delim r text); full (full_split r text); list (bounded_split r text 2);
             list (bounded_split_delim r text 2); full (bounded_full_split r text 2); global_replace r {|(\0)|} text ]))
    [ ",", ",a,,b,"; "[ \t]+", "  a b\tc "; "", "abc"; "x*", "axxb"; ",", "" ];
  let pair = regexp_case_fold {|\([a-c]\)\([0-9]\)|} in
  List.iter (fun f -> print_endline (attempt f))
    [ (fun () -> replace_first pair {|\2\\\1\n|} "A1b2"); (fun () -> global_replace pair {|\3|} "a1");
      (fun () -> global_replace pair "\\" "a1"); (fun () -> global_substitute pair (fun s -> matched_group 2 s) "a1-C2");
      (fun () -> quote "a.b*[c]^$"); (fun () -> string_of_bool (string_partial_match pair "a" 0));
      (fun () -> string_of_bool (string_match (regexp_string "a+") "xa+" 1)); (fun () -> string_of_bool (string_match pair "" 1));
      (fun () -> last_chars "hello" 2 ^ first_chars "hello" 1 ^ string_after "hello" 4);
      (fun () -> string_of_int (List.length (split (regexp "\\(ab\\)+c") (String.concat "" (List.init 3000 (fun _ -> "ababc-")))))) ]

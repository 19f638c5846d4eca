(* Prints and parses JSON. Stresses Buffer, substrings and number conversion. *)
type json = Null | Bool of bool | Int of int | Float of float | String of string | List of json list | Object of (string * json) list
let rec print b = function
  | Null -> Buffer.add_string b "null"
  | Bool v -> Buffer.add_string b (string_of_bool v)
  | Int n -> Buffer.add_string b (string_of_int n)
  | Float f -> Buffer.add_string b (Printf.sprintf "%.3f" f)
  | String s -> Buffer.add_char b '"';
      String.iter (function '"' -> Buffer.add_string b "\\\"" | '\n' -> Buffer.add_string b "\\n" | c -> Buffer.add_char b c) s;
      Buffer.add_char b '"'
  | List l -> Buffer.add_char b '['; List.iteri (fun i v -> if i > 0 then Buffer.add_string b ", "; print b v) l; Buffer.add_char b ']'
  | Object l -> Buffer.add_char b '{';
      List.iteri (fun i (k, v) -> if i > 0 then Buffer.add_string b ",\n "; print b (String k); Buffer.add_string b ": "; print b v) l;
      Buffer.add_char b '}'
let parse text =
  let pos = ref 0 in
  let peek () = if !pos < String.length text then Some text.[!pos] else None in
  let rec blanks () = match peek () with Some (' ' | '\n') -> incr pos; blanks () | _ -> () in
  let expect c = blanks (); if peek () = Some c then incr pos else failwith "expected" in
  let literal w v = if String.sub text !pos (String.length w) = w then (pos := !pos + String.length w; v) else failwith w in
  let string () =
    expect '"';
    let b = Buffer.create 16 in
    let rec go () = let c = text.[!pos] in incr pos; match c with
      | '"' -> Buffer.contents b
      | '\\' -> Buffer.add_char b (if text.[!pos] = 'n' then '\n' else text.[!pos]); incr pos; go ()
      | c -> Buffer.add_char b c; go () in
    go () in
  let sequence close item =
    incr pos; blanks ();
    let rec more acc = let acc = item () :: acc in blanks ();
      if peek () = Some ',' then (incr pos; more acc) else (expect close; List.rev acc) in
    if peek () = Some close then (incr pos; []) else more [] in
  let rec value () = blanks (); match peek () with
    | Some 'n' -> literal "null" Null | Some 't' -> literal "true" (Bool true) | Some 'f' -> literal "false" (Bool false)
    | Some '"' -> String (string ())
    | Some '[' -> List (sequence ']' value)
    | Some '{' -> Object (sequence '}' (fun () -> let k = string () in expect ':'; (k, value ())))
    | _ -> let start = !pos in
        while (match peek () with Some ('0' .. '9' | '-' | '.') -> true | _ -> false) do incr pos done;
        let s = String.sub text start (!pos - start) in
        if String.contains s '.' then Float (float_of_string s) else Int (int_of_string s) in
  value ()
let seed = ref 11
let random bound = seed := (!seed * 1103515245 + 12345) land 0x7fffffff; (!seed * bound) lsr 31
let name () = String.init (3 + random 10) (fun _ -> "abcdefghijklmnopqrstuvwxyz \"\n".[random 29])
let rec generate depth = match random (if depth = 0 then 8 else 24) with
  | 0 -> Null | 1 -> Bool (random 2 = 0) | 2 | 3 | 4 -> Int (random 1_000_000 - 1000) | 5 -> Float (float (random 80000) /. 8.)
  | 6 | 7 -> String (name ())
  | n when n < 16 -> List (List.init (random 8) (fun _ -> generate (depth - 1)))
  | _ -> Object (List.init (random 8) (fun _ -> let k = name () in (k, generate (depth - 1))))
let () =
  let doc = List (List.init 60 (fun _ -> generate 6)) and total = ref 0 in
  for _ = 1 to int_of_string Sys.argv.(1) do
    let b = Buffer.create 256 in print b doc;
    if parse (Buffer.contents b) = doc then total := !total + Buffer.length b
  done;
  Printf.printf "%d\n" !total

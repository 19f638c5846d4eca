(* Searches, escapes and binary codecs in String, Bytes, Buffer, Char and Uchar. *)

let show name f =
  print_endline (name ^ ": " ^ try f () with
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Failure m -> "Failure " ^ m
    | Not_found -> "Not_found")

let int = string_of_int
let list f l = "[" ^ String.concat ";" (List.map f l) ^ "]"
let option f = function None -> "None" | Some x -> "Some " ^ f x
let quote s = "<" ^ String.escaped s ^ ">"
let bytes b = quote (Bytes.to_string b)
let digest = ref 0
let mix n = digest := ((!digest * 31) + n) land 0xFFFFFFFFFF

let () =
  let s = "abcab" in
  List.iter (fun i ->
      show "index_from" (fun () -> int (String.index_from s i 'b'));
      show "rindex_from" (fun () -> int (String.rindex_from s i 'b'));
      show "index_from_opt" (fun () -> option int (Bytes.index_from_opt (Bytes.of_string s) i 'c'));
      show "rindex_from_opt" (fun () -> option int (String.rindex_from_opt s i 'c'));
      show "contains_from" (fun () -> string_of_bool (String.contains_from s i 'c'));
      show "rcontains_from" (fun () -> string_of_bool (String.rcontains_from s i 'c'));
      show "sub" (fun () -> String.sub s i 1);
      show "make" (fun () -> String.make i 'x' ^ String.init i (fun i -> Char.chr (65 + i)));
      show "fill" (fun () -> let b = Bytes.of_string s in Bytes.fill b i 1 '!'; bytes b);
      show "blit" (fun () -> let b = Bytes.of_string s in Bytes.blit b i b 1 1; bytes b);
      show "blit_string" (fun () -> let b = Bytes.of_string s in String.blit s 0 b i 1; bytes b);
      show "extend" (fun () -> bytes (Bytes.extend (Bytes.of_string s) (-1) (-abs i)));
      let b = Buffer.create i in
      show "add_substring" (fun () -> Buffer.add_substring b s i 1; Buffer.contents b);
      show "add_subbytes" (fun () -> Buffer.add_subbytes b (Bytes.of_string s) i 1; Buffer.contents b);
      show "Buffer.sub" (fun () -> Buffer.add_buffer b b; Buffer.sub b i 1);
      show "truncate" (fun () -> Buffer.truncate b i; String.make 1 (Buffer.nth b 0)))
    [ -2; -1; 0; 4; 5; 6 ];
  List.iter (fun s ->
      show (quote s) (fun () ->
          list quote ([ String.trim s; String.capitalize_ascii s; String.uppercase_ascii s; String.of_seq (String.to_seq s) ]
                      @ String.split_on_char ' ' s)
          ^ list string_of_bool [ String.starts_with ~prefix:"a " s; String.ends_with ~suffix:"b" s ]))
    [ ""; " "; "a b"; "\t x \012\n"; "'\"\\\b\001\127\200"; String.make 40 'q' ];
  show "chars" (fun () -> list Char.escaped [ '\''; '"'; '\000'; '\031'; '\255'; '~' ] ^ int (Char.compare 'a' 'z'));
  show "chr" (fun () -> Char.escaped (Char.chr 256));
  List.iter (fun s -> show s (fun () -> let b = Buffer.create 1 in Buffer.add_substitute b quote s; Buffer.contents b))
    [ "$a_1 ${b c}$(d(e))"; "\\$a \\\\$b \\c \\"; "$"; "$ $$x"; "${open" ];
  let b = Buffer.create 1 in
  List.iter (fun add -> add b (-259)) Buffer.[ add_int8; add_int16_be; add_uint16_le ];
  List.iter (fun add -> add b 0x81020384l) Buffer.[ add_int32_be; add_int32_le ];
  List.iter (fun add -> add b 0x8102030485060788L) Buffer.[ add_int64_be; add_int64_le ];
  let s = Buffer.contents b in
  show "binary" (fun () -> quote s);
  List.iter (fun i ->
      show "16" (fun () -> list (fun get -> int (get s i)) String.[ get_int8; get_uint8; get_int16_be; get_uint16_be; get_int16_le ]);
      show "32" (fun () -> list (fun get -> Int32.to_string (get s i)) String.[ get_int32_be; get_int32_le ]);
      show "64" (fun () -> list (fun get -> Int64.to_string (get s i)) String.[ get_int64_be; get_int64_le ]))
    [ -1; 0; 13; 21; 22; 27; 28 ];
  let samples = [ 0; 0x7F; 0x80; 0x90; 0xA0; 0xBF; 0xC1; 0xC2; 0xD8; 0xDC; 0xE0; 0xED; 0xF0; 0xF4; 0xF5 ] in
  let rec decode_all s =
    List.iter (fun get ->
        let d = get s 0 in
        mix (Uchar.to_int (Uchar.utf_decode_uchar d) + Uchar.utf_decode_length d + Bool.to_int (Uchar.utf_decode_is_valid d)))
      String.[ get_utf_8_uchar; get_utf_16be_uchar; get_utf_16le_uchar ];
    List.iter (fun valid -> mix (Bool.to_int (valid s))) String.[ is_valid_utf_8; is_valid_utf_16be; is_valid_utf_16le ];
    if String.length s < 4 then List.iter (fun n -> decode_all (s ^ String.make 1 (Char.chr n))) samples
  in
  List.iter (fun n -> decode_all (String.make 1 (Char.chr n))) samples;
  show "decoders" (fun () -> int !digest);
  List.iter (fun n ->
      show "encoders" (fun () ->
          let u = Uchar.of_int n and b = Buffer.create 1 in
          List.iter (fun add -> add b u) Buffer.[ add_utf_8_uchar; add_utf_16be_uchar; add_utf_16le_uchar ];
          quote (Buffer.contents b) ^ int (Bytes.set_utf_8_uchar (Bytes.create 3) 1 u));
      show "to_char" (fun () -> Char.escaped (Uchar.to_char (Uchar.succ (Uchar.pred (Uchar.of_int n))))))
    [ -1; 0; 0x41; 0xE9; 0x20AC; 0xD800; 0xE000; 0x1F42B; 0x10FFFF ]

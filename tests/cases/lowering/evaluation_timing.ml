(* When each part of each form is evaluated. *)
let t n = print_int n; n
let nl = print_newline
type r = { a : int; mutable b : int; c : int }
let labelled ~a ~b ~c = a + b + c
let staged ~a = print_string "<a>"; fun ~b ~c -> a + b + c
let () =
  (match t 1, t 2 with a, b -> ignore (a + b)); nl ();
  (match t 1, t 2 with a, b -> ignore (a + b) | exception Exit -> ()); nl ();
  (let a, (b, c) = t 1, (t 2, t 3) in ignore (a + b + c)); nl ();
  (let a = t 1 and b = t 2 in ignore (a + b)); nl ();
  ignore ((ignore (t 0); fun a b -> a + b) (t 1) (t 2)); nl ();
  let r = { c = t 1; a = t 2; b = t 3 } in nl ();
  ignore { (ignore (t 0); r) with a = t 1; c = t 2 }; nl ();
  print_int { r with a = (r.b <- 7; 1) }.b; print_int { r with c = (r.b <- 8; 1) }.b; nl ();
  (ignore (t 1); r).b <- t 2; nl ();
  let a = [| t 1; t 2; t 3 |] in nl ();
  (ignore (t 1); a).(t 0) <- t 2; nl ();
  for _ = t 1 to t 2 do () done; nl ();
  ignore (t 1 |> (ignore (t 2); succ)); ignore ((ignore (t 3); succ) @@ t 4); nl ();
  (let g = labelled ~b:(t 1) ~c:(t 2) in print_string "|"; ignore (g ~a:(t 3))); nl ();
  (let g = staged ~a:(t 1) ~c:(t 2) in print_string "|"; ignore (g ~b:(t 3))); nl ();
  (let x = ref 1 in print_int (!x + (incr x; 10)); print_int ((incr x; 10) + !x)); nl ();
  (let f ?(x = t 1) y z = x + y + z in let g = f 2 in print_string "|"; ignore (g 3 + g 4)); nl ();
  (let f (Some x) y = x + y [@@warning "-8"] in
   let g = f None in print_string "|"; try ignore (g 1) with Match_failure (_, line, column) -> print_int (line * 100 + column)); nl ();
  (let f { b; _ } () = b in let g = f r in r.b <- 5; print_int (g ())); nl ();
  (let both = ( && ) in ignore (both (t 1 = 0) (t 2 = 0))); nl ();
  for i = max_int - 1 to max_int do print_int (max_int - i) done;
  for i = min_int + 1 downto min_int do print_int (i - min_int) done; nl ();
  (let p = Printf.printf "a%db%s%!" (t 1) in print_string "|"; p "x"; p "y"); nl ();
  Printf.printf "%d%a%d%t" (t 1) (fun _ n -> ignore (t n)) 7 (t 2) (fun _ -> ignore (t 8)); nl ();
  print_string (Printf.sprintf "%a%t%*d" (fun () n -> string_of_int (t n)) 1 (fun () -> string_of_int (t 2)) 3 4); nl ();
  Printf.ksprintf (fun s n -> print_string s; print_int n) "%c%5.1f" 'x' 2.25 9; nl ()

(* More parameters than one call takes. *)
let many a1 a2 a3 a4 a5 a6 a7 a8 a9 a10 a11 a12 a13 a14 a15 a16 a17 a18 a19 a20 a21 a22 a23 a24 a25 a26 a27 a28 a29 a30
    a31 a32 a33 (a34, a35) =
  a1 + a2 + a3 + a4 + a5 + a6 + a7 + a8 + a9 + a10 + a11 + a12 + a13 + a14 + a15 + a16 + a17 + a18 + a19 + a20 + a21 + a22
  + a23 + a24 + a25 + a26 + a27 + a28 + a29 + a30 + a31 - a32 + (a33 * a34 * a35)
let () = print_int (many 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 (34, 35)); nl ()

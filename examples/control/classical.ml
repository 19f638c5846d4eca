(* Laws of classical logic, as programs of those types. None has a proof without control. *)
open Control

type 'a not = 'a -> empty

(* ¬¬A → A is Felleisen's C itself. *)
let double_negation : 'a not not -> 'a = c

(* Peirce's law, ((A → B) → A) → A, is callcc. *)
let peirce : (('a -> 'b) -> 'a) -> 'a = fun f -> callcc (fun k -> f (throw k))

(* A ∨ ¬A. It first answers ¬A. Whoever then refutes it with a proof of A is taken back in time,
   and is answered with that very proof. *)
let excluded_middle : unit -> ('a, 'a not) Either.t =
 fun () -> callcc (fun k -> Either.Right (fun proof -> throw k (Either.Left proof)))

(* ¬(A ∧ B) → ¬A ∨ ¬B *)
let de_morgan : ('a * 'b) not -> ('a not, 'b not) Either.t =
 fun not_both ->
  match excluded_middle () with
  | Left a -> Right (fun b -> not_both (a, b))
  | Right not_a -> Left not_a

let () =
  print_endline (double_negation (fun refute -> refute "proved by contradiction"));
  print_endline (peirce (fun escape -> string_of_int (escape "escaped")));
  (match excluded_middle () with
  | Right no_number ->
      print_endline "There is no number. But here is 42!";
      absurd (no_number 42)
  | Left number -> Printf.printf "There is a number: %d.\n" number);
  let number, text =
    double_negation (fun not_both ->
        match de_morgan not_both with Left not_number -> not_number 2 | Right not_text -> not_text "halves")
  in
  Printf.printf "%d %s\n" number text

(* McCarthy's amb: [amb choices] returns once for each choice, because [shift] calls its
   continuation once for each. A search is then written as if it always guessed right. *)

let search = Control.new_prompt ()
let amb choices = Control.shift search (fun rest -> List.iter rest choices)
let require condition = if not condition then amb []

let solutions guess =
  let found = ref [] in
  Control.reset search (fun () ->
      let solution = guess () in
      found := solution :: !found);
  List.rev !found

let between low high = amb (List.init (high - low + 1) (( + ) low))

let triple () =
  let c = between 1 20 in
  let b = between 1 c in
  let a = between 1 b in
  require ((a * a) + (b * b) = c * c);
  [ a; b; c ]

let rec queens size placed =
  if List.length placed = size then placed
  else begin
    let column = between 1 size in
    List.iteri (fun gap other -> require (other <> column && abs (other - column) <> gap + 1)) placed;
    queens size (column :: placed)
  end

let print numbers = print_endline (String.concat " " (List.map string_of_int numbers))

let () =
  List.iter print (solutions triple);
  Printf.printf "%d ways to place 8 queens\n" (List.length (solutions (fun () -> queens 8 [])))

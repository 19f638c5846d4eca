(* Equal string literals are one object; a string made at run time is another. *)
let[@inline never] answer n = if n > 0 then "yes" else "no"
let names = [ "no"; "yes"; String.concat "" [ "y"; "es" ] ]

let () =
  Printf.printf "%b %b\n" (answer 1 == "yes") (answer 0 != "no");
  List.iter (fun name -> Printf.printf "%b\n" (name == answer 1)) names

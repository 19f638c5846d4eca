external id : 'a -> 'a = "%identity"

let const x _ = x
let compose f g x = f (g x)
let flip f x y = f y x
let negate p x = not (p x)

exception Finally_raised of exn

let protect ~(finally : unit -> unit) work =
  let clean_up () = try finally () with error -> raise (Finally_raised error) in
  match work () with
  | result -> clean_up (); result
  | exception error -> clean_up (); raise error

(* Suspensions: what [lazy] expressions and patterns are lowered to. *)

exception Undefined

(* [content] is the result once [forced], and until then the function to run. *)
type content
type suspension = { mutable forced : bool; mutable content : content }

external magic : 'a -> 'b = "%identity"

let make (compute : unit -> 'a) : 'a lazy_t = magic { forced = false; content = magic compute }
let from_val (value : 'a) : 'a lazy_t = magic { forced = true; content = magic value }
let is_val (suspension : 'a lazy_t) = (magic suspension : suspension).forced
let reentered () = raise Undefined

let run suspension =
  let compute : unit -> content = magic suspension.content in
  suspension.content <- magic reentered;
  match compute () with
  | value ->
    suspension.content <- value;
    suspension.forced <- true;
    value
  | exception error ->
    suspension.content <- magic (fun () -> raise error);
    raise error

let force (suspension : 'a lazy_t) : 'a =
  let suspension : suspension = magic suspension in
  magic (if suspension.forced then suspension.content else run suspension)

type 'a t = 'a eff = ..

exception Unhandled : 'a t -> exn
exception Continuation_already_resumed

let () =
  Printexc.register_printer (function
    | Unhandled request ->
        Some ("Stdlib.Effect.Unhandled(" ^ Printexc.string_of_extension_constructor (Obj.repr request) ^ ")")
    | _ -> None)

let[@inline] perform request = Lfc_effect.perform request (Lfc_effect.unhandled (fun request -> Unhandled request))
let[@inline] unused k = if Lfc_effect.is_resumed k then raise Continuation_already_resumed else k

module Deep = struct
  type nonrec ('a, 'b) continuation = ('a, 'b) continuation

  let[@inline] continue k value = Lfc_effect.continue (unused k) value
  let discontinue k error = Lfc_effect.discontinue (unused k) error
  let discontinue_with_backtrace k error (_ : Printexc.raw_backtrace) = discontinue k error
  let clone k = Lfc_effect.clone (unused k)

  type ('a, 'b) handler = {
    retc : 'a -> 'b;
    exnc : exn -> 'b;
    effc : 'c. 'c t -> (('c, 'b) continuation -> 'b) option;
  }

  let match_with body argument handler =
    let on_effect request k unhandled =
      match handler.effc request with Some case -> case k | None -> Lfc_effect.forward request k unhandled
    in
    Lfc_effect.handle (fun () -> body argument) handler.retc handler.exnc on_effect

  type 'a effect_handler = { effc : 'b. 'b t -> (('b, 'a) continuation -> 'a) option }

  let try_with body argument (handler : _ effect_handler) =
    match_with body argument { retc = (fun value -> value); exnc = (fun error -> raise error); effc = handler.effc }

  let get_callstack (_ : (_, _) continuation) depth = Printexc.get_callstack depth
end

module Shallow = struct
  type nonrec ('a, 'b) continuation = ('a, 'b) continuation

  let fiber = Lfc_effect.fiber
  let clone = Deep.clone

  type ('a, 'b) handler = {
    retc : 'a -> 'b;
    exnc : exn -> 'b;
    effc : 'c. 'c t -> (('c, 'a) continuation -> 'b) option;
  }

  let under handler k =
    let on_effect request k unhandled =
      match handler.effc request with
      | Some case -> case (Lfc_effect.without_handler k)
      | None -> Lfc_effect.forward request k unhandled
    in
    Lfc_effect.with_handler (unused k) handler.retc handler.exnc on_effect

  let continue_with k value handler = Lfc_effect.continue (under handler k) value
  let discontinue_with k error handler = Lfc_effect.discontinue (under handler k) error
  let discontinue_with_backtrace k error (_ : Printexc.raw_backtrace) handler = discontinue_with k error handler
  let get_callstack = Deep.get_callstack
end

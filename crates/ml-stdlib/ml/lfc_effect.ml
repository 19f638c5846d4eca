(* The code under a handler runs with continuations that end at the handler. What lies beyond each
   handler is kept in a list of frames, the metacontinuation. Frames are immutable, so that every
   continuation can be entered any number of times. *)

(* A continuation of the calculus. *)
type -'a raw

external capture : ('a raw -> 'a) -> 'a = "%callcc"
external capture_both : ('a raw -> exn raw -> 'a) -> 'a = "%with_continuations"
external enter : 'a raw -> 'a -> 'b = "%throw"
external abandon : (unit -> 'a) -> 'a raw -> exn raw -> 'b = "%abandon"

(* A handler's types are known only to whoever installs it. *)
type value

external cast : 'a -> 'b = "%identity"
external is_immediate : 'a -> bool = "%obj_is_int"
external opaque : 'a -> 'a = "%opaque"

type unhandled = value -> exn

(* One closure serves for all the cases, so that a suspended thread is small. In place of a
   suspension it is given [returned] with a result, or [raised] with an exception. *)
type handler = value -> suspension -> unhandled -> value

and frames = Top | Frame of { handler : handler; return : value raw; fail : exn raw; next : frames }

and suspension = {
  mutable resume : value raw;  (* [nowhere] once it has been used *)
  interrupt : exn raw;
  handler : handler;
}

external suspension : ('a, 'b) continuation -> suspension = "%identity"
external continuation : suspension -> ('a, 'b) continuation = "%identity"

let current = ref Top
let nowhere : value raw = cast 0
let returned : suspension = cast 0
let raised : suspension = cast 1
let unhandled make : unhandled = cast make

(* Whole continuations *)

type 'a whole = { target : 'a raw; frames : frames }

let[@inline] callcc body = capture (fun target -> body { target; frames = !current })

let[@inline] throw { target; frames } value =
  if !current != frames then current := frames;
  enter target value

let start_afresh body on_exception =
  current := Top;
  abandon (fun () -> try body () with error -> on_exception error) (cast nowhere) (cast nowhere)

(* Effects *)

(* Runs [body] up to the innermost frame, whichever that is by then. It makes no other call with its
   own continuations, so that a suspension does not keep them alive. *)
let[@inline never] run (body : unit -> value) : value =
  match body () with
  | value -> (
      match !current with
      | Top -> enter nowhere value
      | Frame { handler; return; fail; next } ->
          current := next;
          abandon (fun () -> handler value returned (cast 0)) return fail)
  | exception error -> (
      match !current with
      | Top -> enter nowhere (cast error)
      | Frame { handler; return; fail; next } ->
          current := next;
          abandon (fun () -> handler (cast error) raised (cast 0)) return fail)

let install handler body =
  capture_both (fun return fail ->
      current := Frame { handler; return; fail; next = !current };
      run body)

let[@inline] effect_handler on_value on_exception on_effect : handler =
  let[@inline never] handler subject suspended unhandled =
    if not (is_immediate suspended) then cast (on_effect (cast subject) (cast suspended) unhandled)
    else if (cast suspended : int) = cast returned then cast (on_value (cast subject))
    else cast (on_exception (cast subject))
  in
  handler

let[@inline] handle body on_value on_exception on_effect =
  cast (install (effect_handler on_value on_exception on_effect) (cast body))

let perform request (unhandled : unhandled) =
  match !current with
  | Top -> raise (unhandled (cast request))
  | Frame { handler; return; fail; next } ->
      capture_both (fun resume interrupt ->
          current := next;
          let suspended = { resume = cast resume; interrupt; handler } in
          abandon (fun () -> handler (cast request) suspended unhandled) return fail)

(* Sets the suspension's handler on the given continuations. *)
let[@inline] reinstate suspended return fail =
  current := Frame { handler = suspended.handler; return; fail; next = !current }

let[@inline] take suspended =
  let resume = suspended.resume in
  suspended.resume <- nowhere;
  resume

let[@inline] is_resumed k = (suspension k).resume == nowhere

let[@inline] continue k value =
  capture_both (fun return fail ->
      reinstate (suspension k) (cast return) fail;
      enter (take (suspension k)) (cast value))

let discontinue k error =
  capture_both (fun return fail ->
      reinstate (suspension k) (cast return) fail;
      ignore (take (suspension k));
      enter (suspension k).interrupt error)

let clone k = continuation { (suspension k) with resume = (suspension k).resume }

(* Performs the effect again. [k] stays unused, since the new continuation may be cloned. *)
let[@inline never] forward request k (unhandled : unhandled) =
  let pass_on target outcome =
    capture_both (fun return fail ->
        reinstate (suspension k) (cast return) fail;
        enter target outcome)
  in
  match perform request unhandled with
  | answer -> pass_on (suspension k).resume answer
  | exception error -> pass_on (cast (suspension k).interrupt) (cast error)

let replace_handler k handler =
  let suspended = suspension k in
  continuation { suspended with resume = take suspended; handler }

let no_handler : handler = cast 0
let without_handler k = replace_handler k no_handler

let[@inline] with_handler k on_value on_exception on_effect =
  replace_handler k (effect_handler on_value on_exception on_effect)

let fiber body =
  capture (fun creator ->
      let wait resume interrupt =
        enter creator (continuation { resume = cast resume; interrupt; handler = no_handler })
      in
      cast (run (fun () -> cast (body (capture_both wait)))))

(* Prompts *)

type 'a prompt = handler

(* A prompt is known by its address. The cell keeps the closure from being a constant. *)
let new_prompt () =
  let cell = ref () in
  opaque (effect_handler (fun value -> ignore (opaque cell); value) (fun error -> raise error) forward)

let reset prompt body = cast (install prompt (cast body))

let rec reverse_onto frames below =
  match frames with
  | Top -> below
  | Frame frame -> reverse_onto frame.next (Frame { frame with next = below })

let shift prompt body missing =
  let rec search frames inner =
    match frames with
    | Top -> raise missing
    | Frame frame when frame.handler == prompt -> (frames, inner)
    | Frame frame -> search frame.next (Frame { frame with next = inner })
  in
  let delimited, inner = search !current Top in
  capture (fun resume ->
      let reenter value =
        capture_both (fun return fail ->
            current := reverse_onto inner (Frame { handler = prompt; return = cast return; fail; next = !current });
            enter resume value)
      in
      current := delimited;
      cast (run (fun () -> cast (body reenter))))

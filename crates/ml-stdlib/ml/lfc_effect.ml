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

type unhandled = value -> exn

type handler = {
  on_value : value -> value;
  on_exception : exn -> value;
  on_effect : value -> suspension -> unhandled -> value;
  prompt : int;  (* 0 for a handler of effects *)
}

and frames = Top | Frame of { handler : handler; return : value raw; fail : exn raw; next : frames }

and suspension = {
  mutable resume : value raw;  (* [nowhere] once it has been used *)
  interrupt : exn raw;
  outermost : handler;
  inner : frames;  (* those that passed the effect on, the outermost first *)
}

external suspension : ('a, 'b) continuation -> suspension = "%identity"
external continuation : suspension -> ('a, 'b) continuation = "%identity"

let current = ref Top
let nowhere : value raw = cast 0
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
          abandon (fun () -> handler.on_value value) return fail)
  | exception error -> (
      match !current with
      | Top -> enter nowhere (cast error)
      | Frame { handler; return; fail; next } ->
          current := next;
          abandon (fun () -> handler.on_exception error) return fail)

let install handler body =
  capture_both (fun return fail ->
      current := Frame { handler; return; fail; next = !current };
      run body)

let effect_handler on_value on_exception on_effect =
  { on_value = cast on_value; on_exception = cast on_exception; on_effect = cast on_effect; prompt = 0 }

let handle body on_value on_exception on_effect =
  cast (install (effect_handler on_value on_exception on_effect) (cast body))

let perform request (unhandled : unhandled) =
  match !current with
  | Top -> raise (unhandled (cast request))
  | Frame { handler; return; fail; next } ->
      capture_both (fun resume interrupt ->
          current := next;
          let suspended = { resume = cast resume; interrupt; outermost = handler; inner = Top } in
          abandon (fun () -> handler.on_effect (cast request) suspended unhandled) return fail)

let rec reverse_onto frames below =
  match frames with
  | Top -> below
  | Frame frame -> reverse_onto frame.next (Frame { frame with next = below })

(* Sets the suspension's frames on the given continuations. *)
let[@inline] reinstate suspended return fail =
  let below = Frame { handler = suspended.outermost; return; fail; next = !current } in
  current := match suspended.inner with Top -> below | inner -> reverse_onto inner below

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

(* The suspension, extended over the continuations of its handler up to the next. *)
let extend suspended return fail outermost =
  let inner = Frame { handler = suspended.outermost; return; fail; next = suspended.inner } in
  { suspended with outermost; inner }

let forward request k (unhandled : unhandled) =
  match !current with
  | Top -> discontinue k (unhandled (cast request))
  | Frame outer ->
      capture_both (fun return fail ->
          current := outer.next;
          let suspended = extend (suspension k) (cast return) fail outer.handler in
          abandon (fun () -> outer.handler.on_effect (cast request) suspended unhandled) outer.return outer.fail)

let replace_handler k outermost =
  let suspended = suspension k in
  continuation { suspended with resume = take suspended; outermost }

let no_handler : handler = cast 0
let without_handler k = replace_handler k no_handler

let with_handler k on_value on_exception on_effect =
  replace_handler k (effect_handler on_value on_exception on_effect)

let fiber body =
  capture (fun creator ->
      let wait resume interrupt =
        enter creator (continuation { resume = cast resume; interrupt; outermost = no_handler; inner = Top })
      in
      cast (run (fun () -> cast (body (capture_both wait)))))

(* Prompts *)

type 'a prompt = handler

let prompt_count = ref 0

let new_prompt () =
  incr prompt_count;
  { (effect_handler (fun value -> value) (fun error -> raise error) forward) with prompt = !prompt_count }

let reset prompt body = cast (install prompt (cast body))

let shift prompt body missing =
  let rec search frames inner =
    match frames with
    | Top -> raise missing
    | Frame frame when frame.handler.prompt = prompt.prompt -> (frames, inner)
    | Frame frame -> search frame.next (Frame { frame with next = inner })
  in
  let delimited, inner = search !current Top in
  capture_both (fun resume interrupt ->
      let suspended = { resume = cast resume; interrupt; outermost = prompt; inner } in
      let reenter value =
        capture_both (fun return fail ->
            reinstate suspended (cast return) fail;
            enter resume value)
      in
      current := delimited;
      cast (run (fun () -> cast (body reenter))))

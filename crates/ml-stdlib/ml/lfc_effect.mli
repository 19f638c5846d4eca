(** The stack of effect handlers and prompts, under {!Effect} and {!Control}. *)

(** {1 Whole continuations} *)

type -'a whole

val callcc : ('a whole -> 'a) -> 'a
val throw : 'a whole -> 'a -> 'b

(** Runs the first function in the empty context, where the second takes any exception. Neither
    returns. *)
val start_afresh : (unit -> 'a) -> (exn -> 'a) -> 'b

(** {1 Effects} *)

(** Makes the exception for an effect that no handler takes. *)
type unhandled

val unhandled : ('a eff -> exn) -> unhandled

(** [handle body on_value on_exception on_effect] is what a [match] with [effect] cases calls. *)
val handle :
  (unit -> 'a) -> ('a -> 'b) -> (exn -> 'b) -> ('c eff -> ('c, 'b) continuation -> unhandled -> 'b) -> 'b

val perform : 'a eff -> unhandled -> 'a

(** Passes an effect on to the next handler. It must be called in tail position of [on_effect]. *)
val forward : 'a eff -> ('a, 'b) continuation -> unhandled -> 'b

(** The next three need a continuation that has not been resumed. *)
val is_resumed : ('a, 'b) continuation -> bool

val continue : ('a, 'b) continuation -> 'a -> 'b
val discontinue : ('a, 'b) continuation -> exn -> 'b
val clone : ('a, 'b) continuation -> ('a, 'b) continuation

(** Moves a continuation out of its handler. The result has to be given a new one. *)
val without_handler : ('a, 'b) continuation -> ('a, 'c) continuation

val with_handler :
  ('a, 'b) continuation ->
  ('b -> 'c) ->
  (exn -> 'c) ->
  ('d eff -> ('d, 'c) continuation -> unhandled -> 'c) ->
  ('a, 'c) continuation

(** A continuation with no handler, which applies the function. *)
val fiber : ('a -> 'b) -> ('a, 'b) continuation

(** {1 Prompts} *)

type 'a prompt

val new_prompt : unit -> 'a prompt
val reset : 'a prompt -> (unit -> 'a) -> 'a

(** Raises the exception if the prompt is not set. *)
val shift : 'a prompt -> (('b -> 'a) -> 'a) -> exn -> 'b

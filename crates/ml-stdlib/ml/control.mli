(** First-class continuations. To capture one or to throw to it takes constant time.

    A continuation may be entered any number of times, also after its [callcc] has returned. It
    brings back the exception handlers, effect handlers and prompts of its capture, and leaves
    mutable state as it is. *)

(** The rest of the program, waiting for an ['a]. *)
type -'a cont

(** [callcc f] applies [f] to the current continuation. *)
val callcc : ('a cont -> 'a) -> 'a

(** [throw k v] drops the current continuation, and gives [v] to [k]. *)
val throw : 'a cont -> 'a -> 'b

(** {1 Felleisen's C} *)

(** The false proposition: the result of a function that never returns. *)
type empty = |

val absurd : empty -> 'a

(** [c f] removes the current continuation, handlers and all, and applies [f] to it in the empty
    context. An exception that leaves [f] is uncaught. *)
val c : (('a -> empty) -> empty) -> 'a

(** {1 Delimited continuations} *)

(** Marks computations whose result is an ['a]. *)
type 'a prompt

exception Missing_prompt

(** A prompt unlike every other. *)
val new_prompt : unit -> 'a prompt

(** [reset p f] runs [f ()] under the prompt [p]. *)
val reset : 'a prompt -> (unit -> 'a) -> 'a

(** [shift p f] removes the continuation up to the nearest [reset p], and runs [f k] in its place,
    still under [p]. Each call of [k] runs that continuation under a new [reset p].
    @raise Missing_prompt if there is no such [reset]. *)
val shift : 'a prompt -> (('b -> 'a) -> 'a) -> 'b

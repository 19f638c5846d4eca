type _ Effect.t += Ask : int -> int Effect.t | Scale : float -> float Effect.t | Pause : unit Effect.t

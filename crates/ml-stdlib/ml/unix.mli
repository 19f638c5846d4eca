val gettimeofday : unit -> float
val time : unit -> float
val sleep : int -> unit
val sleepf : float -> unit

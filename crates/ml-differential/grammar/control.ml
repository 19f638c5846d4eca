let jumps = ref 0
let again () = decr jumps; !jumps >= 0
let saved : int Control.cont option ref = ref None

let jumps = ref 0
let again () = decr jumps; !jumps >= 0
let saved : int Control.cont option ref = ref None
let again_with n result = match !saved with Some k when again () -> Control.throw k n | _ -> result
let[@inline never] mark n = Control.callcc (fun k -> saved := Some k; n)

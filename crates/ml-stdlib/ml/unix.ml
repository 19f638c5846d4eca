(* Only the clock. *)

external wall_time : unit -> float = "lfc_wall_time"
external pause : float -> unit = "lfc_sleep"

let gettimeofday () = wall_time ()
let time () = floor (wall_time ())

(* Long sleeps go in slices, between which signal handlers run. *)
let rec sleepf seconds =
  let slice = 0.25 in
  if seconds > 0. then begin
    pause (if seconds < slice then seconds else slice);
    Sys.poll_actions ();
    sleepf (seconds -. slice)
  end

let sleep seconds = sleepf (float seconds)

(* The primes below a limit, by the sieve of Eratosthenes, and the widest gap between two of them. *)

let primes_below (limit : int) : int list =
  let composite = Array.make limit false in
  let found = ref [] in
  for n = 2 to limit - 1 do
    if not composite.(n) then begin
      found := n :: !found;
      for k = n to (limit - 1) / n do
        composite.(k * n) <- true
      done
    end
  done;
  List.rev !found

let rec widest_gap ((low, high) as widest : int * int) : int list -> int * int = function
  | p :: (q :: _ as rest) -> widest_gap (if q - p > high - low then (p, q) else widest) rest
  | [ _ ] | [] -> widest

let () =
  let limit = 1_000_000 in
  let primes = primes_below limit in
  let low, high = widest_gap (0, 0) primes in
  Printf.printf "%d primes below %d; the widest gap is from %d to %d\n" (List.length primes) limit low high

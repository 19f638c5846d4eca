(* Digits of pi and factorials with arrays of limbs. Stresses short-lived int arrays and division by constants. *)
let base = 1_000_000_000
let trim a = let n = ref (Array.length a) in
  while !n > 0 && a.(!n - 1) = 0 do decr n done; if !n = Array.length a then a else Array.sub a 0 !n
let limb a i = if i < Array.length a then a.(i) else 0
let add a b =
  let n = max (Array.length a) (Array.length b) + 1 in
  let r = Array.make n 0 and carry = ref 0 in
  for i = 0 to n - 1 do let s = limb a i + limb b i + !carry in r.(i) <- s mod base; carry := s / base done; trim r
let sub a b =
  let r = Array.copy a and borrow = ref 0 in
  for i = 0 to Array.length a - 1 do
    let d = a.(i) - limb b i - !borrow in
    if d < 0 then (r.(i) <- d + base; borrow := 1) else (r.(i) <- d; borrow := 0) done; trim r
let mul a b =
  let r = Array.make (Array.length a + Array.length b) 0 in
  Array.iteri (fun i x ->
      let carry = ref 0 in
      for j = 0 to Array.length b - 1 do
        let t = r.(i + j) + x * b.(j) + !carry in r.(i + j) <- t mod base; carry := t / base done;
      r.(i + Array.length b) <- !carry) a; trim r
let div a d =
  let r = Array.make (Array.length a) 0 and rest = ref 0 in
  for i = Array.length a - 1 downto 0 do let t = !rest * base + a.(i) in r.(i) <- t / d; rest := t mod d done; trim r
let arctan one x =
  let rec go sum power k = if power = [||] then sum else
      let term = div power (2 * k + 1) in
      go (if k mod 2 = 0 then add sum term else sub sum term) (div power (x * x)) (k + 1) in
  go [||] (div one x) 0
let rec product l h = if l = h then [| l |] else let m = (l + h) / 2 in mul (product l m) (product (m + 1) h)
let digest a = Array.fold_left (fun h x -> (h * 31 + x) mod 1_000_000_007) 0 a
let () =
  let n = int_of_string Sys.argv.(1) in
  let one = Array.init (n + 1) (fun i -> if i = n then 1 else 0) in
  Printf.printf "%d\n" (digest (sub (mul [| 16 |] (arctan one 5)) (mul [| 4 |] (arctan one 239))));
  Printf.printf "%d\n" (digest (product 1 (15 * n)));
  let rec fib a b k = if k = 0 then a else fib b (add a b) (k - 1) in
  Printf.printf "%d\n" (digest (fib [||] [| 1 |] (25 * n)))

(* Any iterator becomes a sequence: a handler suspends it at each element.
   Two trees can then be compared leaf by leaf, stopping at the first difference. *)
open Effect.Deep

let to_seq (type a) (iterate : (a -> unit) -> unit) : a Seq.t =
  let open struct
    type _ Effect.t += Yield : a -> unit Effect.t
  end in
  fun () ->
    match iterate (fun element -> Effect.perform (Yield element)) with
    | () -> Seq.Nil
    | effect Yield element, k -> Seq.Cons (element, continue k)

type 'a tree = Leaf of 'a | Fork of 'a tree * 'a tree

let rec leaves tree visit =
  match tree with
  | Leaf x -> visit x
  | Fork (left, right) ->
      leaves left visit;
      leaves right visit

let same_fringe a b = Seq.equal ( = ) (to_seq (leaves a)) (to_seq (leaves b))

(* A generator need not end. *)
let fibonacci visit =
  let rec from a b =
    visit a;
    from b (a + b)
  in
  from 0 1

let () =
  let left = Fork (Fork (Leaf 1, Leaf 2), Leaf 3) and right = Fork (Leaf 1, Fork (Leaf 2, Leaf 3)) in
  Printf.printf "%b %b\n" (same_fringe left right) (same_fringe left (Fork (Leaf 1, Leaf 3)));
  to_seq fibonacci |> Seq.take 10 |> Seq.iter (Printf.printf "%d ");
  print_newline ()

(* Connect four by alpha-beta search. Stresses nested arrays, variants and small loops. *)
type player = Red | Yellow
type cell = Empty | Disc of player
let other = function Red -> Yellow | Yellow -> Red
let board = Array.make_matrix 7 6 Empty and heights = Array.make 7 0 and nodes = ref 0
let owns p x y = x >= 0 && x < 7 && y >= 0 && y < 6 && (match board.(x).(y) with Disc q -> p = q | Empty -> false)
let directions = [ (1, 0); (0, 1); (1, 1); (1, -1) ]
let rec run p x y dx dy = if owns p x y then 1 + run p (x + dx) (y + dy) dx dy else 0
let line p x y (dx, dy) = 1 + run p (x + dx) (y + dy) dx dy + run p (x - dx) (y - dy) (-dx) (-dy)
let wins p x y = List.exists (fun d -> line p x y d >= 4) directions
let score p =
  let s = ref 0 in
  Array.iteri (fun x column -> Array.iteri (fun y c ->
      if c <> Empty then let w = 6 - abs (x - 3) - abs (y - 2) in s := !s + (if c = Disc p then w else -w)) column) board;
  !s
let rec search p depth alpha beta =
  incr nodes;
  if depth = 0 then score p else
    let rec moves best = function
      | [] -> best
      | x :: rest ->
          let y = heights.(x) in
          board.(x).(y) <- Disc p; heights.(x) <- y + 1;
          let v = if wins p x y then 1000 + depth else - search (other p) (depth - 1) (-beta) (- (max alpha best)) in
          board.(x).(y) <- Empty; heights.(x) <- y;
          if v >= beta then v else moves (max best v) rest in
    moves (-10000) (List.filter (fun x -> heights.(x) < 6) [ 3; 2; 4; 1; 5; 0; 6 ])
let () = let v = search Red (int_of_string Sys.argv.(1)) (-10000) 10000 in Printf.printf "%d %d\n" v !nodes

(* A stack machine. Stresses dispatch and a mutable machine record. *)
type instr = Const of int | Load of int | Store of int | Add | Sub | Mul | Rem | Less | Equal | Jump of int | Jump_zero of int | Call of int | Return | Dup | Pop | Halt
type machine = { code : instr array; stack : int array; mutable sp : int; mutable fp : int; mutable pc : int; mutable frames : (int * int) list; mutable steps : int }
let push m v = m.stack.(m.sp) <- v; m.sp <- m.sp + 1
let pop m = m.sp <- m.sp - 1; m.stack.(m.sp)
let binary m f = let b = pop m in let a = pop m in push m (f a b)
let run m =
  let running = ref true in
  while !running do
    let i = m.code.(m.pc) in
    m.pc <- m.pc + 1; m.steps <- m.steps + 1;
    match i with
    | Const n -> push m n
    | Load k -> push m m.stack.(m.fp + k)
    | Store k -> m.stack.(m.fp + k) <- pop m
    | Add -> binary m ( + ) | Sub -> binary m ( - ) | Mul -> binary m ( * ) | Rem -> binary m ( mod )
    | Less -> binary m (fun a b -> if a < b then 1 else 0)
    | Equal -> binary m (fun a b -> if a = b then 1 else 0)
    | Jump t -> m.pc <- t
    | Jump_zero t -> if pop m = 0 then m.pc <- t
    | Call t -> m.frames <- (m.pc, m.fp) :: m.frames; m.fp <- m.sp - 1; m.pc <- t
    | Return -> (match m.frames with
        | (pc, fp) :: rest -> let v = pop m in m.sp <- m.fp; push m v; m.pc <- pc; m.fp <- fp; m.frames <- rest
        | [] -> failwith "return")
    | Dup -> let v = pop m in push m v; push m v
    | Pop -> ignore (pop m)
    | Halt -> running := false
  done;
  pop m
let rec functional code pc stack locals = match code.(pc), stack with
  | Const n, s -> functional code (pc + 1) (n :: s) locals
  | Load k, s -> functional code (pc + 1) (locals.(k) :: s) locals
  | Store k, v :: s -> locals.(k) <- v; functional code (pc + 1) s locals
  | Add, b :: a :: s -> functional code (pc + 1) (a + b :: s) locals
  | Sub, b :: a :: s -> functional code (pc + 1) (a - b :: s) locals
  | Mul, b :: a :: s -> functional code (pc + 1) (a * b :: s) locals
  | Rem, b :: a :: s -> functional code (pc + 1) (a mod b :: s) locals
  | Jump t, s -> functional code t s locals
  | Jump_zero t, v :: s -> functional code (if v = 0 then t else pc + 1) s locals
  | Halt, v :: _ -> v
  | _ -> failwith "stuck"
let fib n = [| Const n; Call 3; Halt; Load 0; Const 2; Less; Jump_zero 9; Load 0; Return;
  Load 0; Const 1; Sub; Call 3; Load 0; Const 2; Sub; Call 3; Add; Return |]
let loop n = [| Const n; Const 1; Load 0; Store 0; Const n; Store 0; Load 0; Jump_zero 21; Load 1; Const 31; Mul; Load 0; Add; Const 1000003; Rem; Store 1;
  Load 0; Const 1; Sub; Store 0; Jump 6; Load 1; Halt |]
let () =
  let n = int_of_string Sys.argv.(1) in
  List.iter (fun code ->
      let m = { code; stack = Array.make 1000 0; sp = 0; fp = 0; pc = 0; frames = []; steps = 0 } in
      let v = run m in Printf.printf "%d in %d\n" v m.steps) [ fib n; loop (n * 60_000) ];
  Printf.printf "%d\n" (functional (loop (n * 60_000)) 0 [] [| 0; 1 |])

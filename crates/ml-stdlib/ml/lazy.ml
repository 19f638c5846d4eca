type 'a t = 'a lazy_t

exception Undefined = Lfc_lazy.Undefined

let force = Lfc_lazy.force
let force_val = Lfc_lazy.force
let is_val = Lfc_lazy.is_val
let from_val = Lfc_lazy.from_val
let from_fun = Lfc_lazy.make
let map f x = from_fun (fun () -> f (force x))
let map_val f x = if is_val x then from_val (f (force x)) else map f x

type 'a cont = 'a Lfc_effect.whole

let callcc = Lfc_effect.callcc
let throw = Lfc_effect.throw

type empty = |

let absurd : empty -> 'a = function _ -> .
let c body = callcc (fun k -> Lfc_effect.start_afresh (fun () -> body (throw k)) Lfc_uncaught.report)

type 'a prompt = 'a Lfc_effect.prompt

exception Missing_prompt

let new_prompt = Lfc_effect.new_prompt
let reset = Lfc_effect.reset
let shift prompt body = Lfc_effect.shift prompt body Missing_prompt

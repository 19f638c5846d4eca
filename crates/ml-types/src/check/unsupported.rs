//! The parts of OCaml's library that lfc leaves out, so that they are refused by name.

use crate::types::declaration::Space;

/// Why `name`, which the library's `unit` lacks, cannot be used, if OCaml has it.
pub(super) fn refusal(unit: &str, space: Space, name: &str) -> Option<String> {
    let feature = match (unit, space, name) {
        ("Stdlib", Space::Module, "Domain")
        | ("Stdlib", Space::Value, "do_domain_local_at_exit")
        | (
            "Format",
            Space::Value,
            "make_synchronized_formatter" | "synchronized_formatter_of_out_channel",
        ) => "domains",
        ("Stdlib", Space::Module, "Thread" | "Mutex" | "Condition" | "Semaphore" | "Event") => {
            "threads"
        }
        ("Stdlib", Space::Module, "Marshal")
        | ("Stdlib", Space::Value, "input_value" | "output_value") => "marshalling",
        ("Stdlib", Space::Module, "Bigarray")
        | ("In_channel", Space::Value, "input_bigarray" | "really_input_bigarray")
        | ("Out_channel", Space::Value, "output_bigarray") => "big arrays",
        ("Stdlib", Space::Module, "Weak" | "Ephemeron") => "weak pointers",
        ("Stdlib", Space::Module, "Oo" | "CamlinternalOO") => "objects",
        ("Stdlib", Space::Module, "Callback") => "callbacks from C",
        ("Stdlib", Space::Module, "Runtime_events")
        | ("Gc", Space::Value, "eventlog_pause" | "eventlog_resume") => {
            "the tracing of OCaml's runtime"
        }
        ("Stdlib", Space::Module, "Dynlink") => "dynamic loading",
        ("Stdlib", Space::Module, "UnixLabels") | ("Unix", ..) => {
            "Unix beyond `gettimeofday`, `time`, `sleep` and `sleepf`"
        }
        ("Stdlib", Space::Module, _) if name.starts_with("Camlinternal") => {
            "OCaml's internal modules"
        }
        ("Obj", ..) | ("Stdlib", Space::Type, "extension_constructor") => {
            "Obj beyond casts and the reading of blocks"
        }
        (
            "Gc",
            Space::Value,
            "finalise" | "finalise_last" | "finalise_release" | "create_alarm" | "delete_alarm",
        ) => "finalisers and alarms",
        ("Gc", Space::Type, "alarm") => "finalisers and alarms",
        ("Gc", Space::Module, "Memprof") => "memory profiling",
        _ => return None,
    };
    let qualified = if unit == "Stdlib" {
        name.to_string()
    } else {
        format!("{unit}.{name}")
    };
    Some(format!(
        "`{qualified}` is not supported: lfc leaves out {feature}"
    ))
}

/// What replaces a name that the library's `unit` had in OCaml 4.
pub(super) fn successor(unit: &str, name: &str) -> Option<String> {
    Some(match (unit, name) {
        ("Stdlib", "Pervasives") => "Stdlib".into(),
        ("Stdlib", "Stream") => "Seq".into(),
        ("Stdlib", "&") => "&&".into(),
        ("Stdlib", "or") => "||".into(),
        ("String" | "Bytes" | "Char", "uppercase" | "lowercase")
        | ("String" | "Bytes", "capitalize" | "uncapitalize") => format!("{unit}.{name}_ascii"),
        ("String", "create" | "set" | "fill" | "copy") => format!("Bytes.{name}"),
        ("Array", "create") => "Array.make".into(),
        ("Array", "create_matrix") => "Array.make_matrix".into(),
        _ => return None,
    })
}

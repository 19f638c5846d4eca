//! The C runtime, as data: its sources, and the objects that were compiled from them when this
//! crate was built.

mod flags;

pub use flags::{FLAGS, is_compiled};

/// The runtime as one relocatable object, for `x86_64` or `aarch64`. The host's is always there;
/// the other is missing if its compiler was.
pub fn object(architecture: &str) -> Option<&'static [u8]> {
    let bytes: &[u8] = match architecture {
        "x86_64" => include_bytes!(concat!(env!("OUT_DIR"), "/x86_64.o")),
        "aarch64" => include_bytes!(concat!(env!("OUT_DIR"), "/aarch64.o")),
        _ => &[],
    };
    (!bytes.is_empty()).then_some(bytes)
}

/// The name and text of each source file.
pub const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

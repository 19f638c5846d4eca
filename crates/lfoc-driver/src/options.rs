//! What a compilation can be told.

use std::path::PathBuf;
use std::str::FromStr;

use crate::Error;

/// How to compile. Start from [`Options::default`] and set the fields that differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// 0: no optimisation; 1: reductions and η only; 2, the default: everything.
    pub level: u8,
    /// The passes of the optimiser to run, in this order, instead of those of `level`.
    pub passes: Option<Vec<String>>,
    /// The passes of the optimiser to skip.
    pub disabled: Vec<String>,
    /// Whether to check the program's types after every pass.
    pub verify: bool,
    /// Whether to keep every continuation in the heap.
    pub heap_continuations: bool,
    /// The machine to compile for; this one by default.
    pub target: Target,
    /// Whether to add line tables for debuggers.
    pub debug_info: bool,
    /// Whether to link without shared libraries. Cross-compiled programs always are.
    pub static_link: bool,
    /// C source files, objects and archives to add to the link.
    pub link_files: Vec<PathBuf>,
    /// C libraries to add to the link, named as for `-l`.
    pub libraries: Vec<String>,
}

/// A kind of machine. It parses from a target triple.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// `x86_64-unknown-linux-gnu`
    X86_64,
    /// `aarch64-unknown-linux-gnu`
    Aarch64,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            level: 2,
            passes: None,
            disabled: Vec::new(),
            verify: false,
            heap_continuations: false,
            target: if cfg!(target_arch = "aarch64") {
                Target::Aarch64
            } else {
                Target::X86_64
            },
            debug_info: false,
            static_link: false,
            link_files: Vec::new(),
            libraries: Vec::new(),
        }
    }
}

impl Options {
    /// Finds unknown passes and missing files, before any work is done.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), Error> {
        if let Some(missing) = self.link_files.iter().find(|file| !file.is_file()) {
            return Err(Error::Usage(format!(
                "cannot link {}: there is no such file",
                missing.display()
            )));
        }
        crate::pipeline::chosen_passes(self).map(drop)
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(triple: &str) -> Result<Target, String> {
        match triple {
            "x86_64-unknown-linux-gnu" | "x86_64-linux-gnu" => Ok(Target::X86_64),
            "aarch64-unknown-linux-gnu" | "aarch64-linux-gnu" => Ok(Target::Aarch64),
            _ => {
                Err("the targets are x86_64-unknown-linux-gnu and aarch64-unknown-linux-gnu".into())
            }
        }
    }
}

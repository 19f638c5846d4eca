//! The machines that code is generated for.

use std::fmt;
use std::str::FromStr;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

/// Linux with the GNU C library, on one of two architectures. The default is the host.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Target {
    X86_64,
    Aarch64,
}

impl Target {
    pub const HOST: Target = if cfg!(target_arch = "aarch64") {
        Target::Aarch64
    } else {
        Target::X86_64
    };

    pub fn triple(self) -> &'static str {
        match self {
            Target::X86_64 => "x86_64-unknown-linux-gnu",
            Target::Aarch64 => "aarch64-unknown-linux-gnu",
        }
    }

    pub(crate) fn architecture(self) -> &'static str {
        match self {
            Target::X86_64 => "x86_64",
            Target::Aarch64 => "aarch64",
        }
    }

    pub(crate) fn isa(self, options: &crate::Options) -> OwnedTargetIsa {
        let flag = |is_on| if is_on { "true" } else { "false" };
        let mut shared = settings::builder();
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", flag(options.verify)),
            ("machine_code_cfg_info", flag(options.want_asm)),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("enable_multi_ret_implicit_sret", "true"),
            ("unwind_info", "false"),
            // A frame must not step over the stack's guard.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("probestack_size_log2", "16"),
        ] {
            shared.set(name, value).expect("Cranelift has this setting");
        }
        let mut builder = isa::lookup_by_name(self.triple()).expect("both back ends are built in");
        if self == Target::X86_64 {
            builder
                .enable("x86-64-v2")
                .expect("Cranelift has this preset");
        }
        builder
            .finish(settings::Flags::new(shared))
            .expect("the settings agree")
    }
}

impl Default for Target {
    fn default() -> Target {
        Target::HOST
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.triple())
    }
}

impl FromStr for Target {
    type Err = String;

    /// Takes a triple, with or without its vendor, or just the architecture.
    fn from_str(text: &str) -> Result<Target, String> {
        let names = |target: &Target| {
            let rest = text.strip_prefix(target.architecture());
            matches!(rest, Some("" | "-linux-gnu" | "-unknown-linux-gnu"))
        };
        let all = [Target::X86_64, Target::Aarch64];
        all.into_iter()
            .find(names)
            .ok_or_else(|| format!("the targets are {} and {}", all[0], all[1]))
    }
}

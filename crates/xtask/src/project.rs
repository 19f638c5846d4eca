//! What the commands share: the checkout, the compiler under test, and running other programs.

use std::env;
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Result;

/// The root of the checkout.
pub fn root() -> &'static Path {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    manifest.ancestors().nth(2).unwrap_or(manifest)
}

/// The folder where failing inputs are kept.
pub fn findings() -> Result<PathBuf> {
    let folder = root().join("target/findings");
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// The choice of compiler, for a command to `#[command(flatten)]` into its arguments.
#[derive(clap::Args)]
pub struct Lfc {
    /// Use this compiler instead of making a release build of the checkout
    #[arg(long, value_name = "PATH")]
    lfc: Option<PathBuf>,
}

impl Lfc {
    /// The compiler's absolute path, once it is built.
    pub fn path(&self) -> Result<PathBuf> {
        if let Some(given) = &self.lfc {
            return Ok(path::absolute(given)?);
        }
        output(cargo().args(["build", "--release", "--package", "lfc"]))?;
        let target = env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into());
        Ok(root().join(target).join("release/lfc"))
    }
}

/// Cargo, to be run in the checkout.
pub fn cargo() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root());
    command
}

/// The standard output of a command that must succeed. Its standard error is shown as it comes.
pub fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{program} failed ({})", output.status).into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

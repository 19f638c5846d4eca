//! What the harness of cases and the tests of the command share.

use std::env;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::thread;
use std::time::{Duration, Instant};

pub const LFC: &str = env!("CARGO_BIN_EXE_lfc");
pub const AARCH64: &str = "aarch64-unknown-linux-gnu";
pub const AARCH64_TOOLS: &[&str] = &["aarch64-linux-gnu-gcc", "qemu-aarch64"];

/// Far more than any test needs: it is there to turn a hang into a failure.
const DEADLINE: Duration = Duration::from_secs(300);

/// A path in the checkout.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .nth(2)
        .unwrap()
        .join(path)
}

/// Whether all of `tools` are installed. If not, says that a test is skipped; in CI, fails instead.
pub fn installed(tools: &[&str]) -> bool {
    let folders = env::var_os("PATH").unwrap_or_default();
    let is_missing =
        |tool: &&&str| !env::split_paths(&folders).any(|folder| folder.join(tool).is_file());
    let Some(missing) = tools.iter().find(is_missing) else {
        return true;
    };
    assert!(
        env::var_os("CI").is_none_or(|value| value != "true"),
        "{missing} is not installed"
    );
    // Written directly, because the test runner hides what `eprintln!` prints.
    let _ =
        std::io::stderr().write_all(format!("skipped: {missing} is not installed\n").as_bytes());
    false
}

/// Runs `command` on `input` to its end, or panics at the deadline.
pub fn finish(command: &mut Command, input: &[u8]) -> Output {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).unwrap();
    stdin.rewind().unwrap();
    let share = |file: &File| Stdio::from(file.try_clone().unwrap());
    let spawned = command
        .stdin(stdin)
        .stdout(share(&stdout))
        .stderr(share(&stderr))
        .spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait().unwrap() {
            break status;
        }
        if start.elapsed() > DEADLINE {
            let _ = child.kill();
            let _ = child.wait();
            panic!("{command:?} did not end");
        }
        thread::sleep(Duration::from_millis(2));
    };
    let [stdout, stderr] = [stdout, stderr].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind()
            .and_then(|()| file.read_to_end(&mut bytes))
            .unwrap();
        bytes
    });
    Output {
        status,
        stdout,
        stderr,
    }
}

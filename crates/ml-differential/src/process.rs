//! Runs a command with a time limit.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

/// How a command ended.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// `None` if a signal or the time limit ended it.
    pub status: Option<i32>,
    pub has_timed_out: bool,
    pub output: String,
    pub errors: String,
}

impl Outcome {
    /// Whether lfc accepted its input, or refused it without an internal error.
    pub fn is_orderly(&self) -> bool {
        matches!(self.status, Some(0 | 1))
    }
}

pub fn run(command: &mut Command, limit: Duration) -> io::Result<Outcome> {
    let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut child = command
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(errors.try_clone()?)
        .spawn()?;
    let start = Instant::now();
    let mut has_timed_out = false;
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if start.elapsed() > limit {
            has_timed_out = true;
            child.kill()?;
        }
        sleep((start.elapsed() / 16).clamp(Duration::from_micros(500), Duration::from_millis(50)));
    };
    Ok(Outcome {
        status: status.code(),
        has_timed_out,
        output: contents(output)?,
        errors: contents(errors)?,
    })
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(1 << 24).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

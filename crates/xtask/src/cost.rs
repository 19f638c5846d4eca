//! What it costs to run a program.

use std::io;
use std::process::Command;
use std::time::Instant;

use crate::Result;

#[derive(Clone, Copy)]
pub struct Cost {
    /// Of the processor, in the program and in the system for it.
    pub seconds: f64,
    pub elapsed: f64,
    /// Resident at the peak.
    pub mebibytes: f64,
}

/// Runs a command that must succeed.
pub fn cost_of(command: &mut Command) -> Result<Cost> {
    let start = Instant::now();
    let process = command.spawn()?.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, and `wait4` writes only through the two pointers.
    let (waited, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(process, &mut status, 0, &mut usage), usage)
    };
    if waited < 0 {
        return Err(io::Error::last_os_error().into());
    }
    if status != 0 {
        return Err(format!("{} failed", command.get_program().display()).into());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok(Cost {
        seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        elapsed: start.elapsed().as_secs_f64(),
        mebibytes: usage.ru_maxrss as f64 / 1024.0,
    })
}

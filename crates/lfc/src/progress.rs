//! The line that a long build shows on a terminal: the running pass and the time so far.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::arguments::is_capable_terminal;

const QUIET_FOR: Duration = Duration::from_secs(1);
const REDRAWN_EVERY: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[K";

pub struct Line {
    pass: Option<&'static str>,
    is_drawn: bool,
}

static LINE: Mutex<Line> = Mutex::new(Line {
    pass: None,
    is_drawn: false,
});

/// Starts drawing in the background, if standard error is a terminal.
pub fn start() {
    if !is_capable_terminal(&io::stderr()) {
        return;
    }
    let start = Instant::now();
    show("parse");
    // Without the thread there is just no progress line.
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(QUIET_FOR);
        loop {
            let mut line = lock();
            let Some(pass) = line.pass else { return };
            let _ = write!(
                io::stderr(),
                "{ERASE_LINE}compiling: {pass} ({:.1} s)",
                start.elapsed().as_secs_f64()
            );
            line.is_drawn = true;
            drop(line);
            thread::sleep(REDRAWN_EVERY);
        }
    });
}

pub fn show(pass: &'static str) {
    lock().pass = Some(pass);
}

pub fn stop() {
    erase().pass = None;
}

/// Erases the line, which stays away for as long as the result is held.
pub fn erase() -> MutexGuard<'static, Line> {
    let mut line = lock();
    if std::mem::take(&mut line.is_drawn) {
        let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
    }
    line
}

fn lock() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

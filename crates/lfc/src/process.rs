//! The process itself: its standard streams, its signals and its panics.

use std::ffi::c_int;
use std::io::{self, Write};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Mutex, PoisonError};
use std::{env, panic};

use lfoc_driver::Error;

use crate::progress;

static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
static DEFERRED_SIGNAL: AtomicI32 = AtomicI32::new(0);

/// Makes a closed pipe end the process quietly, and leaves panics to be reported as internal errors.
pub fn prepare() {
    set_action(libc::SIGPIPE, libc::SIG_DFL);
    if env::var_os("RUST_BACKTRACE").is_none_or(|value| value == "0") {
        panic::set_hook(Box::new(|panic| {
            let place = panic
                .location()
                .map(|place| format!("It arose at {place}.\n"));
            *LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner) = place.unwrap_or_default();
        }));
    }
}

/// A line that tells where the compiler last panicked, or nothing.
pub fn last_panic() -> String {
    LAST_PANIC
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .clone()
}

pub fn print(bytes: &[u8]) -> Result<(), Error> {
    let _erased = progress::erase();
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(bytes).and_then(|()| stdout.flush());
    written.map_err(|error| Error::System(format!("cannot write to standard output: {error}")))
}

pub fn print_error(text: &str) {
    let _erased = progress::erase();
    // There is nowhere left to report a failure to report.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Holds back Ctrl-C and its kin until `work` has removed its temporary files.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    extern "C" fn defer(signal: c_int) {
        DEFERRED_SIGNAL.store(signal, Ordering::Relaxed);
    }
    let signals = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGPIPE];
    let earlier = signals.map(|signal| {
        let action = set_action(signal, defer as *const () as libc::sighandler_t);
        // What `nohup` ignores, the linker must ignore too, and it would not inherit a handler.
        if action == libc::SIG_IGN {
            set_action(signal, action);
        }
        (signal, action)
    });
    let result = work();
    for (signal, action) in earlier {
        set_action(signal, action);
    }
    let signal = DEFERRED_SIGNAL.swap(0, Ordering::Relaxed);
    if signal != 0 {
        // SAFETY: `raise` touches no memory of ours.
        unsafe { libc::raise(signal) };
    }
    result
}

fn set_action(signal: c_int, action: libc::sighandler_t) -> libc::sighandler_t {
    // SAFETY: the action is the default, one set earlier, or `defer`, which only stores to an atomic.
    unsafe { libc::signal(signal, action) }
}

//! The reference machine's host: the runtime's own system calls, and the C mathematical library.

use std::cell::RefCell;
use std::ffi::{CString, OsString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::sync::{Mutex, PoisonError};

// Links the C code.
use lfc_runtime as _;
use lfc_source::Diagnostic;
use lfoc::Program;
use lfoc::machine::{self, Datum, Host, Limits};
use lfoc::tables::{CType, External};

/// Runs a checked program in this process. The first argument is the program's name.
pub fn evaluate(program: &Program, arguments: &[OsString]) -> Result<i32, Diagnostic> {
    // The C code keeps its channels in static data.
    static SYSTEM: Mutex<System> = Mutex::new(System {
        argument_count: 0,
        channel_count: 3,
        text_length: 0,
    });
    let mut system = SYSTEM.lock().unwrap_or_else(PoisonError::into_inner);
    let strings: Vec<CString> = arguments
        .iter()
        .map(|each| CString::new(each.as_bytes()).unwrap_or_default())
        .collect();
    let pointers: Vec<*const c_char> = strings.iter().map(|each| each.as_ptr()).collect();
    (system.argument_count, system.text_length) = (pointers.len() as i64, 0);
    // SAFETY: the strings outlive the run, and the lock keeps other threads out of the C code.
    unsafe { lfc_system_init(pointers.len() as c_int, pointers.as_ptr()) };
    let outcome = machine::run(program, &mut *system, Limits::default());
    if outcome.is_err() {
        // SAFETY: as above.
        unsafe { lfc_flush_all() };
    }
    outcome
}

/// What it takes to tell whether the C code can be trusted with some arguments.
struct System {
    argument_count: i64,
    channel_count: i64,
    /// Of the text that `lfc_take_text` would copy; `i64::MAX` if it may be gone.
    text_length: i64,
}

const TEXT_FUNCTIONS: [&str; 8] = [
    "lfc_error_text",
    "lfc_argument",
    "lfc_executable_name",
    "lfc_getenv",
    "lfc_current_directory",
    "lfc_read_directory",
    "lfc_channel_read_line",
    "lfc_format_float",
];

impl Host for System {
    fn provides(&self, function: &External) -> bool {
        let passed = function
            .parameters
            .iter()
            .filter(|c_type| **c_type != CType::Unit);
        let classes = passed.map(|c_type| match c_type {
            CType::Float => Class::Float,
            CType::Bytes => Class::Bytes,
            _ => Class::Integer,
        });
        parameters(function.symbol.as_str())
            .is_some_and(|wanted| classes.eq(wanted.iter().copied()))
    }

    fn call(
        &mut self,
        function: &External,
        arguments: &[Datum<'_>],
    ) -> Result<Datum<'static>, String> {
        let name = function.symbol.as_str();
        let refusal = || format!("`{name}` cannot take these arguments");
        if !self.accepts(name, arguments) {
            return Err(refusal());
        }
        let strings = || {
            arguments.iter().filter_map(|argument| match argument {
                Datum::Bytes(bytes) => Some(bytes),
                _ => None,
            })
        };
        strings().for_each(|bytes| bytes.borrow_mut().push(0));
        // SAFETY: `accepts` has checked each index and range, and each string now ends with a NUL.
        let result = unsafe { dispatch(name, arguments) };
        for bytes in strings() {
            bytes.borrow_mut().pop();
        }
        match result {
            Some(Datum::Integer(length @ 0..)) if TEXT_FUNCTIONS.contains(&name) => {
                self.text_length = length
            }
            Some(Datum::Integer(0..)) if name == "lfc_channel_open" => {
                self.channel_count += 1;
                self.text_length = i64::MAX;
            }
            _ => self.text_length = i64::MAX,
        }
        result.ok_or_else(refusal)
    }
}

impl System {
    fn accepts(&self, name: &str, arguments: &[Datum<'_>]) -> bool {
        use Datum::{Bytes, Integer};
        let holds = |bytes: &RefCell<Vec<u8>>, start: i64, length: i64| {
            start >= 0 && length >= 0 && start.saturating_add(length) <= bytes.borrow().len() as i64
        };
        match (name, arguments) {
            ("lfc_take_text", &[Bytes(target)]) => holds(target, 0, self.text_length),
            ("lfc_argument", [Integer(index)]) => (0..self.argument_count).contains(index),
            ("lfc_parse_float", &[Bytes(text), Integer(length)]) => holds(text, 0, length),
            ("lfc_format_float", &[Integer(conversion), Integer(precision), _]) => {
                b"feEgG".map(i64::from).contains(&conversion) && precision >= 0
            }
            ("lfc_md5", &[Bytes(data), Integer(start), Integer(length), Bytes(digest)]) => {
                holds(data, start, length) && holds(digest, 0, 16)
            }
            (_, [Integer(channel), rest @ ..]) if name.starts_with("lfc_channel_") => {
                let is_in_range = match *rest {
                    [Bytes(data), Integer(start), Integer(length)] => holds(data, start, length),
                    _ => true,
                };
                (0..self.channel_count).contains(channel) && is_in_range
            }
            _ => true,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Integer,
    Float,
    Bytes,
}

trait Parameter: Sized {
    const CLASS: Class;
    fn convert(datum: &Datum<'_>) -> Option<Self>;
}

macro_rules! parameter {
    ($type:ty, $class:ident, $name:ident => $conversion:expr) => {
        impl Parameter for $type {
            const CLASS: Class = Class::$class;
            fn convert(datum: &Datum<'_>) -> Option<Self> {
                match *datum {
                    Datum::$class($name) => Some($conversion),
                    _ => None,
                }
            }
        }
    };
}

type Text = *mut u8;

parameter!(i64, Integer, number => number);
parameter!(c_int, Integer, number => number as c_int);
parameter!(f64, Float, number => number);
parameter!(Text, Bytes, bytes => bytes.borrow_mut().as_mut_ptr());

/// Declares C functions, and makes them callable by name.
macro_rules! functions {
    ($(fn $parameters:tt -> $result:tt: $($name:ident)+;)*) => {
        $($(functions!(@declare $name $parameters $result);)+)*

        fn parameters(name: &str) -> Option<&'static [Class]> {
            match name {
                $($(stringify!($name))|+ => Some(functions!(@classes $parameters)),)*
                _ => None,
            }
        }

        /// # Safety
        /// The arguments must be such as the C function expects.
        unsafe fn dispatch(name: &str, arguments: &[Datum<'_>]) -> Option<Datum<'static>> {
            let mut arguments = arguments.iter();
            match name {
                $($(stringify!($name) => {
                    Some(functions!(@result $result functions!(@call $name arguments $parameters)))
                })+)*
                _ => None,
            }
        }
    };
    (@declare $name:ident ($($type:ty),*) $result:ty) => {
        unsafe extern "C" { fn $name($(_: $type),*) -> $result; }
    };
    (@classes ($($type:ty),*)) => { &[$(<$type as Parameter>::CLASS),*] };
    (@call $name:ident $arguments:ident ($($type:ty),*)) => {
        // SAFETY: the caller of `dispatch` answers for the arguments.
        unsafe { $name($(<$type as Parameter>::convert($arguments.next()?)?),*) }
    };
    (@result i64 $call:expr) => { Datum::Integer($call) };
    (@result f64 $call:expr) => { Datum::Float($call) };
    (@result () $call:expr) => {{ $call; Datum::Integer(0) }};
}

unsafe extern "C" {
    fn lfc_system_init(count: c_int, arguments: *const *const c_char);
}

functions! {
    fn () -> (): lfc_flush_all;
    fn (Text) -> (): lfc_take_text;
    fn (f64) -> (): lfc_sleep;
    fn (Text, i64, i64, Text) -> (): lfc_md5;
    fn () -> i64: lfc_argument_count lfc_executable_name lfc_random_seed lfc_take_signal lfc_current_directory;
    fn () -> f64: lfc_processor_time lfc_wall_time lfc_parsed_float;
    fn (i64) -> i64: lfc_error_text lfc_argument lfc_channel_close lfc_channel_flush lfc_channel_get;
    fn (i64) -> i64: lfc_channel_read_line lfc_channel_position lfc_channel_length;
    fn (i64) -> i64: lfc_channel_is_terminal lfc_channel_is_buffered;
    fn (i64, i64) -> i64: lfc_set_signal_action lfc_channel_put lfc_channel_seek lfc_channel_set_buffered;
    fn (Text) -> i64: lfc_getenv lfc_command lfc_file_kind lfc_remove_file lfc_remove_directory;
    fn (Text) -> i64: lfc_change_directory lfc_read_directory;
    fn (Text, Text) -> i64: lfc_rename_file;
    fn (Text, i64) -> i64: lfc_make_directory lfc_parse_float;
    fn (Text, i64, i64, i64) -> i64: lfc_channel_open;
    fn (i64, Text, i64, i64) -> i64: lfc_channel_write lfc_channel_read;
    fn (i64, i64, f64) -> i64: lfc_format_float;

    fn (f64) -> f64: sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc;
    fn (f64) -> f64: exp exp2 expm1 log log2 log10 log1p sqrt cbrt round floor ceil trunc fabs;
    fn (f64, f64) -> f64: pow atan2 hypot fmod copysign nextafter;
    fn (f64, f64, f64) -> f64: fma;
    fn (f64, c_int) -> f64: ldexp;
}

//! The command line. The doc comments here are the help text and the man page.

use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use lfoc_driver::{Options, Target};

use crate::calc::arguments::Calc;
use crate::prove::Prove;

/// An optimising native compiler for OCaml programs, through the focalised sequent calculus
#[derive(Parser)]
#[command(name = "lfc", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// When to colour messages and dumps
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        display_order = 100
    )]
    pub color: Colour,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to an executable
    Build(Build),
    /// Build a program and run it, leaving no files behind
    Run(Run),
    /// Report a program's errors and warnings only
    Check(Check),
    /// Run a program on the reference machine, unoptimised unless -O says otherwise
    Eval(Eval),
    /// Run chosen passes of the optimiser, and print the result as L_foc
    Opt(Opt),
    /// Write a web page that shows the source beside every stage
    Explore(Explore),
    /// Check, reduce, compare and translate terms of the paper's calculi
    Calc(Calc),
    /// Find a focalised proof of a propositional formula, or a countermodel
    Prove(Prove),
    /// List the stages of the compiler, in order
    Passes,
    /// Print the completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub input: Input,
    /// The file to write, or - for standard output [default: the stem of FILE]
    #[arg(short, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_name = "KIND", default_value = "exe")]
    pub emit: Emit,
    /// Compile for x86_64-unknown-linux-gnu or aarch64-unknown-linux-gnu
    #[arg(long, value_name = "TRIPLE")]
    pub target: Option<Target>,
    #[command(flatten)]
    pub optimiser: Optimiser,
    #[command(flatten)]
    pub code: Code,
    #[command(flatten)]
    pub inspection: Inspection,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub input: Input,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    pub arguments: Vec<OsString>,
    #[command(flatten)]
    pub optimiser: Optimiser,
    #[command(flatten)]
    pub code: Code,
    #[command(flatten)]
    pub inspection: Inspection,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub inspection: Inspection,
}

#[derive(Args)]
pub struct Eval {
    #[command(flatten)]
    pub input: Input,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    pub arguments: Vec<OsString>,
    #[command(flatten)]
    pub optimiser: Optimiser,
    #[command(flatten)]
    pub inspection: Inspection,
}

#[derive(Args)]
pub struct Opt {
    #[command(flatten)]
    pub input: Input,
    /// The passes to run, in this order [default: those of -O2]
    #[arg(long, value_name = "PASS,...", value_delimiter = ',')]
    pub passes: Option<Vec<String>>,
    /// The file to write [default: standard output]
    #[arg(short, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Write ASCII instead of the paper's symbols
    #[arg(long)]
    pub ascii: bool,
    #[command(flatten)]
    pub inspection: Inspection,
}

#[derive(Args)]
pub struct Explore {
    #[command(flatten)]
    pub input: Input,
    /// The page to write [default: the stem of FILE, with .html]
    #[arg(short, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Show the code for x86_64-unknown-linux-gnu or aarch64-unknown-linux-gnu
    #[arg(long, value_name = "TRIPLE")]
    pub target: Option<Target>,
    /// Show the library's code too
    #[arg(long)]
    pub dump_library: bool,
    #[command(flatten)]
    pub optimiser: Optimiser,
}

#[derive(Args)]
pub struct Input {
    /// The main module (.ml), a whole program in L_foc (.lfoc), or a term of `lfc calc` (.calc)
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Also look for modules in DIR
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include: Vec<PathBuf>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Optimisation")]
pub struct Optimiser {
    /// 0: no optimisation; 1: reductions and eta only; 2: everything, the default
    #[arg(short = 'O', value_name = "LEVEL", value_parser = value_parser!(u8).range(0..=2), overrides_with = "level")]
    pub level: Option<u8>,
    /// Skip these passes of the optimiser
    #[arg(long, value_name = "PASS,...", value_delimiter = ',')]
    pub disable: Vec<String>,
    /// Keep every continuation in the heap: the literal CPS translation
    #[arg(long)]
    pub heap_continuations: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Code and linking")]
pub struct Code {
    /// Add line tables for debuggers, and say where an uncaught exception was raised
    #[arg(short = 'g')]
    pub debug_info: bool,
    /// Use no shared libraries
    #[arg(long = "static")]
    pub static_link: bool,
    /// Add a C source file, an object or an archive to the link
    #[arg(long, value_name = "FILE")]
    pub link: Vec<PathBuf>,
    /// Add the C library LIB to the link
    #[arg(short = 'l', value_name = "LIB")]
    pub libraries: Vec<String>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Seeing the passes")]
pub struct Inspection {
    /// Print the program after these passes, or after `all`
    #[arg(long, value_name = "PASS,...", value_delimiter = ',')]
    pub dump: Vec<String>,
    /// Write the dumps as DIR/NN-PASS.EXT; alone, dump every pass
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub dump_dir: Option<PathBuf>,
    /// Dump only the function NAME
    #[arg(long, value_name = "NAME")]
    pub dump_function: Option<String>,
    /// Dump the difference from the pass before
    #[arg(long)]
    pub dump_diff: bool,
    /// Dump the library's code too
    #[arg(long)]
    pub dump_library: bool,
    /// Check the program's types after every pass
    #[arg(long)]
    pub verify: bool,
    /// Report the time of each pass on standard error
    #[arg(long)]
    pub timings: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Emit {
    /// An executable
    Exe,
    /// The program's object file, without the runtime
    Obj,
    /// The optimised program as L_foc text
    Lfoc,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Colour {
    /// On a terminal, unless NO_COLOR is set
    Auto,
    Always,
    Never,
}

impl Optimiser {
    pub fn options(self) -> Options {
        let mut options = Options::default();
        options.level = self.level.unwrap_or(options.level);
        options.disabled = self.disable;
        options.heap_continuations = self.heap_continuations;
        options
    }
}

impl Code {
    pub fn added_to(self, mut options: Options) -> Options {
        options.debug_info = self.debug_info;
        options.static_link = self.static_link;
        options.link_files = self.link;
        options.libraries = self.libraries;
        options
    }
}

impl Colour {
    pub fn on_stdout(self) -> bool {
        self.on(&io::stdout())
    }

    pub fn on_stderr(self) -> bool {
        self.on(&io::stderr())
    }

    fn on(self, stream: &impl IsTerminal) -> bool {
        match self {
            Colour::Auto => {
                is_capable_terminal(stream)
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            }
            Colour::Always => true,
            Colour::Never => false,
        }
    }
}

pub fn is_capable_terminal(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

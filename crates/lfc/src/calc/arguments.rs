//! The command line of `lfc calc`. The doc comments here are the help text.

use std::ffi::OsString;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand, ValueHint};
use lfoc_calculi::{Notation, System};

use crate::arguments::Optimiser;

const GUIDE: &str = r"A TERM is a file, - for standard input, or the text itself:

    [system NAME]  [let NAME = term;]...  term  [: sequent]

The system is L_foc unless one is named. Type the paper's symbols or their ASCII:

    ⟨v | e⟩  μ   μ̃    λ  e•  V◇  V♦  V · e   M ⊙ e  ↦   ⊢   ¬  ⊗  ⊕  →
    <v | e>  mu  mu~  \  e^  V?  V!  V :: e  M @ e  =>  |-  ~  *  +  ->

Examples:

    lfc calc systems lfoc
    lfc calc check 'mu~ (x, y). <(y, x) | a>'
    lfc calc check -s nj '\x y. x : A -> B -> A'
    lfc calc step '<(x, y) | mu~ (u, v). <v | a>>'
    lfc calc normalise --all -s lk '<mu a. <x | k> | mu~ z. <y | k>>'
    lfc calc compare 'mu~ (x, y). <(x, y) | a>' 'mu~ p. <p | a>'
    lfc calc translate -s lambda-mu-cbv --to nj '\x. x'
    lfc calc run -s krivine-cbn '<C(\k. k x) | []>'
    lfc prove 'A \/ ~A' | lfc calc derive

Exit status: 0 for success, 1 for a faulty term or unequal terms, 2 for a wrong call,
3 if a limit stopped the reduction.";

#[derive(Args)]
#[command(after_help = GUIDE, arg_required_else_help = true, disable_help_subcommand = true)]
pub struct Calc {
    #[command(subcommand)]
    pub action: Action,
    /// Write ASCII instead of the paper's symbols
    #[arg(long, global = true, display_order = 99)]
    pub ascii: bool,
}

#[derive(Subcommand)]
pub enum Action {
    /// List the systems, or show the syntax of one
    Systems {
        /// The system to show
        #[arg(value_parser = system_name(), hide_possible_values = true)]
        system: Option<System>,
    },
    /// Check a term against its sequent, or find the most general one
    Check(Source),
    /// Print the typing derivation of a term, as text or LaTeX
    Derive {
        #[command(flatten)]
        source: Source,
        /// Print a whole LaTeX document
        #[arg(long)]
        latex: bool,
    },
    /// Reduce a term step by step, naming each rule
    Step {
        #[command(flatten)]
        source: Source,
        /// Show every possible first step instead, such as both sides of a critical pair
        #[arg(long)]
        all: bool,
        /// Carry out each substitution at once, without the commutation rules
        #[arg(long)]
        implicit: bool,
        /// Stop after N steps
        #[arg(long, value_name = "N", default_value_t = 1000)]
        limit: usize,
    },
    /// Print the normal form of a term
    #[command(alias = "normalize")]
    Normalise {
        #[command(flatten)]
        source: Source,
        /// Follow every order of reduction, and print each normal form on a line
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        budget: Budget,
    },
    /// Tell whether two terms are equal up to renaming, reduction or η
    Compare {
        /// A file, - for standard input, or the term itself
        #[arg(value_name = "TERM", value_hint = ValueHint::FilePath)]
        left: OsString,
        /// The other; it is read in the system of the first unless it names one
        #[arg(value_name = "TERM", value_hint = ValueHint::FilePath)]
        right: OsString,
        #[command(flatten)]
        reading: Reading,
        #[command(flatten)]
        budget: Budget,
    },
    /// Translate a term and its sequent into another system
    Translate {
        #[command(flatten)]
        source: Source,
        /// The target, reached by the shortest chain of translations; or several, in turn
        #[arg(
            long,
            required = true,
            value_name = "SYSTEM,...",
            value_delimiter = ','
        )]
        #[arg(value_parser = system_name(), hide_possible_values = true)]
        to: Vec<System>,
        /// From LK to LKQ, evaluate the first component of a pair first
        #[arg(long)]
        left_to_right: bool,
        /// From LKQ to LLP, leave out the paper's two optimisations
        #[arg(long, alias = "unoptimized")]
        unoptimised: bool,
    },
    /// Compile a term to native code and run it
    ///
    /// The program reduces the term until a free name receives a value, and prints that command.
    /// `lfc build`, `lfc eval` and `lfc explore` take the same program from a FILE.calc.
    Run {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        optimiser: Optimiser,
    },
    /// List the counterpattern of a formula, and the patterns orthogonal to it
    Patterns {
        /// A positive formula, such as 'X * (Y + ~Q)'
        formula: OsString,
    },
}

#[derive(Args)]
pub struct Source {
    /// A file, - for standard input, or the term itself [default: standard input]
    #[arg(value_hint = ValueHint::FilePath)]
    pub term: Option<OsString>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Reading {
    /// Read the term in this system, whichever it names; `lfc calc systems` lists them
    #[arg(short, long, value_parser = system_name(), hide_possible_values = true)]
    pub system: Option<System>,
}

#[derive(Args)]
pub struct Budget {
    /// Stop after N steps
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    pub limit: usize,
}

fn system_name() -> impl TypedValueParser<Value = System> {
    let names = System::ALL.map(|system| PossibleValue::new(system.name()));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<System>())
}

pub fn notation(ascii: bool) -> Notation {
    if ascii {
        Notation::Ascii
    } else {
        Notation::Unicode
    }
}

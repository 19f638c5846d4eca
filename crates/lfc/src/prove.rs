//! `lfc prove`: the focalised proof search, on the command line.

use std::ffi::OsString;

use clap::Args;
use lfc_source::SourceMap;
use lfoc_calculi::{Verdict, prove};
use lfoc_driver::Error;

use crate::arguments::Colour;
use crate::calc::arguments::notation;
use crate::calc::input;
use crate::process::print;
use crate::report;

const GUIDE: &str = r"The connectives, from the tightest: ~ /\ \/ -> <->, or ¬ ∧ ∨ → ↔. They group to the right.
A sequent is A, B |- C, D (or ⊢); either side may be empty. Atoms are names such as A or p1.

Examples:

    lfc prove '((A -> B) -> A) -> A'
    lfc prove 'A \/ B, ~A |- B' | lfc calc derive --latex > proof.tex

Exit status: 0 with a proof, 1 with a countermodel, 2 if the formula cannot be read.";

#[derive(Args)]
#[command(after_help = GUIDE)]
pub struct Prove {
    /// A propositional formula or sequent, or - for standard input
    formula: OsString,
    /// Write ASCII instead of the paper's symbols
    #[arg(long)]
    ascii: bool,
}

pub fn run(arguments: Prove, colour: Colour) -> Result<u8, Error> {
    let mut sources = SourceMap::new();
    let file = input::text(&mut sources, &arguments.formula)?;
    match prove(&sources, file) {
        Ok(Verdict::Proved(proof)) => {
            print(proof.to_text(notation(arguments.ascii)).as_bytes()).map(|()| 0)
        }
        Ok(Verdict::Refuted(valuation)) => {
            let values: String = valuation
                .iter()
                .map(|(atom, truth)| format!("  {atom} = {truth}\n"))
                .collect();
            print(format!("not provable; countermodel:\n{values}").as_bytes()).map(|()| 1)
        }
        // Status 1 is the countermodel's, so a formula that cannot be read counts as a wrong call.
        Err(diagnostic) => Ok(report(&diagnostic.into(), &sources, colour).max(2)),
    }
}

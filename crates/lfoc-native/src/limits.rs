//! Refuses what a header or the calling convention has no room for.

use lfc_source::{Diagnostic, Span};
use lfoc_cps::ir::{Program, Terminator};

use crate::layout::{LARGEST_BLOCK, TAG_COUNT};

/// A returning function can pop at most 64 KiB of arguments on x86-64.
const MOST_ARGUMENTS: usize = 8000;

pub fn check(program: &Program) -> Result<(), Diagnostic> {
    let formulas = &program.tables.formulas;
    for sum in formulas.all().filter_map(|formula| formulas.sum(formula)) {
        at_most(
            sum.block_count(),
            TAG_COUNT,
            "constructors with arguments in one type",
            Span::NONE,
        )?;
    }
    for function in program.functions.values() {
        at_most(
            function.parameters().len(),
            MOST_ARGUMENTS,
            "parameters of one function",
            function.span,
        )?;
        at_most(
            function.results.len(),
            MOST_ARGUMENTS,
            "results of one function",
            function.span,
        )?;
        for block in function.blocks.values() {
            for instruction in &block.instructions {
                at_most(
                    instruction.operands.len(),
                    LARGEST_BLOCK - 1,
                    "fields in one block",
                    instruction.span,
                )?;
            }
            if let Terminator::Call { arguments, .. } | Terminator::TailCall { arguments, .. } =
                &block.terminator
            {
                at_most(
                    arguments.len(),
                    MOST_ARGUMENTS,
                    "arguments in one call",
                    block.span,
                )?;
            }
        }
    }
    Ok(())
}

pub fn at_most(count: usize, limit: usize, what: &str, span: Span) -> Result<(), Diagnostic> {
    if count <= limit {
        return Ok(());
    }
    Err(Diagnostic::error(
        span,
        format!("there are {count} {what}, and the limit is {limit}"),
    ))
}

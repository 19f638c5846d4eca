//! Lowering of typed ML to L_foc, by the call-by-value encoding.

use lfc_source::{Diagnostic, SourceMap, Span};

/// Lowers a checked program. `warnings` receives the `[@tailcall]`s that are not tail calls.
pub fn lower(
    program: &ml_types::Program,
    sources: &SourceMap,
    warnings: &mut Vec<Diagnostic>,
) -> Result<lfoc::Program, Diagnostic> {
    let _ = (program, sources, warnings);
    Err(Diagnostic::error(Span::NONE, "this build has no lowering"))
}

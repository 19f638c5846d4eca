//! Cranelift's IR as a listing, with our names in the place of its numbers.

use cranelift_codegen::ir as clif;
use lfc_source::{Listing, Span};
use lfoc_cps::ir::Function;

use crate::notes::Notes;
use crate::symbols::Symbol;
use crate::translate::Unit;

pub fn clif(unit: &Unit<'_>, function: &Function, code: &clif::Function, notes: &Notes) -> Listing {
    let mut listing = Listing::new();
    listing.section(function.name.as_str(), function.span);
    listing.line(
        0,
        function.span,
        format_args!("function %{}{} {{", function.name, code.signature),
    );
    for (reference, callee) in &code.dfg.ext_funcs {
        if let clif::ExternalName::User(name) = callee.name {
            let name = Symbol::decode(&code.params.user_named_funcs()[name]).name(unit.program);
            let signature = &code.dfg.signatures[callee.signature];
            listing.line(
                1,
                Span::NONE,
                format_args!("{reference} = %{name}{signature}"),
            );
        }
    }
    for block in code.layout.blocks() {
        let parameter = |&value: &clif::Value| format!("{value}: {}", code.dfg.value_type(value));
        let parameters: Vec<String> = code.dfg.block_params(block).iter().map(parameter).collect();
        let parameters = if parameters.is_empty() {
            String::new()
        } else {
            format!("({})", parameters.join(", "))
        };
        let cold = if code.layout.is_cold(block) {
            " cold"
        } else {
            ""
        };
        listing.line(0, Span::NONE, format_args!("{block}{parameters}{cold}:"));
        for instruction in code.layout.block_insts(block) {
            let origin = notes
                .span(code.srcloc(instruction).bits())
                .unwrap_or(Span::NONE);
            listing.line(1, origin, code.dfg.display_inst(instruction));
        }
    }
    listing.line(0, Span::NONE, "}");
    listing
}

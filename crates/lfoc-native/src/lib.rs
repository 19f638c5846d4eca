//! Machine code for first-order L_foc programs.
//!
//! [`compile`] lays out the static data, translates each function to Cranelift's IR and compiles it
//! (in parallel), and writes one ELF object with the tables that the collector needs. [`link`]
//! joins that object to the runtime.

mod assembly;
mod data;
mod dump;
mod dwarf;
mod flow;
mod frames;
mod layout;
mod limits;
mod link;
mod machine_code;
mod notes;
mod object_file;
mod polish;
mod symbols;
mod target;
mod translate;

use cranelift_codegen::Context;
use lfc_source::{Diagnostic, Listing, SourceMap};
use lfoc_cps::ir;
use rayon::prelude::*;

pub use link::{LinkError, LinkOptions, link};
pub use target::Target;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub target: Target,
    /// Line tables, and the place from which an uncaught exception was raised.
    pub debug_info: bool,
    /// Runs Cranelift's verifier.
    pub verify: bool,
    pub want_clif: bool,
    pub want_asm: bool,
}

#[derive(Clone, Debug)]
pub struct Object {
    /// A relocatable ELF file.
    pub bytes: Vec<u8>,
    /// Empty unless it was asked for, like `asm`.
    pub clif: Listing,
    pub asm: Listing,
}

/// Fails only if the program exceeds a limit of the data layout or of the calling convention.
pub fn compile(
    program: &ir::Program,
    sources: &SourceMap,
    options: &Options,
) -> Result<Object, Diagnostic> {
    limits::check(program)?;
    let data = data::StaticData::of(program)?;
    let isa = options.target.isa(options);
    let unit = translate::Unit {
        program,
        data: &data,
        isa: &*isa,
        options,
        sources,
    };
    let ids: Vec<ir::FunctionId> = program.functions.keys().collect();
    let mut functions: Vec<machine_code::MachineCode> = ids
        .par_iter()
        .map_init(Context::new, |context, &id| {
            machine_code::compile(&unit, id, context)
        })
        .collect();

    let (mut clif, mut asm) = (Listing::new(), Listing::new());
    for function in &mut functions {
        clif.sections.append(&mut function.clif.sections);
        asm.sections.append(&mut function.asm.sections);
    }
    let bytes = object_file::write(&unit, &functions);
    Ok(Object { bytes, clif, asm })
}

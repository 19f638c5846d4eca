//! One function, through Cranelift.

use std::ops::Range;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::{Context, FinalizedMachExceptionHandler, FinalizedRelocTarget};
use lfc_source::{Listing, Span};
use lfoc_cps::ir::{Class, FunctionId};

use crate::symbols::Symbol;
use crate::translate::{Unit, translate};
use crate::{Target, assembly, dump, polish};

/// Offsets count from the start of the function.
#[derive(Default)]
pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub alignment: u32,
    pub relocations: Vec<Relocation>,
    pub safepoints: Vec<Safepoint>,
    /// Where the code came from, in order; empty without debugging information.
    pub origins: Vec<(Range<u32>, Span)>,
    /// The return offset of each call.
    pub calls: Vec<u32>,
    pub block_starts: Vec<u32>,
    pub clif: Listing,
    pub asm: Listing,
}

#[derive(Clone, Copy)]
pub struct Relocation {
    pub offset: u32,
    pub kind: Reloc,
    pub target: Symbol,
    pub addend: i64,
}

/// A call during which the collector may run.
pub struct Safepoint {
    pub return_offset: u32,
    /// How many words below the frame pointer each root lies.
    pub roots: Vec<u32>,
}

pub fn compile(unit: &Unit<'_>, id: FunctionId, context: &mut Context) -> MachineCode {
    let function = &unit.program.functions[id];
    context.clear();
    let notes = translate(unit, function, &mut context.func);
    let unoptimised = unit
        .options
        .want_clif
        .then(|| dump::clif(unit, function, &context.func, &notes));

    if let Err(error) = context.compile(unit.isa, &mut ControlPlane::default()) {
        panic!(
            "Cranelift cannot compile {}: {:?}",
            function.name, error.inner
        );
    }
    let code = context
        .compiled_code()
        .expect("the function has just been compiled");

    let names = context.func.params.user_named_funcs();
    let relocations = code.buffer.relocs().iter().map(|relocation| {
        let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = relocation.target else {
            panic!("{} needs {:?}", function.name, relocation.target);
        };
        Relocation {
            offset: relocation.offset,
            kind: relocation.kind,
            target: Symbol::decode(&names[name]),
            addend: relocation.addend,
        }
    });
    let safepoints =
        code.buffer
            .user_stack_maps()
            .iter()
            .map(|(return_offset, frame_size, map)| Safepoint {
                return_offset: *return_offset,
                roots: map
                    .entries()
                    .map(|(_, above_sp)| (frame_size - above_sp) / 8)
                    .collect(),
            });
    let runs: Vec<_> = code
        .buffer
        .get_srclocs_sorted()
        .iter()
        .map(|run| (run.start..run.end, run.loc.bits()))
        .collect();
    let origins = runs
        .iter()
        .filter_map(|(run, note)| Some((run.clone(), notes.span(*note)?)));
    let mut compiled = MachineCode {
        bytes: code.code_buffer().to_vec(),
        alignment: code.buffer.alignment.max(16),
        relocations: relocations.collect(),
        safepoints: safepoints.collect(),
        origins: origins.collect(),
        calls: code.buffer.call_sites().map(|call| call.ret_addr).collect(),
        block_starts: code.bb_starts.clone(),
        ..MachineCode::default()
    };
    if unit.options.target == Target::X86_64 {
        let handlers = code
            .buffer
            .call_sites()
            .filter_map(|call| match call.exception_handlers {
                [FinalizedMachExceptionHandler::Default(handler)] => {
                    Some((call.ret_addr, *handler))
                }
                _ => None,
            });
        let facts = polish::Facts {
            function: id,
            notes: &notes,
            runs,
            handlers: handlers.collect(),
            frame_size: code
                .buffer
                .frame_layout()
                .expect("every function has a frame")
                .frame_to_fp_offset,
            result_registers: function
                .results
                .iter()
                .filter(|&&class| class != Class::Float)
                .count(),
            is_for_debugger: unit.options.debug_info,
        };
        compiled = polish::polish(&compiled, &facts).unwrap_or(compiled);
    }
    compiled.clif = unoptimised.unwrap_or_default();
    if unit.options.want_asm {
        compiled.asm = assembly::listing(unit, function, &compiled);
    }
    // A dump must not change the executable.
    if !unit.options.debug_info {
        compiled.origins.clear();
    }
    compiled
}

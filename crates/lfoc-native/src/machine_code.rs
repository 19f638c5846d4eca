//! One function, through Cranelift.

use std::ops::Range;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::{Context, FinalizedRelocTarget};
use lfc_source::{Listing, Span};
use lfoc_cps::ir::FunctionId;

use crate::symbols::Symbol;
use crate::translate::{Unit, translate};
use crate::{assembly, dump};

/// Offsets count from the start of the function.
pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub alignment: u32,
    pub relocations: Vec<Relocation>,
    pub safepoints: Vec<Safepoint>,
    /// Where the code came from, in order; empty without debugging information.
    pub origins: Vec<(Range<u32>, Span)>,
    /// The return offset of each call, if there are origins.
    pub calls: Vec<u32>,
    pub clif: Listing,
    pub asm: Listing,
}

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
    let spans = translate(unit, function, &mut context.func);
    let unoptimised = unit
        .options
        .want_clif
        .then(|| dump::clif(unit, function, &context.func, &spans));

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
    let located = code.buffer.get_srclocs_sorted();
    let origins = located
        .iter()
        .filter_map(|run| Some((run.start..run.end, *spans.get(run.loc.bits() as usize)?)));
    let mut compiled = MachineCode {
        bytes: code.code_buffer().to_vec(),
        alignment: code.buffer.alignment.max(16),
        relocations: relocations.collect(),
        safepoints: safepoints.collect(),
        origins: origins.collect(),
        calls: code
            .buffer
            .call_sites()
            .filter(|_| unit.options.debug_info)
            .map(|call| call.ret_addr)
            .collect(),
        clif: unoptimised.unwrap_or_default(),
        asm: Listing::new(),
    };
    if unit.options.want_asm {
        compiled.asm = assembly::listing(unit, function, &compiled, &code.bb_starts);
    }
    // A dump must not change the executable.
    if !unit.options.debug_info {
        compiled.origins.clear();
    }
    compiled
}

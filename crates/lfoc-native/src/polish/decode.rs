//! From bytes to a graph, following the branches, since tables and constants lie among the code.

use cranelift_codegen::binemit::Reloc;
use iced_x86::{
    Code, Decoder, DecoderOptions, FlowControl, Instruction, InstructionInfoFactory, Mnemonic,
    OpKind, Register,
};
use rustc_hash::FxHashMap;

use super::Facts;
use super::graph::{Block, BlockId, Exit, Graph};
use super::step::{Reference, SAVED_BY_C, Step, result_registers};
use crate::machine_code::MachineCode;
use crate::notes::{Callee, Role};

/// A larger frame has a prologue that probes the stack.
const LARGEST_FRAME: u32 = 32 << 10;

pub fn decode(code: &MachineCode, facts: &Facts<'_>) -> Option<Graph> {
    let mut reader = Reader {
        code,
        facts,
        decoder: Decoder::with_ip(64, &code.bytes, 0, DecoderOptions::NONE),
        factory: InstructionInfoFactory::new(),
        saves: 0,
        ids: FxHashMap::default(),
        pending: Vec::new(),
    };
    let (start, frame_size) = reader.prologue()?;
    // A first walk finds where the blocks start, so that the second can end them there.
    reader.block_at(start);
    let mut is_seen = vec![false; code.bytes.len()];
    while let Some(offset) = reader.pending.pop() {
        reader.survey(offset, &mut is_seen)?;
    }
    let mut starts: Vec<(u32, BlockId)> = reader
        .ids
        .iter()
        .map(|(&offset, &id)| (offset, id))
        .collect();
    starts.sort_unstable();
    let mut blocks = vec![Block::default(); starts.len()];
    for (index, &(offset, id)) in starts.iter().enumerate() {
        blocks[id] = reader.block(offset, starts.get(index + 1).copied())?;
    }
    let from_stack_pointer = |&below: &u32| facts.frame_size - 8 * below;
    let roots = code
        .safepoints
        .iter()
        .map(|safepoint| safepoint.roots.iter().map(from_stack_pointer).collect());
    let graph = Graph {
        blocks,
        entry: 0,
        frame_size,
        roots: roots.collect(),
        factory: reader.factory,
    };
    let mut is_handler = vec![false; graph.blocks.len()];
    graph
        .blocks
        .iter()
        .filter_map(|block| block.handler)
        .for_each(|id| is_handler[id] = true);
    (is_handler == graph.addressed() && reader.pending.is_empty()).then_some(graph)
}

struct Reader<'a> {
    code: &'a MachineCode,
    facts: &'a Facts<'a>,
    decoder: Decoder<'a>,
    factory: InstructionInfoFactory,
    /// How many registers the prologue saves.
    saves: usize,
    ids: FxHashMap<u32, BlockId>,
    /// The starts of the blocks that have not been surveyed.
    pending: Vec<u32>,
}

impl Reader<'_> {
    fn instruction_at(&mut self, offset: u32) -> Option<Instruction> {
        self.decoder.set_position(offset as usize).ok()?;
        self.decoder.set_ip(offset.into());
        Some(self.decoder.decode()).filter(|instruction| !instruction.is_invalid())
    }

    /// Gives the offset of the body, and the size of the frame without the saved registers.
    fn prologue(&mut self) -> Option<(u32, u32)> {
        const OPEN_FRAME: [u8; 4] = [0x55, 0x48, 0x89, 0xe5];
        let mut size = self.facts.frame_size;
        if !self.code.bytes.starts_with(&OPEN_FRAME) || size > LARGEST_FRAME {
            return None;
        }
        let mut offset = OPEN_FRAME.len() as u32;
        let mut next = self.instruction_at(offset)?;
        if size > 0 {
            adjusts_stack(&next, Mnemonic::Sub, size).then_some(())?;
            offset = next.next_ip32();
            next = self.instruction_at(offset)?;
        }
        while next.code() == Code::Mov_rm64_r64
            && next.memory_base() == Register::RSP
            && SAVED_BY_C.contains(&next.op1_register())
        {
            size = size.min(next.memory_displacement32().next_multiple_of(16));
            self.saves += 1;
            offset = next.next_ip32();
            next = self.instruction_at(offset)?;
        }
        // A tail call with more arguments on the stack makes the prologue move the frame record.
        let moves_frame =
            next.op0_register() == Register::RSP || next.op0_register() == Register::RBP;
        (!moves_frame).then_some((offset, size))
    }

    fn block_at(&mut self, offset: u32) -> BlockId {
        let fresh = self.ids.len();
        *self.ids.entry(offset).or_insert_with(|| {
            self.pending.push(offset);
            fresh
        })
    }

    fn note_at(&self, offset: u32) -> u32 {
        let runs = &self.facts.runs;
        let run = runs.get(runs.partition_point(|(run, _)| run.end <= offset));
        run.filter(|(run, _)| run.start <= offset)
            .map_or(u32::MAX, |run| run.1)
    }

    fn role_of(&self, instruction: &Instruction) -> Role {
        self.facts.notes.role(self.note_at(instruction.ip32()))
    }

    fn relocation_in(&self, instruction: &Instruction) -> Option<usize> {
        let relocations = &self.code.relocations;
        let index =
            relocations.partition_point(|relocation| relocation.offset < instruction.ip32());
        relocations
            .get(index)
            .filter(|relocation| relocation.offset < instruction.next_ip32())
            .map(|_| index)
    }

    fn handler_of(&mut self, call: &Instruction) -> Option<BlockId> {
        let handlers = &self.facts.handlers;
        let index = handlers
            .binary_search_by_key(&call.next_ip32(), |entry| entry.0)
            .ok()?;
        Some(self.block_at(handlers[index].1))
    }

    /// The exit that an instruction is, if it is one. The steps of `Leave` are left to the caller.
    fn exit(&mut self, instruction: &Instruction) -> Option<Exit> {
        let next = instruction.next_ip32();
        let target = instruction.near_branch_target() as u32;
        Some(match instruction.flow_control() {
            FlowControl::ConditionalBranch => Exit::Branch(
                instruction.condition_code(),
                [self.block_at(target), self.block_at(next)],
            ),
            FlowControl::UnconditionalBranch if self.relocation_in(instruction).is_none() => {
                Exit::Jump(self.block_at(target))
            }
            FlowControl::IndirectBranch if let Role::Table(length) = self.role_of(instruction) => {
                let (entries, _) = self.code.bytes[next as usize..].as_chunks::<4>();
                let targets = entries[..length as usize]
                    .iter()
                    .map(|&entry| self.block_at(next.wrapping_add(u32::from_le_bytes(entry))));
                Exit::Switch(Register::None, targets.collect())
            }
            FlowControl::UnconditionalBranch
            | FlowControl::IndirectBranch
            | FlowControl::Return => Exit::Leave(Vec::new()),
            FlowControl::Exception => Exit::Stop,
            FlowControl::Call | FlowControl::IndirectCall => match self.role_of(instruction) {
                Role::Call {
                    callee: Callee::Raise,
                    ..
                } => Exit::Stop,
                _ => self
                    .handler_of(instruction)
                    .map(|_| Exit::Jump(self.block_at(next)))?,
            },
            _ => return None,
        })
    }

    fn survey(&mut self, mut offset: u32, is_seen: &mut [bool]) -> Option<()> {
        while !std::mem::replace(is_seen.get_mut(offset as usize)?, true) {
            let instruction = self.instruction_at(offset)?;
            if self.exit(&instruction).is_some() {
                break;
            }
            offset = instruction.next_ip32();
        }
        Some(())
    }

    fn block(&mut self, mut offset: u32, following: Option<(u32, BlockId)>) -> Option<Block> {
        let mut block = Block::default();
        loop {
            let instruction = self.instruction_at(offset)?;
            block.note = self.note_at(offset);
            offset = instruction.next_ip32();
            let is_call = instruction.mnemonic() == Mnemonic::Call;
            let Some(exit) = self.exit(&instruction) else {
                block.steps.push(self.step(instruction)?);
                match following {
                    Some((start, id)) if start == offset => block.exit = Exit::Jump(id),
                    _ => continue,
                }
                break;
            };
            if is_call || matches!(exit, Exit::Leave(_) | Exit::Stop) {
                block.handler = self.handler_of(&instruction);
                block.steps.push(self.step(instruction)?);
            }
            block.exit = match exit {
                Exit::Leave(_) => Exit::Leave(self.take_epilogue(&mut block.steps)?),
                Exit::Switch(_, targets) => Exit::Switch(
                    take_table_lookup(&mut block.steps, block.note, &mut self.factory)?,
                    targets,
                ),
                other => other,
            };
            break;
        }
        let is_rare = |step: &Step| match step.role {
            Role::Call { is_cold, .. } => is_cold && step.is_call(),
            _ => step.instruction.code() == Code::Ud2,
        };
        block.is_cold = block.steps.iter().any(is_rare);
        Some(block)
    }

    fn step(&mut self, instruction: Instruction) -> Option<Step> {
        let (start, end) = (instruction.ip32(), instruction.next_ip32());
        let note = self.note_at(start);
        let role = self.facts.notes.role(note);
        let is_transfer = matches!(instruction.mnemonic(), Mnemonic::Call | Mnemonic::Jmp);
        if is_transfer && !matches!(role, Role::Call { .. }) {
            return None;
        }
        let bytes = &self.code.bytes[start as usize..end as usize];
        let mut step = Step::new(instruction, bytes, note, role, &mut self.factory);
        if instruction.mnemonic() == Mnemonic::Ret {
            step.reads |= result_registers(self.facts.result_registers);
        }
        if let Some(index) = self.relocation_in(&instruction) {
            let relocation = &self.code.relocations[index];
            matches!(relocation.kind, Reloc::X86PCRel4 | Reloc::X86CallPCRel4).then_some(())?;
            step.reference = Some((
                (relocation.offset - start) as u8,
                Reference::Relocation(index as u32),
            ));
        } else if instruction.is_ip_rel_memory_operand() {
            // The decoder has read nothing since this instruction.
            let at = self
                .decoder
                .get_constant_offsets(&instruction)
                .displacement_offset() as u8;
            let target = instruction.ip_rel_memory_address() as u32;
            step.reference = match (instruction.mnemonic(), role) {
                (Mnemonic::Lea, Role::Table(_)) => None,
                (Mnemonic::Lea, _) => Some((at, Reference::Block(*self.ids.get(&target)?))),
                _ => Some((at, Reference::Constant(target))),
            };
        }
        if step.is_call() {
            let found = self
                .code
                .safepoints
                .binary_search_by_key(&end, |safepoint| safepoint.return_offset);
            step.safepoint = found.ok().map(|index| index as u32);
        }
        Some(step)
    }

    /// Drops the closing of the frame, and gives what follows it.
    fn take_epilogue(&self, steps: &mut Vec<Step>) -> Option<Vec<Step>> {
        let at = steps
            .iter()
            .rposition(|step| step.as_move() == Some((Register::RSP, Register::RBP)))?;
        let rest = steps.split_off(at + 2);
        (steps.pop()?.instruction.code() == Code::Pop_r64).then_some(())?;
        steps.pop();
        if self.facts.frame_size > 0 {
            adjusts_stack(
                &steps.pop()?.instruction,
                Mnemonic::Add,
                self.facts.frame_size,
            )
            .then_some(())?;
        }
        for _ in 0..self.saves {
            let restore = steps.pop()?;
            (restore.stack_offset().is_some()
                && SAVED_BY_C.contains(&restore.instruction.op0_register()))
            .then_some(())?;
        }
        Some(rest)
    }
}

fn adjusts_stack(instruction: &Instruction, mnemonic: Mnemonic, size: u32) -> bool {
    instruction.mnemonic() == mnemonic
        && instruction.op0_register() == Register::RSP
        && instruction
            .try_immediate(1)
            .is_ok_and(|immediate| immediate == u64::from(size))
}

/// Drops the reading of a table of distances, and gives the register of the index. The translator
/// keeps an index within its table, so the clamp before that becomes a plain move.
fn take_table_lookup(
    steps: &mut Vec<Step>,
    note: u32,
    factory: &mut InstructionInfoFactory,
) -> Option<Register> {
    let lookup = steps.split_off(steps.len().checked_sub(3)?);
    let mnemonics = lookup.iter().map(|step| step.instruction.mnemonic());
    mnemonics
        .eq([Mnemonic::Lea, Mnemonic::Movsxd, Mnemonic::Add])
        .then_some(())?;
    let is_clamp = |step: &Step| {
        step.note == note
            && step.instruction.code() == Code::Cmovb_r32_rm32
            && step.instruction.op1_kind() == OpKind::Register
    };
    if let Some(clamp) = steps.iter_mut().rfind(|step| is_clamp(step)) {
        let [target, source] =
            [0, 1].map(|operand| clamp.instruction.op_register(operand).full_register());
        *clamp = Step::assemble(
            Instruction::with2(Code::Mov_r64_rm64, target, source).ok()?,
            note,
            factory,
        )?;
    }
    Some(lookup[1].instruction.memory_index())
}

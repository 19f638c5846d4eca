//! From ordered blocks to bytes. Constants and jump tables follow the code.

use cranelift_codegen::binemit::Reloc;
use iced_x86::ConditionCode;
use rustc_hash::FxHashMap;

use super::Facts;
use super::graph::{Block, BlockId, Exit, Graph};
use super::step::{Reference, Step};
use crate::machine_code::{MachineCode, Relocation, Safepoint};
use crate::notes::{Callee, Role};
use crate::symbols::Symbol;

/// The processor fetches instructions in lines of this many bytes.
const LINE: u32 = 64;
const SWITCH_SIZE: u32 = 8;

struct Jump {
    /// The number that the machine gives it.
    condition: Option<u8>,
    target: BlockId,
    is_long: bool,
}

/// A block in its place.
struct Piece<'a> {
    id: BlockId,
    block: &'a Block,
    jumps: Vec<Jump>,
    /// Without the jumps.
    size: u32,
    /// The last piece of the innermost loop that starts here.
    loop_end: Option<usize>,
}

pub fn encode(
    graph: &Graph,
    order: &[BlockId],
    original: &MachineCode,
    facts: &Facts<'_>,
) -> MachineCode {
    let mut pieces = pieces(graph, order);
    let (starts, is_aligned) = settle(&mut pieces, graph.blocks.len());
    let mut writer = Writer {
        graph,
        original,
        facts,
        starts: &starts,
        constants: Vec::new(),
        code: MachineCode {
            alignment: if is_aligned { LINE } else { original.alignment },
            ..MachineCode::default()
        },
    };
    let mut tables = Vec::new();
    for piece in &pieces {
        writer.pad_to(starts[piece.id]);
        writer.code.block_starts.push(starts[piece.id]);
        steps_of(piece.block).for_each(|step| writer.step(step));
        let start = writer.offset();
        if let Exit::Switch(index, targets) = &piece.block.exit {
            // jmp [table + 8 * index]
            let number = index.number() as u8;
            writer.code.bytes.extend([
                0x40 | number >> 3 << 1,
                0xff,
                0x24,
                0xc5 | (number & 7) << 3,
                0,
                0,
                0,
                0,
            ]);
            tables.push((writer.offset() - 4, targets));
        }
        piece.jumps.iter().for_each(|jump| writer.jump(jump));
        writer.attribute(start, piece.block.note);
    }
    writer.add_constants();
    for (at, targets) in tables {
        writer.align(8);
        writer.point(at, Reloc::Abs4, writer.offset());
        for &target in targets {
            writer.point(writer.offset(), Reloc::Abs8, starts[target]);
            writer.code.bytes.extend([0; 8]);
        }
    }
    writer
        .code
        .relocations
        .sort_by_key(|relocation| relocation.offset);
    writer.code
}

fn steps_of(block: &Block) -> impl Iterator<Item = &Step> {
    let last: &[Step] = if let Exit::Leave(steps) = &block.exit {
        steps
    } else {
        &[]
    };
    block.steps.iter().chain(last)
}

fn pieces<'a>(graph: &'a Graph, order: &[BlockId]) -> Vec<Piece<'a>> {
    let mut position = vec![usize::MAX; graph.blocks.len()];
    let mut pieces: Vec<Piece<'_>> = Vec::with_capacity(order.len());
    let mut latest_loop = None;
    for (index, &id) in order.iter().enumerate() {
        position[id] = index;
        let (block, next) = (&graph.blocks[id], order.get(index + 1).copied());
        let jump = |condition, target| Jump {
            condition,
            target,
            is_long: false,
        };
        let mut jumps = match block.exit {
            Exit::Jump(target) => vec![jump(None, target)],
            Exit::Branch(condition, [yes, no])
                if Some(yes) == next || (Some(no) != next && graph.blocks[yes].is_cold) =>
            {
                vec![jump(Some(number(condition) ^ 1), no), jump(None, yes)]
            }
            Exit::Branch(condition, [yes, no]) => {
                vec![jump(Some(number(condition)), yes), jump(None, no)]
            }
            _ => Vec::new(),
        };
        jumps.pop_if(|last| Some(last.target) == next);
        let table = if matches!(block.exit, Exit::Switch(..)) {
            SWITCH_SIZE
        } else {
            0
        };
        let size = steps_of(block)
            .map(|step| step.bytes().len() as u32)
            .sum::<u32>()
            + table;
        pieces.push(Piece {
            id,
            block,
            jumps,
            size,
            loop_end: None,
        });
        for head in block.exit.targets().iter().map(|&target| position[target]) {
            if head <= index && !block.is_cold && latest_loop <= Some(head) {
                pieces[head].loop_end = Some(index);
                latest_loop = Some(head);
            }
        }
    }
    pieces
}

fn number(condition: ConditionCode) -> u8 {
    condition as u8 - ConditionCode::o as u8
}

impl Jump {
    fn size(&self) -> u32 {
        if self.is_long {
            5 + u32::from(self.condition.is_some())
        } else {
            2
        }
    }
}

impl Piece<'_> {
    fn whole_size(&self) -> u32 {
        self.size + self.jumps.iter().map(Jump::size).sum::<u32>()
    }
}

/// Lengthens the jumps that do not reach. Gives the start of each block, and whether the code
/// counts on starting at a line.
fn settle(pieces: &mut [Piece<'_>], block_count: usize) -> (Vec<u32>, bool) {
    const PATIENCE: usize = 10;
    let mut starts = vec![0; block_count];
    for round in 0.. {
        let (mut offset, mut is_aligned) = (0, false);
        for (index, piece) in pieces.iter().enumerate() {
            if let Some(size) = small_loop_size(pieces, index) {
                is_aligned = true;
                if (offset % LINE + size).div_ceil(LINE) > size.div_ceil(LINE) {
                    offset = offset.next_multiple_of(LINE);
                }
            }
            starts[piece.id] = offset;
            offset += piece.whole_size();
        }
        let mut has_changed = false;
        for piece in pieces.iter_mut() {
            let mut end = starts[piece.id] + piece.size;
            for jump in &mut piece.jumps {
                end += jump.size();
                let reaches = i8::try_from(i64::from(starts[jump.target]) - i64::from(end)).is_ok();
                if !jump.is_long && (!reaches || round == PATIENCE) {
                    (jump.is_long, has_changed) = (true, true);
                }
            }
        }
        if !has_changed {
            return (starts, is_aligned);
        }
    }
    unreachable!("every jump is long in the end")
}

/// Of a loop without calls that starts at this piece, if one more line would slow it.
fn small_loop_size(pieces: &[Piece<'_>], head: usize) -> Option<u32> {
    let body = Some(&pieces[head..=pieces[head].loop_end?]).filter(|body| body.len() < 16)?;
    let has_call = body
        .iter()
        .any(|piece| piece.block.steps.iter().any(Step::is_call));
    Some(body.iter().map(Piece::whole_size).sum()).filter(|&size| size <= 2 * LINE && !has_call)
}

struct Writer<'a> {
    graph: &'a Graph,
    original: &'a MachineCode,
    facts: &'a Facts<'a>,
    starts: &'a [u32],
    /// The field that refers to a constant, the end of its instruction, and the original's offset.
    constants: Vec<(u32, u32, u32)>,
    code: MachineCode,
}

impl Writer<'_> {
    fn offset(&self) -> u32 {
        self.code.bytes.len() as u32
    }

    fn step(&mut self, step: &Step) {
        let start = self.offset();
        self.code.bytes.extend_from_slice(step.bytes());
        let end = self.offset();
        if let Some((at, reference)) = step.reference {
            let offset = start + u32::from(at);
            match reference {
                Reference::Relocation(index) => self.code.relocations.push(Relocation {
                    offset,
                    ..self.original.relocations[index as usize]
                }),
                Reference::Block(target) => {
                    self.patch(offset, self.starts[target].wrapping_sub(end))
                }
                Reference::Constant(constant) => self.constants.push((offset, end, constant)),
            }
        }
        if let Some(index) = step.safepoint {
            let roots = self.graph.roots[index as usize]
                .iter()
                .map(|above| (self.graph.frame_size - above) / 8);
            self.code.safepoints.push(Safepoint {
                return_offset: end,
                roots: roots.collect(),
            });
        }
        if step.is_call() {
            self.code.calls.push(end);
            // A call that never returns would leave its address to spoil the prediction of returns.
            if matches!(
                step.role,
                Role::Call {
                    callee: Callee::Raise,
                    ..
                }
            ) {
                self.code.bytes[start as usize] = 0xe9;
            }
        }
        self.attribute(start, step.note);
    }

    fn jump(&mut self, jump: &Jump) {
        let distance = self.starts[jump.target].wrapping_sub(self.offset() + jump.size());
        let bytes = &mut self.code.bytes;
        match (jump.condition, jump.is_long) {
            (None, false) => bytes.push(0xeb),
            (None, true) => bytes.push(0xe9),
            (Some(condition), false) => bytes.push(0x70 | condition),
            (Some(condition), true) => bytes.extend([0x0f, 0x80 | condition]),
        }
        bytes.extend_from_slice(&distance.to_le_bytes()[..if jump.is_long { 4 } else { 1 }]);
    }

    /// Records where the bytes since `start` came from.
    fn attribute(&mut self, start: u32, note: u32) {
        let end = self.offset();
        if let Some(span) = self.facts.notes.span(note).filter(|_| start < end) {
            match self.code.origins.last_mut() {
                Some((run, last)) if run.end == start && *last == span => run.end = end,
                _ => self.code.origins.push((start..end, span)),
            }
        }
    }

    fn pad_to(&mut self, offset: u32) {
        const NOPS: [&[u8]; 8] = [
            &[0x90],
            &[0x66, 0x90],
            &[0x0f, 0x1f, 0],
            &[0x0f, 0x1f, 0x40, 0],
            &[0x0f, 0x1f, 0x44, 0, 0],
            &[0x66, 0x0f, 0x1f, 0x44, 0, 0],
            &[0x0f, 0x1f, 0x80, 0, 0, 0, 0],
            &[0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
        ];
        while self.offset() < offset {
            let length = (offset - self.offset()).min(8);
            self.code.bytes.extend_from_slice(NOPS[length as usize - 1]);
        }
    }

    fn align(&mut self, to: usize) {
        self.code
            .bytes
            .resize(self.code.bytes.len().next_multiple_of(to), 0xcc);
    }

    fn patch(&mut self, offset: u32, value: u32) {
        self.code.bytes[offset as usize..][..4].copy_from_slice(&value.to_le_bytes());
    }

    /// Makes the field at `offset` the address of a place in this function.
    fn point(&mut self, offset: u32, kind: Reloc, target: u32) {
        self.code.relocations.push(Relocation {
            offset,
            kind,
            target: Symbol::Function(self.facts.function),
            addend: target.into(),
        });
    }

    /// None is larger than a vector, or wants more alignment.
    fn add_constants(&mut self) {
        let mut copies = FxHashMap::default();
        for (field, end, constant) in std::mem::take(&mut self.constants) {
            let copy = *copies.entry(constant).or_insert_with(|| {
                self.align(16);
                let copy = self.offset();
                self.code
                    .bytes
                    .extend(self.original.bytes[constant as usize..].iter().take(16));
                copy
            });
            self.patch(field, copy - end);
        }
    }
}

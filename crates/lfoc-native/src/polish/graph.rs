//! A function's machine code as a graph of blocks.

use iced_x86::{ConditionCode, InstructionInfoFactory, Register};
use smallvec::SmallVec;

use super::step::{ALWAYS_LIVE, FLAGS, Reference, Registers, Step, bit};

pub type BlockId = usize;

pub struct Graph {
    pub blocks: Vec<Block>,
    pub entry: BlockId,
    /// The bytes between the stack pointer and the frame pointer, while the frame is open.
    pub frame_size: u32,
    /// For each safepoint of the original code, the offsets of its roots from the stack pointer.
    pub roots: Vec<Vec<u32>>,
    pub factory: InstructionInfoFactory,
}

#[derive(Clone, Default)]
pub struct Block {
    pub steps: Vec<Step>,
    pub exit: Exit,
    /// The note of the exit.
    pub note: u32,
    /// Where a raise in the last step, a call, resumes.
    pub handler: Option<BlockId>,
    pub is_cold: bool,
}

#[derive(Clone, Default)]
pub enum Exit {
    Jump(BlockId),
    /// To the first block if the condition holds.
    Branch(ConditionCode, [BlockId; 2]),
    Switch(Register, Vec<BlockId>),
    /// A return or a tail call, once the frame is closed.
    Leave(Vec<Step>),
    /// Control does not come this far.
    #[default]
    Stop,
}

impl Exit {
    pub fn targets(&self) -> &[BlockId] {
        match self {
            Exit::Jump(target) => std::slice::from_ref(target),
            Exit::Branch(_, targets) => targets,
            Exit::Switch(_, targets) => targets,
            Exit::Leave(_) | Exit::Stop => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [BlockId] {
        match self {
            Exit::Jump(target) => std::slice::from_mut(target),
            Exit::Branch(_, targets) => targets,
            Exit::Switch(_, targets) => targets,
            Exit::Leave(_) | Exit::Stop => &mut [],
        }
    }
}

impl Block {
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + '_ {
        self.exit.targets().iter().copied().chain(self.handler)
    }

    /// What is live after the last step.
    pub fn live_out(&self, live_in: &[Registers]) -> Registers {
        let beyond = self
            .successors()
            .fold(ALWAYS_LIVE, |all, next| all | live_in[next]);
        match &self.exit {
            Exit::Branch(..) => beyond | FLAGS,
            Exit::Switch(index, _) => beyond | bit(*index),
            Exit::Leave(steps) => steps
                .iter()
                .rfold(beyond, |live, step| step.live_before(live)),
            Exit::Jump(_) | Exit::Stop => beyond,
        }
    }
}

/// The blocks that can be reached, and the edges between them.
pub struct Shape {
    /// Reverse postorder.
    pub order: Vec<BlockId>,
    pub position: Vec<usize>,
    pub predecessors: Vec<SmallVec<[BlockId; 2]>>,
}

impl Shape {
    pub fn closes_loop(&self, from: BlockId, to: BlockId) -> bool {
        self.position[to] <= self.position[from]
    }

    /// Visits blocks, the last first, and again the predecessors of each for which `update` says
    /// that something has changed.
    pub fn solve_backwards(&self, mut update: impl FnMut(BlockId) -> bool) {
        let mut pending = self.order.clone();
        let mut is_pending = vec![true; self.position.len()];
        while let Some(id) = pending.pop() {
            is_pending[id] = false;
            if update(id) {
                let waking = self.predecessors[id].iter().copied();
                pending.extend(
                    waking.filter(|&earlier| !std::mem::replace(&mut is_pending[earlier], true)),
                );
            }
        }
    }
}

impl Graph {
    pub fn shape(&self) -> Shape {
        let count = self.blocks.len();
        let mut order = Vec::with_capacity(count);
        let mut is_seen = vec![false; count];
        let mut pending = vec![(self.entry, false)];
        while let Some((id, is_finished)) = pending.pop() {
            if is_finished {
                order.push(id);
            } else if !std::mem::replace(&mut is_seen[id], true) {
                pending.push((id, true));
                pending.extend(self.blocks[id].successors().rev().map(|next| (next, false)));
            }
        }
        order.reverse();
        let mut position = vec![usize::MAX; count];
        let mut predecessors = vec![SmallVec::new(); count];
        for (index, &id) in order.iter().enumerate() {
            position[id] = index;
            self.blocks[id]
                .successors()
                .for_each(|next| predecessors[next].push(id));
        }
        Shape {
            order,
            position,
            predecessors,
        }
    }

    pub fn live_in(&self, shape: &Shape) -> Vec<Registers> {
        let mut live_in = vec![0; self.blocks.len()];
        shape.solve_backwards(|id| {
            let block = &self.blocks[id];
            let live = block
                .steps
                .iter()
                .rfold(block.live_out(&live_in), |live, step| {
                    step.live_before(live)
                });
            std::mem::replace(&mut live_in[id], live) != live
        });
        live_in
    }

    /// Whether each block's address is taken, as that of a handler.
    pub fn addressed(&self) -> Vec<bool> {
        let mut is_addressed = vec![false; self.blocks.len()];
        for step in self.blocks.iter().flat_map(|block| &block.steps) {
            if let Some((_, Reference::Block(id))) = step.reference {
                is_addressed[id] = true;
            }
        }
        is_addressed
    }

    pub fn add(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        self.blocks.len() - 1
    }
}

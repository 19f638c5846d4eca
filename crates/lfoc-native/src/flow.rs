//! What the translation must know of a function's graph: an order, the loops, and what is live.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfoc_cps::ir::{Block, BlockId, Function, LocalId, Operand, Terminator};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

type Blocks = SmallVec<[BlockId; 2]>;

pub struct Flow {
    /// Reverse postorder: only the edges that close a loop go backwards.
    pub order: Vec<BlockId>,
    /// In increasing order, and without the block's own parameters.
    pub live_in: SecondaryMap<BlockId, Vec<LocalId>>,
    position: SecondaryMap<BlockId, u32>,
    predecessors: SecondaryMap<BlockId, Blocks>,
}

/// What the blocks of a loop do, the cold ones apart.
pub struct Loop {
    pub calls: bool,
    pub reads: FxHashSet<LocalId>,
}

impl Flow {
    pub fn of(function: &Function) -> Flow {
        let mut flow = Flow {
            order: reverse_postorder(function),
            live_in: SecondaryMap::new(),
            position: SecondaryMap::new(),
            predecessors: SecondaryMap::new(),
        };
        for (position, &id) in flow.order.iter().enumerate() {
            flow.position[id] = position as u32;
            function.blocks[id]
                .terminator
                .for_each_successor(|target| flow.predecessors[target].push(id));
        }
        flow.find_live_locals(function);
        flow
    }

    /// The loop that starts at this block, if there is one.
    pub fn loop_at(&self, function: &Function, head: BlockId) -> Option<Loop> {
        let is_within = |id: &BlockId| self.position[*id] >= self.position[head];
        let mut pending: Vec<BlockId> = self.predecessors[head]
            .iter()
            .copied()
            .filter(is_within)
            .collect();
        if pending.is_empty() {
            return None;
        }
        let mut found = Loop {
            calls: false,
            reads: FxHashSet::default(),
        };
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            let block = &function.blocks[id];
            if !block.is_cold {
                found.calls |= matches!(block.terminator, Terminator::Call { .. });
                found.reads.extend(locals_read(block));
            }
            if id != head {
                pending.extend(self.predecessors[id].iter().copied().filter(is_within));
            }
        }
        Some(found)
    }

    /// Walks back from each use to the definition, so the time is that of writing the answer down.
    fn find_live_locals(&mut self, function: &Function) {
        let mut home = SecondaryMap::with_default(BlockId::ENTRY);
        let mut uses = Vec::new();
        for &id in &self.order {
            let block = &function.blocks[id];
            let results = block
                .instructions
                .iter()
                .map(|instruction| &instruction.result);
            for &local in block.parameters.iter().chain(results) {
                home[local] = id;
            }
            uses.extend(
                locals_read(block)
                    .filter(|&local| home[local] != id)
                    .map(|local| (local, id)),
            );
        }
        uses.sort_unstable();
        let mut pending = Vec::new();
        for (local, user) in uses {
            pending.push(user);
            while let Some(id) = pending.pop() {
                if id != home[local] && self.live_in[id].last() != Some(&local) {
                    self.live_in[id].push(local);
                    pending.extend(&self.predecessors[id]);
                }
            }
        }
    }
}

fn locals_read(block: &Block) -> impl Iterator<Item = LocalId> + '_ {
    let operands = block
        .instructions
        .iter()
        .flat_map(|instruction| &instruction.operands);
    operands
        .copied()
        .chain(block.terminator.operands())
        .filter_map(|operand| match operand {
            Operand::Local(local) => Some(local),
            _ => None,
        })
}

fn reverse_postorder(function: &Function) -> Vec<BlockId> {
    enum Step {
        Enter(BlockId),
        Leave(BlockId),
    }
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut seen = EntitySet::new();
    let mut steps = vec![Step::Enter(BlockId::ENTRY)];
    while let Some(step) = steps.pop() {
        match step {
            Step::Enter(id) if seen.insert(id) => {
                steps.push(Step::Leave(id));
                function.blocks[id]
                    .terminator
                    .for_each_successor(|target| steps.push(Step::Enter(target)));
            }
            Step::Enter(_) => {}
            Step::Leave(id) => order.push(id),
        }
    }
    order.reverse();
    order
}

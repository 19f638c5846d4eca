//! Removes jumps: through empty blocks, to a block that nothing else enters, and to a short block,
//! which is copied. A loop whose test is copied to its end takes one branch a turn.

use super::graph::{Block, Exit, Graph};
use super::step::Step;

/// The most steps that are copied to save a jump.
const LONGEST_COPY: usize = 6;

pub fn simplify(graph: &mut Graph, may_copy: bool) {
    skip_empty_blocks(graph);
    find_cold_blocks(graph);
    let shape = graph.shape();
    let mut entries: Vec<usize> = shape.predecessors.iter().map(|all| all.len()).collect();
    entries[graph.entry] += 1;
    for &id in &shape.order {
        let mut has_copied = !may_copy;
        while let Block {
            exit: Exit::Jump(target),
            handler: None,
            is_cold,
            ..
        } = graph.blocks[id]
            && target != id
        {
            let next = &graph.blocks[target];
            let taken = if entries[target] == 1 {
                std::mem::take(&mut graph.blocks[target])
            } else if !has_copied
                && !is_cold
                && is_worth_copying(next, shape.closes_loop(id, target))
            {
                has_copied = true;
                next.successors().for_each(|after| entries[after] += 1);
                next.clone()
            } else {
                break;
            };
            entries[target] -= 1;
            let block = &mut graph.blocks[id];
            block.steps.extend(taken.steps);
            block.is_cold |= taken.is_cold;
            (block.exit, block.note, block.handler) = (taken.exit, taken.note, taken.handler);
        }
    }
}

fn is_worth_copying(block: &Block, closes_loop: bool) -> bool {
    let gains = match block.exit {
        Exit::Leave(_) => true,
        Exit::Branch(..) => closes_loop || block.steps.len() <= 2,
        Exit::Jump(_) | Exit::Switch(..) | Exit::Stop => false,
    };
    gains
        && !block.is_cold
        && block.steps.len() <= LONGEST_COPY
        && !block.steps.iter().any(Step::is_call)
}

fn skip_empty_blocks(graph: &mut Graph) {
    let forwarded: Vec<_> = (graph.blocks.iter().enumerate())
        .map(|(id, block)| match block.exit {
            Exit::Jump(target) if block.steps.is_empty() => target,
            _ => id,
        })
        .collect();
    for target in graph
        .blocks
        .iter_mut()
        .flat_map(|block| block.exit.targets_mut())
    {
        *target = forwarded[*target];
    }
}

/// A block is cold if it leads only to cold ones, or if only cold ones lead to it.
fn find_cold_blocks(graph: &mut Graph) {
    let shape = graph.shape();
    let blocks = &mut graph.blocks;
    for &id in shape.order[1..].iter().rev() {
        let targets = blocks[id].exit.targets();
        blocks[id].is_cold |=
            !targets.is_empty() && targets.iter().all(|&next| blocks[next].is_cold);
    }
    blocks[graph.entry].is_cold = false;
    for &id in &shape.order[1..] {
        let mut entering = shape.predecessors[id]
            .iter()
            .filter(|&&earlier| !shape.closes_loop(earlier, id));
        blocks[id].is_cold |= entering.all(|&earlier| blocks[earlier].is_cold);
    }
}

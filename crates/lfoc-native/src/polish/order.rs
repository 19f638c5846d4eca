//! The order of the blocks in memory: each loop in one piece, and the cold blocks last.

use std::collections::BinaryHeap;

use super::graph::{BlockId, Exit, Graph, Shape};

pub fn order(graph: &Graph) -> Vec<BlockId> {
    let (blocks, shape) = (&graph.blocks, graph.shape());
    let depths = loop_depths(&shape);
    let is_awaited = |from: BlockId, to: BlockId| {
        !shape.closes_loop(from, to) && !blocks[from].is_cold && !blocks[to].is_cold
    };
    let mut awaited: Vec<usize> = (shape.predecessors.iter().enumerate())
        .map(|(id, all)| all.iter().filter(|&&from| is_awaited(from, id)).count())
        .collect();

    // Of the blocks whose predecessors are placed, the deepest in loops goes next, then the latest.
    let mut ready = BinaryHeap::from([(0, 0, graph.entry)]);
    let mut order = Vec::with_capacity(shape.order.len());
    let mut is_placed = vec![false; blocks.len()];
    let mut time = 0;
    while let Some((.., id)) = ready.pop() {
        order.push(id);
        is_placed[id] = true;
        let mut successors: Vec<BlockId> = blocks[id]
            .handler
            .iter()
            .chain(blocks[id].exit.targets())
            .copied()
            .collect();
        if matches!(blocks[id].exit, Exit::Branch(..)) {
            successors.sort_by_key(|&next| !matches!(blocks[next].exit, Exit::Stop));
        }
        for next in successors.into_iter().filter(|&next| is_awaited(id, next)) {
            awaited[next] -= 1;
            time += 1;
            if awaited[next] == 0 {
                ready.push((depths[next], time, next));
            }
        }
    }
    // The rest go in runs, so that most of their jumps fall through too.
    for &first in &shape.order {
        let mut next = Some(first).filter(|&id| !is_placed[id]);
        while let Some(id) = next {
            order.push(id);
            is_placed[id] = true;
            next = blocks[id]
                .exit
                .targets()
                .last()
                .copied()
                .filter(|&id| !is_placed[id]);
        }
    }
    order
}

/// How many loops each block is in.
fn loop_depths(shape: &Shape) -> Vec<u32> {
    const DEEPEST: u32 = 8;
    let mut depths = vec![0; shape.position.len()];
    let mut latest_head = vec![usize::MAX; depths.len()];
    // Inner loops come first. Stopping at the deepest blocks keeps the time linear.
    for &head in shape.order.iter().rev() {
        let is_within = |id: &BlockId| shape.closes_loop(*id, head);
        let mut pending: Vec<BlockId> = shape.predecessors[head]
            .iter()
            .copied()
            .filter(is_within)
            .collect();
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut latest_head[id], head) != head && depths[id] < DEEPEST {
                depths[id] += 1;
                if id != head {
                    pending.extend(shape.predecessors[id].iter().copied().filter(is_within));
                }
            }
        }
    }
    depths
}

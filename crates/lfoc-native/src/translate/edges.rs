//! Where paths meet, they must agree on the place of each local.
//!
//! A forward edge is left open until its target's turn comes, when all such edges are known and
//! the cheapest agreement can be chosen. An edge that closes a loop takes what was agreed.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{self as clif, SourceLoc};
use lfoc_cps::ir::BlockId;

use super::places::{FreeSlots, Place, Register};
use super::{Translator, Values};
use crate::flow::Loop;

pub enum Entry {
    Awaited(Vec<Edge>),
    Agreed(Agreement),
}

pub struct Edge {
    /// It has no terminator yet.
    from: clif::Block,
    location: SourceLoc,
    arguments: Values,
    /// Of the target's live locals.
    places: Vec<Place>,
}

#[derive(Clone)]
pub struct Agreement {
    block: clif::Block,
    terms: Vec<Term>,
}

/// How one live local enters a block.
#[derive(Clone, Copy)]
struct Term {
    passing: Passing,
    slot: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Passing {
    AsParameter,
    /// Every edge has this already, or it is empty.
    Kept(Register),
}

impl Translator<'_> {
    /// Ends the current path with an edge.
    pub(super) fn leave_for(&mut self, target: BlockId, arguments: Values) {
        let edge = Edge {
            from: self.current_block(),
            location: self.location,
            arguments,
            places: self.flow.live_in[target]
                .iter()
                .map(|&local| self.places[local])
                .collect(),
        };
        match self
            .entries
            .entry(target)
            .or_insert_with(|| Entry::Awaited(Vec::new()))
        {
            Entry::Awaited(edges) => edges.push(edge),
            Entry::Agreed(agreement) => {
                let agreement = agreement.clone();
                self.close(&edge, target, &agreement);
            }
        }
    }

    pub(super) fn enter_block(&mut self, id: BlockId) {
        let block = &self.function.blocks[id];
        let live = &self.flow.live_in[id];
        let Some(Entry::Awaited(edges)) = self.entries.remove(&id) else {
            unreachable!("a block comes after one of its predecessors");
        };
        let as_loop = self.flow.loop_at(self.function, id);
        let layout = &self.cursor.func.layout;
        let is_cold = block.is_cold || edges.iter().all(|edge| layout.is_cold(edge.from));
        self.active.clone_from(live);

        if let ([edge], None) = (&edges[..], &as_loop) {
            self.switch_to(edge.from);
            if is_cold && self.cursor.layout().entry_block() != Some(edge.from) {
                self.cursor.func.layout.set_cold(edge.from);
            }
            for (&local, &place) in live.iter().zip(&edge.places) {
                self.places[local] = place;
            }
            for (&local, &value) in block.parameters.iter().zip(&edge.arguments) {
                self.define(local, Register::Holds(value));
            }
            return;
        }

        let mut terms: Vec<Term> = (0..live.len())
            .map(|index| self.common_term(&edges, index))
            .collect();
        if let Some(body) = &as_loop {
            self.prepare_for_loop(id, body, &mut terms);
        }
        let joined = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(joined);
        if is_cold {
            self.cursor.func.layout.set_cold(joined);
        }
        let agreement = Agreement {
            block: joined,
            terms,
        };
        for edge in &edges {
            self.close(edge, id, &agreement);
        }

        self.switch_to(joined);
        self.cursor.set_srcloc(self.location);
        for &local in &block.parameters {
            let value = self.add_parameter(joined, local);
            self.define(local, Register::Holds(value));
        }
        for (&local, term) in live.iter().zip(&agreement.terms) {
            let register = match term.passing {
                Passing::Kept(register) => register,
                Passing::AsParameter => Register::Holds(self.add_parameter(joined, local)),
            };
            self.places[local] = Place {
                register,
                slot: term.slot,
            };
        }
        if as_loop.is_some() {
            self.entries.insert(id, Entry::Agreed(agreement));
        }
    }

    /// No path stores for the sake of another: one that has made a call reloads instead.
    fn common_term(&self, edges: &[Edge], index: usize) -> Term {
        let first = edges[0].places[index];
        let places = || edges.iter().map(|edge| edge.places[index]);
        let slot = first
            .slot
            .filter(|_| places().all(|place| place.slot == first.slot));
        let layout = &self.cursor.func.layout;
        let is_at_hand = |edge: &Edge| {
            layout.is_cold(edge.from) || edge.places[index].register != Register::Empty
        };
        let is_same = places().all(|place| place.register == first.register);
        let passing = if is_same && (slot.is_some() || first.register != Register::Empty) {
            Passing::Kept(first.register)
        } else if slot.is_some() && !edges.iter().all(is_at_hand) {
            Passing::Kept(Register::Empty)
        } else {
            Passing::AsParameter
        };
        Term { passing, slot }
    }

    /// A loop with calls keeps its invariants in the frame, and one without keeps them in registers.
    fn prepare_for_loop(&self, head: BlockId, body: &Loop, terms: &mut [Term]) {
        let mut free = FreeSlots::beside(terms.iter().filter_map(|term| term.slot));
        for (local, term) in self.flow.live_in[head].iter().zip(terms) {
            if body.calls && term.slot.is_none() {
                term.slot = Some(free.take());
            }
            let stays_in_frame = body.calls || (term.slot.is_some() && !body.reads.contains(local));
            term.passing = if stays_in_frame {
                Passing::Kept(Register::Empty)
            } else {
                Passing::AsParameter
            };
        }
    }

    fn close(&mut self, edge: &Edge, target: BlockId, agreement: &Agreement) {
        self.switch_to(edge.from);
        self.cursor.set_srcloc(edge.location);
        let mut arguments = edge.arguments.clone();
        let mut stores = Vec::new();
        // Every load comes before every store, which may be to the slot that another local leaves.
        for ((&local, &place), term) in self.flow.live_in[target]
            .iter()
            .zip(&edge.places)
            .zip(&agreement.terms)
        {
            let new_slot = term.slot.filter(|_| term.slot != place.slot);
            if term.passing == Passing::AsParameter || new_slot.is_some() {
                let value = self.read(local, place);
                stores.extend(new_slot.map(|slot| (value, slot)));
                arguments.extend((term.passing == Passing::AsParameter).then_some(value));
            }
        }
        for (value, slot) in stores {
            self.store_in_slot(value, slot);
        }
        self.jump(agreement.block, &arguments);
    }
}

//! The optimiser: passes from L_foc to L_foc, over its named form.

mod analysis;
mod cells;
mod compact;
mod contify;
mod copy;
mod edit;
mod exact_calls;
mod flatten;
mod hoist;
mod loopify;
mod modulo;
mod nest;
mod peel;
mod ports;
mod propagate;
mod raises;
mod simplify;
mod sink;
mod specialise;
mod uncurry;

use std::collections::BTreeMap;

use lfoc::named::Program;

/// The passes, in the order in which they run. Some run more than once.
pub fn passes() -> &'static [Pass] {
    &[
        // Dead code goes before anything costly runs.
        REDUCE,
        // These two leave wrappers that are not recursive, for the inliner to specialise.
        LOOPIFY,
        SPECIALISE,
        INLINE,
        // Inlining has shown which calls are applied at once.
        UNCURRY,
        LOOPIFY,
        SPECIALISE,
        PROPAGATE,
        INLINE,
        // Now that closures have become loops, the cells that they shared are local.
        CONTIFY,
        CELLS,
        PROPAGATE,
        // Twice, for the boxes within a tuple.
        FLATTEN,
        FLATTEN,
        // Uncovers the opening tests of functions and the reads of loops, for `peel` and `hoist`.
        NEST,
        // A base case must be peeled before its test is hidden in a loop.
        PEEL,
        MODULO,
        PROPAGATE,
        // Late, since its results hide the shapes that `flatten` and `modulo` look for.
        RAISES,
        EXACT_CALLS,
        HOIST,
        // Last, since the other passes look for an allocation where it was first made.
        SINK,
    ]
}

pub struct Pass {
    pub name: &'static str,
    pub summary: &'static str,
    /// The least `-O` level that runs it.
    pub level: u8,
    pub run: fn(&mut Program, &mut Rules),
}

const REDUCE: Pass = Pass {
    name: "reduce",
    summary: "the reduction and η rules, constant folding, dead code removal",
    level: 1,
    run: simplify::reduce,
};
const LOOPIFY: Pass = Pass {
    name: "loopify",
    summary: "turn tail calls of a function to itself into loops",
    level: 2,
    run: loopify::pure_loops,
};
const SPECIALISE: Pass = Pass {
    name: "specialise",
    summary: "move unchanging parameters out of recursions, for the inliner",
    level: 2,
    run: specialise::specialise,
};
const INLINE: Pass = Pass {
    name: "inline",
    summary: "copy small functions and cases to their uses",
    level: 2,
    run: simplify::inline,
};
const UNCURRY: Pass = Pass {
    name: "uncurry",
    summary: "join a call with the application of its result",
    level: 2,
    run: uncurry::uncurry,
};
const PROPAGATE: Pass = Pass {
    name: "propagate",
    summary: "drop unused and constant parameters, and infer formulas",
    level: 2,
    run: propagate::propagate,
};
const CONTIFY: Pass = Pass {
    name: "contify",
    summary: "turn functions that always return to one place into labels",
    level: 2,
    run: contify::contify,
};
const CELLS: Pass = Pass {
    name: "cells",
    summary: "keep local references and mutable records in registers",
    level: 2,
    run: cells::cells,
};
const FLATTEN: Pass = Pass {
    name: "flatten",
    summary: "pass numbers unboxed, and small blocks as their fields",
    level: 2,
    run: flatten::flatten,
};
const NEST: Pass = Pass {
    name: "nest",
    summary: "move join points down to the branches that need them",
    level: 2,
    run: nest::nest,
};
const PEEL: Pass = Pass {
    name: "peel",
    summary: "copy the base cases of recursions to the callers",
    level: 2,
    run: peel::peel,
};
const MODULO: Pass = Pass {
    name: "modulo",
    summary: "tail recursion modulo a constructor, a sum or a product",
    level: 2,
    run: modulo::modulo,
};
const HOIST: Pass = Pass {
    name: "hoist",
    summary: "take repeated reads and bounds checks out of inner loops",
    level: 2,
    run: hoist::hoist,
};
const RAISES: Pass = Pass {
    name: "raises",
    summary: "return the exceptions that are used for control",
    level: 2,
    run: raises::raises,
};
const SINK: Pass = Pass {
    name: "sink",
    summary: "move allocations and reads into the branches that use them",
    level: 2,
    run: sink::sink,
};
const EXACT_CALLS: Pass = Pass {
    name: "exact-calls",
    summary: "drop the test of arity from calls whose callees agree on it",
    level: 2,
    run: exact_calls::exact_calls,
};

/// How often each rule has fired.
#[derive(Clone, Default, Debug)]
pub struct Rules {
    counts: BTreeMap<&'static str, usize>,
}

impl Rules {
    /// In the order of their names.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, usize)> + '_ {
        self.counts.iter().map(|(&rule, &count)| (rule, count))
    }

    fn fire(&mut self, rule: &'static str) {
        self.add(rule, 1);
    }

    fn add(&mut self, rule: &'static str, count: usize) {
        if count > 0 {
            *self.counts.entry(rule).or_default() += count;
        }
    }

    fn total(&self) -> usize {
        self.counts.values().sum()
    }
}

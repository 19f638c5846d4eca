//! The optimiser: passes from L_foc to L_foc, over its named form.

mod analysis;
mod copy;
mod edit;
mod simplify;

use std::collections::BTreeMap;

use lfoc::named::Program;

/// The passes, in the order in which they run. Some run more than once.
pub fn passes() -> &'static [Pass] {
    &[REDUCE, INLINE]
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
const INLINE: Pass = Pass {
    name: "inline",
    summary: "copies small functions and cases to their uses",
    level: 2,
    run: simplify::inline,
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

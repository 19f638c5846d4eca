//! The optimiser: passes from L_foc to L_foc, over its named form.

use std::collections::BTreeMap;

use lfoc::named::Program;

/// The passes, in the order in which they run.
pub fn passes() -> &'static [Pass] {
    &[]
}

pub struct Pass {
    pub name: &'static str,
    pub summary: &'static str,
    /// The least `-O` level that runs it.
    pub level: u8,
    pub run: fn(&mut Program, &mut Rules),
}

/// How often each rule has fired.
#[derive(Clone, Default, Debug)]
pub struct Rules(BTreeMap<&'static str, usize>);

impl Rules {
    /// In the order of their names.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, usize)> + '_ {
        self.0.iter().map(|(&rule, &count)| (rule, count))
    }
}

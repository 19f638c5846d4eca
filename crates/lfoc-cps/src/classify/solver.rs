//! Solves inclusions between sets of tokens, passing each token along each edge once.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;

/// A set of tokens.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Set(u32);
entity_impl!(Set);

/// Tokens are of type `T`. A watcher `W` is told of each token in the set that it watches.
pub struct Solver<T, W> {
    sets: PrimaryMap<Set, Contents<T, W>>,
    members: FxHashSet<(Set, T)>,
    edges: FxHashSet<(Set, Set)>,
    unsettled: Vec<Set>,
    notices: Vec<(W, T)>,
    /// The work done so far.
    pub steps: usize,
}

struct Contents<T, W> {
    tokens: Vec<T>,
    /// How many of them the supersets and the watchers have seen.
    settled: usize,
    supersets: Vec<Set>,
    watchers: Vec<W>,
}

impl<T: Copy + Eq + std::hash::Hash, W: Copy> Solver<T, W> {
    pub fn new() -> Self {
        Solver {
            sets: PrimaryMap::new(),
            members: FxHashSet::default(),
            edges: FxHashSet::default(),
            unsettled: Vec::new(),
            notices: Vec::new(),
            steps: 0,
        }
    }

    pub fn set(&mut self) -> Set {
        self.sets.push(Contents {
            tokens: Vec::new(),
            settled: 0,
            supersets: Vec::new(),
            watchers: Vec::new(),
        })
    }

    pub fn is_empty(&self, set: Set) -> bool {
        self.sets[set].tokens.is_empty()
    }

    pub fn add(&mut self, set: Set, token: T) {
        self.steps += 1;
        if self.members.insert((set, token)) {
            self.sets[set].tokens.push(token);
            self.unsettled.push(set);
        }
    }

    pub fn include(&mut self, subset: Set, superset: Set) {
        self.steps += 1;
        if subset != superset && self.edges.insert((subset, superset)) {
            self.sets[subset].supersets.push(superset);
            for index in 0..self.sets[subset].settled {
                self.add(superset, self.sets[subset].tokens[index]);
            }
        }
    }

    pub fn watch(&mut self, set: Set, watcher: W) {
        let contents = &mut self.sets[set];
        contents.watchers.push(watcher);
        let seen = &contents.tokens[..contents.settled];
        self.notices
            .extend(seen.iter().map(|&token| (watcher, token)));
    }

    /// Propagates until a watcher has a token to see, or until there have been `limit` steps.
    pub fn next_notice(&mut self, limit: usize) -> Option<(W, T)> {
        while self.steps < limit {
            self.steps += 1;
            if let Some(notice) = self.notices.pop() {
                return Some(notice);
            }
            let set = self.unsettled.pop()?;
            let contents = &mut self.sets[set];
            let token = contents.tokens[contents.settled];
            contents.settled += 1;
            let watchers = contents.watchers.iter();
            self.notices
                .extend(watchers.map(|&watcher| (watcher, token)));
            for index in 0..contents.supersets.len() {
                self.add(self.sets[set].supersets[index], token);
            }
        }
        None
    }
}

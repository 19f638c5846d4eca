//! Solves inclusions between sets of tokens, passing each token along each edge once.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// A set with at most so many tokens is searched, and a larger one is hashed.
const SMALL_SET: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Set(u32);
entity_impl!(Set);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Token(u32);
entity_impl!(Token);

/// A watcher `W` is told of each token in the set that it watches.
pub struct Solver<W> {
    sets: PrimaryMap<Set, Contents<W>>,
    members: FxHashSet<(Set, Token)>,
    unsettled: Vec<Set>,
    notices: Vec<(W, Token)>,
    /// The work done so far.
    pub steps: usize,
}

struct Contents<W> {
    tokens: SmallVec<[Token; 4]>,
    /// How many of them the supersets and the watchers have seen.
    settled: usize,
    supersets: SmallVec<[Set; 4]>,
    watchers: SmallVec<[W; 1]>,
}

impl<W: Copy> Solver<W> {
    pub fn new() -> Self {
        Solver {
            sets: PrimaryMap::new(),
            members: FxHashSet::default(),
            unsettled: Vec::new(),
            notices: Vec::new(),
            steps: 0,
        }
    }

    pub fn set(&mut self) -> Set {
        self.sets.push(Contents {
            tokens: SmallVec::new(),
            settled: 0,
            supersets: SmallVec::new(),
            watchers: SmallVec::new(),
        })
    }

    pub fn is_empty(&self, set: Set) -> bool {
        self.sets[set].tokens.is_empty()
    }

    pub fn add(&mut self, set: Set, token: Token) {
        self.steps += 1;
        let tokens = &mut self.sets[set].tokens;
        let is_new = if tokens.len() <= SMALL_SET {
            !tokens.contains(&token)
        } else {
            self.members.insert((set, token))
        };
        if is_new {
            tokens.push(token);
            if tokens.len() == SMALL_SET + 1 {
                self.members
                    .extend(tokens.iter().map(|&member| (set, member)));
            }
            self.unsettled.push(set);
        }
    }

    pub fn include(&mut self, subset: Set, superset: Set) {
        self.steps += 1;
        let supersets = &mut self.sets[subset].supersets;
        if subset != superset && supersets.last() != Some(&superset) {
            supersets.push(superset);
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
    pub fn next_notice(&mut self, limit: usize) -> Option<(W, Token)> {
        while self.steps < limit {
            self.steps += 1;
            if let Some(notice) = self.notices.pop() {
                return Some(notice);
            }
            let set = self.unsettled.pop()?;
            let contents = &mut self.sets[set];
            let token = contents.tokens[contents.settled];
            contents.settled += 1;
            self.notices
                .extend(contents.watchers.iter().map(|&watcher| (watcher, token)));
            for index in 0..contents.supersets.len() {
                self.add(self.sets[set].supersets[index], token);
            }
        }
        None
    }
}

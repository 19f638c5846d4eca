//! The order of a closure's captured values.

use crate::ir::{Class, RAW_CAPTURE_LIMIT};

#[derive(Clone, Copy)]
pub struct Slot {
    pub index: u32,
    pub class: Class,
}

impl Slot {
    /// A raw value for which the header has no room is kept in a box.
    pub fn is_boxed(self) -> bool {
        !self.class.is_uniform() && self.index as usize >= RAW_CAPTURE_LIMIT
    }
}

/// A slot for each value. The raw ones come first, then the uniform ones in their own order, and
/// last the boxes.
pub fn slots(classes: impl IntoIterator<Item = Class>) -> Vec<Slot> {
    let classes: Vec<Class> = classes.into_iter().collect();
    let uniform_count = classes.iter().filter(|class| class.is_uniform()).count();
    let raw_count = (classes.len() - uniform_count).min(RAW_CAPTURE_LIMIT);
    let mut raw_indices = (0..raw_count).chain(raw_count + uniform_count..);
    let mut uniform_indices = raw_count..;
    let slot = |class: Class| {
        let index = if class.is_uniform() {
            uniform_indices.next()
        } else {
            raw_indices.next()
        };
        let index = index.unwrap_or_default() as u32;
        Slot { index, class }
    };
    classes.into_iter().map(slot).collect()
}

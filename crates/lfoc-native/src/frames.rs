//! The table from return addresses to roots, as `struct program` in `runtime.h` describes it.

use rustc_hash::FxHashMap;

use crate::machine_code::Safepoint;

pub struct FrameTable {
    /// Pairs of a return offset and an index into `root_lists`.
    pub call_sites: Vec<[u32; 2]>,
    pub bits: u32,
    pub root_lists: Vec<u32>,
}

impl FrameTable {
    /// Takes each safepoint with the offset of its function.
    pub fn new(safepoints: &[(u32, &Safepoint)]) -> FrameTable {
        let capacity = (safepoints.len() * 3 / 2 + 2).next_power_of_two();
        let mut table = FrameTable {
            call_sites: vec![[0, 0]; capacity],
            bits: capacity.ilog2(),
            // An empty entry, where a search for a call without roots ends, has the empty list.
            root_lists: vec![0],
        };
        let mut shared = FxHashMap::default();
        for &(function_offset, safepoint) in safepoints {
            let list = *shared.entry(&safepoint.roots).or_insert_with(|| {
                let start = table.root_lists.len() as u32;
                table.root_lists.extend(safepoint.roots.iter().chain(&[0]));
                start
            });
            let offset = function_offset + safepoint.return_offset;
            let mut index = (offset.wrapping_mul(0x9e37_79b1) >> (32 - table.bits)) as usize;
            while table.call_sites[index][0] != 0 {
                index = (index + 1) % capacity;
            }
            table.call_sites[index] = [offset, list];
        }
        table
    }
}

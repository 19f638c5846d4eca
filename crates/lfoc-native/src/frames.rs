//! The tables from return addresses to roots and to places in the source, as `struct program` in
//! `runtime.h` describes them.

use rustc_hash::FxHashMap;

use crate::dwarf::user_location;
use crate::machine_code::{MachineCode, Safepoint};
use crate::translate::Unit;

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

/// Pairs of a return offset and the start of its text, then the texts.
pub fn places(
    unit: &Unit<'_>,
    functions: &[MachineCode],
    offsets: &[u64],
) -> (Vec<[u32; 2]>, String) {
    let (mut places, mut texts) = (Vec::new(), String::new());
    for (code, &function_offset) in functions.iter().zip(offsets) {
        for &call in &code.calls {
            let origin = code
                .origins
                .get(code.origins.partition_point(|(run, _)| run.end < call));
            if let Some(location) = origin
                .filter(|(run, _)| run.start < call)
                .and_then(|origin| user_location(unit, origin.1))
            {
                places.push([function_offset as u32 + call, texts.len() as u32]);
                texts += &format!(
                    "{}:{}:{}\0",
                    location.file_name, location.line, location.column
                );
            }
        }
    }
    places.push([0, 0]);
    (places, texts)
}

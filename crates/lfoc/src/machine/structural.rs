//! OCaml's structural order and hash.

use super::Step;
use super::heap::{Heap, Kind, Word};
use crate::formula::Scalar;
use crate::primitive::{FUNCTIONAL, Ordering, UNORDERED};

const CLOSURE_TAG: u32 = 247;
const BYTES_TAG: u32 = 252;
const FLOAT_TAG: u32 = 253;
const FLAT_ARRAY_TAG: u32 = 254;
const BOXED_INTEGER_TAG: u32 = 255;

/// Depth first, from the left. Integers come before blocks; blocks go by tag, size, then fields.
pub(super) fn order(heap: &Heap, ordering: Ordering, left: Word, right: Word) -> Step<i64> {
    let mut pending: Vec<(&[Word], &[Word])> = Vec::new();
    let (mut left, mut right) = (left, right);
    loop {
        let outcome = if left == right && ordering == Ordering::Total {
            0
        } else if left.is_int() && right.is_int() {
            left.to_int()?.cmp(&right.to_int()?) as i64
        } else if left.is_int() || right.is_int() {
            right.is_int().cmp(&left.is_int()) as i64
        } else {
            match (heap.open(left)?, heap.open(right)?) {
                (
                    (Kind::Block | Kind::Array, tag, these),
                    (Kind::Block | Kind::Array, other_tag, those),
                ) => {
                    pending.push((these, those));
                    (tag, these.len()).cmp(&(other_tag, those.len())) as i64
                }
                _ => order_leaves(heap, ordering, left, right)?,
            }
        };
        if outcome != 0 {
            return Ok(outcome);
        }
        (left, right) = loop {
            match pending.pop() {
                Some(([this, these @ ..], [that, those @ ..])) => {
                    if !these.is_empty() {
                        pending.push((these, those));
                    }
                    break (*this, *that);
                }
                Some(_) => {}
                None => return Ok(0),
            }
        };
    }
}

fn order_leaves(heap: &Heap, ordering: Ordering, left: Word, right: Word) -> Step<i64> {
    Ok(match (tag(heap, left)?, tag(heap, right)?) {
        (CLOSURE_TAG, CLOSURE_TAG) => FUNCTIONAL,
        (BYTES_TAG, BYTES_TAG) => heap.to_bytes(left)?.cmp(heap.to_bytes(right)?) as i64,
        (BOXED_INTEGER_TAG, BOXED_INTEGER_TAG) => {
            heap.to_int64(left)?.cmp(&heap.to_int64(right)?) as i64
        }
        (FLOAT_TAG, FLOAT_TAG) => {
            let (left, right) = (heap.to_float(left)?, heap.to_float(right)?);
            match left.partial_cmp(&right) {
                Some(outcome) => outcome as i64,
                None if ordering == Ordering::Total => right.is_nan().cmp(&left.is_nan()) as i64,
                None => UNORDERED,
            }
        }
        (left, right) => left.cmp(&right) as i64,
    })
}

/// The tag that OCaml would give the object.
pub(super) fn tag(heap: &Heap, object: Word) -> Step<u32> {
    let is_float = |word| matches!(heap.scalar(word), Some((Scalar::Float, _)));
    Ok(match heap.open(object)? {
        (Kind::Array, _, &[first, ..]) if is_float(first) => FLAT_ARRAY_TAG,
        (Kind::Block | Kind::Array, tag, _) => tag,
        (Kind::Bytes, ..) => BYTES_TAG,
        (Kind::Number, ..) if is_float(object) => FLOAT_TAG,
        (Kind::Number, ..) => BOXED_INTEGER_TAG,
        _ => CLOSURE_TAG,
    })
}

/// MurmurHash3 over a breadth-first walk, which stops after `meaningful` leaves and queues at most
/// `total` values.
pub(super) fn hash(
    heap: &Heap,
    mut meaningful: i64,
    total: i64,
    seed: i64,
    value: Word,
) -> Step<i64> {
    const LONGEST_QUEUE: i64 = 256;
    let total = if (0..LONGEST_QUEUE).contains(&total) {
        total
    } else {
        LONGEST_QUEUE
    } as usize;
    let mut state = Murmur(seed as u32);
    let mut queue = vec![value];
    let mut next = 0;
    while meaningful > 0
        && let Some(&value) = queue.get(next)
    {
        next += 1;
        meaningful -= 1;
        if value.is_int() {
            state.word(value.to_int()? << 1 | 1);
            continue;
        }
        match heap.open(value)? {
            (Kind::Array, _, elements) if tag(heap, value)? == FLAT_ARRAY_TAG => {
                meaningful += 1;
                for &element in elements.iter().take(meaningful as usize) {
                    state.float(heap.to_float(element)?);
                    meaningful -= 1;
                }
            }
            (Kind::Block | Kind::Array, tag, fields) => {
                meaningful += 1;
                state.mix((fields.len() as u32) << 10 | tag);
                queue.extend(fields.iter().take(total.saturating_sub(queue.len())));
            }
            (Kind::Bytes, ..) => state.bytes(&heap.to_bytes(value)?.borrow()),
            _ => match heap.scalar(value) {
                Some((Scalar::Float, bits)) => state.float(f64::from_bits(bits)),
                Some((Scalar::Int32, bits)) => state.mix(bits as u32),
                Some((Scalar::Int64, bits)) => state.mix((bits ^ bits >> 32) as u32),
                Some((Scalar::Nativeint, bits)) => state.word(bits as i64),
                None => {}
            },
        }
    }
    Ok(state.finish().into())
}

struct Murmur(u32);

impl Murmur {
    fn mix(&mut self, data: u32) {
        let data = data
            .wrapping_mul(0xcc9e_2d51)
            .rotate_left(15)
            .wrapping_mul(0x1b87_3593);
        self.0 = (self.0 ^ data)
            .rotate_left(13)
            .wrapping_mul(5)
            .wrapping_add(0xe654_6b64);
    }

    /// A number that fits 32 bits mixes as those bits.
    fn word(&mut self, number: i64) {
        self.mix((number >> 32 ^ number >> 63 ^ number) as u32);
    }

    /// Floats that `compare` holds equal mix alike.
    fn float(&mut self, number: f64) {
        let bits = if number.is_nan() {
            0x7ff0_0000_0000_0001
        } else {
            (number + 0.0).to_bits()
        };
        self.mix(bits as u32);
        self.mix((bits >> 32) as u32);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(4) {
            self.mix(
                chunk
                    .iter()
                    .rev()
                    .fold(0, |word, &byte| word << 8 | u32::from(byte)),
            );
        }
        self.0 ^= bytes.len() as u32;
    }

    fn finish(self) -> u32 {
        let state = (self.0 ^ self.0 >> 16).wrapping_mul(0x85eb_ca6b);
        let state = (state ^ state >> 13).wrapping_mul(0xc2b2_ae35);
        (state ^ state >> 16) & 0x3fff_ffff
    }
}

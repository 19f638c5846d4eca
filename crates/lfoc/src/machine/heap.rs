//! The machine's values, in a heap with a copying collector.
//!
//! Every value is one word here: a raw number is held in a box of its own. Each access checks the
//! kind and the size of its object, so a program that goes wrong is stuck, and harms nothing.

use std::cell::RefCell;

use super::{Step, stuck};
use crate::formula::{Scalar, Tag};

/// An integer or the address of a header, shifted left; the low bit is set for an address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Word(u64);

impl Word {
    pub const UNIT: Word = Word(0);

    pub fn int(number: i64) -> Word {
        Word((number as u64) << 1)
    }

    pub fn bool(truth: bool) -> Word {
        Word::int(truth.into())
    }

    pub fn is_int(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn to_int(self) -> Step<i64> {
        if !self.is_int() {
            return stuck("a pointer is used as an integer");
        }
        Ok(self.0 as i64 >> 1)
    }

    pub fn to_size(self) -> Step<usize> {
        usize::try_from(self.to_int()?).or_else(|_| stuck("an index or a length is negative"))
    }

    fn at(address: usize) -> Word {
        Word((address as u64) << 1 | 1)
    }

    fn address(self) -> usize {
        (self.0 >> 1) as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Block,
    Array,
    /// A depth, then the free names of the context that the tag names.
    Closure,
    /// An unused word, a closure, then too few arguments for it.
    Partial,
    /// A depth, then the arguments and continuations that await the result of a call.
    Surplus,
    Exit,
    /// The 64 bits of the [`Scalar`] that the tag names.
    Number,
    /// An index into `Heap::strings`.
    Bytes,
    /// Copied already, to the address that fills the rest of the header.
    Moved,
}

const KINDS: [Kind; 9] = {
    use Kind::{Array, Block, Bytes, Closure, Exit, Moved, Number, Partial, Surplus};
    [
        Block, Array, Closure, Partial, Surplus, Exit, Number, Bytes, Moved,
    ]
};

/// A header holds 4 bits of kind, 28 of tag and 32 of size.
fn decode(header: Word) -> (Kind, u32, usize) {
    (
        KINDS[header.0 as usize & 15],
        header.0 as u32 >> 4,
        (header.0 >> 32) as usize,
    )
}

/// Most runs of small programs end before the first collection.
const LEAST_THRESHOLD: usize = 4 << 20;

#[derive(Default)]
pub(super) struct Heap {
    words: Vec<Word>,
    strings: Vec<RefCell<Vec<u8>>>,
    string_bytes: usize,
    live_bytes: usize,
}

impl Heap {
    pub fn object(&mut self, kind: Kind, tag: u32, words: &[Word]) -> Word {
        let object = self.header(kind, tag, words.len());
        self.words.extend_from_slice(words);
        object
    }

    pub fn filled(&mut self, kind: Kind, tag: u32, size: usize, word: Word) -> Word {
        let object = self.header(kind, tag, size);
        self.words.resize(self.words.len() + size, word);
        object
    }

    fn header(&mut self, kind: Kind, tag: u32, size: usize) -> Word {
        self.words.push(Word(
            kind as u64 | u64::from(tag) << 4 | (size as u64) << 32,
        ));
        Word::at(self.words.len() - 1)
    }

    /// The empty tensor is the integer 0.
    pub fn block(&mut self, tag: u32, fields: &[Word]) -> Word {
        if fields.is_empty() {
            return Word::UNIT;
        }
        self.object(Kind::Block, tag, fields)
    }

    pub fn number(&mut self, scalar: Scalar, bits: u64) -> Word {
        self.object(Kind::Number, scalar as u32, &[Word(bits)])
    }

    pub fn float(&mut self, number: f64) -> Word {
        self.number(Scalar::Float, number.to_bits())
    }

    pub fn int64(&mut self, number: i64) -> Word {
        self.number(Scalar::Int64, number as u64)
    }

    pub fn bytes_of(&mut self, bytes: Vec<u8>) -> Word {
        self.string_bytes += bytes.len() + size_of::<RefCell<Vec<u8>>>();
        self.strings.push(RefCell::new(bytes));
        self.object(Kind::Bytes, 0, &[Word(self.strings.len() as u64 - 1)])
    }

    /// An object's kind, tag and contents.
    pub fn open(&self, object: Word) -> Step<(Kind, u32, &[Word])> {
        if object.is_int() {
            return stuck("an integer is used as a pointer");
        }
        let address = object.address();
        let (kind, tag, size) = decode(self.words[address]);
        Ok((kind, tag, &self.words[address + 1..address + 1 + size]))
    }

    pub fn fields(&self, object: Word) -> Step<&[Word]> {
        match self.open(object)? {
            (Kind::Block | Kind::Array, _, fields) => Ok(fields),
            _ => stuck("a value that has no fields is used as a block"),
        }
    }

    pub fn field(&self, object: Word, index: usize) -> Step<Word> {
        self.fields(object)?
            .get(index)
            .map_or_else(out_of_bounds, |word| Ok(*word))
    }

    pub fn range(&mut self, object: Word, offset: usize, length: usize) -> Step<&mut [Word]> {
        if offset + length > self.fields(object)?.len() {
            return out_of_bounds();
        }
        Ok(&mut self.words[object.address() + 1 + offset..][..length])
    }

    /// Writes a word of an object that was just made with room for it.
    pub fn initialise(&mut self, object: Word, index: usize, word: Word) {
        self.words[object.address() + 1 + index] = word;
    }

    pub fn tag(&self, value: Word) -> Step<Tag> {
        if value.is_int() {
            return Ok(Tag::Immediate(
                u32::try_from(value.to_int()?).unwrap_or(u32::MAX),
            ));
        }
        match self.open(value)? {
            (Kind::Block | Kind::Array, tag, _) => Ok(Tag::Block(tag)),
            _ => stuck("a case has met a value of no sum"),
        }
    }

    pub fn scalar(&self, object: Word) -> Option<(Scalar, u64)> {
        if object.is_int() {
            return None;
        }
        match self.open(object) {
            Ok((Kind::Number, tag, [bits])) => Some((Scalar::ALL[tag as usize], bits.0)),
            _ => None,
        }
    }

    pub fn bits(&self, object: Word) -> Step<u64> {
        let scalar = self.scalar(object);
        scalar.map_or_else(
            || stuck("another value is used as a number"),
            |(_, bits)| Ok(bits),
        )
    }

    pub fn to_float(&self, object: Word) -> Step<f64> {
        self.bits(object).map(f64::from_bits)
    }

    pub fn to_int64(&self, object: Word) -> Step<i64> {
        Ok(self.bits(object)? as i64)
    }

    pub fn to_bytes(&self, object: Word) -> Step<&RefCell<Vec<u8>>> {
        match self.open(object)? {
            (Kind::Bytes, _, [index]) => Ok(&self.strings[index.0 as usize]),
            _ => stuck("another value is used as bytes"),
        }
    }

    pub fn bytes(&self) -> usize {
        8 * self.words.len() + self.string_bytes
    }

    pub fn is_full(&self) -> bool {
        self.bytes() > LEAST_THRESHOLD + 2 * self.live_bytes
    }

    /// Cheney's algorithm.
    pub fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut Word>) {
        let mut old = std::mem::take(self);
        self.words.reserve(old.words.len());
        for root in roots {
            *root = self.copy(&mut old, *root);
        }
        let mut scan = 0;
        while scan < self.words.len() {
            let (kind, _, size) = decode(self.words[scan]);
            if !matches!(kind, Kind::Number | Kind::Bytes) {
                for address in scan + 1..=scan + size {
                    self.words[address] = self.copy(&mut old, self.words[address]);
                }
            }
            scan += 1 + size;
        }
        self.live_bytes = self.bytes();
    }

    fn copy(&mut self, old: &mut Heap, word: Word) -> Word {
        if word.is_int() {
            return word;
        }
        let address = word.address();
        let header = old.words[address];
        let copy = match decode(header) {
            (Kind::Moved, ..) => return Word(header.0 >> 4),
            (Kind::Bytes, ..) => {
                self.bytes_of(old.strings[old.words[address + 1].0 as usize].take())
            }
            (kind, tag, size) => self.object(kind, tag, &old.words[address + 1..][..size]),
        };
        old.words[address] = Word(copy.0 << 4 | Kind::Moved as u64);
        copy
    }
}

pub(super) fn out_of_bounds<T>() -> Step<T> {
    stuck("an index is out of bounds")
}

//! The meaning of each primitive. The checker has counted the operands.

use std::cell::RefMut;

use super::heap::{Kind, Word, out_of_bounds};
use super::{Machine, Step, structural, stuck};
use crate::arithmetic::float_to_int64;
use crate::formula::{Formula, Scalar};
use crate::primitive::{Conversion, Operand, Primitive, Relation, Width};

impl Machine<'_> {
    pub(super) fn primitive(&mut self, primitive: Primitive, operands: &[Word]) -> Step<Word> {
        use Primitive as P;
        let heap = &mut self.heap;
        let divided = |quotient: Option<i64>| quotient.map_or_else(|| stuck("a divisor is 0"), Ok);
        Ok(match (primitive, operands) {
            (P::Int(operation), [a, b]) => {
                Word::int(divided(operation.on_ints(a.to_int()?, b.to_int()?))?)
            }
            (P::Int64(operation), &[a, b]) => heap.int64(divided(
                operation.on_int64s(heap.to_int64(a)?, heap.to_int64(b)?),
            )?),
            (P::Float(operation), &[a, b]) => {
                heap.float(operation.on(heap.to_float(a)?, heap.to_float(b)?))
            }
            (P::FloatUnary(function), &[a]) => heap.float(function.on(heap.to_float(a)?)),
            (P::Convert(conversion), &[a]) => self.convert(conversion, a)?,
            (P::Compare(operand, relation), &[a, b]) => {
                Word::bool(self.relate(operand, relation, a, b)?)
            }
            (P::Order(_, ordering), &[a, b]) => Word::int(structural::order(heap, ordering, a, b)?),
            (P::Box(scalar), &[a]) => heap.number(scalar, heap.bits(a)?),
            (P::Unbox(Scalar::Float), &[a]) => heap.float(heap.to_float(a)?),
            (P::Unbox(_), &[a]) => heap.int64(heap.to_int64(a)?),

            (P::Construct(shape) | P::Reserve(shape), fields) => self.construct(shape, fields),
            (P::Field(_, index), &[block]) => heap.field(block, index as usize)?,
            (P::SetField(_, index) | P::Initialise(_, index), &[block, value]) => {
                heap.range(block, index as usize, 1)?.fill(value);
                Word::UNIT
            }

            (P::ArrayOf(_), elements) => heap.object(Kind::Array, 0, elements),
            (P::ArrayMake(_), &[length, element]) => self.array(length, element)?,
            (P::ArrayOfFloats, &[length]) => {
                let zero = heap.float(0.0);
                self.array(length, zero)?
            }
            (P::ArrayLength, &[array]) => Word::int(heap.fields(array)?.len() as i64),
            (P::ArrayGet(_) | P::BlockField, &[array, index]) => {
                heap.field(array, index.to_size()?)?
            }
            (P::ArraySet(_), &[array, index, element]) => {
                heap.range(array, index.to_size()?, 1)?.fill(element);
                Word::UNIT
            }
            (P::ArraySub(_), &[array, offset, length]) => {
                let elements = heap
                    .range(array, offset.to_size()?, length.to_size()?)?
                    .to_vec();
                heap.object(Kind::Array, 0, &elements)
            }
            (P::ArrayBlit(_), &[source, from, target, to, length]) => {
                let elements = heap
                    .range(source, from.to_size()?, length.to_size()?)?
                    .to_vec();
                heap.range(target, to.to_size()?, elements.len())?
                    .copy_from_slice(&elements);
                Word::UNIT
            }
            (P::ArrayFill(_), &[array, offset, length, element]) => {
                heap.range(array, offset.to_size()?, length.to_size()?)?
                    .fill(element);
                Word::UNIT
            }

            (P::BytesCreate, [length]) => {
                self.make_room(length.to_size()?)?;
                self.heap.bytes_of(vec![0; length.to_size()?])
            }
            (P::BytesLength, &[bytes]) => Word::int(heap.to_bytes(bytes)?.borrow().len() as i64),
            (P::BytesGet(width), &[bytes, offset]) => self.load(width, bytes, offset)?,
            (P::BytesSet(width), &[bytes, offset, number]) => {
                let number = if width.formula() == Formula::INT {
                    number.to_int()?
                } else {
                    heap.to_int64(number)?
                };
                let size = size_of_width(width);
                self.bytes(bytes, offset, size)?
                    .copy_from_slice(&number.to_le_bytes()[..size]);
                Word::UNIT
            }
            (P::BytesBlit, &[source, from, target, to, length]) => {
                let copy = self.bytes(source, from, length.to_size()?)?.to_vec();
                self.bytes(target, to, copy.len())?.copy_from_slice(&copy);
                Word::UNIT
            }
            (P::BytesFill, &[bytes, offset, length, byte]) => {
                self.bytes(bytes, offset, length.to_size()?)?
                    .fill(byte.to_int()? as u8);
                Word::UNIT
            }

            (P::Hash, &[meaningful, total, seed, value]) => Word::int(structural::hash(
                heap,
                meaningful.to_int()?,
                total.to_int()?,
                seed.to_int()?,
                value,
            )?),
            (P::IsImmediate, [value]) => Word::bool(value.is_int()),
            (P::BlockTag, &[block]) => Word::int(structural::tag(heap, block)?.into()),
            (P::BlockSize, &[block]) => Word::int(heap.open(block)?.2.len() as i64),
            (P::Opaque, &[value]) => value,
            (P::Collect, _) => Word::UNIT,
            (P::External(id), operands) => {
                self.external(&self.program.tables.externals[id], operands)?
            }
            _ => return stuck("a primitive has the wrong number of operands"),
        })
    }

    fn convert(&mut self, conversion: Conversion, operand: Word) -> Step<Word> {
        let heap = &mut self.heap;
        Ok(match conversion {
            Conversion::IntToFloat => heap.float(operand.to_int()? as f64),
            Conversion::FloatToInt => Word::int(float_to_int64(heap.to_float(operand)?)),
            Conversion::IntToInt64 => heap.int64(operand.to_int()?),
            Conversion::Int64ToInt => Word::int(heap.to_int64(operand)?),
            Conversion::Int64ToFloat => heap.float(heap.to_int64(operand)? as f64),
            Conversion::FloatToInt64 => heap.int64(float_to_int64(heap.to_float(operand)?)),
            Conversion::FloatToBits => heap.int64(heap.to_int64(operand)?),
            Conversion::BitsToFloat => heap.float(heap.to_float(operand)?),
            Conversion::Narrow32 => heap.int64((heap.to_int64(operand)? as i32).into()),
        })
    }

    fn relate(&self, operand: Operand, relation: Relation, left: Word, right: Word) -> Step<bool> {
        let heap = &self.heap;
        Ok(match operand {
            Operand::Any => (left == right) == (relation == Relation::Equal),
            Operand::Int => relation.on_integers(left.to_int()?, right.to_int()?),
            Operand::Int64 => relation.on_integers(heap.to_int64(left)?, heap.to_int64(right)?),
            Operand::Float => relation.on(&heap.to_float(left)?, &heap.to_float(right)?),
            Operand::Bytes => relation.on(heap.to_bytes(left)?, heap.to_bytes(right)?),
        })
    }

    fn array(&mut self, length: Word, element: Word) -> Step<Word> {
        let length = length.to_size()?;
        // A header has 32 bits for the size.
        self.make_room(if length < u32::MAX as usize {
            8 * length
        } else {
            usize::MAX
        })?;
        Ok(self.heap.filled(Kind::Array, 0, length, element))
    }

    fn load(&mut self, width: Width, bytes: Word, offset: Word) -> Step<Word> {
        let size = size_of_width(width);
        let mut little_endian = [0; 8];
        little_endian[..size].copy_from_slice(&self.bytes(bytes, offset, size)?);
        let number = i64::from_le_bytes(little_endian);
        Ok(match width {
            Width::Bits8 | Width::Bits16 => Word::int(number),
            Width::Bits32 => self.heap.int64((number as i32).into()),
            Width::Bits64 => self.heap.int64(number),
        })
    }

    fn bytes(&self, bytes: Word, offset: Word, length: usize) -> Step<RefMut<'_, [u8]>> {
        let (whole, offset) = (self.heap.to_bytes(bytes)?.borrow_mut(), offset.to_size()?);
        RefMut::filter_map(whole, |whole| whole.get_mut(offset..offset + length))
            .or_else(|_| out_of_bounds())
    }
}

fn size_of_width(width: Width) -> usize {
    match width {
        Width::Bits8 => 1,
        Width::Bits16 => 2,
        Width::Bits32 => 4,
        Width::Bits64 => 8,
    }
}

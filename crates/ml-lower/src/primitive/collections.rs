//! Arrays, strings and bytes, with their bounds checks.

use lfoc::Primitive;
use lfoc::formula::Scalar;
use lfoc::primitive::{Relation, Width};

use super::Use;
use crate::Lowerer;
use crate::builder::Datum;
use crate::layout::array_kind;

impl Lowerer<'_> {
    pub(super) fn array_primitive(
        &mut self,
        name: &str,
        at: &Use,
        operands: &[Datum],
    ) -> Option<Datum> {
        let name = name
            .strip_prefix("array_")
            .filter(|_| !operands.is_empty())?;
        let kind = self.parameter_array_kind(at, 0);
        let primitive = match (name, operands.len()) {
            ("length", 1) => Primitive::ArrayLength,
            ("safe_get" | "unsafe_get", 2) => Primitive::ArrayGet(kind),
            ("safe_set" | "unsafe_set", 3) => Primitive::ArraySet(kind),
            ("make", 2) => Primitive::ArrayMake(array_kind(self.parameter_class(at, 1))),
            ("create_float", 1) => Primitive::ArrayOfFloats,
            ("sub", 3) => Primitive::ArraySub(kind),
            ("blit", 5) => Primitive::ArrayBlit(kind),
            ("fill", 4) => Primitive::ArrayFill(kind),
            _ => return None,
        };
        if name.starts_with("safe") {
            self.check_index(Primitive::ArrayLength, operands[0], operands[1]);
        }
        Some(self.operation_as(primitive, operands, at.result))
    }

    pub(super) fn bytes_primitive(&mut self, name: &str, operands: &[Datum]) -> Option<Datum> {
        let prefixes = ["bytes_", "string_", "caml_bytes_", "caml_string_"];
        let name = prefixes
            .iter()
            .find_map(|prefix| name.strip_prefix(prefix))?;
        let primitive = match (name, operands) {
            ("length", [_]) => Primitive::BytesLength,
            ("safe_get" | "unsafe_get", [_, _]) => Primitive::BytesGet(Width::Bits8),
            ("safe_set" | "unsafe_set", [_, _, _]) => Primitive::BytesSet(Width::Bits8),
            ("create", [_]) => Primitive::BytesCreate,
            ("blit", [_, _, _, _, _]) => Primitive::BytesBlit,
            ("fill", [_, _, _, _]) => Primitive::BytesFill,
            ("get16u", [_, _]) => Primitive::BytesGet(Width::Bits16),
            ("set16u", [_, _, _]) => Primitive::BytesSet(Width::Bits16),
            ("get64u", [_, _]) => Primitive::BytesGet(Width::Bits64),
            ("set64u", [_, _, _]) => Primitive::BytesSet(Width::Bits64),
            ("get32u", [_, _]) => {
                let raw = self.operation(Primitive::BytesGet(Width::Bits32), operands);
                return Some(Datum::Raw(Scalar::Int32, raw.atom()));
            }
            ("set32u", &[bytes, offset, number]) => {
                let operands = [bytes, offset, self.unboxed(number, Scalar::Int32)];
                return Some(self.operation(Primitive::BytesSet(Width::Bits32), &operands));
            }
            ("to_string" | "of_string", &[bytes]) => return Some(bytes),
            _ => return None,
        };
        if name.starts_with("safe") {
            self.check_index(Primitive::BytesLength, operands[0], operands[1]);
        }
        Some(self.operation(primitive, operands))
    }

    fn check_index(&mut self, length: Primitive, collection: Datum, index: Datum) {
        let length = self.operation(length, &[collection]);
        let is_inside = self.compare_ints(Relation::Below, index, length);
        self.check(is_inside, true, |this| {
            this.raise_invalid_argument("index out of bounds")
        });
    }
}

//! Folds the reads of blocks, boxes, arrays and byte strings whose making is known.

use lfoc::formula::{ArrayKind, FormulaKind, Scalar, Tag};
use lfoc::named::Atom;
use lfoc::{Formula, Literal, Primitive, Shape};

use super::facts::{Discriminant, Fact, Subject};
use super::lets::{Folded, Site};
use super::{Definition, Simplifier};

impl Simplifier<'_> {
    /// `⟨(V₁, V₂) | μ̃(x₁, x₂).c⟩ → c[V₁/x₁, V₂/x₂]`, one field at a time; likewise for `inl(V)`.
    pub(super) fn fold_field(&self, shape: Shape, index: u32, block: Atom) -> Option<Folded> {
        let (Primitive::Construct(built), fields) = self.definition(block)? else {
            return None;
        };
        let value = *fields.get(index as usize)?;
        let formulas = &self.program.tables.formulas;
        let (stored, read) = (
            formulas.field(built, index as usize),
            formulas.field(shape, index as usize),
        );
        let is_held_alike = stored.formula.representation() == read.formula.representation();
        (is_held_alike && !stored.is_mutable && !read.is_mutable).then_some(Folded::Atom(value))
    }

    /// `μ̃(x₁, x₂).⟨(x₁, x₂) | e⟩ = e`, and the same within an arm of `μ̃[… | …]`.
    pub(super) fn fold_rebuilt_block(&self, shape: Shape, fields: &[Atom]) -> Option<Folded> {
        let source = |(index, &field): (u32, &Atom)| match self.definition(field)? {
            (read, block) if read == Primitive::Field(shape, index) => Some(block[0]),
            _ => None,
        };
        let mut sources = (0..).zip(fields).map(source);
        let block = sources.next()??;
        let may_share =
            self.may_share_blocks && !self.program.tables.formulas.has_mutable_field(shape);
        (may_share && sources.all(|other| other == Some(block))).then_some(Folded::Atom(block))
    }

    pub(super) fn fold_box(&self, primitive: Primitive, operand: Atom) -> Option<Folded> {
        match (primitive, self.definition(operand)?) {
            (Primitive::Unbox(outer), (Primitive::Box(inner), operands))
            | (Primitive::Box(outer), (Primitive::Unbox(inner), operands)) => {
                (outer == inner).then_some(Folded::Atom(operands[0]))
            }
            _ => None,
        }
    }

    pub(super) fn fold_sequence(
        &mut self,
        site: &mut Site,
        primitive: Primitive,
        operands: &[Atom],
    ) -> Option<Folded> {
        use ArrayKind::{Float, Generic, Word};
        use Primitive as P;
        let (kind, array, element) = match (primitive, operands) {
            (P::ArrayLength | P::BytesLength, &[sequence]) => {
                return self.length(sequence).map(Folded::Atom);
            }
            (P::ArrayGet(kind) | P::ArraySub(kind), _) => (kind, Some(operands[0]), None),
            (P::ArrayBlit(kind), _) => (kind, Some(operands[2]), None),
            (P::ArraySet(kind) | P::ArrayFill(kind), &[array, .., element]) => {
                (kind, Some(array), Some(element))
            }
            (P::ArrayMake(kind) | P::ArrayOf(kind), &[.., element]) => (kind, None, Some(element)),
            _ => return None,
        };
        let by_array = array.map_or(Generic, |array| self.array_kind(array));
        let known = if by_array == Generic {
            self.kind_that_holds(element?)
        } else {
            by_array
        };
        if !(kind == Generic && known != Generic || kind == Word && known == ArrayKind::Int) {
            return None;
        }
        let mut operands = operands.to_vec();
        if known == Float && element.is_some() {
            let first_element = if matches!(primitive, P::ArrayOf(_)) {
                0
            } else {
                operands.len() - 1
            };
            for element in &mut operands[first_element..] {
                *element = self.emit(site, P::Unbox(Scalar::Float), &[*element]);
            }
        }
        if known == Float && matches!(primitive, P::ArrayGet(_)) {
            return Folded::to(
                P::Box(Scalar::Float),
                &[self.emit(site, P::ArrayGet(Float), &operands)],
            );
        }
        Folded::to(primitive.with_array_kind(known), &operands)
    }

    fn length(&self, sequence: Atom) -> Option<Atom> {
        if let Atom::Literal(Literal::Bytes(string)) = sequence {
            return Some(Atom::int(self.program.tables.strings[string].len() as i64));
        }
        let length = match self.definition(sequence)? {
            (Primitive::ArrayOf(_), elements) => Atom::int(elements.len() as i64),
            (
                Primitive::ArrayMake(_) | Primitive::ArrayOfFloats | Primitive::BytesCreate,
                operands,
            ) => operands[0],
            _ => return None,
        };
        self.is_local(length).then_some(length)
    }

    fn array_kind(&self, array: Atom) -> ArrayKind {
        match *self.program.tables.formulas.kind(self.formula(array)) {
            FormulaKind::Array(kind) => kind,
            _ => ArrayKind::Generic,
        }
    }

    /// An integer may be a constant constructor, beside which the array may hold blocks.
    fn kind_that_holds(&self, element: Atom) -> ArrayKind {
        match self.program.tables.formulas.kind(self.formula(element)) {
            FormulaKind::Boxed(Scalar::Float) => ArrayKind::Float,
            FormulaKind::Any | FormulaKind::Atom(_) | FormulaKind::Float => ArrayKind::Generic,
            _ => ArrayKind::Word,
        }
    }

    pub(super) fn discriminant(&self, atom: Atom) -> Option<Discriminant> {
        let Atom::Variable(variable) = atom else {
            return self.integer(atom).map(Discriminant::Immediate);
        };
        if let Some((Primitive::Construct(shape) | Primitive::Reserve(shape), _)) =
            self.definition(atom)
            && let Tag::Block(tag) = self.program.tables.formulas.tag(shape)
        {
            return Some(Discriminant::Block(tag));
        }
        match self.facts.get(Subject::Tag(variable))? {
            Fact::Tag(discriminant) => Some(discriminant),
            _ => None,
        }
    }

    /// Only a definition or a formula that no cast can fake answers "no".
    pub(super) fn is_immediate(&self, atom: Atom) -> Option<bool> {
        let formula: Formula = self.formula(atom);
        match self.discriminant(atom) {
            Some(discriminant) => Some(matches!(discriminant, Discriminant::Immediate(_))),
            None if self.program.tables.formulas.is_immediate(formula) => Some(true),
            None => match atom {
                Atom::Variable(variable)
                    if matches!(self.definitions[variable], Definition::Function(_)) =>
                {
                    Some(false)
                }
                Atom::Literal(Literal::Bytes(_)) => Some(false),
                _ => matches!(self.definition(atom), Some((Primitive::Box(_), _))).then_some(false),
            },
        }
    }
}

//! `⟨p(a, …) | μ̃x.c⟩`: the primitive is folded, found among earlier results, or kept.

use lfc_source::Span;
use lfoc::formula::ArrayKind;
use lfoc::named::{Atom, Atoms, Node, NodeId, Sequence};
use lfoc::primitive::Effect;
use lfoc::{Formula, Primitive, Variable};

use super::facts::Fact;
use super::{Definition, Simplifier};
use crate::analysis::{memory, precision};
use crate::edit::Edit;

/// What a primitive folds to.
pub(super) enum Folded {
    Atom(Atom),
    /// A simpler primitive, which may fold further.
    Primitive(Primitive, Atoms),
}

impl Folded {
    pub(super) fn to(primitive: Primitive, operands: &[Atom]) -> Option<Folded> {
        Some(Folded::Primitive(primitive, operands.into()))
    }
}

/// Where a fold may put the bindings that it needs.
pub(super) struct Site<'a> {
    pub before: &'a mut Sequence,
    pub span: Span,
}

impl Simplifier<'_> {
    pub(super) fn binding(
        &mut self,
        before: &mut Sequence,
        id: NodeId,
        variable: Variable,
        mut primitive: Primitive,
        mut operands: Atoms,
    ) {
        let mut site = Site {
            before,
            span: self.program.spans[id],
        };
        while let Some(folded) = self.fold(&mut site, primitive, &operands) {
            match folded {
                Folded::Atom(atom) => return self.substitute(variable, atom),
                Folded::Primitive(simpler, others) => (primitive, operands) = (simpler, others),
            }
        }
        let subject = self.place.memory.subject(
            &self.program.tables,
            primitive,
            &operands,
            self.program.formula(variable),
        );
        if let Some(earlier) = subject.and_then(|subject| self.facts.atom(subject)) {
            self.rules.fire("shared result");
            return self.substitute(variable, earlier);
        }
        if let Some(subject) = subject {
            self.facts.add(subject, Fact::Is(variable.into()));
        }
        self.learn_from_operands(primitive, &operands);
        self.learn_contents(variable, primitive, &operands);
        let result = primitive.result(&self.program.tables);
        precision::sharpen(self.program, variable, result);
        self.definitions[variable] = Definition::Let(id);
        self.homes[variable] = self.place.home;
        self.keep(
            id,
            Node::Let {
                variable,
                primitive,
                operands,
                rest: id,
            },
        );
        site.before.append(self.program, id);
    }

    /// Binds a new primitive at the site, folding it like any other.
    pub(super) fn emit(
        &mut self,
        site: &mut Site,
        primitive: Primitive,
        operands: &[Atom],
    ) -> Atom {
        let variable = self.program.fresh(primitive.result(&self.program.tables));
        self.census.uses[variable] = 1;
        let id = self.program.add(Node::Unreachable, site.span);
        self.binding(site.before, id, variable, primitive, operands.into());
        self.resolve(variable.into())
    }

    fn fold(&mut self, site: &mut Site, primitive: Primitive, operands: &[Atom]) -> Option<Folded> {
        use Primitive as P;
        let (rule, folded) = match primitive {
            P::Int(_) | P::Int64(_) | P::Float(_) | P::FloatUnary(_) | P::Convert(_) => {
                ("arithmetic", self.fold_number(primitive, operands)?)
            }
            P::Compare(operand, relation) => (
                "comparison",
                self.fold_comparison(operand, relation, operands[0], operands[1])
                    .or_else(|| self.fold_divisibility(site, primitive, operands))?,
            ),
            P::Order(operand, ordering) => (
                "comparison",
                self.fold_order(site, operand, ordering, operands[0], operands[1])?,
            ),
            P::Field(shape, index) => (
                "⊗ and ⊕: field",
                self.fold_field(shape, index, operands[0])?,
            ),
            P::Construct(shape) => ("η for ⊗ and ⊕", self.fold_rebuilt_block(shape, operands)?),
            P::Box(_) | P::Unbox(_) => ("box", self.fold_box(primitive, operands[0])?),
            P::IsImmediate => (
                "comparison",
                Folded::Atom(Atom::bool(self.is_immediate(operands[0])?)),
            ),
            _ => ("array", self.fold_sequence(site, primitive, operands)?),
        };
        self.rules.fire(rule);
        Some(folded)
    }

    fn learn_from_operands(&mut self, primitive: Primitive, operands: &[Atom]) {
        use Primitive as P;
        match primitive {
            P::Int(_) => operands
                .iter()
                .for_each(|&operand| self.learn_formula(operand, Formula::INT)),
            P::Unbox(scalar) => self.learn_formula(operands[0], Formula::boxed(scalar)),
            P::ArrayGet(kind) | P::ArraySet(kind) => {
                self.learn_formula(operands[0], Formula::array(kind))
            }
            P::ArrayLength => self.learn_formula(operands[0], Formula::array(ArrayKind::Generic)),
            P::BytesLength => self.learn_formula(operands[0], Formula::BYTES),
            _ => {}
        }
    }

    /// What has just been stored is what a read would give.
    fn learn_contents(&mut self, variable: Variable, primitive: Primitive, operands: &[Atom]) {
        const WIDEST_TRACKED: usize = 8;
        let effect = primitive.effect(&self.program.tables);
        if effect == Effect::Writes {
            let version = self.new_id();
            self.place
                .memory
                .write(memory::written_by(&self.program.tables, primitive), version);
        }
        match (primitive, operands) {
            (Primitive::SetField(shape, index), &[block, value]) => {
                self.remember(Primitive::Field(shape, index), &[block], value)
            }
            (Primitive::ArraySet(kind), &[array, index, value]) => {
                self.remember(Primitive::ArrayGet(kind), &[array, index], value)
            }
            (Primitive::Construct(shape), _)
                if effect == Effect::Creates && operands.len() <= WIDEST_TRACKED =>
            {
                for (index, &value) in (0..).zip(operands) {
                    self.remember(Primitive::Field(shape, index), &[variable.into()], value);
                }
            }
            _ => {}
        }
    }

    fn remember(&mut self, read: Primitive, operands: &[Atom], value: Atom) {
        if let Some(subject) =
            self.place
                .memory
                .subject(&self.program.tables, read, operands, self.formula(value))
        {
            self.facts.add(subject, Fact::Is(value));
        }
    }
}

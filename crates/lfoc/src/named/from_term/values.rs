//! Names values: each compound one is bound to a variable, and a tensor travels as its components.

use lfc_source::{Symbol, deep};
use smallvec::smallvec;

use super::Namer;
use crate::formula::Formula;
use crate::named::{Atom, Atoms, Node, NodeId, Sequence};
use crate::primitive::Primitive;
use crate::tables::Variable;
use crate::term::{Context, ContextId, Value, ValueId};

impl Namer {
    /// Binds `name` if the value is compound.
    pub(super) fn atom(
        &mut self,
        before: &mut Sequence,
        value: ValueId,
        name: Option<Variable>,
    ) -> Atom {
        deep(|| match self.source.values[value].clone() {
            Value::Variable(variable) => self.atoms[variable].unwrap_or(Atom::Variable(variable)),
            Value::Literal(literal) => Atom::Literal(literal),
            Value::Cast(inner, _) => self.atom(before, inner, None),
            Value::Tuple(components) => {
                let operands = self.atoms_of(before, &components);
                self.tuple(before, operands, name)
            }
            Value::Inject(shape, fields) => {
                self.primitive(before, Primitive::Construct(shape), &fields, name)
            }
            Value::Reify(context) => {
                let name = name.unwrap_or_else(|| {
                    self.target
                        .tables
                        .variable(Symbol::intern("fun"), Formula::ANY)
                });
                let function = self.function(name, context);
                before.define_functions(&mut self.target, vec![function], self.span);
                Atom::Variable(name)
            }
        })
    }

    pub(super) fn atoms_of(&mut self, before: &mut Sequence, values: &[ValueId]) -> Atoms {
        values
            .iter()
            .map(|&value| self.atom(before, value, None))
            .collect()
    }

    pub(super) fn primitive(
        &mut self,
        before: &mut Sequence,
        primitive: Primitive,
        operands: &[ValueId],
        name: Option<Variable>,
    ) -> Atom {
        let operands = self.atoms_of(before, operands);
        self.bind(before, primitive, operands, name)
    }

    fn tuple(&mut self, before: &mut Sequence, operands: Atoms, name: Option<Variable>) -> Atom {
        let formulas: Vec<Formula> = operands
            .iter()
            .map(|atom| atom.formula(&self.target.tables))
            .collect();
        let shape = self.target.tuple_shape(formulas);
        self.bind(before, Primitive::Construct(shape), operands, name)
    }

    fn bind(
        &mut self,
        before: &mut Sequence,
        primitive: Primitive,
        operands: Atoms,
        name: Option<Variable>,
    ) -> Atom {
        if let (Primitive::Construct(shape) | Primitive::Reserve(shape), true) =
            (primitive, operands.is_empty())
        {
            return Atom::Constant(shape);
        }
        let variable = name.unwrap_or_else(|| self.fresh(primitive.result(&self.target.tables)));
        before.bind(&mut self.target, variable, primitive, operands, self.span);
        Atom::Variable(variable)
    }

    /// The components of a value that is passed at `formula`.
    pub(super) fn spread(&mut self, before: &mut Sequence, whole: Atom, formula: Formula) -> Atoms {
        if !self.target.tables.formulas.is_tensor(formula) {
            return smallvec![whole];
        }
        let components = self.target.tables.formulas.components(formula);
        let shape = self.target.tuple_shape(components.iter().copied());
        let mut read = |(index, formula): (u32, Formula)| {
            let variable = self.fresh(formula);
            self.bind(
                before,
                Primitive::Field(shape, index),
                smallvec![whole],
                Some(variable),
            )
        };
        (0..).zip(components).map(&mut read).collect()
    }

    /// The converse of `spread`: cuts the components of a value against a context.
    pub(super) fn gather(
        &mut self,
        mut before: Sequence,
        components: Atoms,
        formula: Formula,
        context: ContextId,
    ) -> NodeId {
        let whole = match self.source.contexts[context] {
            _ if !self.target.tables.formulas.is_tensor(formula) => components[0],
            Context::Covariable(target) if self.takes_tensor(target) => {
                return self.end(
                    before,
                    Node::Jump {
                        target: self.renamed(target),
                        arguments: components,
                    },
                );
            }
            _ => self.tuple(&mut before, components, None),
        };
        self.cut_atom(before, whole, formula, context)
    }
}

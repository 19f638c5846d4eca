//! Building and reading tuples, records, variants, lists, arrays and suspensions.

use lfc_source::Symbol;
use lfoc::formula::Components;
use lfoc::named::Atom;
use lfoc::term::Value;
use lfoc::{Formula, Primitive, Shape};
use ml_types::tree::{Constructor, Expression, ExpressionKind, Field, Type, variant_hash};

use crate::Lowerer;
use crate::builder::Datum;
use crate::layout::first_field;

impl<'t> Lowerer<'t> {
    pub(crate) fn tuple(&mut self, components: &[Datum]) -> Datum {
        let shape = self.tuple_shape(components.len());
        let components = self.words(components);
        self.bind_value(Value::Tuple(components), shape.formula)
    }

    /// An alternative of a sum.
    pub(crate) fn construct(&mut self, shape: Shape, fields: &[Datum]) -> Datum {
        let formulas = &self.out.tables.formulas;
        if fields.is_empty() {
            Datum::Word(Atom::Constant(shape))
        } else if formulas.has_mutable_field(shape) {
            self.operation(Primitive::Construct(shape), fields)
        } else {
            let formulas: Components = formulas.fields(shape).map(|field| field.formula).collect();
            let fields = self.coerce_all(fields, &formulas);
            self.bind_value(Value::Inject(shape, fields), shape.formula)
        }
    }

    pub(crate) fn constructor(
        &mut self,
        constructor: &Constructor,
        fields: &'t [Expression],
    ) -> Datum {
        let mut fields = self.values(fields);
        if let Some(extension) = &constructor.extension {
            let slot = self.slot(extension);
            if fields.is_empty() {
                return slot;
            }
            fields.insert(0, slot);
        }
        let shape = self.shape(&constructor.data, constructor.index);
        self.construct(shape, &fields)
    }

    /// A kept field is read in its turn, between the evaluations of the new ones, as in OCaml.
    pub(crate) fn update(
        &mut self,
        constructor: &Constructor,
        base: &'t Expression,
        changes: &'t [Option<Expression>],
    ) -> Datum {
        let base = self.value(base);
        let shape = self.shape(&constructor.data, constructor.index);
        let first = first_field(&constructor.data);
        let mut fields = vec![Datum::UNIT; first as usize + changes.len()];
        for (index, field) in fields.iter_mut().enumerate().rev() {
            let change = index.checked_sub(first as usize);
            *field = match change.and_then(|index| changes[index].as_ref()) {
                Some(change) => self.value(change),
                None => self.operation(Primitive::Field(shape, index as u32), &[base]),
            };
        }
        self.construct(shape, &fields)
    }

    /// `` `A `` is the hash of its tag, and `` `A x `` the pair of that and `x`.
    pub(crate) fn variant(&mut self, tag: Symbol, argument: Option<&'t Expression>) -> Datum {
        let hash = Datum::int(variant_hash(tag));
        match argument {
            Some(argument) => {
                let argument = self.value(argument);
                self.tuple(&[hash, argument])
            }
            None => hash,
        }
    }

    pub(crate) fn field(&mut self, record: &'t Expression, field: &Field, ty: Type) -> Datum {
        let record = self.value(record);
        let (shape, index) = self.place(field);
        let formula = self.formula(ty);
        self.operation_as(Primitive::Field(shape, index), &[record], formula)
    }

    pub(crate) fn set_field(
        &mut self,
        record: &'t Expression,
        field: &Field,
        value: &'t Expression,
    ) -> Datum {
        let operands = self.values([record, value]);
        let (shape, index) = self.place(field);
        self.operation(Primitive::SetField(shape, index), &operands);
        Datum::UNIT
    }

    fn place(&mut self, field: &Field) -> (Shape, u32) {
        let shape = self.shape(&field.data, field.alternative);
        (shape, first_field(&field.data) + field.index as u32)
    }

    pub(crate) fn array(&mut self, elements: &'t [Expression], ty: Type) -> Datum {
        let elements = self.values(elements);
        self.operation(Primitive::ArrayOf(self.array_kind(ty)), &elements)
    }

    pub(crate) fn list(&mut self, elements: &'t [Expression]) -> Datum {
        let mut list = self.list_of(&[]);
        let cons = self.cons_shape();
        for element in elements.iter().rev() {
            let head = self.value(element);
            list = self.construct(cons, &[head, list]);
        }
        list
    }

    pub(crate) fn list_of(&mut self, elements: &[Datum]) -> Datum {
        let cons = self.cons_shape();
        let empty = Datum::Word(Atom::Constant(Shape::new(cons.formula, 0)));
        let backward = elements.iter().rev();
        backward.fold(empty, |list, &head| self.construct(cons, &[head, list]))
    }

    pub(crate) fn cons_shape(&mut self) -> Shape {
        self.shape(&self.program.predefined.list, 1)
    }

    /// `lazy e`. As `Lazy.is_val` shows, OCaml does not suspend what is already a value.
    pub(crate) fn suspend(&mut self, suspended: &'t Expression) -> Datum {
        let is_value = match &suspended.kind {
            ExpressionKind::Constant(_) | ExpressionKind::Function(_) => true,
            ExpressionKind::Variable(_) => true,
            ExpressionKind::Construct(_, fields) => fields.is_empty(),
            _ => false,
        };
        if is_value {
            let value = self.value(suspended);
            return self.call_library("Lfc_lazy", "from_val", &[value]);
        }
        let thunk = self.closure(1, |this, _, result| this.tail(suspended, result));
        self.call_library("Lfc_lazy", "make", &[thunk])
    }

    pub(crate) fn new_cell(&mut self, contents: Datum) -> Datum {
        let shape = self.reference_shape();
        self.construct(shape, &[contents])
    }

    pub(crate) fn read_cell(&mut self, cell: Datum, formula: Formula) -> Datum {
        let read = Primitive::Field(self.reference_shape(), 0);
        self.operation_as(read, &[cell], formula)
    }

    pub(crate) fn write_cell(&mut self, cell: Datum, contents: Datum) -> Datum {
        let write = Primitive::SetField(self.reference_shape(), 0);
        self.operation(write, &[cell, contents]);
        Datum::UNIT
    }
}

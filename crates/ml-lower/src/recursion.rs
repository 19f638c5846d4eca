//! `let rec`. Functions are the calculus's recursive values. A block is reserved with dummy fields,
//! so that it can be mentioned, and filled in once its definition has been evaluated.

use lfoc::formula::ArrayKind;
use lfoc::{Formula, Primitive, Shape};
use ml_types::tree::{Binding, Expression, ExpressionKind as Kind, Ident, PatternKind};
use rustc_hash::FxHashMap;

use crate::Lowerer;
use crate::builder::{Datum, StatementKind};
use crate::scope::Meaning;

/// What a definition is known to yield before it is evaluated.
#[derive(Clone, Copy)]
enum Forecast {
    Block(Shape),
    Array(ArrayKind, usize),
    Function,
    /// The type checker lets no such definition mention the group's names to any effect.
    Unknown,
}

impl<'t> Lowerer<'t> {
    pub(crate) fn recursive_bindings(&mut self, bindings: &'t [Binding]) {
        let (mut functions, mut reserved, mut independent) = (Vec::new(), Vec::new(), Vec::new());
        for binding in bindings {
            let PatternKind::Variable(ident) = binding.pattern.kind else {
                independent.push(binding);
                continue;
            };
            self.define(ident, Meaning::Value(Datum::UNIT));
            if let Kind::Function(function) = &binding.value.kind {
                functions.push((ident, function, binding.span));
                continue;
            }
            match self.forecast(&binding.value, &mut FxHashMap::default()) {
                Forecast::Unknown => independent.push(binding),
                forecast => reserved.push((ident, forecast, &binding.value)),
            }
        }
        for binding in independent {
            self.binding(binding);
        }
        let places: Vec<Datum> = reserved
            .iter()
            .map(|&(ident, forecast, value)| {
                self.spanning(value.span, |this| this.reserve(ident, forecast))
            })
            .collect();

        let mut headers = Vec::new();
        for &(ident, function, span) in &functions {
            let header = self.spanning(span, |this| this.function_header(function));
            self.define_value(ident, self.datum(header.name));
            headers.push(header);
        }
        let mut group = Vec::new();
        for ((ident, function, span), header) in functions.into_iter().zip(headers) {
            let name = header.name;
            let context = self.inside(self.program.name(ident), |this| {
                this.spanning(span, |this| this.function_body(function, header))
            });
            group.push((name, context));
        }
        if !group.is_empty() {
            self.spanning(bindings[0].span, |this| {
                this.emit(StatementKind::Functions(group));
            });
        }

        for ((ident, forecast, value), place) in reserved.into_iter().zip(places) {
            let datum = self.value(value);
            self.spanning(value.span, |this| {
                this.fill_in(ident, forecast, place, datum)
            });
        }
    }

    /// `locals` are the definitions passed on the way to the expression that gives the value.
    fn forecast(
        &mut self,
        mut expression: &'t Expression,
        locals: &mut FxHashMap<Ident, &'t Expression>,
    ) -> Forecast {
        loop {
            expression = match &expression.kind {
                Kind::Let(bindings, body) => {
                    for binding in &bindings.bindings {
                        if let PatternKind::Variable(ident) = binding.pattern.kind {
                            locals.insert(ident, &binding.value);
                        }
                    }
                    body
                }
                Kind::LetModule(_, _, body) | Kind::LetExtension(_, body) => body,
                Kind::Sequence(steps) if !steps.is_empty() => &steps[steps.len() - 1],
                Kind::Variable(reference) => match locals.remove(&reference.root) {
                    Some(definition) => definition,
                    None => return Forecast::Unknown,
                },
                _ => return self.forecast_of_form(expression),
            };
        }
    }

    fn forecast_of_form(&mut self, expression: &'t Expression) -> Forecast {
        Forecast::Block(match &expression.kind {
            Kind::Function(_) => return Forecast::Function,
            Kind::Apply(_, arguments) if arguments.iter().any(Option::is_none) => {
                return Forecast::Function;
            }
            Kind::Array(elements) => {
                return match self.array_kind(expression.ty) {
                    ArrayKind::Generic => Forecast::Unknown,
                    kind => Forecast::Array(kind, elements.len()),
                };
            }
            Kind::Apply(head, arguments) if arguments.len() == 1 && self.is_ref(head) => {
                self.reference_shape()
            }
            Kind::Construct(_, fields) if fields.is_empty() => return Forecast::Unknown,
            Kind::Construct(constructor, _) | Kind::Update(constructor, ..) => {
                self.shape(&constructor.data, constructor.index)
            }
            Kind::Tuple(components) => self.tuple_shape(components.len()),
            Kind::Variant(_, Some(_)) => self.tuple_shape(2),
            Kind::List(_) => self.cons_shape(),
            Kind::Lazy(_) => self.library_record("suspension", &["forced", "content"]),
            Kind::Pack(_, shape) => match &**shape {
                ml_types::tree::Shape::Structure(components) if !components.is_empty() => {
                    self.tuple_shape(components.len())
                }
                ml_types::tree::Shape::Functor(..) => return Forecast::Function,
                _ => return Forecast::Unknown,
            },
            _ => return Forecast::Unknown,
        })
    }

    /// The head may belong to a local module that has no meaning yet, so it is not resolved.
    fn is_ref(&mut self, head: &Expression) -> bool {
        matches!(&head.kind, Kind::Variable(reference) if self.is_defined(reference.root))
            && self
                .external_named(head)
                .is_some_and(|external| external.primitive == "%makemutable")
    }

    /// Binds `ident` to a stand-in, and returns the place to fill in.
    fn reserve(&mut self, ident: Ident, forecast: Forecast) -> Datum {
        let dummy = |formula| match formula {
            Formula::FLOAT => Datum::float(0.0),
            _ => Datum::int(0),
        };
        let place = match forecast {
            Forecast::Block(shape) => {
                let fields = self.out.tables.formulas.fields(shape);
                let fields: Vec<Datum> = fields.map(|field| dummy(field.formula)).collect();
                self.operation(Primitive::Reserve(shape), &fields)
            }
            Forecast::Array(kind, length) => self.operation(
                Primitive::ArrayOf(kind),
                &vec![dummy(kind.element()); length],
            ),
            Forecast::Function | Forecast::Unknown => {
                let cell = self.new_cell(Datum::UNIT);
                let stub = self.forwarder(cell);
                self.define(ident, Meaning::Forward { cell, stub });
                return cell;
            }
        };
        self.define_value(ident, place);
        place
    }

    /// `fun x -> !cell x`
    pub(crate) fn forwarder(&mut self, cell: Datum) -> Datum {
        self.closure(1, |this, arguments, result| {
            let callee = this.read_cell(cell, Formula::ANY);
            this.tail_call(callee, arguments, result)
        })
    }

    fn fill_in(&mut self, ident: Ident, forecast: Forecast, place: Datum, value: Datum) {
        match forecast {
            Forecast::Block(shape) => {
                for index in 0..self.out.tables.formulas.field_count(shape) as u32 {
                    let field = self.operation(Primitive::Field(shape, index), &[value]);
                    self.operation(Primitive::Initialise(shape, index), &[place, field]);
                }
            }
            Forecast::Array(kind, length) => {
                let (start, length) = (Datum::int(0), Datum::int(length as i64));
                self.operation(
                    Primitive::ArrayBlit(kind),
                    &[value, start, place, start, length],
                );
            }
            Forecast::Function | Forecast::Unknown => {
                self.write_cell(place, value);
                self.define_value(ident, value);
            }
        }
    }
}

//! Expressions and values.

use std::sync::LazyLock;

use lfc_source::{Diagnostic, Span, deep};
use rustc_hash::FxHashMap;

use super::lexer::Token;
use super::{Namespace, Parsed, Parser, quote, unknown};
use crate::formula::{Formula, Shape};
use crate::primitive::Primitive;
use crate::print::describe;
use crate::spelling::{Name, plain_primitives};
use crate::tables::{Literal, StringId};
use crate::term::{Binder, Expression, ExpressionId, Value, ValueId};

static PRIMITIVES: LazyLock<FxHashMap<String, Primitive>> = LazyLock::new(|| {
    plain_primitives()
        .into_iter()
        .map(|(primitive, name)| (name, primitive))
        .collect()
});

impl Parser<'_> {
    /// `inferred` is the formula of an unannotated `μα`.
    pub(super) fn expression(&mut self, inferred: Formula) -> Parsed<ExpressionId> {
        let expression = if self.eat("mu") {
            self.scoped(|parser| {
                let (name, _) = parser.name("a covariable")?;
                let formula = parser.annotation()?.unwrap_or(inferred);
                let covariable = parser.declare_covariable(name, formula);
                parser.expect(".")?;
                Ok(Expression::Mu(covariable, parser.command()?))
            })?
        } else if let Some(primitive) = self.primitive()? {
            Expression::Primitive(primitive, self.parenthesised(Self::value)?.0)
        } else {
            let value = self.value()?;
            self.eat("◇");
            Expression::Value(value)
        };
        Ok(self.program.expression(expression))
    }

    fn primitive(&mut self) -> Parsed<Option<Primitive>> {
        if self.eat("$") {
            let (name, span) = self.name("the name of a C function")?;
            let id = self
                .externals
                .get(&name)
                .ok_or_else(|| unknown("external", name, span, self.externals.keys()))?;
            return Ok(Some(Primitive::External(*id)));
        }
        let (Token::Primitive(name), span) = (self.peek(), self.span()) else {
            return Ok(None);
        };
        self.position += 1;
        if let Some(primitive) = PRIMITIVES.get(name.as_str()) {
            return Ok(Some(*primitive));
        }
        let primitive = match name.as_str() {
            "new" => Primitive::Construct(self.shape()?),
            "reserve" => Primitive::Reserve(self.shape()?),
            "get" => Primitive::Field(self.shape()?, self.second_parameter()?),
            "set" => Primitive::SetField(self.shape()?, self.second_parameter()?),
            "init" => Primitive::Initialise(self.shape()?, self.second_parameter()?),
            name => {
                let error = Diagnostic::error(span, format!("there is no primitive `%{name}`"));
                return Err(error.with_suggestion(name, PRIMITIVES.keys().map(String::as_str)));
            }
        };
        self.expect("]")?;
        // The formula of a field is needed before the checker runs.
        let formulas = &self.program.tables.formulas;
        if let Some((shape, Some(index))) = primitive.shape()
            && index as usize >= formulas.field_count(shape)
        {
            let whole = describe(formulas, shape.formula);
            let message = format!("this `{whole}` has no field {index} (LKQ rule: primitive)");
            return Err(Diagnostic::error(self.span_from(span), message));
        }
        Ok(Some(primitive))
    }

    /// `[C`, `[C[sum]` or `[(P ⊗ Q)`.
    fn shape(&mut self) -> Parsed<Shape> {
        self.expect("[")?;
        if self.at("(") {
            return Ok(Shape::new(self.atomic_formula()?, 0));
        }
        let (name, span) = self.name("a constructor, or a tensor in parentheses")?;
        self.qualified(name, span)
    }

    fn second_parameter(&mut self) -> Parsed<u32> {
        self.expect(",")?;
        self.field_index()
    }

    pub(super) fn field_index(&mut self) -> Parsed<u32> {
        if let Token::Int(number) = self.peek()
            && let Ok(index) = u32::try_from(*number)
        {
            self.position += 1;
            return Ok(index);
        }
        Err(self.expected("the index of a field"))
    }

    pub(super) fn value(&mut self) -> Parsed<ValueId> {
        let literal = match self.peek() {
            Token::Int(number) => Literal::Int(*number),
            Token::Int64(number) => Literal::Int64(*number),
            Token::Float(bits) => Literal::Float(*bits),
            Token::String(bytes, number) => Literal::Bytes(self.string(bytes.as_deref(), *number)?),
            Token::Mark("(") => return deep(|| self.parenthesised_value()),
            _ => return self.named_value().map(|value| self.program.value(value)),
        };
        self.position += 1;
        Ok(self.program.value(Value::Literal(literal)))
    }

    fn string(&mut self, bytes: Option<&[u8]>, number: Option<u32>) -> Parsed<StringId> {
        let strings = &mut self.program.tables.strings;
        let fault = match (bytes, number.and_then(|number| self.strings.get(&number))) {
            (Some(bytes), None) => {
                let id = strings.push(bytes.into());
                self.strings.extend(number.map(|number| (number, id)));
                return Ok(id);
            }
            (Some(bytes), Some(&id)) if *strings[id] != *bytes => {
                "an earlier string has this number, and other contents"
            }
            (_, Some(&id)) => return Ok(id),
            (None, None) => "no earlier string has this number",
        };
        Err(Diagnostic::error(self.span(), fault))
    }

    /// `(e)•`, `(V as P)`, `(V)` or a tuple.
    pub(super) fn parenthesised_value(&mut self) -> Parsed<ValueId> {
        let opening = self.span();
        let starts_call = matches!(self.peek_ahead(1), Token::Word(word) if *word == "call" || *word == "apply")
            && *self.peek_ahead(2) == Token::Mark("(");
        if starts_call || *self.peek_ahead(1) == Token::Mark("mu~") {
            self.position += 1;
            let context = self.context(Formula::ANY)?;
            self.close(")", opening)?;
            if !self.eat("*") {
                return Err(self.expected("`*` or `•`, which makes a value of a context"));
            }
            return Ok(self.program.value(Value::Reify(context)));
        }
        let (components, has_comma) = self.parenthesised(|parser| {
            let value = parser.value()?;
            if !parser.eat_word("as") {
                return Ok(value);
            }
            let cast = Value::Cast(value, parser.formula()?);
            Ok(parser.program.value(cast))
        })?;
        Ok(match components[..] {
            [only] if !has_comma => only,
            _ => self.program.value(Value::Tuple(components)),
        })
    }

    /// `x`, `α•`, or a constructor with its fields.
    fn named_value(&mut self) -> Parsed<Value> {
        if matches!(self.peek(), Token::Primitive(_) | Token::Mark("mu" | "$")) {
            let note = "only values can stand here: give this expression a name with `let`";
            return Err(self.expected("a value").with_note(note));
        }
        if *self.peek_ahead(1) == Token::Mark("*") {
            let context = self.covariable()?;
            self.position += 1;
            return Ok(Value::Reify(context));
        }
        let (name, span) = self.name("a value")?;
        if !self.at("(") && !self.at("[") {
            if let Some(Binder::Variable(variable)) = self.scope.get(&(Namespace::Variables, name))
            {
                return Ok(Value::Variable(*variable));
            }
            if !self.constructors.contains_key(&name) {
                return Err(self.unbound(Namespace::Variables, name, span));
            }
        }
        if self.at("(")
            && !self.constructors.contains_key(&name)
            && let Some(side) = binary_side(name)
        {
            return self.binary_injection(side);
        }
        let shape = self.qualified(name, span)?;
        let fields = if self.at("(") {
            self.parenthesised(Self::value)?.0
        } else {
            Vec::new()
        };
        Ok(Value::Inject(shape, fields))
    }

    /// The paper's `inl(V)` is at `P ⊕ any`, which is compatible with each `P ⊕ Q` of a uniform `Q`.
    fn binary_injection(&mut self, side: u32) -> Parsed<Value> {
        let fields = self.parenthesised(Self::value)?.0;
        let mut sides = [Formula::ANY; 2];
        if let Some(&field) = fields.first() {
            sides[side as usize] = self.program.value_formula(field);
        }
        let sum = self.program.tables.formulas.plus(sides[0], sides[1]);
        Ok(Value::Inject(Shape::new(sum, side), fields))
    }

    /// A constructor whose name has been read, and which may be followed by `[sum]`.
    fn qualified(&mut self, name: Name, span: Span) -> Parsed<Shape> {
        if !self.eat("[") {
            return self.unique_constructor(name, span);
        }
        let sum = self.formula()?;
        self.expect("]")?;
        self.constructor_of(sum, name, span)
    }

    pub(super) fn unique_constructor(&self, name: Name, span: Span) -> Parsed<Shape> {
        match self.constructors.get(&name) {
            Some(Some(shape)) => Ok(*shape),
            Some(None) => {
                let error = Diagnostic::error(
                    span,
                    format!("several sums have a constructor {}", quote(name)),
                );
                Err(error.with_note(format!(
                    "say which, as in `{name}[sum]` or `mu~: sum [{name}. …]`"
                )))
            }
            None if self.scope.contains_key(&(Namespace::Variables, name)) => {
                let error = Diagnostic::error(
                    span,
                    format!("{} is a variable, not a constructor", quote(name)),
                );
                Err(error.with_note(format!("a function is entered by `<{name} | call(…)>`")))
            }
            None => Err(unknown("constructor", name, span, self.constructors.keys())),
        }
    }

    pub(super) fn constructor_of(&self, sum: Formula, name: Name, span: Span) -> Parsed<Shape> {
        self.alternative(sum, name)
            .map(|alternative| Shape::new(sum, alternative))
            .ok_or_else(|| {
                let sum = describe(&self.program.tables.formulas, sum);
                Diagnostic::error(
                    span,
                    format!("`{sum}` has no constructor {} (LKQ rule: ⊕)", quote(name)),
                )
            })
    }

    pub(super) fn alternative(&self, sum: Formula, name: Name) -> Option<u32> {
        match self.program.tables.formulas.sum(sum)?.name {
            Some(_) => self.alternatives.get(&(sum, name)).copied(),
            None => binary_side(name),
        }
    }
}

pub(super) fn binary_side(name: Name) -> Option<u32> {
    (0..)
        .zip(["inl", "inr"])
        .find(|(_, side)| name.base == *side && name.suffix == 0)
        .map(|found| found.0)
}

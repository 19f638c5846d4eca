//! Examples of values, written as patterns.

use std::rc::Rc;

use lfc_source::{Symbol, deep};

use super::matrix::{Head, Split};
use crate::dump::literal;
use crate::tree::{Constant, Data, DataKind, Pattern, PatternKind};

/// The outermost part of a value. An example is a series of these, in prefix order.
pub enum Form {
    Any,
    Constant(Constant),
    Tuple(usize),
    Construct(Rc<Data>, usize),
    /// A polymorphic variant, and whether it has an argument.
    Tag(Symbol, bool),
    Array(usize),
    Lazy,
}

impl Form {
    pub fn arity(&self) -> usize {
        match self {
            Form::Any | Form::Constant(_) => 0,
            Form::Tuple(size) | Form::Array(size) => *size,
            Form::Construct(data, index) => data.alternatives[*index].fields.len(),
            Form::Tag(_, has_argument) => usize::from(*has_argument),
            Form::Lazy => 1,
        }
    }
}

/// The form of the values with this head, which is one of `pattern`'s.
pub fn form(head: Head, pattern: &Pattern) -> Form {
    match (head, &pattern.kind) {
        (Head::Char(byte), _) => Form::Constant(Constant::Char(byte)),
        (_, PatternKind::Constant(constant)) => Form::Constant(constant.clone()),
        (_, PatternKind::Construct(constructor, _)) => {
            Form::Construct(constructor.data.clone(), constructor.index)
        }
        (_, PatternKind::Variant(tag, argument)) => Form::Tag(*tag, argument.is_some()),
        (_, PatternKind::Array(elements)) => Form::Array(elements.len()),
        (_, PatternKind::Lazy(_)) => Form::Lazy,
        _ => Form::Tuple(pattern.children().len()),
    }
}

/// A simple form that no group has, for a type with too many to list.
pub fn unlike(split: &Split) -> Form {
    let is_free = |head| split.group(head).is_none();
    let least = |is_free: &dyn Fn(usize) -> bool| (0..).find(|&n| is_free(n)).unwrap_or(0);
    let integer = || least(&|n| is_free(Head::Integer(n as i64))) as i64;
    Form::Constant(match &split.groups[0].example().kind {
        PatternKind::Constant(Constant::Int(_)) => Constant::Int(integer()),
        PatternKind::Constant(Constant::Int32(_)) => Constant::Int32(integer() as i32),
        PatternKind::Constant(Constant::Int64(_)) => Constant::Int64(integer()),
        PatternKind::Constant(Constant::NativeInt(_)) => Constant::NativeInt(integer()),
        PatternKind::Constant(Constant::Float(_)) => {
            Constant::Float(least(&|n| is_free(Head::Float((n as f64).to_bits()))) as f64)
        }
        PatternKind::Constant(Constant::String(_)) => {
            let is_free = |n| split.group(Head::String(&vec![b'*'; n])).is_none();
            Constant::String(vec![b'*'; least(&is_free)])
        }
        PatternKind::Constant(Constant::Char(_)) | PatternKind::CharRange(..) => {
            let ranges = [b'a'..=b'z', b'A'..=b'Z', b'0'..=b'9', b' '..=b'~', 0..=255];
            let mut bytes = ranges.into_iter().flatten();
            Constant::Char(bytes.find(|&byte| is_free(Head::Char(byte))).unwrap_or(0))
        }
        PatternKind::Array(_) => return Form::Array(least(&|n| is_free(Head::Length(n)))),
        PatternKind::Variant(..) => return Form::Tag("AnyOtherTag".into(), false),
        _ => return Form::Any,
    })
}

pub fn print(forms: &[Form]) -> String {
    let mut printer = Printer {
        forms,
        text: String::new(),
    };
    printer.value(Place::Alone);
    printer.text
}

/// Where a pattern stands, from the place that needs the fewest brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Alone,
    BeforeCons,
    Argument,
}

struct Printer<'a> {
    forms: &'a [Form],
    text: String,
}

impl Printer<'_> {
    fn value(&mut self, place: Place) {
        let Some(form) = self.forms.split_off_first() else {
            return;
        };
        let loosest = match form {
            Form::Construct(data, index) if data.alternatives[*index].name == "::" => Place::Alone,
            Form::Construct(data, _) if data.kind == DataKind::Record => Place::Argument,
            Form::Construct(..) | Form::Tag(..) | Form::Lazy if form.arity() > 0 => {
                Place::BeforeCons
            }
            _ => Place::Argument,
        };
        self.text.extend((place > loosest).then_some('('));
        deep(|| self.form(form));
        self.text.extend((place > loosest).then_some(')'));
    }

    fn form(&mut self, form: &Form) {
        match form {
            Form::Any => self.text.push('_'),
            Form::Constant(constant) => self.text += &literal(constant),
            Form::Tuple(size) => self.series("(", *size, ", ", ")"),
            Form::Array(0) => self.text += "[||]",
            Form::Array(size) => self.series("[| ", *size, "; ", " |]"),
            Form::Lazy => self.applied("lazy", 1),
            Form::Tag(name, _) => self.applied(&format!("`{name}"), form.arity()),
            Form::Construct(data, index) => {
                let alternative = &data.alternatives[*index];
                let names: Vec<_> = alternative.fields.iter().flat_map(|f| f.name).collect();
                if alternative.name == "::" && form.arity() == 2 {
                    self.value(Place::BeforeCons);
                    self.text += " :: ";
                    self.value(Place::Alone);
                } else if names.is_empty() {
                    self.applied(alternative.name.as_str(), form.arity());
                } else {
                    if data.kind != DataKind::Record {
                        self.text += &format!("{} ", alternative.name);
                    }
                    self.fields(&names);
                }
            }
        }
    }

    fn applied(&mut self, name: &str, arity: usize) {
        self.text += name;
        if arity == 1 {
            self.text.push(' ');
            self.value(Place::Argument);
        } else if arity > 1 {
            self.series(" (", arity, ", ", ")");
        }
    }

    fn series(&mut self, open: &str, count: usize, separator: &str, close: &str) {
        for index in 0..count {
            self.text += if index == 0 { open } else { separator };
            self.value(Place::Alone);
        }
        self.text += close;
    }

    /// Fields that may hold anything are left out.
    fn fields(&mut self, names: &[Symbol]) {
        self.text += "{ ";
        let mut written = 0;
        for name in names {
            if let [Form::Any, rest @ ..] = self.forms {
                self.forms = rest;
                continue;
            }
            self.text += &format!("{}{name} = ", if written > 0 { "; " } else { "" });
            self.value(Place::Alone);
            written += 1;
        }
        self.text += match written {
            0 => "_ }",
            _ if written < names.len() => "; _ }",
            _ => " }",
        };
    }
}

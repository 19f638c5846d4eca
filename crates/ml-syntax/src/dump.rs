//! The syntax tree as an outline: one construct a line, with its parts indented beneath it.
//!
//! Patterns, types and expressions of a few tokens are written on one line, fully parenthesised.

mod inline;
mod modules;

use lfc_source::{Listing, Span, deep};

use crate::ast::{
    ArgumentLabel, Binding, BindingAnnotation, Bindings, Case, Expression, ExpressionKind,
    Function, FunctionBody, Parameter, PatternKind, SignatureItem, StructureItem,
    StructureItemKind,
};
use inline::{Joined, Text};

/// Adds a section to `listing` for each top-level binding or other item of a `.ml` file.
pub fn structure(items: &[StructureItem], listing: &mut Listing) {
    for item in items {
        let StructureItemKind::Let(bindings) = &item.kind else {
            listing.section(modules::name_of(item), item.span);
            Outline { listing, depth: 0 }.structure_item(item);
            continue;
        };
        for (index, binding) in bindings.bindings.iter().enumerate() {
            let name = match binding.pattern.kind {
                PatternKind::Variable(name) => name.symbol.as_str(),
                _ => "",
            };
            listing.section(name, binding.span);
            Outline { listing, depth: 0 }.binding(keyword(bindings, index), binding);
        }
    }
}

/// Adds a section to `listing` for each item of a `.mli` file.
pub fn signature(items: &[SignatureItem], listing: &mut Listing) {
    for item in items {
        listing.section("", item.span);
        Outline { listing, depth: 0 }.signature_item(item);
    }
}

struct Outline<'a> {
    listing: &'a mut Listing,
    depth: usize,
}

impl Outline<'_> {
    fn line(&mut self, span: Span, text: impl std::fmt::Display) {
        self.listing.line(self.depth, span, text);
    }

    fn node(&mut self, span: Span, text: impl std::fmt::Display, parts: impl FnOnce(&mut Self)) {
        self.line(span, text);
        self.depth += 1;
        deep(|| parts(self));
        self.depth -= 1;
    }

    fn over<'e>(
        &mut self,
        span: Span,
        text: impl std::fmt::Display,
        parts: impl IntoIterator<Item = &'e Expression>,
    ) {
        self.node(span, text, |outline| {
            parts.into_iter().for_each(|part| outline.expression(part))
        });
    }

    fn expression(&mut self, expression: &Expression) {
        use ExpressionKind::*;
        let span = expression.span;
        if let Some(text) = inline::short_expression(expression) {
            return self.line(span, text);
        }
        match &expression.kind {
            Variable(path) => self.line(span, &path.name),
            Constant(constant) => self.line(span, Text(constant)),
            Unreachable => self.line(span, "."),
            Let(bindings, body) => {
                self.bindings(bindings);
                deep(|| self.expression(body));
            }
            Function(function) => self.function(span, function),
            Apply(function, arguments) => self.node(span, "apply", |outline| {
                outline.expression(function);
                for (label, argument) in arguments {
                    match label {
                        ArgumentLabel::None => outline.expression(argument),
                        _ => outline.over(argument.span, Text(label), [argument]),
                    }
                }
            }),
            Match(subject, cases) | Try(subject, cases) => {
                let keyword = if matches!(expression.kind, Match(..)) {
                    "match"
                } else {
                    "try"
                };
                self.node(span, keyword, |outline| {
                    outline.expression(subject);
                    outline.cases(cases);
                });
            }
            Tuple(parts) => self.over(span, "tuple", parts),
            Array(parts) => self.over(span, "array", parts),
            List(parts) => self.over(span, "list", parts),
            Sequence(parts) => self.over(span, "sequence", parts),
            Construct(path, argument) => self.over(
                span,
                format_args!("construct {}", path.name),
                argument.as_deref(),
            ),
            Variant(tag, argument) => {
                self.over(span, format_args!("construct `{tag}"), argument.as_deref())
            }
            Record { fields, base } => self.node(span, "record", |outline| {
                if let Some(base) = base {
                    outline.over(base.span, "with", [&**base]);
                }
                for (field, value) in fields {
                    outline.over(field.span, format_args!("{} =", field.name), [value]);
                }
            }),
            Field(record, field) => {
                self.over(span, format_args!("field {}", field.name), [&**record])
            }
            SetField(record, field, value) => self.over(
                span,
                format_args!("set field {}", field.name),
                [&**record, value],
            ),
            If(condition, consequent, alternative) => {
                self.over(span, "if", [&**condition]);
                self.over(consequent.span, "then", [&**consequent]);
                if let Some(alternative) = alternative {
                    self.over(alternative.span, "else", [&**alternative]);
                }
            }
            While(condition, body) => self.over(span, "while", [&**condition, body]),
            For(counted) => {
                let direction = if counted.downward { "downto" } else { "to" };
                let head = format!("for {} {direction}", Text(&counted.index));
                self.over(span, head, [&counted.first, &counted.last, &counted.body]);
            }
            Constraint(inner, constraint) => self.over(
                span,
                format_args!("constraint{}", Text(&**constraint)),
                [&**inner],
            ),
            LetModule(name, module, body) => {
                self.node(
                    span,
                    format_args!("let module {} =", Text(name)),
                    |outline| outline.module(module),
                );
                deep(|| self.expression(body));
            }
            LetException(constructor, body) => {
                self.line(span, format_args!("let exception {}", Text(&**constructor)));
                deep(|| self.expression(body));
            }
            LetOpen(module, body) => {
                self.node(span, "let open", |outline| outline.module(module));
                deep(|| self.expression(body));
            }
            LetOperator(bindings, body) => {
                for binding in bindings {
                    let head = format!("{} {} =", binding.operator.symbol, Text(&binding.pattern));
                    self.over(binding.operator.span, head, [&binding.value]);
                }
                deep(|| self.expression(body));
            }
            Assert(inner) => self.over(span, "assert", [&**inner]),
            Lazy(inner) => self.over(span, "lazy", [&**inner]),
            Pack(module) => self.node(span, "pack", |outline| outline.module(module)),
            Attributed(inner, attributes) => self.over(
                span,
                format_args!("[@{}]", Joined(attributes, "] [@")),
                [&**inner],
            ),
        }
    }

    fn bindings(&mut self, bindings: &Bindings) {
        for (index, binding) in bindings.bindings.iter().enumerate() {
            self.binding(keyword(bindings, index), binding);
        }
    }

    fn binding(&mut self, keyword: &str, binding: &Binding) {
        let annotation = match binding.annotation.as_deref() {
            None => String::new(),
            Some(BindingAnnotation::Constraint(constraint)) => Text(constraint).to_string(),
            Some(BindingAnnotation::Polymorphic(names, body)) => {
                format!(" : '{}. {}", Joined(names, " '"), Text(body))
            }
            Some(BindingAnnotation::LocallyAbstract(names, body)) => {
                format!(" : type {}. {}", Joined(names, " "), Text(body))
            }
        };
        let attributes: String = binding
            .attributes
            .iter()
            .map(|attribute| format!("[@{}]", Text(attribute)))
            .collect();
        let head = format!(
            "{keyword}{attributes} {}{annotation} =",
            Text(&binding.pattern)
        );
        self.over(binding.span, head, [&binding.value]);
    }

    fn function(&mut self, span: Span, function: &Function) {
        let mut head = "fun".to_owned();
        let mut defaults = Vec::new();
        for parameter in &function.parameters {
            head += &match parameter {
                Parameter::Type(name) => format!(" (type {})", name.symbol),
                Parameter::Value {
                    label,
                    default,
                    pattern,
                    ..
                } => {
                    defaults.extend(default.as_deref().map(|default| (label, default)));
                    format!(" {}{}", Text(label), Text(pattern))
                }
            };
        }
        head.extend(
            function
                .result
                .as_ref()
                .map(|result| Text(result).to_string()),
        );
        self.node(span, head, |outline| {
            for (label, default) in defaults {
                outline.over(
                    default.span,
                    format_args!("default {}", Text(label)),
                    [default],
                );
            }
            match &function.body {
                FunctionBody::Expression(body) => outline.expression(body),
                FunctionBody::Cases(cases, _) => outline.cases(cases),
            }
        });
    }

    fn cases(&mut self, cases: &[Case]) {
        for case in cases {
            self.node(
                case.pattern.span,
                format_args!("| {} ->", Text(&case.pattern)),
                |outline| {
                    if let Some(guard) = &case.guard {
                        outline.over(guard.span, "when", [guard]);
                    }
                    outline.expression(&case.body);
                },
            );
        }
    }
}

fn keyword(bindings: &Bindings, index: usize) -> &'static str {
    match index {
        0 if bindings.recursive => "let rec",
        0 => "let",
        _ => "and",
    }
}

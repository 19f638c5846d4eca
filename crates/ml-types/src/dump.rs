//! The typed tree as an outline: one construct a line, with its type, and its parts beneath it.

use std::fmt::Display;

use lfc_source::{Listing, Span, deep};

use crate::Program;
use crate::tree::{
    Binding, Bindings, Case, Constant, Constructor, DataKind, Expression, ExpressionKind,
    Extension, ExtensionDefinition, Field, Handlers, Ident, Item, Module, ModuleKind, Pattern,
    PatternKind, Reference,
};

/// A section for each top-level definition of each unit.
pub fn listing(program: &Program) -> Listing {
    let mut outline = Outline {
        program,
        listing: Listing::new(),
        depth: 0,
    };
    for item in program.units.iter().flat_map(|unit| &unit.items) {
        outline.item(item);
    }
    outline.listing
}

/// A constant as the source would write it.
pub fn literal(constant: &Constant) -> String {
    let escape = |&byte: &u8| match byte {
        b'\n' | b'\t' | b'\r' | b' '..=b'~' => byte.escape_ascii().to_string(),
        _ => format!("\\{byte:03}"),
    };
    match constant {
        Constant::Int(number) => number.to_string(),
        Constant::Int32(number) => format!("{number}l"),
        Constant::Int64(number) => format!("{number}L"),
        Constant::NativeInt(number) => format!("{number}n"),
        Constant::Float(number) => format!("{number:?}"),
        Constant::Char(byte) => format!("'{}'", escape(byte)),
        Constant::String(bytes) => format!("\"{}\"", bytes.iter().map(escape).collect::<String>()),
    }
}

struct Outline<'a> {
    program: &'a Program,
    listing: Listing,
    depth: usize,
}

impl Outline<'_> {
    fn node(&mut self, span: Span, text: impl Display, parts: impl FnOnce(&mut Self)) {
        self.listing.line(self.depth, span, text);
        self.depth += 1;
        deep(|| parts(self));
        self.depth -= 1;
    }

    /// A node that starts a section if it is at the top level.
    fn definition(
        &mut self,
        ident: Option<Ident>,
        span: Span,
        text: impl Display,
        parts: impl FnOnce(&mut Self),
    ) {
        if self.depth == 0 {
            let name = ident.map_or("", |ident| self.program.name(ident).as_str());
            self.listing.section(name, span);
        }
        self.node(span, text, parts);
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Expression(expression) => {
                self.definition(None, expression.span, "do", |this| {
                    this.expression(expression)
                });
            }
            Item::Let(bindings) => self.bindings(bindings),
            Item::External(external) => {
                let name = self.program.name(external.ident);
                let text = format!("external {name} = {:?}", external.primitive);
                self.definition(Some(external.ident), external.span, text, |_| {});
            }
            Item::Extension(extension) => self.extension(extension),
            Item::Module(ident, module) => self.named_module("module", *ident, module),
            Item::RecursiveModules(group) => {
                for each in group {
                    self.named_module("module rec", each.ident, &each.module);
                }
            }
            Item::Open(ident, module) => self.named_module("open", *ident, module),
            Item::Include(module, _) => {
                self.definition(None, module.span, "include", |this| this.module(module));
            }
        }
    }

    fn extension(&mut self, extension: &Extension) {
        let name = self.program.name(extension.ident);
        let text = match &extension.definition {
            ExtensionDefinition::New(..) => format!("constructor {name}"),
            ExtensionDefinition::Rebind(old) => format!("constructor {name} = {}", self.path(old)),
        };
        self.definition(Some(extension.ident), Span::NONE, text, |_| {});
    }

    fn named_module(&mut self, keyword: &str, ident: Ident, module: &Module) {
        let text = format!("{keyword} {} =", self.program.name(ident));
        self.definition(Some(ident), module.span, text, |this| this.module(module));
    }

    fn module(&mut self, module: &Module) {
        let span = module.span;
        match &module.kind {
            ModuleKind::Reference(reference) => self.node(span, self.path(reference), |_| {}),
            ModuleKind::Structure(items) => {
                self.node(span, "struct", |this| {
                    items.iter().for_each(|item| this.item(item))
                });
            }
            ModuleKind::Functor(parameter, body) => {
                let text = format!("functor ({})", self.program.name(*parameter));
                self.node(span, text, |this| this.module(body));
            }
            ModuleKind::Apply(functor, argument) => self.node(span, "apply", |this| {
                this.module(functor);
                this.module(argument);
            }),
            ModuleKind::Unpack(packed, _) => self.node(span, "val", |this| this.expression(packed)),
        }
    }

    fn bindings(&mut self, bindings: &Bindings) {
        for (index, binding) in bindings.bindings.iter().enumerate() {
            let Binding { pattern, value, .. } = binding;
            let keyword = match index {
                0 if bindings.recursive => "let rec",
                0 => "let",
                _ => "and",
            };
            let ident = match pattern.kind {
                PatternKind::Variable(ident) => Some(ident),
                _ => None,
            };
            let text = format!("{keyword} {} =", self.typed_pattern(pattern));
            self.definition(ident, binding.span, text, |this| this.expression(value));
        }
    }

    fn expression(&mut self, mut expression: &Expression) {
        loop {
            expression = match &expression.kind {
                ExpressionKind::Let(bindings, body) => {
                    self.bindings(bindings);
                    body
                }
                ExpressionKind::LetModule(ident, module, body) => {
                    self.named_module("let module", *ident, module);
                    body
                }
                ExpressionKind::LetExtension(extension, body) => {
                    self.extension(extension);
                    body
                }
                _ => break,
            }
        }
        let ty = self.program.print_type(expression.ty);
        let text = format!("{} : {ty}", self.heading(expression));
        self.node(expression.span, text, |this| this.parts(expression));
    }

    fn heading(&self, expression: &Expression) -> String {
        use ExpressionKind::*;
        let field = |field: &self::Field| field.layout().name.map_or("", |name| name.as_str());
        let keyword = match &expression.kind {
            Variable(reference) => return self.path(reference),
            Constant(constant) => return literal(constant),
            Format(format) => return literal(&self::Constant::String(format.source.clone())),
            Construct(constructor, _) => return constructor_name(constructor),
            Variant(tag, _) => return format!("`{tag}"),
            Field(_, which) => return format!(".{}", field(which)),
            SetField(_, which, _) => return format!(".{} <-", field(which)),
            For(each) => {
                let direction = if each.downward { "downto" } else { "to" };
                return format!("for {} {direction}", self.program.name(each.index));
            }
            Match(matching) if !matching.exhaustive => "partial match",
            Match(_) => "match",
            Let(..) | LetModule(..) | LetExtension(..) => "let",
            Function(_) => "fun",
            Apply(..) => "apply",
            Try(..) => "try",
            Tuple(_) => "tuple",
            Update(..) => "with",
            Array(_) => "array",
            List(_) => "list",
            If(..) => "if",
            Sequence(_) => "sequence",
            While(..) => "while",
            Assert(_) => "assert",
            Lazy(_) => "lazy",
            Pack(..) => "module",
            Unreachable => ".",
        };
        keyword.to_owned()
    }

    fn parts(&mut self, expression: &Expression) {
        use ExpressionKind::*;
        match &expression.kind {
            Function(function) => {
                for parameter in &function.parameters {
                    let text = format!("parameter {}", self.typed_pattern(&parameter.pattern));
                    self.node(parameter.pattern.span, text, |this| {
                        this.all(&parameter.default)
                    });
                }
                self.expression(&function.body);
            }
            Apply(first, others) | Update(_, first, others) => {
                self.expression(first);
                for other in others {
                    match other {
                        Some(other) => self.expression(other),
                        None => self.node(expression.span, "_", |_| {}),
                    }
                }
            }
            Match(matching) => {
                self.expression(&matching.scrutinee);
                matching.cases.iter().for_each(|case| self.case("", case));
                self.handlers(&matching.handlers);
            }
            Try(body, handlers) => {
                self.expression(body);
                self.handlers(handlers);
            }
            Tuple(parts) | Construct(_, parts) | Array(parts) | List(parts) | Sequence(parts) => {
                self.all(parts);
            }
            Variant(_, argument) => self.all(argument.as_deref()),
            Field(only, _) | Assert(only) | Lazy(only) => self.expression(only),
            SetField(first, _, second) | While(first, second) => self.all([&**first, second]),
            If(condition, yes, no) => {
                self.all([&**condition, yes].into_iter().chain(no.as_deref()))
            }
            For(each) => self.all([&each.first, &each.last, &each.body]),
            Pack(module, _) => self.module(module),
            _ => {}
        }
    }

    fn all<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expression>) {
        parts.into_iter().for_each(|part| self.expression(part));
    }

    fn handlers(&mut self, handlers: &Handlers) {
        for case in &handlers.exceptions {
            self.case("exception ", case);
        }
        for (case, continuation) in &handlers.effects {
            let keyword = format!("effect {} of ", self.program.name(*continuation));
            self.case(&keyword, case);
        }
    }

    fn case(&mut self, keyword: &str, case: &Case) {
        let mut text = format!("| {keyword}");
        self.pattern(&case.pattern, &mut text);
        self.node(case.pattern.span, text + " ->", |this| {
            if let Some(guard) = &case.guard {
                this.node(guard.span, "when", |this| this.expression(guard));
            }
            this.expression(&case.body);
        });
    }

    fn typed_pattern(&self, pattern: &Pattern) -> String {
        let mut text = String::new();
        self.pattern(pattern, &mut text);
        format!("{text} : {}", self.program.print_type(pattern.ty))
    }

    fn pattern(&self, pattern: &Pattern, text: &mut String) {
        let name = |ident: &Ident| self.program.name(*ident);
        let char = |byte: &u8| literal(&Constant::Char(*byte));
        let (head, open, separator, close) = match &pattern.kind {
            PatternKind::Any => ("_".into(), "", "", String::new()),
            PatternKind::Variable(ident) => (name(ident).to_string(), "", "", String::new()),
            PatternKind::Unpack(ident, _) => {
                (format!("(module {})", name(ident)), "", "", String::new())
            }
            PatternKind::Constant(constant) => (literal(constant), "", "", String::new()),
            PatternKind::CharRange(low, high) => (
                format!("{}..{}", char(low), char(high)),
                "",
                "",
                String::new(),
            ),
            PatternKind::Alias(_, ident) => {
                (String::new(), "(", "", format!(" as {})", name(ident)))
            }
            PatternKind::Tuple(_) => (String::new(), "(", ", ", ")".into()),
            PatternKind::Or(_) => (String::new(), "(", " | ", ")".into()),
            PatternKind::Construct(which, _) => (constructor_name(which), " (", ", ", ")".into()),
            PatternKind::Variant(tag, _) => (format!("`{tag}"), " (", "", ")".into()),
            PatternKind::Lazy(_) => ("lazy".into(), " (", "", ")".into()),
            PatternKind::Array(_) => ("array".into(), " (", ", ", ")".into()),
        };
        *text += &head;
        for (index, part) in pattern.children().iter().enumerate() {
            *text += if index == 0 { open } else { separator };
            deep(|| self.pattern(part, text));
        }
        if !pattern.children().is_empty() {
            *text += &close;
        }
    }

    fn path(&self, reference: &Reference) -> String {
        let mut text = self.program.name(reference.root).to_string();
        for field in &reference.fields {
            text.extend([".", field.as_str()]);
        }
        text
    }
}

/// A record goes by its fields.
fn constructor_name(constructor: &Constructor) -> String {
    let alternative = constructor.alternative();
    if constructor.data.kind != DataKind::Record {
        return alternative.name.to_string();
    }
    let names = alternative.fields.iter().flat_map(|field| field.name);
    let names: Vec<_> = names.map(|name| name.as_str()).collect();
    format!("{{{}}}", names.join("; "))
}

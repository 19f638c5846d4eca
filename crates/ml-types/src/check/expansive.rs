//! The relaxed value restriction (Garrigue, 2004): the type of an expression that may create
//! mutable state is generalised only in its covariant variables.

use lfc_source::deep;

use super::Checker;
use crate::tree::{
    Bindings, Constructor, Expression, ExpressionKind as Kind, ExtensionDefinition, Item, Module,
    ModuleKind, Type,
};

impl Checker<'_> {
    /// Keeps at the current level the variables of `ty`, the type of `value`, that are unsafe.
    pub(super) fn restrict(&mut self, value: &Expression, ty: Type) {
        let is_candidate = !matches!(value.kind, Kind::Function(_))
            && !self
                .store
                .variables_from(&[ty], self.store.level + 1)
                .is_empty();
        if is_candidate && !self.is_value(value) {
            self.store.weaken(ty);
        }
    }

    fn are_values<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>) -> bool {
        expressions.into_iter().all(|each| self.is_value(each))
    }

    fn binds_values(&mut self, bindings: &Bindings) -> bool {
        self.are_values(bindings.bindings.iter().map(|binding| &binding.value))
    }

    fn is_value(&mut self, expression: &Expression) -> bool {
        let is_immutable = |constructor: &Constructor| {
            constructor
                .alternative()
                .fields
                .iter()
                .all(|field| !field.mutable)
        };
        deep(|| match &expression.kind {
            Kind::Variable(_)
            | Kind::Constant(_)
            | Kind::Format(_)
            | Kind::Function(_)
            | Kind::Unreachable => true,
            Kind::Let(bindings, body) => self.binds_values(bindings) && self.is_value(body),
            Kind::Apply(function, arguments) => {
                let waits = match (&function.kind, &arguments[..]) {
                    (_, [None, ..]) => true,
                    (Kind::Variable(reference), [_]) => {
                        self.store.primitive(reference).is_some_and(|name| {
                            matches!(name.as_str(), "%raise" | "%reraise" | "%raise_notrace")
                        })
                    }
                    _ => false,
                };
                waits && self.is_value(function) && self.are_values(arguments.iter().flatten())
            }
            Kind::Match(matching) => {
                matching.handlers.exceptions.is_empty()
                    && matching.handlers.effects.is_empty()
                    && self.is_value(&matching.scrutinee)
                    && matching.cases.iter().all(|case| {
                        self.are_values(case.guard.as_deref()) && self.is_value(&case.body)
                    })
            }
            Kind::Tuple(parts) | Kind::List(parts) => self.are_values(parts),
            Kind::Construct(constructor, fields) => {
                is_immutable(constructor) && self.are_values(fields)
            }
            Kind::Update(constructor, base, fields) => {
                is_immutable(constructor)
                    && self.is_value(base)
                    && self.are_values(fields.iter().flatten())
            }
            Kind::Variant(_, argument) => self.are_values(argument.as_deref()),
            Kind::Field(inner, _) | Kind::Lazy(inner) | Kind::Assert(inner) => self.is_value(inner),
            Kind::Array(elements) => elements.is_empty(),
            Kind::If(_, yes, no) => self.is_value(yes) && self.are_values(no.as_deref()),
            Kind::Sequence(steps) => self.are_values(steps.last()),
            Kind::LetModule(_, module, body) => self.is_module_value(module) && self.is_value(body),
            Kind::Pack(module, _) => self.is_module_value(module),
            Kind::Try(..)
            | Kind::SetField(..)
            | Kind::While(..)
            | Kind::For(_)
            | Kind::LetExtension(..) => false,
        })
    }

    fn is_module_value(&mut self, module: &Module) -> bool {
        deep(|| match &module.kind {
            ModuleKind::Reference(_) | ModuleKind::Functor(..) => true,
            ModuleKind::Unpack(packed, _) => self.is_value(packed),
            ModuleKind::Apply(..) => false,
            ModuleKind::Structure(items) => items.iter().all(|item| match item {
                Item::Expression(_) | Item::External(_) => true,
                Item::Let(bindings) => self.binds_values(bindings),
                Item::Extension(extension) => {
                    matches!(extension.definition, ExtensionDefinition::Rebind(_))
                }
                Item::Module(_, module) | Item::Open(_, module) | Item::Include(module, _) => {
                    self.is_module_value(module)
                }
                Item::RecursiveModules(group) => {
                    group.iter().all(|each| self.is_module_value(&each.module))
                }
            }),
        })
    }
}

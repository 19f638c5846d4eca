//! The right of `let rec` may not inspect a value that is being defined (Reynaud, Scherer and
//! Yallop, *A practical mode system for recursive definitions*, 2021).

use lfc_source::deep;
use rustc_hash::FxHashMap;

use super::{Checked, Checker, fail};
use crate::tree::{
    Binding, Bindings, Case, Class, Constructor, Expression, ExpressionKind as Kind,
    ExtensionDefinition, Handlers, Ident, Item, Module, ModuleKind, Pattern, PatternKind,
};
use crate::types::Store;
use crate::types::predefined::Builtins;

/// How a name is used, from the least demanding way to the most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    #[default]
    Unused,
    /// Under a `fun` or a `lazy`.
    Delay,
    /// Stored in a block.
    Guard,
    Return,
    Inspect,
}

impl Mode {
    /// The mode of a use of mode `inner` within a phrase that is used in this mode.
    fn then(self, inner: Mode) -> Mode {
        match (self, inner) {
            (Mode::Guard, Mode::Return) => Mode::Guard,
            (Mode::Guard | Mode::Return, _) => inner,
            _ => self,
        }
    }
}

struct Uses<'a> {
    store: &'a mut Store,
    builtins: &'a Builtins,
    modes: FxHashMap<Ident, Mode>,
}

impl Checker<'_> {
    pub(super) fn check_recursive_values(&mut self, bindings: &[Binding]) -> Checked<()> {
        for binding in bindings
            .iter()
            .filter(|binding| !matches!(binding.value.kind, Kind::Function(_)))
        {
            let mut uses = Uses {
                store: &mut self.store,
                builtins: &self.builtins,
                modes: FxHashMap::default(),
            };
            uses.expression(&binding.value, Mode::Return);
            let allowed = if uses.has_known_size(&binding.value) {
                Mode::Guard
            } else {
                Mode::Unused
            };
            for other in bindings {
                if let PatternKind::Variable(ident) = other.pattern.kind
                    && uses.mode_of(ident) > allowed
                {
                    let name = self.store.paths.name(ident);
                    return fail(
                        binding.value.span,
                        format!(
                            "this expression is not allowed on the right of `let rec`: it could need `{name}` before that is defined"
                        ),
                    );
                }
            }
        }
        Ok(())
    }
}

/// Whether `lazy e` is built from the value of `e` at once.
fn is_evaluated(suspended: &Expression) -> bool {
    matches!(suspended.kind, Kind::Variable(_))
}

impl Uses<'_> {
    /// Whether the value can be allocated before it is computed.
    fn has_known_size<'e>(&mut self, mut expression: &'e Expression) -> bool {
        let mut locals: FxHashMap<Ident, &'e Expression> = FxHashMap::default();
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
                Kind::Sequence(steps) => &steps[steps.len() - 1],
                Kind::Variable(reference)
                    if let Some(definition) = locals.remove(&reference.root) =>
                {
                    definition
                }
                Kind::Apply(function, arguments) => {
                    return arguments.iter().any(Option::is_none)
                        || self.makes_reference(function, arguments.len());
                }
                Kind::Lazy(suspended) => return !is_evaluated(suspended),
                Kind::Array(_) => return self.element_class(expression) != Class::Unknown,
                Kind::Pack(module, _) => {
                    return matches!(
                        module.kind,
                        ModuleKind::Structure(_) | ModuleKind::Functor(..)
                    );
                }
                Kind::Variable(_)
                | Kind::Match(_)
                | Kind::Try(..)
                | Kind::If(..)
                | Kind::Field(..)
                | Kind::Assert(_) => return false,
                _ => return true,
            };
        }
    }

    fn makes_reference(&mut self, function: &Expression, count: usize) -> bool {
        count == 1
            && matches!(&function.kind, Kind::Variable(reference) if self.store.primitive(reference).is_some_and(|name| name == "%makemutable"))
    }

    fn element_class(&mut self, array: &Expression) -> Class {
        let ty = self.store.expand(array.ty);
        self.store
            .children(ty)
            .first()
            .copied()
            .map_or(Class::Unknown, |element| {
                self.store.class(element, self.builtins)
            })
    }

    fn mode_of(&self, ident: Ident) -> Mode {
        self.modes.get(&ident).copied().unwrap_or_default()
    }

    fn record(&mut self, ident: Ident, mode: Mode) {
        self.modes.insert(ident, self.mode_of(ident).max(mode));
    }

    fn all<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>, mode: Mode) {
        expressions
            .into_iter()
            .for_each(|each| self.expression(each, mode));
    }

    fn fields<'e>(
        &mut self,
        constructor: &Constructor,
        fields: impl Iterator<Item = Option<&'e Expression>>,
        mode: Mode,
    ) {
        if let Some(extension) = &constructor.extension {
            self.record(extension.root, mode.then(Mode::Inspect));
        }
        for (field, layout) in fields.zip(&constructor.alternative().fields) {
            // A float may be stored unboxed.
            self.all(
                field,
                mode.then(if layout.class == Class::Float {
                    Mode::Inspect
                } else {
                    Mode::Guard
                }),
            );
        }
    }

    fn expression(&mut self, expression: &Expression, mode: Mode) {
        let [delay, guard, inspect] =
            [Mode::Delay, Mode::Guard, Mode::Inspect].map(|inner| mode.then(inner));
        deep(|| match &expression.kind {
            Kind::Variable(reference) => self.record(
                reference.root,
                if reference.fields.is_empty() {
                    mode
                } else {
                    inspect
                },
            ),
            Kind::Constant(_) | Kind::Format(_) | Kind::Unreachable => {}
            Kind::Let(bindings, body) => {
                self.expression(body, mode);
                self.bindings(bindings, mode);
            }
            Kind::Function(function) => {
                self.expression(&function.body, delay);
                for parameter in &function.parameters {
                    self.pattern(&parameter.pattern, delay);
                    self.all(&parameter.default, delay);
                }
            }
            Kind::Apply(function, arguments) if self.makes_reference(function, arguments.len()) => {
                self.all(arguments.iter().flatten(), guard)
            }
            Kind::Apply(function, arguments) => {
                // The arguments before a gap are applied at once, and those after it are kept.
                let applied = arguments.iter().take_while(|each| each.is_some()).count();
                self.expression(function, if applied == 0 { guard } else { inspect });
                self.all(arguments[..applied].iter().flatten(), inspect);
                self.all(arguments[applied..].iter().flatten(), guard);
            }
            Kind::Match(matching) => {
                let demand = matching
                    .cases
                    .iter()
                    .map(|case| self.case(case, mode))
                    .max();
                self.handlers(&matching.handlers, mode);
                self.expression(&matching.scrutinee, demand.unwrap_or(inspect));
            }
            Kind::Try(body, handlers) => {
                self.expression(body, mode);
                self.handlers(handlers, mode);
            }
            Kind::Tuple(parts) | Kind::List(parts) => self.all(parts, guard),
            Kind::Construct(constructor, fields) => {
                self.fields(constructor, fields.iter().map(Some), mode)
            }
            Kind::Update(constructor, base, fields) => {
                self.expression(base, inspect);
                self.fields(constructor, fields.iter().map(Option::as_ref), mode);
            }
            Kind::Variant(_, argument) => self.all(argument.as_deref(), guard),
            Kind::Field(inner, _) | Kind::Assert(inner) => self.expression(inner, inspect),
            Kind::SetField(record, _, value) => self.all([&**record, value], inspect),
            Kind::Array(elements) => {
                let may_be_flat = matches!(
                    self.element_class(expression),
                    Class::Unknown | Class::Float
                );
                self.all(elements, if may_be_flat { inspect } else { guard });
            }
            Kind::If(condition, yes, no) => {
                self.expression(condition, inspect);
                self.all([&**yes].into_iter().chain(no.as_deref()), mode);
            }
            Kind::Sequence(steps) => {
                self.all(&steps[..steps.len() - 1], guard);
                self.all(steps.last(), mode);
            }
            Kind::While(condition, body) => {
                self.expression(condition, inspect);
                self.expression(body, guard);
            }
            Kind::For(each) => {
                self.all([&each.first, &each.last], inspect);
                self.expression(&each.body, guard);
            }
            Kind::LetModule(ident, module, body) => {
                self.expression(body, mode);
                self.module(module, self.mode_of(*ident).max(guard));
            }
            Kind::LetExtension(extension, body) => {
                self.extension(&extension.definition, mode);
                self.expression(body, mode);
            }
            Kind::Lazy(suspended) => self.expression(
                suspended,
                if is_evaluated(suspended) { mode } else { delay },
            ),
            Kind::Pack(module, _) => self.module(module, mode),
        });
    }

    /// Returns what the case demands of the value matched.
    fn case(&mut self, case: &Case, mode: Mode) -> Mode {
        self.expression(&case.body, mode);
        self.all(case.guard.as_deref(), mode.then(Mode::Inspect));
        self.pattern(&case.pattern, mode)
    }

    fn handlers(&mut self, handlers: &Handlers, mode: Mode) {
        for case in handlers
            .exceptions
            .iter()
            .chain(handlers.effects.iter().map(|(case, _)| case))
        {
            self.case(case, mode);
        }
    }

    /// What a pattern, and the uses seen of its names, demand of the value matched.
    fn pattern(&mut self, pattern: &Pattern, mode: Mode) -> Mode {
        deep(|| match &pattern.kind {
            PatternKind::Any => mode.then(Mode::Guard),
            PatternKind::Variable(ident) => mode.then(Mode::Guard).max(self.mode_of(*ident)),
            PatternKind::Alias(inner, ident) => self.pattern(inner, mode).max(self.mode_of(*ident)),
            PatternKind::Or(alternatives) => alternatives
                .iter()
                .map(|each| self.pattern(each, mode))
                .max()
                .unwrap_or_default(),
            _ => {
                let mut pending = vec![pattern];
                let mut demand = mode.then(Mode::Inspect);
                while let Some(pattern) = pending.pop() {
                    match &pattern.kind {
                        PatternKind::Variable(ident)
                        | PatternKind::Alias(_, ident)
                        | PatternKind::Unpack(ident, _) => {
                            demand = demand.max(self.mode_of(*ident))
                        }
                        PatternKind::Construct(
                            Constructor {
                                extension: Some(extension),
                                ..
                            },
                            _,
                        ) => self.record(extension.root, mode.then(Mode::Inspect)),
                        _ => {}
                    }
                    pending.extend(pattern.parts());
                }
                demand
            }
        })
    }

    /// Follows the uses of the names to their definitions, until no mode grows.
    fn bindings(&mut self, bindings: &Bindings, mode: Mode) {
        let mut followed = vec![Mode::Unused; bindings.bindings.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (binding, followed) in bindings.bindings.iter().zip(&mut followed) {
                let demand = self.pattern(&binding.pattern, mode);
                if demand > *followed {
                    *followed = demand;
                    self.expression(&binding.value, demand);
                    has_grown = bindings.recursive;
                }
            }
        }
    }

    fn extension(&mut self, definition: &ExtensionDefinition, mode: Mode) {
        if let ExtensionDefinition::Rebind(reference) = definition {
            self.record(reference.root, mode.then(Mode::Inspect));
        }
    }

    fn module(&mut self, module: &Module, mode: Mode) {
        let [guard, inspect] = [Mode::Guard, Mode::Inspect].map(|inner| mode.then(inner));
        deep(|| match &module.kind {
            ModuleKind::Reference(reference) => self.record(
                reference.root,
                if reference.fields.is_empty() {
                    mode
                } else {
                    inspect
                },
            ),
            ModuleKind::Functor(_, body) => self.module(body, mode.then(Mode::Delay)),
            ModuleKind::Apply(functor, argument) => [functor, argument]
                .into_iter()
                .for_each(|each| self.module(each, inspect)),
            ModuleKind::Unpack(packed, _) => self.expression(packed, inspect),
            ModuleKind::Structure(items) => items.iter().rev().for_each(|item| match item {
                Item::Expression(expression) => self.expression(expression, guard),
                Item::Let(bindings) => self.bindings(bindings, mode),
                Item::External(_) => {}
                Item::Extension(extension) => self.extension(&extension.definition, mode),
                Item::Module(ident, module) | Item::Open(ident, module) => {
                    self.module(module, self.mode_of(*ident).max(guard))
                }
                Item::RecursiveModules(group) => group
                    .iter()
                    .for_each(|each| self.module(&each.module, inspect)),
                Item::Include(module, components) => {
                    let demand = components
                        .iter()
                        .map(|&(_, ident)| self.mode_of(ident))
                        .max();
                    self.module(module, demand.unwrap_or_default().max(guard));
                }
            }),
        });
    }
}

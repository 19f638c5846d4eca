//! Module expressions. Functors are applicative (Leroy, 1995), unless they take `()`.

use lfc_source::{Span, Symbol, deep};
use ml_syntax::ast::{self, ModuleExpressionKind as Written, Name};

use super::signature::name_or_blank;
use super::{Checked, Checker, Expected, fail};
use crate::tree::{Expression, ExpressionKind, Ident, Module, ModuleKind};
use crate::types::Level;
use crate::types::declaration::{Entry, ModuleType, Space};
use crate::types::path::Path;
use crate::types::print::Printer;
use crate::types::substitution::Substitution;

/// Where in the nest of modules a phrase stands.
#[derive(Default)]
pub(super) struct Place {
    /// The pieces of the name of the enclosing module, if it has one.
    name: Option<Vec<String>>,
    /// In the body of a functor whose applications to one argument all have the same types.
    is_applicative: bool,
    pub in_signature: bool,
    /// The part of a recursive module's signature that the enclosing structure implements.
    pub anchor: Option<Path>,
}

pub(super) struct TypedModule {
    pub tree: Module,
    pub ty: ModuleType,
    /// Present for a name, and for a name applied to a name.
    pub path: Option<Path>,
}

impl Place {
    pub fn unit(name: String) -> Place {
        Place {
            name: Some(vec![name]),
            ..Place::default()
        }
    }

    /// The name under which an exception declared here is printed.
    pub fn qualify(&self, exception: Symbol) -> String {
        self.name.as_ref().map_or(exception.to_string(), |pieces| {
            format!("{}.{exception}", pieces.concat())
        })
    }
}

impl Checker<'_> {
    /// Runs `work` for a module inside an expression.
    pub(super) fn in_expression<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.context.place);
        let result = work(self);
        self.context.place = outer;
        result
    }

    /// Runs `work` for a module that has no name.
    pub(super) fn unnamed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let is_applicative = self.context.place.is_applicative;
        self.in_expression(|this| {
            this.context.place.is_applicative = is_applicative;
            work(this)
        })
    }

    /// Runs `work` for a module whose name is the present one followed by `piece`.
    pub(super) fn nested<T>(
        &mut self,
        piece: String,
        anchor: Option<Path>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.context
            .place
            .name
            .iter_mut()
            .for_each(|pieces| pieces.push(piece.clone()));
        let outer = std::mem::replace(&mut self.context.place.anchor, anchor);
        let result = work(self);
        self.context.place.anchor = outer;
        self.context.place.name.as_mut().and_then(Vec::pop);
        result
    }

    /// Checks and defines `module name = written`, without binding the name.
    pub(super) fn module_binding(
        &mut self,
        name: Option<Name>,
        written: &ast::ModuleExpression,
    ) -> Checked<(Ident, Module)> {
        let symbol = name_or_blank(name);
        let ident = self.store.paths.ident(symbol, self.store.level);
        let anchor = self
            .context
            .place
            .anchor
            .map(|anchor| self.store.paths.dot(anchor, Space::Module, symbol));
        let module = match name {
            Some(_) => self.nested(format!(".{symbol}"), anchor, |this| this.module(written))?,
            None => self.unnamed(|this| this.module(written))?,
        };
        self.store.paths.define(ident, Entry::Module(module.ty));
        Ok((ident, module.tree))
    }

    /// A path for the module: its own, or a new one of this scope.
    pub(super) fn path_for(&mut self, module: &TypedModule, scope: Level) -> Path {
        module.path.unwrap_or_else(|| {
            let ident = self.store.paths.parameter("_".into(), scope);
            self.store
                .paths
                .define(ident, Entry::Module(module.ty.clone()));
            ident
        })
    }

    /// Opens a module. Unless it is a name, it has to be bound, and is returned.
    pub(super) fn open_module(
        &mut self,
        written: &ast::ModuleExpression,
    ) -> Checked<Option<(Ident, Module)>> {
        if let Written::Path(name) = &written.kind {
            return self.open_path(name).map(|()| None);
        }
        let (ident, module) = self.module_binding(None, written)?;
        self.open(ident, written.span)?;
        Ok(Some((ident, module)))
    }

    pub(super) fn let_open(
        &mut self,
        module: &ast::ModuleExpression,
        body: &ast::Expression,
        span: Span,
        expected: Expected,
    ) -> Checked<Expression> {
        self.locally(|this| {
            let opened = this.in_expression(|this| this.open_module(module))?;
            let body = this.expression(body, expected)?;
            Ok(match opened {
                Some((ident, module)) => Expression {
                    kind: ExpressionKind::LetModule(ident, Box::new(module), Box::new(body)),
                    ty: expected.ty,
                    span,
                },
                None => body,
            })
        })
    }

    pub(super) fn let_module(
        &mut self,
        name: Option<Name>,
        module: &ast::ModuleExpression,
        body: &ast::Expression,
        expected: Expected,
    ) -> Checked<ExpressionKind> {
        self.locally(|this| {
            let (ident, module) = this.in_expression(|this| this.module_binding(name, module))?;
            this.bind_ident(ident);
            Ok(ExpressionKind::LetModule(
                ident,
                Box::new(module),
                Box::new(this.expression(body, expected)?),
            ))
        })
    }

    pub(super) fn module(&mut self, written: &ast::ModuleExpression) -> Checked<TypedModule> {
        self.within_limit(written.span)?;
        deep(|| self.module_here(written))
    }

    fn module_here(&mut self, written: &ast::ModuleExpression) -> Checked<TypedModule> {
        let span = written.span;
        let (kind, ty, path) = match &written.kind {
            Written::Path(name) => {
                let path = self.find(Space::Module, name)?;
                let ty = if self.store.paths.is_aliasable(path) {
                    ModuleType::Alias(path)
                } else {
                    self.store.type_at(path)
                };
                (
                    ModuleKind::Reference(self.reference(path, span)?),
                    ty,
                    Some(path),
                )
            }
            Written::Structure(structure) => {
                let (items, ty) = self.structure(structure)?;
                (ModuleKind::Structure(items), ty, None)
            }
            Written::Functor(parameter, body) => self.scoped(|this| {
                let parameter = this.functor_parameter(parameter)?;
                let ident = parameter.as_ref().map_or_else(
                    || this.store.paths.ident("_".into(), 0),
                    |&(ident, _)| ident,
                );
                let outer =
                    std::mem::replace(&mut this.context.place.is_applicative, parameter.is_some());
                let piece = format!(
                    "({})",
                    if parameter.is_some() {
                        this.store.paths.name(ident).as_str()
                    } else {
                        ""
                    }
                );
                let body = this.nested(piece, None, |this| this.module(body))?;
                this.context.place.is_applicative = outer;
                let result = body.path.map_or(body.ty, |path| this.store.type_at(path));
                Checked::Ok((
                    ModuleKind::Functor(ident, Box::new(body.tree)),
                    ModuleType::functor(parameter, result),
                    None,
                ))
            })?,
            Written::Apply(functor, argument) => {
                self.unnamed(|this| this.functor_application(functor, argument.as_deref(), span))?
            }
            Written::Constraint(inner, signature) => {
                let scope = self.store.level;
                let module = self.module(inner)?;
                let ty = self.module_type(signature)?;
                let path = self.path_for(&module, scope);
                let functors = std::iter::successors(Some(&**inner), |outer| match &outer.kind {
                    Written::Functor(_, body) => Some(&**body),
                    _ => None,
                });
                self.store.unseen_functors = Some((functors.count() - 1, scope + 1));
                self.include(
                    path,
                    &ty,
                    inner.span,
                    "this module does not match its signature",
                )?;
                self.store.unseen_functors = None;
                return Ok(TypedModule {
                    tree: module.tree,
                    ty,
                    path: None,
                });
            }
            Written::Unpack(packed) => {
                let packed =
                    self.with_new_variables(|this| this.deeper(|this| this.infer(packed)))?;
                let ty = self.unpacked_type(packed.ty, span)?;
                let module = self.store.anonymous_module(ty.clone());
                if self.context.place.is_applicative && self.store.makes_types(module) {
                    return fail(
                        span,
                        "unpacking this module makes new types, which only a functor that takes `()` may do",
                    );
                }
                (
                    ModuleKind::Unpack(Box::new(packed), self.store.shape(module, &self.builtins)),
                    ty,
                    None,
                )
            }
        };
        Ok(TypedModule {
            tree: Module { kind, span },
            ty,
            path,
        })
    }

    fn functor_application(
        &mut self,
        functor: &ast::ModuleExpression,
        argument: Option<&ast::ModuleExpression>,
        span: Span,
    ) -> Checked<(ModuleKind, ModuleType, Option<Path>)> {
        let scope = self.store.level;
        let given = argument.map(|argument| self.module(argument)).transpose()?;
        let functor = self.module(functor)?;
        let declared = functor.path.and_then(|path| self.store.structure_of(path));
        let ModuleType::Functor(functor_type) =
            declared.unwrap_or_else(|| self.store.unfold_alias(&functor.ty))
        else {
            return fail(
                functor.tree.span,
                "this module is not a functor, so it cannot be applied",
            );
        };
        let (tree, ty, path) = match (&functor_type.parameter, given) {
            (None, _) => {
                if argument.is_some_and(|argument| !matches!(&argument.kind, Written::Structure(items) if items.is_empty())) {
                    return fail(span, "this functor is generative: it can only be applied to `()`");
                }
                let result = self.store.anonymous_module(functor_type.result.clone());
                if self.context.place.is_applicative && self.store.makes_types(result) {
                    return fail(
                        span,
                        "this application makes new types, which only a functor that takes `()` may do",
                    );
                }
                (
                    Module {
                        kind: ModuleKind::Structure(Vec::new()),
                        span,
                    },
                    functor_type.result.clone(),
                    None,
                )
            }
            (Some(_), None) => return fail(span, "this functor takes a module, not `()`"),
            (Some((parameter, wanted)), Some(given)) => {
                let argument = self.path_for(&given, scope);
                self.include(
                    argument,
                    wanted,
                    span,
                    "the argument does not fit the functor",
                )?;
                if let (Some(functor), Some(_)) = (functor.path, given.path) {
                    let applied = self.store.paths.apply(functor, argument);
                    (given.tree, self.store.type_at(applied), Some(applied))
                } else {
                    let mut substitution = Substitution::of(*parameter, argument);
                    substitution
                        .eliminated
                        .extend(given.path.is_none().then_some(argument));
                    let ty = substitution.module_type(&mut self.store, &functor_type.result);
                    if let Some(stuck) = substitution.stuck {
                        let name = Printer::new(&self.store).path(stuck);
                        return fail(
                            span,
                            format!(
                                "the result's type mentions the argument's `{name}`, so the argument needs a name of its own"
                            ),
                        );
                    }
                    (given.tree, ty, None)
                }
            }
        };
        self.refuse_cyclic_result(&ty, span)?;
        Ok((
            ModuleKind::Apply(Box::new(functor.tree), Box::new(tree)),
            ty,
            path,
        ))
    }
}

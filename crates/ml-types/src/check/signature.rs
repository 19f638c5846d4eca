//! Module types and signatures.

use lfc_source::deep;
use ml_syntax::ast::{self, FunctorParameter, ModuleTypeKind, Name, SignatureItemKind as Written};

use super::items::Items;
use super::{Checked, Checker, fail};
use crate::tree::Ident;
use crate::types::declaration::{Entry, ModuleType, Space};

impl Checker<'_> {
    pub(super) fn module_type(&mut self, written: &ast::ModuleType) -> Checked<ModuleType> {
        self.within_limit(written.span)?;
        deep(|| match &written.kind {
            ModuleTypeKind::Path(name) => {
                Ok(ModuleType::Named(self.find(Space::ModuleType, name)?))
            }
            ModuleTypeKind::Signature(signature) => self.signature(signature),
            ModuleTypeKind::Functor(parameter, result) => self.scoped(|this| {
                let parameter = this.functor_parameter(parameter)?;
                Ok(ModuleType::functor(parameter, this.module_type(result)?))
            }),
            ModuleTypeKind::With(base, constraints) => {
                let base = self.module_type(base)?;
                constraints.iter().try_fold(base, |base, constraint| {
                    self.with_constraint(&base, constraint, written.span)
                })
            }
            ModuleTypeKind::TypeOf(module) => {
                let typed = self.in_expression(|this| this.module(module))?;
                // A library unit is an alias in OCaml, so its types keep their identity.
                let own = typed
                    .path
                    .filter(|&path| self.library_name(path).is_none())
                    .and_then(|path| self.store.module_type_of(path));
                let ty = match own.unwrap_or(typed.ty) {
                    alias @ ModuleType::Alias(_) => self.store.unfold_alias(&alias),
                    other => other,
                };
                self.refuse_weak_variables(&ty)?;
                Ok(ty)
            }
            ModuleTypeKind::Alias(name) => match self.find(Space::Module, name)? {
                path if self.store.paths.is_aliasable(path) => Ok(ModuleType::Alias(path)),
                _ => fail(
                    name.span,
                    format!(
                        "`{}` depends on a functor's parameter, so it cannot have an alias",
                        name.name
                    ),
                ),
            },
        })
    }

    /// Defines and binds the parameter, unless the functor is generative.
    pub(super) fn functor_parameter(
        &mut self,
        written: &FunctorParameter,
    ) -> Checked<Option<(Ident, ModuleType)>> {
        let FunctorParameter::Named(name, written) = written else {
            return Ok(None);
        };
        let module_type = self.module_type(written)?;
        self.store.level += 1;
        let ident = self
            .store
            .paths
            .parameter(name_or_blank(*name), self.store.level);
        self.store
            .paths
            .define(ident, Entry::Module(module_type.clone()));
        self.bind_ident(ident);
        Ok(Some((ident, module_type)))
    }

    pub(super) fn define_item(&mut self, name: Option<Name>, entry: Entry) -> Ident {
        let ident = self
            .store
            .paths
            .ident(name_or_blank(name), self.store.level);
        self.store.paths.define(ident, entry);
        ident
    }

    pub(super) fn module_type_definition(
        &mut self,
        name: Name,
        definition: Option<&ast::ModuleType>,
    ) -> Checked<Ident> {
        let definition = definition
            .map(|definition| self.module_type(definition))
            .transpose()?;
        Ok(self.define_item(Some(name), Entry::ModuleType(definition)))
    }

    pub(super) fn signature(&mut self, written: &[ast::SignatureItem]) -> Checked<ModuleType> {
        let mut items = Items::default();
        let outer = std::mem::replace(&mut self.context.place.in_signature, true);
        self.scoped(|this| {
            written
                .iter()
                .try_for_each(|item| this.signature_item(item, &mut items))
        })?;
        self.context.place.in_signature = outer;
        self.finish_items(items)
    }

    fn signature_item(&mut self, written: &ast::SignatureItem, items: &mut Items) -> Checked<()> {
        let span = written.span;
        match &written.kind {
            Written::Value(description) => {
                let (ident, _) = self.value_description(description)?;
                self.add_item(items, ident, span)?;
            }
            Written::Type(group) => {
                self.store.level += 1;
                self.add_types(group, items)?;
            }
            Written::TypeSubstitution(declarations) => {
                let is_abbreviation = |each: &ast::TypeDeclaration| {
                    each.manifest.is_some()
                        && !each.private
                        && matches!(each.definition, ast::TypeDefinition::Abstract)
                };
                if !declarations.iter().all(is_abbreviation) {
                    return fail(span, "only an abbreviation can be substituted with `:=`");
                }
                for ident in self.type_declarations(declarations, false)? {
                    self.bind_ident(ident);
                    items.hide(ident, span);
                }
            }
            Written::TypeExtension(extension) => {
                let extensions = self.type_extension(extension)?;
                self.add_extensions(extensions, items, span)?;
            }
            Written::Exception(constructor) => {
                let exception = self.exception(constructor)?;
                self.add_item(items, exception.ident, span)?;
            }
            Written::Module(declaration) => {
                let module_type = self.module_type(&declaration.module_type)?;
                if declaration.name.is_some() {
                    let ident = self.define_item(declaration.name, Entry::Module(module_type));
                    self.add_item(items, ident, span)?;
                }
            }
            Written::ModuleSubstitution(name, target) => {
                let target = self.find(Space::Module, target)?;
                self.context.scope.bind(Space::Module, name.symbol, target);
            }
            Written::RecursiveModules(group) => {
                let declarations: Vec<_> = group
                    .iter()
                    .map(|each| (each.name, &each.module_type))
                    .collect();
                for ((ident, _), each) in self
                    .recursive_signatures(&declarations)?
                    .into_iter()
                    .zip(group)
                {
                    if each.name.is_some() {
                        self.export(items, ident, false, each.span)?;
                    }
                }
            }
            Written::ModuleType(name, definition) => {
                let ident = self.module_type_definition(*name, definition.as_ref())?;
                self.add_item(items, ident, span)?;
            }
            Written::ModuleTypeSubstitution(name, definition) => {
                let ident = self.module_type_definition(*name, Some(definition))?;
                self.bind_ident(ident);
                items.hide(ident, span);
            }
            Written::Open(name) => self.open_path(name)?,
            Written::Include(included) => {
                let included = self.module_type(included)?;
                self.include_items(items, &included, span)?;
            }
            Written::Attribute(_) => {}
        }
        Ok(())
    }
}

pub(super) fn name_or_blank(name: Option<Name>) -> lfc_source::Symbol {
    name.map_or("_".into(), |name| name.symbol)
}

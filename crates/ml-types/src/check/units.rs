//! Compilation units. A unit is read and checked when its name is first used, so the order in
//! which they are finished is an order in which they can run.

use std::path::{Path as FilePath, PathBuf};

use lfc_source::{Diagnostic, FileId, Span, Symbol, deep};
use ml_syntax::ast;
use rustc_hash::FxHashMap;

use super::module::Place;
use super::{Checked, Checker, Context, fail};
use crate::tree::{Ident, Item, Unit};
use crate::types::declaration::{Entry, ModuleType};
use crate::types::path::Path;
use crate::warnings::Warnings;

/// A unit of the user's may have the name of one of the library's.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    name: Symbol,
    is_library: bool,
}

#[derive(Default)]
pub(crate) struct Units {
    pub finished: Vec<Unit>,
    /// `None` for a name that no file of the user's has.
    idents: FxHashMap<Key, Option<Ident>>,
    library_names: FxHashMap<Ident, Symbol>,
    /// The units being checked, each with the place that asked for it.
    pending: Vec<(Key, Span)>,
}

/// The files of a unit. At least one is there.
struct Files<'s> {
    implementation: Option<(FileId, &'s ast::Structure)>,
    interface: Option<FileId>,
}

pub(super) fn file_stem(module: Symbol) -> String {
    let mut characters = module.as_str().chars();
    characters
        .next()
        .into_iter()
        .flat_map(char::to_lowercase)
        .chain(characters)
        .collect()
}

fn module_name(file: &FilePath) -> Symbol {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let mut characters = name.split('.').next().unwrap_or_default().chars();
    let name: String = characters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(characters)
        .collect();
    name.as_str().into()
}

impl Checker<'_> {
    pub(crate) fn main_unit(&mut self, file: FileId, structure: &ast::Structure) -> Checked<()> {
        self.require_library("Stdlib")?;
        self.require_library("Lfc_uncaught")?;
        let path = PathBuf::from(self.sources.file(file).name());
        let interface = self.read(&path.with_extension("mli"), Span::NONE)?;
        let key = Key {
            name: module_name(&path),
            is_library: false,
        };
        self.unit(
            key,
            &Files {
                implementation: Some((file, structure)),
                interface,
            },
            Span::NONE,
        )
        .map(drop)
    }

    /// Loads a unit that lowering calls for some construct.
    pub(super) fn require_library(&mut self, name: &str) -> Checked<()> {
        self.library_unit(name.into(), Span::NONE).map(drop)
    }

    /// The name of the library's unit that `module` is, if it is one.
    pub(super) fn library_name(&mut self, module: Path) -> Option<Symbol> {
        self.units
            .library_names
            .get(&self.store.canonical_module(module))
            .copied()
    }

    /// The user's files come before the library, but a file's own name does not hide the library's.
    pub(super) fn find_unit(&mut self, name: Symbol, span: Span) -> Checked<Option<Ident>> {
        if self.context.is_library {
            return self.library_unit(name, span);
        }
        let key = Key {
            name,
            is_library: false,
        };
        let is_own = self
            .units
            .pending
            .last()
            .is_some_and(|&(own, _)| own == key);
        if !(is_own && ml_stdlib::source(name.as_str()).is_some())
            && let Some(unit) = self.user_unit(key, span)?
        {
            return Ok(Some(unit));
        }
        self.public_library_unit(name, span)
    }

    pub(super) fn public_library_unit(
        &mut self,
        name: Symbol,
        span: Span,
    ) -> Checked<Option<Ident>> {
        if name.as_str().starts_with("Lfc_") && !self.context.is_library {
            return Ok(None);
        }
        self.library_unit(name, span)
    }

    fn library_unit(&mut self, name: Symbol, span: Span) -> Checked<Option<Ident>> {
        let key = Key {
            name,
            is_library: true,
        };
        if let Some(&known) = self.units.idents.get(&key) {
            return Ok(known);
        }
        let Some(source) = ml_stdlib::source(name.as_str()) else {
            return Ok(None);
        };
        self.refuse_cycle(key, span)?;
        let stem = source.file_stem;
        let file = self.sources.add(
            format!("<stdlib>/{stem}.ml"),
            source.implementation.as_bytes(),
        );
        let interface = source.interface.map(|text| {
            self.sources
                .add(format!("<stdlib>/{stem}.mli"), text.as_bytes())
        });
        let structure = ml_syntax::parse_structure(self.sources, file)?;
        let ident = self.unit(
            key,
            &Files {
                implementation: Some((file, &structure)),
                interface,
            },
            span,
        )?;
        self.units.library_names.insert(ident, name);
        Ok(Some(ident))
    }

    fn user_unit(&mut self, key: Key, span: Span) -> Checked<Option<Ident>> {
        if let Some(&known) = self.units.idents.get(&key) {
            return Ok(known);
        }
        self.refuse_cycle(key, span)?;
        for directory in self.directories {
            for stem in [file_stem(key.name), key.name.to_string()] {
                let file = self.read(&directory.join(format!("{stem}.ml")), span)?;
                let interface = self.read(&directory.join(format!("{stem}.mli")), span)?;
                if file.is_some() || interface.is_some() {
                    let structure = file
                        .map(|file| ml_syntax::parse_structure(self.sources, file))
                        .transpose()?;
                    let implementation = file.zip(structure.as_ref());
                    return self
                        .unit(
                            key,
                            &Files {
                                implementation,
                                interface,
                            },
                            span,
                        )
                        .map(Some);
                }
            }
        }
        self.units.idents.insert(key, None);
        Ok(None)
    }

    fn read(&mut self, path: &FilePath, span: Span) -> Checked<Option<FileId>> {
        if !path.is_file() {
            return Ok(None);
        }
        match std::fs::read(path) {
            Ok(bytes) => Ok(Some(self.sources.add(path.to_string_lossy(), bytes))),
            Err(error) => fail(span, format!("cannot read {}: {error}", path.display())),
        }
    }

    fn refuse_cycle(&self, key: Key, span: Span) -> Checked<()> {
        let Some(start) = self.units.pending.iter().position(|&(own, _)| own == key) else {
            return Ok(());
        };
        let cycle = &self.units.pending[start..];
        if cycle.len() == 1 {
            return fail(
                span,
                format!(
                    "the module `{}` is this file, which cannot refer to itself",
                    key.name
                ),
            );
        }
        let names: Vec<_> = cycle.iter().map(|(own, _)| own.name.as_str()).collect();
        let mut error = Diagnostic::error(
            span,
            format!(
                "these files depend on each other in a cycle: {} -> {}",
                names.join(" -> "),
                key.name
            ),
        );
        for (user, &(used, place)) in names.iter().zip(&cycle[1..]) {
            error = error.with_label(place, format!("`{user}` uses `{}` here", used.name));
        }
        Err(Box::new(error))
    }

    /// Checks a unit in a context of its own, in the middle of whatever asked for it.
    fn unit(&mut self, key: Key, files: &Files, wanted_at: Span) -> Checked<Ident> {
        let context = Context {
            is_library: key.is_library,
            enabled: if key.is_library {
                Warnings::NONE
            } else {
                Warnings::ALL
            },
            place: Place::unit(exception_prefix(key)),
            ..Context::default()
        };
        for file in files
            .implementation
            .map(|(file, _)| file)
            .into_iter()
            .chain(files.interface)
        {
            self.store.source_bytes += self.sources.file(file).bytes().len();
        }
        let outer = std::mem::replace(&mut self.context, context);
        let level = std::mem::replace(&mut self.store.level, 1);
        let equations = self.store.take_equations(0);
        self.units.pending.push((key, wanted_at));
        let checked = deep(|| self.unit_contents(key, files));
        self.units.pending.pop();
        self.store.assume(&equations);
        self.store.level = level;
        let own = std::mem::replace(&mut self.context, outer);
        self.warnings.extend(own.tail_calls.warnings());

        let (items, module_type) = checked?;
        let ident = self.store.paths.ident(key.name, 0);
        self.store.paths.define(ident, Entry::Module(module_type));
        self.units.idents.insert(key, Some(ident));
        self.units.finished.push(Unit {
            ident,
            name: key.name,
            is_library: key.is_library,
            items,
        });
        Ok(ident)
    }

    fn unit_contents(&mut self, key: Key, files: &Files) -> Checked<(Vec<Item>, ModuleType)> {
        for item in &self.initial {
            self.context
                .scope
                .bind_item(item.name, item.ident, &item.entry);
        }
        if let Some(&Some(stdlib)) = self.units.idents.get(&Key {
            name: "Stdlib".into(),
            is_library: true,
        }) {
            self.open(stdlib, Span::NONE)?;
        }
        let interface = match files.interface {
            Some(file) => {
                let signature = ml_syntax::parse_signature(self.sources, file)?;
                Some(self.signature(&signature)?)
            }
            None => None,
        };
        let (items, actual) =
            self.structure(files.implementation.map_or(&[], |(_, structure)| structure))?;
        let start = files
            .implementation
            .map(|(file, _)| file)
            .or(files.interface)
            .map_or(Span::NONE, |file| Span::new(file, 0, 0));
        self.within_limit(start)?;
        let Some(interface) = interface else {
            self.refuse_weak_variables(&actual)?;
            return Ok((items, actual));
        };
        if files.implementation.is_none() {
            let module = self.store.anonymous_module(interface.clone());
            if self.store.shape(module, &self.builtins).is_empty() {
                return Ok((items, interface));
            }
            return fail(
                start,
                format!(
                    "this interface declares values or modules, but there is no `{}.ml`",
                    file_stem(key.name)
                ),
            );
        }
        let module = self.store.anonymous_module(actual);
        self.include(
            module,
            &interface,
            start,
            "this file does not match its interface",
        )
        .map_err(point_at_definition)?;
        Ok((items, interface))
    }
}

/// A file is a poor place for an error, so it moves to the faulty definition if there is one.
fn point_at_definition(mut error: Box<Diagnostic>) -> Box<Diagnostic> {
    if let Some(label) = error
        .labels
        .iter()
        .find(|label| label.span.file == error.span.file)
    {
        error.span = label.span;
    }
    error
}

/// What OCaml writes before the names of a unit's exceptions.
fn exception_prefix(key: Key) -> String {
    match key.name.as_str() {
        "Lfc_lazy" if key.is_library => "CamlinternalLazy".into(),
        name if !key.is_library || matches!(name, "Stdlib" | "Str" | "Unix" | "Control") => {
            name.into()
        }
        name => format!("Stdlib.{name}"),
    }
}

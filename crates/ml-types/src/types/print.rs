//! Types as OCaml writes them, cut short where they are too large to read.

use lfc_source::Symbol;
use ml_syntax::ast::ArgumentLabel;
use rustc_hash::FxHashMap;

use super::path::{Path, PathKind};
use super::row::{Presence, Row};
use super::{GENERIC, Head, Store};
use crate::tree::Type;

/// The most nodes shown of one type.
const BUDGET: u32 = 120;

/// Gives the same variable the same name in all the types that it prints.
pub struct Printer<'a> {
    store: &'a Store,
    marks_weak: bool,
    names: FxHashMap<Type, String>,
    /// The distinct types printed under each name, which get suffixes: `t`, `t/2`.
    homonyms: FxHashMap<String, Vec<Path>>,
    /// The variants met so far in the current type, and whether each was met again.
    variants: FxHashMap<Type, bool>,
    budget: u32,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Top,
    Parameter,
    Argument,
}

impl<'a> Printer<'a> {
    pub fn new(store: &'a Store) -> Printer<'a> {
        Printer {
            store,
            marks_weak: false,
            names: FxHashMap::default(),
            homonyms: FxHashMap::default(),
            variants: FxHashMap::default(),
            budget: 0,
        }
    }

    /// Writes variables that are not quantified as `'_a`.
    pub fn for_schemes(store: &'a Store) -> Printer<'a> {
        Printer {
            marks_weak: true,
            ..Printer::new(store)
        }
    }

    pub fn print(&mut self, ty: Type) -> String {
        // The first pass finds the variants that need a name.
        let names = self.names.clone();
        self.variants.clear();
        self.budget = BUDGET;
        self.text(ty, Position::Top);
        self.names = names;
        let mut shared: Vec<_> = self.variants.drain().filter(|&(_, again)| again).collect();
        shared.sort();
        for (variant, _) in shared {
            self.name(variant);
        }
        self.budget = BUDGET;
        self.text(ty, Position::Top)
    }

    fn name(&mut self, ty: Type) -> String {
        let number = self.names.len();
        let weak = if self.marks_weak && self.store.node(ty).level != GENERIC {
            "_"
        } else {
            ""
        };
        let letter = char::from(b'a' + (number % 26) as u8);
        let name = self.names.entry(ty).or_insert_with(|| match number / 26 {
            0 => format!("'{weak}{letter}"),
            round => format!("'{weak}{letter}{round}"),
        });
        name.clone()
    }

    pub fn path(&mut self, path: Path) -> String {
        let text = self.store.paths.display(path);
        if matches!(self.store.paths.kind(path), PathKind::Dot(module, ..) if self.store.paths.name(module) == "_")
        {
            return text;
        }
        let known = self.homonyms.entry(text.clone()).or_default();
        let index = known
            .iter()
            .position(|&other| other == path)
            .unwrap_or_else(|| {
                known.push(path);
                known.len() - 1
            });
        if index == 0 {
            text
        } else {
            format!("{text}/{}", index + 1)
        }
    }

    fn list(&mut self, types: &[Type], position: Position, separator: &str) -> String {
        let mut parts = Vec::new();
        for &ty in types {
            let is_last = self.budget == 0;
            parts.push(self.text(ty, position));
            if is_last {
                break;
            }
        }
        parts.join(separator)
    }

    fn text(&mut self, ty: Type, position: Position) -> String {
        if self.budget == 0 {
            return "...".into();
        }
        self.budget -= 1;
        let store = self.store;
        let ty = store.resolve(ty);
        let children = store.children(ty);
        let enclose = |text: String, from: Position| {
            if position >= from {
                format!("({text})")
            } else {
                text
            }
        };
        match store.head(ty) {
            Head::Variable | Head::Rigid | Head::Link(_) => self.name(ty),
            Head::Arrow(label) => {
                let (label, parameter) = match label {
                    ArgumentLabel::None => (String::new(), children[0]),
                    ArgumentLabel::Labelled(name) => (format!("{name}:"), children[0]),
                    ArgumentLabel::Optional(name) => (
                        format!("?{name}:"),
                        *store.children(children[0]).first().unwrap_or(&children[0]),
                    ),
                };
                let parameter = self.text(parameter, Position::Parameter);
                enclose(
                    format!(
                        "{label}{parameter} -> {}",
                        self.text(children[1], Position::Top)
                    ),
                    Position::Parameter,
                )
            }
            Head::Tuple => enclose(
                self.list(children, Position::Argument, " * "),
                Position::Argument,
            ),
            Head::Named(path) => match children {
                [] => self.path(path),
                [argument] => format!(
                    "{} {}",
                    self.text(*argument, Position::Argument),
                    self.path(path)
                ),
                _ => format!(
                    "({}) {}",
                    self.list(children, Position::Top, ", "),
                    self.path(path)
                ),
            },
            Head::Package(path, fields) => {
                let mut text = format!("(module {}", self.path(path));
                for (index, (name, &ty)) in store
                    .package_fields(fields)
                    .iter()
                    .zip(children)
                    .enumerate()
                {
                    let name: Vec<_> = name.iter().copied().map(Symbol::as_str).collect();
                    let keyword = if index == 0 { "with" } else { "and" };
                    text += &format!(
                        " {keyword} type {} = {}",
                        name.join("."),
                        self.text(ty, Position::Top)
                    );
                }
                text + ")"
            }
            Head::Variant(_) => self.variant(ty, position),
        }
    }

    fn variant(&mut self, ty: Type, position: Position) -> String {
        if let Some(again) = self.variants.get_mut(&ty) {
            *again = true;
            return self.name(ty);
        }
        let Some(row) = self.store.row(ty) else {
            return String::new();
        };
        self.variants.insert(ty, false);
        let text = self.row(&row);
        if row.is_exact() && self.variants.get(&ty) == Some(&false) {
            self.variants.remove(&ty);
        }
        match self.names.get(&ty) {
            Some(name) if position == Position::Top && self.budget + 1 == BUDGET => {
                format!("{text} as {name}")
            }
            Some(name) => format!("({text} as {name})"),
            None => text,
        }
    }

    fn row(&mut self, row: &Row) -> String {
        let mut tags = Vec::new();
        for tag in row.tags.iter().take(BUDGET as usize) {
            let separator = match (tag.arguments.is_empty(), tag.constant) {
                (true, _) => "",
                (false, true) => " of & ",
                (false, false) => " of ",
            };
            tags.push(format!(
                "`{}{separator}{}",
                tag.name,
                self.list(&tag.arguments, Position::Top, " & ")
            ));
        }
        if tags.len() < row.tags.len() {
            tags.push("...".into());
        }
        let tags = tags.join(" | ");
        let present = row
            .tags
            .iter()
            .filter(|tag| tag.presence == Presence::Present);
        let present: String = present
            .take(BUDGET as usize)
            .map(|tag| format!(" `{}", tag.name))
            .collect();
        match (row.closed, row.is_exact()) {
            (false, _) => format!("[> {tags} ]"),
            (true, true) => format!("[ {tags} ]"),
            (true, false) if present.is_empty() => format!("[< {tags} ]"),
            (true, false) => format!("[< {tags} >{present} ]"),
        }
    }
}

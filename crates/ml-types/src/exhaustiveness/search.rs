//! The search for a value that passes some clauses and matches a target pattern.

use lfc_source::deep;

use super::Clause;
use super::example::{self, Form};
use super::matrix::{Columns, Head, Matrix, Row, Split, heads};
use crate::tree::{Pattern, PatternKind, Type};
use crate::types::declaration::{ConstructorDeclaration, Definition};
use crate::types::unify::Mismatch;
use crate::types::{self, Store};

/// How many constructors deep a wildcard is examined for a proof that its type is empty.
const WILDCARD_DEPTH: u32 = 5;

/// What working with a constructor's types costs, against moving one row.
const TYPING_COST: usize = 8;

pub enum Finding {
    Nothing,
    /// Written as a pattern.
    Value(String),
    OutOfFuel,
}

/// With no `target`, any value will do.
pub fn find(store: &mut Store, ty: Type, clauses: &[Clause], target: Option<&Pattern>) -> Finding {
    let unguarded = clauses.iter().filter(|clause| !clause.is_guarded);
    let patterns = unguarded.map(|clause| clause.pattern);
    let mut matrix = Matrix::new(patterns.clone().chain(target));
    let mut column = |pattern| matrix.push(pattern, Columns::default());
    let rows: Vec<Row> = patterns
        .map(|pattern| Row::new(column(Some(pattern)), 0))
        .collect();
    let target = column(target);
    let mut search = Search {
        store,
        matrix,
        is_typed: false,
        types: vec![None],
        wildcards: Vec::new(),
        forms: Vec::new(),
    };
    let mut is_found = search.value(&rows, target);
    if is_found {
        let snapshot = search.store.snapshot();
        search.is_typed = true;
        search.types = vec![Some(search.store.instantiate(ty))];
        search.forms.clear();
        is_found = search.value(&rows, target);
        search.store.roll_back(snapshot);
    }
    match is_found {
        _ if search.matrix.is_out_of_fuel() => Finding::OutOfFuel,
        true => Finding::Value(example::print(&search.forms)),
        false => Finding::Nothing,
    }
}

struct Search<'a, 'p> {
    store: &'a mut Store,
    matrix: Matrix<'p>,
    is_typed: bool,
    /// The type of each column, the first last. None is known unless `is_typed`.
    types: Vec<Option<Type>>,
    /// The parts of the value that no pattern examines, each with the depth left to examine it to.
    wildcards: Vec<(Type, u32)>,
    /// The value so far, in prefix order.
    forms: Vec<Form>,
}

/// One way for the value to go on.
struct Choice<'p> {
    /// Absent for a head that no pattern could name.
    head: Option<Head<'p>>,
    form: Form,
}

impl<'p> Search<'_, 'p> {
    /// Whether some value matches `target` and none of `rows`. Without fuel, one is assumed to.
    fn value(&mut self, rows: &[Row], target: Columns) -> bool {
        if rows.iter().any(|row| row.columns.tests == 0) {
            return false;
        }
        if self.matrix.is_out_of_fuel() {
            return true;
        }
        let Some((wanted, rest)) = self.matrix.pop(target) else {
            return self.are_inhabited();
        };
        if let Some(PatternKind::Or(sides)) = wanted.map(|pattern| &pattern.kind) {
            return sides.iter().any(|side| {
                let target = self.matrix.push(Some(side), rest);
                deep(|| self.value(rows, target))
            });
        }
        let split = self.matrix.split(rows);
        let ty = self.types.pop().flatten();
        let is_found = deep(|| match wanted {
            Some(pattern) => heads(pattern).any(|head| {
                let choice = Choice::like(head, pattern);
                self.choose(choice, ty, &split, pattern.children(), rest)
            }),
            None => self.any_head(ty, &split, rest),
        });
        self.types.push(ty);
        is_found
    }

    fn any_head(&mut self, ty: Option<Type>, split: &Split<'p>, rest: Columns) -> bool {
        if split.groups.is_empty() {
            let count = self.wildcards.len();
            self.wildcards.extend(ty.map(|ty| (ty, WILDCARD_DEPTH)));
            let is_found = self.choose(Choice::unnamed(Form::Any), None, split, &[], rest);
            self.wildcards.truncate(count);
            return is_found;
        }
        if !split.is_complete(self.store, ty) {
            for choice in self.missing(ty, split) {
                // If no type can forbid this head, no other head lets more values through.
                let is_decisive = !self.is_typed || choice.is_free();
                let is_found = self.choose(choice, ty, split, &[], rest);
                if is_found || is_decisive {
                    return is_found;
                }
            }
        }
        split.groups.iter().any(|group| {
            let choice = Choice::like(group.head, group.example());
            self.choose(choice, ty, split, &[], rest)
        })
    }

    /// The heads that no row names.
    fn missing(&mut self, ty: Option<Type>, split: &Split<'p>) -> Vec<Choice<'p>> {
        let example = split.groups[0].example();
        let mut choices: Vec<Choice> = match &example.kind {
            PatternKind::Construct(constructor, _) if constructor.extension.is_none() => {
                let choice = |index| Choice {
                    head: Some(Head::Alternative(index)),
                    form: Form::Construct(constructor.data.clone(), index),
                };
                (0..constructor.data.alternatives.len())
                    .map(choice)
                    .collect()
            }
            PatternKind::Variant(..) if let Some(row) = split.closed_row(self.store, ty) => {
                let choice = |tag: &types::row::Tag| Choice {
                    head: Some(Head::Tag(tag.name)),
                    form: Form::Tag(tag.name, !tag.constant),
                };
                row.tags.iter().map(choice).collect()
            }
            _ => return vec![Choice::unnamed(example::unlike(split))],
        };
        self.matrix.spend(choices.len());
        choices.retain(|choice| choice.head.and_then(|head| split.group(head)).is_none());
        choices
    }

    /// Goes on with a value of this form, whose parts must match `wanted`.
    fn choose(
        &mut self,
        choice: Choice<'p>,
        ty: Option<Type>,
        split: &Split<'p>,
        wanted: &'p [Pattern],
        rest: Columns,
    ) -> bool {
        let arity = choice.form.arity();
        let group = choice.head.and_then(|head| split.group(head));
        let members = group.map_or(&[][..], |group| &group.members);
        let snapshot = self.store.snapshot();
        let parts = match ty {
            Some(ty) => self.parts(ty, &choice.form),
            None => Some(Vec::new()),
        };
        let is_found = parts.is_some_and(|parts| {
            let (columns, forms) = (self.types.len(), self.forms.len());
            let types = (0..arity).rev().map(|index| parts.get(index).copied());
            self.types.extend(types);
            self.forms.push(choice.form);
            let rows = self.matrix.specialise(members, &split.wildcards, arity);
            let target = self.matrix.push_parts(wanted, arity, rest);
            let is_found = self.value(&rows, target);
            self.types.truncate(columns);
            if !is_found {
                self.forms.truncate(forms);
            }
            is_found
        });
        self.store.roll_back(snapshot);
        is_found
    }

    /// The known types of the parts of a value of this form, unless `ty` has no such value.
    fn parts(&mut self, ty: Type, form: &Form) -> Option<Vec<Type>> {
        let ty = self.store.representation(ty);
        Some(match (form, self.store.head(ty)) {
            (Form::Construct(_, index), types::Head::Named(path)) => {
                match self.store.declaration(path).constructors().get(*index) {
                    Some(constructor) => self.assume(constructor, ty)?,
                    None => Vec::new(),
                }
            }
            (Form::Tag(name, _), _) => {
                let row = self.store.row(ty);
                let tag = row.as_ref().and_then(|row| row.tag(*name));
                tag.map_or(Vec::new(), |tag| tag.arguments.to_vec())
            }
            (Form::Array(length), types::Head::Named(_)) => self.store.children(ty).repeat(*length),
            (Form::Tuple(_), types::Head::Tuple) => self.store.children(ty).to_vec(),
            // This includes `lazy`: a suspension exists even if its type has no value.
            _ => Vec::new(),
        })
    }

    /// Adds the equations that hold if `constructor` made a `ty`, and returns its fields' types.
    fn assume(&mut self, constructor: &ConstructorDeclaration, ty: Type) -> Option<Vec<Type>> {
        self.matrix.spend(TYPING_COST);
        let store = &mut *self.store;
        let instance = store.instantiate_constructor(constructor, &constructor.fields);
        if !constructor.generalized {
            // Only fresh variables are bound, so a failure would leave the fields more general.
            let _ = store.unify(instance.result, ty);
        } else if let Err(Mismatch::Clash(..) | Mismatch::Tag(_)) =
            store.unify_refining(instance.result, ty, 0)
        {
            return None;
        }
        let fields = instance.fields.into_iter();
        Some(fields.map(|field| store.instantiate(field)).collect())
    }

    /// Whether the wildcards can all have values at once.
    fn are_inhabited(&mut self) -> bool {
        let Some(wildcard @ (ty, depth)) = self.wildcards.pop() else {
            return true;
        };
        self.matrix.spend(1);
        let ty = self.store.representation(ty);
        let is_inhabited = deep(|| match self.store.head(ty) {
            _ if depth == 0 || self.matrix.is_out_of_fuel() => self.are_inhabited(),
            types::Head::Tuple => self.are_inhabited_with(self.store.children(ty).to_vec(), depth),
            types::Head::Named(path)
                if let Definition::Data(_, constructors) =
                    &self.store.declaration(path).definition
                    && (constructors.len() == 1
                        || constructors.iter().all(|each| each.generalized)) =>
            {
                constructors.iter().any(|constructor| {
                    let snapshot = self.store.snapshot();
                    let fields = self.assume(constructor, ty);
                    let holds = fields.is_some_and(|fields| self.are_inhabited_with(fields, depth));
                    self.store.roll_back(snapshot);
                    holds
                })
            }
            _ => self.are_inhabited(),
        });
        self.wildcards.push(wildcard);
        is_inhabited
    }

    fn are_inhabited_with(&mut self, parts: Vec<Type>, depth: u32) -> bool {
        let count = self.wildcards.len();
        self.wildcards
            .extend(parts.into_iter().map(|ty| (ty, depth - 1)));
        let are_inhabited = self.are_inhabited();
        self.wildcards.truncate(count);
        are_inhabited
    }
}

impl<'p> Choice<'p> {
    fn like(head: Head<'p>, pattern: &Pattern) -> Choice<'p> {
        Choice {
            head: Some(head),
            form: example::form(head, pattern),
        }
    }

    fn unnamed(form: Form) -> Choice<'p> {
        Choice { head: None, form }
    }

    fn is_free(&self) -> bool {
        match &self.form {
            Form::Construct(data, _) if data.is_generalised => false,
            form => self.head.is_none() || form.arity() == 0,
        }
    }
}

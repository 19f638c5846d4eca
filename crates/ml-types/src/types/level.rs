//! Generalisation, instantiation, and the checks made when a variable is bound.

use lfc_source::deep;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::declaration::{ConstructorDeclaration, TypeDeclaration};
use super::path::Path;
use super::unify::Mismatch;
use super::{GENERIC, Head, Level, Marks, Node, Store};
use crate::tree::{DataKind, Type};

/// The types of a constructor or a record at one use.
pub struct Instance {
    pub result: Type,
    pub existentials: Vec<Type>,
    /// A polymorphic field is still a scheme.
    pub fields: Vec<Type>,
    /// The type arguments of an inline record: the variables that its fields leave free.
    pub record_arguments: Vec<Type>,
}

struct Copying<'a> {
    epoch: u32,
    /// Nodes below this level are shared.
    from: Level,
    level: Level,
    /// Variables whose copies are generic too.
    quantified: &'a [Type],
}

impl Store {
    /// Quantifies the variables of `ty` that are above the current level.
    pub fn generalize(&mut self, ty: Type) {
        self.generalized_level(ty);
    }

    /// Like `generalize`, for a type that is generic in some of its variables already.
    pub fn generalize_scheme(&mut self, ty: Type) {
        for node in self.nodes_from(&[ty], self.level + 1) {
            self.generalized_level(node);
        }
    }

    fn generalized_level(&mut self, ty: Type) -> Level {
        let ty = self.compress(ty);
        let node = self.node(ty);
        if node.level <= self.level || node.level == GENERIC {
            return node.level;
        }
        self.set_level(ty, GENERIC);
        let mut level = self.scope_of(node.head);
        for position in node.children() {
            level = level.max(deep(|| self.generalized_level(self.child_at(position))));
        }
        if self.is_flexible(node.head) {
            return GENERIC;
        }
        // A node without generic variables is shared by all instances.
        self.set_level(ty, level);
        level
    }

    /// The relaxed value restriction: keeps variables that are not covariant from being generalised.
    pub fn weaken(&mut self, ty: Type) {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(ty, false)];
        while let Some((ty, negative)) = pending.pop() {
            let ty = self.resolve(ty);
            let node = self.node(ty);
            if node.level <= self.level || !seen.insert((ty, negative)) {
                continue;
            }
            if negative && self.is_flexible(node.head) {
                self.set_level(ty, self.level);
            }
            let declaration = match node.head {
                Head::Named(path) => Some(self.declaration(path)),
                _ => None,
            };
            // An alias that came through a functor may know less of its variance than its target.
            if let Some(manifest) = declaration.as_ref().and_then(|found| found.manifest)
                && matches!(self.head(manifest), Head::Named(_))
                && self
                    .children(manifest)
                    .iter()
                    .all(|&child| self.head(child) == Head::Variable)
                && let Some(expansion) = self.expand_once(ty, false)
            {
                pending.push((expansion, negative));
                continue;
            }
            for (index, &child) in self.children(ty).iter().enumerate() {
                let variance = declaration
                    .as_ref()
                    .and_then(|found| found.variance.get(index));
                let flips = match node.head {
                    Head::Arrow(_) => index == 0,
                    Head::Named(_) => variance.is_none_or(|variance| variance.negative),
                    Head::Package(..) => true,
                    _ => false,
                };
                pending.push((child, negative || flips));
            }
        }
    }

    pub fn instantiate(&mut self, ty: Type) -> Type {
        let copying = self.start_copy(self.level, &[]);
        self.copy(ty, &copying)
    }

    /// Instantiates types that share their variables.
    pub fn instantiate_all(&mut self, types: &[Type]) -> Vec<Type> {
        let copying = self.start_copy(self.level, &[]);
        types.iter().map(|&ty| self.copy(ty, &copying)).collect()
    }

    /// Instantiates a constructor with the given ones of its fields.
    pub fn instantiate_constructor(
        &mut self,
        constructor: &ConstructorDeclaration,
        fields: &[Type],
    ) -> Instance {
        let mut free = Vec::new();
        if constructor.has_named_fields() && constructor.data.kind != DataKind::Record {
            free = self.variables_from(&constructor.fields, 0);
            free.retain(|ty| !constructor.universals.contains(ty));
        }
        let copying = self.start_copy(self.level, &constructor.universals);
        Instance {
            record_arguments: free.into_iter().map(|ty| self.copy(ty, &copying)).collect(),
            result: self.copy(constructor.result, &copying),
            existentials: constructor
                .existentials
                .iter()
                .map(|&ty| self.copy(ty, &copying))
                .collect(),
            fields: fields.iter().map(|&ty| self.copy(ty, &copying)).collect(),
        }
    }

    /// `body`, with the arguments of `applied` for the parameters of `declaration`.
    pub(super) fn apply_abbreviation(
        &mut self,
        declaration: &TypeDeclaration,
        body: Type,
        applied: Type,
    ) -> Option<Type> {
        let node = self.node(applied);
        if node.children().len() != declaration.parameters.len() {
            return None;
        }
        let pairs = declaration.parameters.iter().zip(node.children());
        if declaration.constrained {
            let copying = self.start_copy(node.level.max(self.level), &[]);
            let body = self.copy(body, &copying);
            let pairs: Vec<_> = pairs
                .map(|(&parameter, at)| (self.copy(parameter, &copying), self.child_at(at)))
                .collect();
            // Constraints that expand their own type never end: the deeper, the dearer.
            self.nested_constraints += 1;
            self.extra_work += self.nested_constraints;
            let holds = pairs
                .into_iter()
                .all(|(parameter, argument)| deep(|| self.unify(parameter, argument)).is_ok());
            self.nested_constraints -= 1;
            return holds.then_some(body);
        }
        let copying = self.start_copy(node.level, &[]);
        for (&parameter, position) in pairs {
            self.set_image(self.resolve(parameter), self.child_at(position), &copying);
        }
        Some(self.copy(body, &copying))
    }

    fn start_copy<'a>(&mut self, level: Level, quantified: &'a [Type]) -> Copying<'a> {
        Copying {
            epoch: self.next_epoch(),
            from: GENERIC,
            level,
            quantified,
        }
    }

    fn set_image(&mut self, ty: Type, image: Type, copying: &Copying) {
        let marks = &mut self.marks[ty.as_u32() as usize];
        *marks = Marks {
            copy: copying.epoch,
            image,
            ..*marks
        };
    }

    fn copy(&mut self, ty: Type, copying: &Copying) -> Type {
        let ty = self.compress(ty);
        let node = self.node(ty);
        if node.level < copying.from {
            return ty;
        }
        let marks = self.marks[ty.as_u32() as usize];
        if marks.copy == copying.epoch {
            return marks.image;
        }
        let level = if copying.quantified.contains(&ty) {
            GENERIC
        } else {
            copying.level
        };
        let image = match node.head {
            _ if self.is_exhausted() => self.variable_at(level),
            Head::Variable => self.variable_at(level),
            Head::Variant(_) => {
                let image = self.variable_at(level);
                self.set_image(ty, image, copying);
                let children = self.copy_children(node, copying);
                let node = self.new_node(node.head, &children, level);
                self.set(image, node);
                image
            }
            head => {
                let children = self.copy_children(node, copying);
                self.make(head, &children)
            }
        };
        self.set_image(ty, image, copying);
        image
    }

    fn copy_children(&mut self, node: Node, copying: &Copying) -> SmallVec<[Type; 6]> {
        deep(|| {
            node.children()
                .map(|position| self.copy(self.child_at(position), copying))
                .collect()
        })
    }

    /// Makes a variable stand for `ty`.
    pub(super) fn bind(&mut self, variable: Type, ty: Type) -> Result<(), Mismatch> {
        let level = self.node(variable).level;
        let epoch = self.next_epoch();
        let occurs = self.occurs(variable, level, ty, epoch);
        if self.resolve(ty) == variable {
            return Ok(());
        }
        if occurs {
            return Err(Mismatch::Occurs(variable, ty));
        }
        self.lower(ty, level)?;
        self.link(variable, ty);
        Ok(())
    }

    /// Whether `variable` occurs in `ty` outside any variant, even after expansion.
    fn occurs(&mut self, variable: Type, level: Level, ty: Type, epoch: u32) -> bool {
        let ty = self.compress(ty);
        let node = self.node(ty);
        if ty == variable {
            return true;
        }
        if node.level < level
            || node.child_count == 0
            || matches!(node.head, Head::Variant(_))
            || !self.first_visit(ty, epoch)
        {
            return false;
        }
        deep(|| {
            let mut tightest = self.scope_of(node.head);
            for position in node.children() {
                let child = self.child_at(position);
                if self.occurs(variable, level, child, epoch) {
                    self.marks[ty.as_u32() as usize].visit = 0;
                    return !self.replace_by_expansion(ty)
                        || self.occurs(variable, level, ty, epoch);
                }
                tightest = tightest.max(self.node(child).level);
            }
            // Types that have lost their variables are skipped from now on.
            if tightest < node.level {
                self.set_level(ty, tightest);
            }
            false
        })
    }

    fn replace_by_expansion(&mut self, ty: Type) -> bool {
        let expansion = self
            .expand_once(ty, false)
            .filter(|&found| self.resolve(found) != ty);
        expansion
            .map(|expansion| self.link(ty, expansion))
            .is_some()
    }

    /// Brings `ty` down to `level`, expanding the abbreviations that are not in scope there.
    pub(super) fn lower(&mut self, ty: Type, level: Level) -> Result<(), Mismatch> {
        let ty = self.compress(ty);
        let node = self.node(ty);
        if node.level <= level {
            return Ok(());
        }
        if node.head == Head::Rigid {
            return Err(Mismatch::Escape(None));
        }
        deep(|| {
            self.set_level(ty, level);
            let outcome = if self.scope_of(node.head) > level {
                Err(Mismatch::Escape(self.path_of(node.head)))
            } else {
                node.children()
                    .try_for_each(|position| self.lower(self.child_at(position), level))
            };
            if outcome.is_ok() {
                return outcome;
            }
            self.set_level(ty, node.level);
            if self.replace_by_expansion(ty) || self.replace_package_name(ty) {
                return self.lower(ty, level);
            }
            outcome
        })
    }

    fn replace_package_name(&mut self, ty: Type) -> bool {
        let node = self.node(ty);
        let Head::Package(path, fields) = node.head else {
            return false;
        };
        let canonical = self.canonical_module_type(path);
        self.set(
            ty,
            Node {
                head: Head::Package(canonical, fields),
                ..node
            },
        );
        canonical != path
    }

    /// A copy of `ty` with variables for the locally abstract types `paths`, whose scope it leaves.
    ///
    /// The original stays as it is: what was typed under an equation on them must stay abstract.
    pub fn abstract_over(&mut self, paths: &[Path], ty: Type) -> Type {
        let Some(scope) = paths.first().map(|&path| self.paths.scope(path)) else {
            return ty;
        };
        let variables = self.variables(paths.len());
        let nodes = self.nodes_from(&[ty], scope);
        let copying = Copying {
            from: scope,
            ..self.start_copy(self.level, &[])
        };
        for node in nodes {
            match self.head(node) {
                Head::Variable => {
                    self.set_level(node, self.level);
                    self.set_image(node, node, &copying);
                }
                Head::Named(path)
                    if let Some(index) = paths.iter().position(|&own| own == path) =>
                {
                    self.set_image(node, variables[index], &copying);
                }
                _ => {}
            }
        }
        self.copy(ty, &copying)
    }

    /// Whether every instance of the scheme `specific` is one of `general`.
    ///
    /// Variables that are not quantified may be bound to make it so.
    pub fn is_more_general(&mut self, general: Type, specific: Type) -> bool {
        self.level += 1;
        let specific = self.instantiate(specific);
        for variable in self.variables_from(&[specific], self.level) {
            let node = self.node(variable);
            if node.head == Head::Variable {
                self.set(
                    variable,
                    Node {
                        head: Head::Rigid,
                        ..node
                    },
                );
            } else {
                let identity = self.paths.ident("_".into(), self.level);
                self.fix_row(variable, identity);
            }
        }
        let general = self.instantiate(general);
        let holds = self.unify(general, specific).is_ok();
        self.level -= 1;
        holds
    }

    /// Whether two lists of schemes are equal up to one renaming of their variables.
    pub fn are_equivalent(&mut self, left: &[Type], right: &[Type]) -> bool {
        let (left, right) = (self.tuple(left), self.tuple(right));
        self.is_more_general(left, right) && self.is_more_general(right, left)
    }
}

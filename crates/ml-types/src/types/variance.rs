//! Where the parameters of a declared type occur: positively, negatively, or not at all.

use rustc_hash::FxHashMap;

use super::declaration::{ConstructorDeclaration, Definition, TypeDeclaration, Variance};
use super::row::Presence;
use super::{Head, Store};
use crate::tree::Type;

impl Variance {
    pub fn join(self, other: Variance) -> Variance {
        Variance {
            positive: self.positive || other.positive,
            negative: self.negative || other.negative,
            injective: self.injective || other.injective,
        }
    }

    /// The variance of a position of variance `inner` within one of this variance.
    fn compose(self, inner: Variance) -> Variance {
        Variance {
            positive: self.positive && inner.positive || self.negative && inner.negative,
            negative: self.positive && inner.negative || self.negative && inner.positive,
            injective: self.injective && inner.injective,
        }
    }
}

type Occurrences = FxHashMap<Type, Variance>;

impl Store {
    /// The variances that the definition gives, from the present variances of the types in it.
    pub fn infer_variance(&mut self, declaration: &TypeDeclaration) -> Vec<Variance> {
        let roots = declaration
            .manifest
            .map(|manifest| (manifest, Variance::COVARIANT));
        let mut variances =
            self.variance_of_arguments(&declaration.parameters, roots.into_iter().collect(), false);
        for constructor in declaration.constructors() {
            for (total, found) in variances
                .iter_mut()
                .zip(self.constructor_variance(constructor))
            {
                *total = total.join(found);
            }
        }
        if !matches!(declaration.definition, Definition::Abstract) && declaration.manifest.is_none()
        {
            variances
                .iter_mut()
                .for_each(|variance| variance.injective = true);
        }
        variances
    }

    pub fn constructor_variance(&mut self, constructor: &ConstructorDeclaration) -> Vec<Variance> {
        let arguments = self.children(constructor.result).to_vec();
        self.variance_of_arguments(
            &arguments,
            field_roots(constructor),
            constructor.generalized,
        )
    }

    fn variance_of_arguments(
        &mut self,
        arguments: &[Type],
        roots: Vec<(Type, Variance)>,
        are_indices: bool,
    ) -> Vec<Variance> {
        if arguments.is_empty() {
            return Vec::new();
        }
        let found = self.occurrences(roots);
        let variances = arguments.iter().enumerate().map(|(index, &argument)| {
            let argument = self.resolve(argument);
            let others = [&arguments[..index], &arguments[index + 1..]].concat();
            let own = found.get(&argument).copied().unwrap_or_default();
            if self.head(argument) == Head::Variable
                && !self.variables_from(&others, 0).contains(&argument)
            {
                return own;
            }
            // A constrained parameter varies only as a whole.
            let variables = self.variables_from(&[argument], 0);
            let is_whole = self.occurrences_outside(&found, argument, &variables);
            if are_indices || !is_whole {
                Variance {
                    injective: own.injective || are_indices,
                    ..Variance::UNKNOWN
                }
            } else {
                own
            }
        });
        variances.collect()
    }

    /// Whether the variables of `whole` occur just as they would through `whole` alone.
    fn occurrences_outside(
        &mut self,
        found: &Occurrences,
        whole: Type,
        variables: &[Type],
    ) -> bool {
        let own = found.get(&whole).copied().unwrap_or_default();
        let through = self.occurrences(vec![(whole, own)]);
        variables.iter().all(|variable| {
            found.get(variable).copied().unwrap_or_default()
                == through.get(variable).copied().unwrap_or_default()
        })
    }

    /// Whether `arguments` determine those of their variables that `body` uses.
    pub fn determines(&mut self, arguments: &[Type], body: &[Type]) -> bool {
        let [in_arguments, in_body] = [arguments, body].map(|roots| {
            self.occurrences(roots.iter().map(|&ty| (ty, Variance::COVARIANT)).collect())
        });
        self.variables_from(arguments, 0).iter().all(|variable| {
            let is_used = in_body
                .get(variable)
                .is_some_and(|found| found.positive || found.negative);
            !is_used
                || in_arguments
                    .get(variable)
                    .is_some_and(|found| found.injective)
        })
    }

    fn occurrences(&mut self, mut pending: Vec<(Type, Variance)>) -> Occurrences {
        let mut found = Occurrences::default();
        while let Some((ty, variance)) = pending.pop() {
            let ty = self.resolve(ty);
            let known = found.entry(ty).or_default();
            if known.join(variance) == *known {
                continue;
            }
            *known = known.join(variance);
            let head = self.head(ty);
            let declaration = match head {
                Head::Named(path) => Some(self.declaration(path)),
                _ => None,
            };
            // A tag that may be absent does not determine its argument.
            let tags = self.row(ty).map_or(Vec::new(), |row| row.tags);
            let is_optional: Vec<bool> = tags
                .iter()
                .flat_map(|tag| {
                    tag.arguments
                        .iter()
                        .map(|_| tag.presence != Presence::Present)
                })
                .collect();
            for (index, &child) in self.children(ty).iter().enumerate() {
                let inner = match (head, &declaration) {
                    (Head::Variant(_), _) if is_optional[index] => Variance {
                        injective: false,
                        ..Variance::COVARIANT
                    },
                    (_, Some(declaration)) => declaration
                        .variance
                        .get(index)
                        .copied()
                        .unwrap_or(Variance::UNKNOWN),
                    (Head::Arrow(_), _) if index == 0 => Variance::CONTRAVARIANT,
                    (Head::Package(..), _) => Variance::INVARIANT,
                    _ => Variance::COVARIANT,
                };
                let mut composed = variance.compose(inner);
                // Under an invariant position, even a parameter that is not used must be equal.
                if variance.positive && variance.negative && inner.injective {
                    composed = composed.join(Variance::UNKNOWN);
                }
                pending.push((child, composed));
            }
        }
        found
    }
}

fn field_roots(constructor: &ConstructorDeclaration) -> Vec<(Type, Variance)> {
    let fields = constructor
        .fields
        .iter()
        .zip(&constructor.alternative().fields);
    fields
        .map(|(&ty, layout)| {
            (
                ty,
                if layout.mutable {
                    Variance::INVARIANT
                } else {
                    Variance::COVARIANT
                },
            )
        })
        .collect()
}

//! Questions about patterns and guards.

use ml_types::tree::{Expression, ExpressionKind, Ident, Pattern, PatternKind};

/// The names that a pattern binds, from left to right, each with the pattern that binds it.
pub(crate) fn binders(pattern: &Pattern) -> Vec<(Ident, &Pattern)> {
    let mut found = Vec::new();
    let mut pending = vec![pattern];
    while let Some(pattern) = pending.pop() {
        found.extend(bound_ident(pattern).map(|ident| (ident, pattern)));
        match &pattern.kind {
            PatternKind::Or(sides) => pending.extend(sides.first()),
            _ => pending.extend(children(pattern).iter().rev()),
        }
    }
    found
}

pub(super) fn bound_ident(pattern: &Pattern) -> Option<Ident> {
    match pattern.kind {
        PatternKind::Variable(ident)
        | PatternKind::Alias(_, ident)
        | PatternKind::Unpack(ident, _) => Some(ident),
        _ => None,
    }
}

pub(super) fn children(pattern: &Pattern) -> &[Pattern] {
    match &pattern.kind {
        PatternKind::Alias(inner, _)
        | PatternKind::Lazy(inner)
        | PatternKind::Variant(_, Some(inner)) => std::slice::from_ref(inner),
        PatternKind::Tuple(parts)
        | PatternKind::Construct(_, parts)
        | PatternKind::Array(parts)
        | PatternKind::Or(parts) => parts,
        _ => &[],
    }
}

/// The pattern and all those within it.
pub(super) fn nodes(pattern: &Pattern) -> impl Iterator<Item = &Pattern> {
    let mut pending = vec![pattern];
    std::iter::from_fn(move || {
        let pattern = pending.pop()?;
        pending.extend(children(pattern));
        Some(pattern)
    })
}

pub(super) fn any(pattern: &Pattern, test: fn(&Pattern) -> bool) -> bool {
    nodes(pattern).any(test)
}

pub(super) fn reads_mutable(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Array(_) => true,
        PatternKind::Construct(constructor, _) => constructor
            .alternative()
            .fields
            .iter()
            .any(|field| field.mutable),
        _ => false,
    }
}

pub(super) fn is_generalised(pattern: &Pattern) -> bool {
    matches!(&pattern.kind, PatternKind::Construct(constructor, _) if constructor.data.is_generalised)
}

/// The size of a guard that is small and plain enough to be lowered at several leaves.
pub(super) fn copyable_size(guard: &Expression) -> Option<usize> {
    const LIMIT: usize = 64;
    let mut pending = vec![guard];
    for size in 0..LIMIT {
        let Some(expression) = pending.pop() else {
            return Some(size);
        };
        match &expression.kind {
            ExpressionKind::Variable(_) | ExpressionKind::Constant(_) => {}
            ExpressionKind::Variant(_, argument) => pending.extend(argument.as_deref()),
            ExpressionKind::Field(record, _) => pending.push(record),
            ExpressionKind::Apply(head, arguments) => {
                pending.push(head);
                pending.extend(arguments.iter().flatten());
            }
            ExpressionKind::Tuple(parts)
            | ExpressionKind::Construct(_, parts)
            | ExpressionKind::List(parts) => pending.extend(parts),
            _ => return None,
        }
    }
    None
}

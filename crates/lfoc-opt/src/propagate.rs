//! Carries knowledge through parameters and results.
//!
//! A slot that is never used, or always holds the same atom, is no longer passed. Any other gets
//! the formula that all its values have. The program does not grow.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfoc::formula::FormulaKind;
use lfoc::named::{Atom, Node, Program};
use lfoc::primitive::Effect;
use lfoc::{Formula, Variable};

use crate::analysis::precision;
use crate::edit::{Renaming, filler};
use crate::ports::{Passing, Ports, Receiver};
use crate::{Rules, simplify};

#[derive(Clone, Copy, Default, PartialEq)]
enum Contents {
    #[default]
    Nothing,
    /// A constant or a function.
    Only(Atom),
    Of(Formula),
}

pub fn propagate(program: &mut Program, rules: &mut Rules) {
    let ports = Ports::of(program);
    let pinned = pinned(program, &ports);
    let (contents, needed) = (contents(program, &ports), needed(program, &ports, &pinned));
    let mut passing = SecondaryMap::new();
    for slot in ports.slots() {
        match contents[slot] {
            Contents::Of(formula) if needed.contains(slot) => {
                precision::sharpen(program, slot, formula)
            }
            _ if pinned.contains(slot) => {}
            Contents::Only(atom) if needed.contains(slot) => {
                rules.fire("constant parameter");
                passing[slot] = Passing::Omitted(atom);
            }
            _ if needed.contains(slot) => {}
            _ => {
                rules.fire("unused parameter");
                passing[slot] = Passing::Omitted(filler(program.formula(slot)));
            }
        }
    }
    omit_invariants(&ports, &mut passing, rules);
    ports.rewrite(program, &passing);
    simplify::tidy(program, rules);
}

/// The slots that must be passed, whatever they hold. Without its result, a recursive call could
/// become a tail call, and an endless recursion would spin where it should overflow the stack.
fn pinned(program: &Program, ports: &Ports) -> EntitySet<Variable> {
    let survey = &ports.survey;
    let mut pinned = EntitySet::new();
    let exported = ports.ports.iter().filter(|port| port.is_exported);
    pinned.extend(exported.flat_map(|port| port.slots.iter().copied()));
    for &name in &survey.functions {
        if let Some(&Node::Functions { rest, .. }) =
            survey.binder(name).map(|group| &program.nodes[group])
            && let Some((_, call)) = survey
                .calls(program, name)
                .find(|&(site, _)| !survey.contains(rest, site))
        {
            pinned.extend(ports.results(program, call).iter().copied());
        }
    }
    pinned
}

/// The least solution of "a slot holds whatever is passed to it".
fn contents(program: &Program, ports: &Ports) -> SecondaryMap<Variable, Contents> {
    let mut contents: SecondaryMap<Variable, Contents> = SecondaryMap::new();
    let mut pending = Vec::new();
    for slot in ports.slots() {
        if ports.open.contains(slot) {
            pending.push((slot, Contents::Of(program.formula(slot))));
        }
        for &source in &ports.sources[slot] {
            match source {
                Atom::Variable(variable) if ports.port(variable).is_some() => {}
                Atom::Variable(variable) if !ports.survey.is_function(variable) => {
                    pending.push((slot, Contents::Of(formula(program, source))))
                }
                _ => pending.push((slot, Contents::Only(source))),
            }
        }
    }
    while let Some((slot, added)) = pending.pop() {
        let formula_of = |contents| match contents {
            Contents::Only(atom) => formula(program, atom),
            Contents::Of(formula) => formula,
            Contents::Nothing => Formula::ANY,
        };
        let joined = match (contents[slot], added) {
            (Contents::Nothing, Contents::Only(atom)) if can_name(ports, slot, atom) => added,
            (Contents::Only(_), _) if contents[slot] == added => continue,
            (Contents::Nothing, _) => Contents::Of(formula_of(added)),
            (earlier, _) => Contents::Of(precision::either(
                &program.tables.formulas,
                formula_of(earlier),
                formula_of(added),
            )),
        };
        let joined = match joined {
            Contents::Of(formula) => Contents::Of(precision::sharper(
                &program.tables.formulas,
                program.formula(slot),
                formula,
            )),
            other => other,
        };
        if std::mem::replace(&mut contents[slot], joined) != joined {
            pending.extend(ports.targets[slot].iter().map(|&target| (target, joined)));
        }
    }
    contents
}

/// A function's formula changes with its parameters, so it is not spread.
fn formula(program: &Program, atom: Atom) -> Formula {
    let formula = atom.formula(&program.tables);
    if matches!(program.tables.formulas.kind(formula), FormulaKind::Not(_)) {
        Formula::ANY
    } else {
        formula
    }
}

fn can_name(ports: &Ports, slot: Variable, atom: Atom) -> bool {
    let group = ports.port(slot).and_then(|port| ports.group(port));
    atom.variable().is_none() || group.is_some_and(|group| ports.survey.is_in_scope(atom, group))
}

/// The variables on which an effect, a branch or a call depends.
fn needed(program: &Program, ports: &Ports, pinned: &EntitySet<Variable>) -> EntitySet<Variable> {
    let mut pending: Vec<Variable> = ports.leaked.iter().chain(pinned.iter()).collect();
    for &id in &ports.survey.order {
        match &program.nodes[id] {
            node @ Node::Let { primitive, .. }
                if primitive.effect(&program.tables) == Effect::Writes =>
            {
                pending.extend(node.variables())
            }
            node @ Node::Case(_) => pending.extend(node.variables()),
            _ => {}
        }
    }
    let mut needed = EntitySet::new();
    while let Some(variable) = pending.pop() {
        if needed.insert(variable) {
            let operands = ports
                .survey
                .definition(program, variable.into())
                .into_iter()
                .flat_map(|definition| definition.1);
            pending.extend(
                operands
                    .chain(&ports.sources[variable])
                    .filter_map(|atom| atom.variable()),
            );
        }
    }
    needed
}

/// A continuation's parameter that is given only itself and one other variable is that variable.
fn omit_invariants(
    ports: &Ports,
    passing: &mut SecondaryMap<Variable, Passing>,
    rules: &mut Rules,
) {
    let mut renaming = Renaming::default();
    // Inner loops first, then the continuations that they were holding up.
    for slot in ports.slots().rev().chain(ports.slots()) {
        let Some(port) = ports
            .port(slot)
            .filter(|port| matches!(port.receiver, Receiver::Continuation(_)))
        else {
            continue;
        };
        if passing[slot] != Passing::Whole || ports.open.contains(slot) {
            continue;
        }
        let mut others = ports.sources[slot]
            .iter()
            .map(|&source| renaming.atom(source))
            .filter(|&source| source != slot.into());
        if let Some(only) = others.next()
            && others.all(|other| other == only)
            && ports
                .group(port)
                .is_some_and(|group| ports.survey.is_in_scope(only, group))
        {
            rules.fire("invariant parameter");
            passing[slot] = Passing::Omitted(only);
            renaming.atoms[slot] = Some(only);
        }
    }
}

//! Moves each join point down to the branch at which the paths to it part.
//!
//! ```text
//! ⟨μα.⟨p(a) | μ̃x.c⟩ | e⟩   →   ⟨p(a) | μ̃x.⟨μα.c | e⟩⟩
//! ```
//!
//! What is computed or tested on every path to `e` is then in scope there, for the other passes to
//! reuse. Nothing is copied.

use lfoc::named::{Continuation, Node, NodeId, Program, Sequence};

use crate::Rules;
use crate::analysis::survey::Survey;
use crate::edit::Edit;

/// These keep the work at each node bounded.
const MOST_CARRIED: usize = 8;
const MOST_USES: usize = 16;

/// A label on its way down, and the node that defined it.
type Carried<'a> = (NodeId, &'a Continuation);

pub fn nest(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    for (place, origins) in places(program, &survey) {
        let mut before = Sequence::default();
        for origin in origins {
            if let Node::Continuations { group, rest } = &mut program.nodes[origin] {
                rules.add("join point", (*rest != place).into());
                let group = std::mem::take(group);
                before.define_continuations(program, group, program.spans[origin]);
            }
        }
        // A loop is never carried, so the node that this moves is no other label's origin.
        program.prepend(place, before);
    }
}

/// For each node above which labels come to rest, their origins, the outermost first.
fn places(program: &Program, survey: &Survey) -> Vec<(NodeId, Vec<NodeId>)> {
    let mut places = Vec::new();
    let mut pending: Vec<(NodeId, Vec<Carried>)> = vec![(program.entry, Vec::new())];
    while let Some((id, mut carried)) = pending.pop() {
        let node = &program.nodes[id];
        let mut children = Vec::new();
        node.for_each_child(|child| children.push((child, Vec::new())));
        match node {
            Node::Case(_) => carried = share_out(survey, id, carried, &mut children),
            Node::Continuations { group, .. } if !group.is_empty() => {
                if carried.len() < MOST_CARRIED && can_move(program, survey, &group[0]) {
                    carried.push((id, &group[0]));
                    pass_on(&mut carried, &mut children);
                }
            }
            _ => pass_on(&mut carried, &mut children),
        }
        if !carried.is_empty() {
            places.push((id, carried.iter().map(|label| label.0).collect()));
        }
        pending.extend(children);
    }
    places
}

fn can_move(program: &Program, survey: &Survey, label: &Continuation) -> bool {
    !survey.is_loop(program, label.name)
        && !survey.captured.contains(label.name)
        && survey.covariable_uses[label.name].len() <= MOST_USES
}

/// To what follows a binding.
fn pass_on<'a>(carried: &mut Vec<Carried<'a>>, children: &mut [(NodeId, Vec<Carried<'a>>)]) {
    if let Some((_, rest)) = children.last_mut() {
        *rest = std::mem::take(carried);
    }
}

/// Gives each arm the labels that only it leads to, and returns the others.
fn share_out<'a>(
    survey: &Survey,
    case: NodeId,
    carried: Vec<Carried<'a>>,
    arms: &mut [(NodeId, Vec<Carried<'a>>)],
) -> Vec<Carried<'a>> {
    let mut staying = Vec::new();
    // From the innermost, since a label may be used in the body of a later one.
    let mut moved: Vec<(&Continuation, usize)> = Vec::new();
    for label in carried.into_iter().rev() {
        let arm_of = |&user: &NodeId| {
            if survey.contains(case, user) {
                arms.partition_point(|arm| survey.position(arm.0) <= survey.position(user))
                    .checked_sub(1)
            } else {
                moved
                    .iter()
                    .find(|inner| survey.contains(inner.0.body, user))
                    .map(|inner| inner.1)
            }
        };
        let mut wanted = survey.covariable_uses[label.1.name].iter().map(arm_of);
        match wanted
            .next()
            .flatten()
            .filter(|&arm| wanted.all(|other| other == Some(arm)))
        {
            Some(arm) => {
                arms[arm].1.insert(0, label);
                moved.push((label.1, arm));
            }
            None => staying.insert(0, label),
        }
    }
    staying
}

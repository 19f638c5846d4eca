//! Which calls may capture their continuation, and so return more than once.

use cranelift_entity::EntitySet;
use lfoc::Variable;
use lfoc::named::{Call, Node, Program};

use super::survey::Survey;

#[derive(Default)]
pub struct Captures {
    functions: EntitySet<Variable>,
    by_unknown_call: bool,
}

impl Captures {
    pub fn of(program: &Program, survey: &Survey) -> Captures {
        let mut captures = Captures::default();
        let mut pending: Vec<Variable> = survey
            .captured
            .iter()
            .filter_map(|covariable| survey.covariable_owner(covariable))
            .collect();
        while let Some(function) = pending.pop() {
            if !captures.functions.insert(function) {
                continue;
            }
            pending.extend(
                survey
                    .calls(program, function)
                    .filter_map(|(site, _)| survey.owner(site)),
            );
            if survey.escaping.contains(function)
                && !std::mem::replace(&mut captures.by_unknown_call, true)
            {
                let is_unknown_call =
                    |node: &Node| matches!(node, Node::Call(call) if survey.callee(call).is_none());
                let sites = survey
                    .order
                    .iter()
                    .filter(|&&site| is_unknown_call(&program.nodes[site]));
                pending.extend(sites.filter_map(|&site| survey.owner(site)));
            }
        }
        captures
    }

    pub fn by_function(&self, function: Variable) -> bool {
        self.functions.contains(function)
    }

    pub fn by_call(&self, survey: &Survey, call: &Call) -> bool {
        survey
            .callee(call)
            .map_or(self.by_unknown_call, |callee| self.by_function(callee))
    }
}

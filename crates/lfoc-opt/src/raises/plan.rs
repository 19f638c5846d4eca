//! Picks the functions that lie between a signal's raise and a handler for it in repeated code.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use lfoc::named::{Call, Function, Node, NodeId, Program};
use lfoc::{Covariable, Primitive, Variable};
use petgraph::unionfind::UnionFind;

use super::signals::{Filter, Set, Signals};
use crate::analysis::survey::{Binding, Survey};
use crate::edit::Edit;

const DEEPEST_NESTING: usize = 32;
/// With more, the results would not all travel in registers.
const MOST_RESULTS: usize = 6;

#[derive(Default)]
pub struct Plan {
    pub functions: Vec<Variable>,
    /// The raises that become returns.
    pub raises: Vec<NodeId>,
    pub tail_calls: Vec<NodeId>,
    /// The other calls of those functions, each with a handler that can stand in for its own.
    pub calls: Vec<(NodeId, Option<Covariable>)>,
}

type Sets = SecondaryMap<Variable, Set>;

struct Site<'a> {
    node: NodeId,
    call: &'a Call,
    caller: Option<&'a Function>,
    callee: Option<Variable>,
    filter: Filter,
}

struct Planner<'a> {
    program: &'a Program,
    survey: &'a Survey,
    signals: &'a Signals,
    sites: Vec<Site<'a>>,
}

impl Plan {
    pub fn of(program: &Program, survey: &Survey, signals: &Signals) -> Option<Plan> {
        let site = |&node: &NodeId| match &program.nodes[node] {
            Node::Call(call) => Some(Site {
                node,
                call,
                caller: survey
                    .owner(node)
                    .and_then(|owner| survey.function(program, owner)),
                callee: survey.callee(call),
                filter: call
                    .continuations
                    .get(1)
                    .map(|&handler| signals.filter(program, survey, handler))
                    .unwrap_or_default(),
            }),
            _ => None,
        };
        let sites: Vec<Site> = survey.order.iter().filter_map(site).collect();
        if sites.iter().all(|site| site.filter.caught == 0) {
            return None;
        }
        Planner {
            program,
            survey,
            signals,
            sites,
        }
        .plan()
    }
}

impl Site<'_> {
    fn is_tail_call(&self) -> bool {
        self.caller
            .is_some_and(|caller| caller.continuations == self.call.continuations)
    }

    /// The caller and the callee, if an exception of the one may pass through the other.
    fn edge(&self) -> Option<(Variable, Variable)> {
        let (caller, handler) = (self.caller?, self.call.continuations.get(1)?);
        let own = caller.continuations.get(1)?;
        (handler == own || self.filter.outer == Some(*own)).then_some((caller.name, self.callee?))
    }
}

impl Planner<'_> {
    fn plan(&self) -> Option<Plan> {
        let awaited = self.awaited();
        let changed = self.changed(&awaited);
        let mut plan = Plan {
            functions: changed.iter().collect(),
            ..Plan::default()
        };
        // The signals that may still be raised within each function.
        let mut raised = Sets::new();
        for function in self.functions() {
            let Some(&handler) = function.continuations.get(1) else {
                continue;
            };
            for &node in &self.survey.covariable_uses[handler] {
                raised[function.name] |= match &self.program.nodes[node] {
                    _ if self.survey.captured.contains(handler) => Set::MAX,
                    Node::Jump { arguments, .. } if arguments.len() == 1 => {
                        let possible = match self.survey.definition(self.program, arguments[0]) {
                            Some((Primitive::Construct(_), _)) => {
                                self.signals.named_by(arguments[0])
                            }
                            _ => Set::MAX,
                        };
                        let is_returned = changed.contains(function.name)
                            && (possible == Set::MAX || possible & awaited[function.name] != 0);
                        plan.raises.extend(is_returned.then_some(node));
                        if is_returned { 0 } else { possible }
                    }
                    Node::Call(call) if call.continuations[0] != handler => 0,
                    _ => Set::MAX,
                };
            }
        }
        let mut edges = Vec::new();
        for site in &self.sites {
            match (site.caller, site.callee) {
                (None, _) => {}
                (Some(caller), Some(callee))
                    if changed.contains(caller.name) || !changed.contains(callee) =>
                {
                    edges.push((callee, caller.name))
                }
                (Some(caller), _) => raised[caller.name] = Set::MAX,
            }
        }
        spread(&mut raised, edges, |_| Set::MAX);
        for site in &self.sites {
            match site.callee.filter(|&callee| changed.contains(callee)) {
                None => {}
                Some(_) if site.is_tail_call() => plan.tail_calls.push(site.node),
                Some(callee) => plan.calls.push((
                    site.node,
                    site.filter
                        .outer
                        .filter(|_| raised[callee] & site.filter.caught == 0),
                )),
            }
        }
        (!plan.functions.is_empty()).then_some(plan)
    }

    /// The signals that a handler around each function waits for.
    fn awaited(&self) -> Sets {
        let mut awaited = Sets::new();
        for site in self.sites.iter().filter(|site| site.filter.caught != 0) {
            if let Some(callee) = site.callee.filter(|_| self.is_repeated(site.node)) {
                awaited[callee] |= site.filter.caught;
            }
        }
        spread(
            &mut awaited,
            self.sites.iter().filter_map(Site::edge),
            |_| Set::MAX,
        );
        awaited
    }

    /// Functions that tail-call each other change together, or not at all.
    fn changed(&self, awaited: &Sets) -> EntitySet<Variable> {
        let mut sent = Sets::new();
        for function in self.functions() {
            let raises = function
                .continuations
                .get(1)
                .into_iter()
                .flat_map(|&handler| &self.survey.covariable_uses[handler]);
            for &node in
                raises.filter(|&&node| matches!(self.program.nodes[node], Node::Jump { .. }))
            {
                for atom in self.program.nodes[node].atoms() {
                    sent[function.name] |= self.signals.named_by(atom) & awaited[function.name];
                }
            }
        }
        let upwards = self
            .sites
            .iter()
            .filter_map(Site::edge)
            .map(|(caller, callee)| (callee, caller));
        spread(&mut sent, upwards, |caller| awaited[caller]);

        let mut classes = UnionFind::new(self.program.tables.variables.len());
        let mut fixed: Vec<Variable> = self
            .functions()
            .filter(|function| !self.can_change(function))
            .map(|function| function.name)
            .collect();
        for site in self.sites.iter().filter(|site| site.is_tail_call()) {
            match (site.caller, site.callee) {
                (Some(caller), Some(callee)) => {
                    _ = classes.union(caller.name.index(), callee.index())
                }
                (caller, _) => fixed.extend(caller.map(|caller| caller.name)),
            }
        }
        let class = |function: Variable| Variable::new(classes.find(function.index()));
        let mut chosen: EntitySet<Variable> = EntitySet::new();
        chosen.extend(
            sent.iter()
                .filter(|entry| *entry.1 != 0)
                .map(|entry| class(entry.0)),
        );
        for function in fixed {
            chosen.remove(class(function));
        }
        let mut changed = EntitySet::new();
        changed.extend(
            self.survey
                .functions
                .iter()
                .copied()
                .filter(|&function| chosen.contains(class(function))),
        );
        changed
    }

    fn can_change(&self, function: &Function) -> bool {
        let &[result, handler] = &function.continuations[..] else {
            return false;
        };
        matches!(self.program.accepted(handler)[..], [exception] if exception.is_uniform())
            && self.program.accepted(result).len() <= MOST_RESULTS
            && !self.survey.escaping.contains(function.name)
            && !self.survey.captured.contains(result)
            && !self.survey.captured.contains(handler)
            && self
                .survey
                .calls(self.program, function.name)
                .all(|(_, call)| self.program.fits(call, function))
    }

    fn is_repeated(&self, node: NodeId) -> bool {
        let outer = |&label: &Covariable| match self.survey.covariables[label] {
            Binding::Defined(group, _) => self.survey.block(group),
            _ => None,
        };
        let mut labels =
            std::iter::successors(self.survey.block(node), outer).take(DEEPEST_NESTING);
        self.survey.owner(node).is_some()
            || labels.any(|label| self.survey.is_loop(self.program, label))
    }

    fn functions(&self) -> impl Iterator<Item = &Function> {
        self.survey
            .functions
            .iter()
            .filter_map(|&name| self.survey.function(self.program, name))
    }
}

/// Carries each set along the edges, as far as the functions at their ends admit it.
fn spread(
    sets: &mut Sets,
    edges: impl IntoIterator<Item = (Variable, Variable)>,
    admitted: impl Fn(Variable) -> Set,
) {
    let mut targets: SecondaryMap<Variable, Vec<Variable>> = SecondaryMap::new();
    edges
        .into_iter()
        .for_each(|(from, to)| targets[from].push(to));
    let mut pending: Vec<Variable> = sets
        .iter()
        .filter(|entry| *entry.1 != 0)
        .map(|entry| entry.0)
        .collect();
    while let Some(from) = pending.pop() {
        for &to in &targets[from] {
            let added = sets[from] & admitted(to) & !sets[to];
            if added != 0 {
                sets[to] |= added;
                pending.push(to);
            }
        }
    }
}

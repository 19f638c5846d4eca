//! The dump of each continuation's class, and for a first-class one, the reason.

use cranelift_entity::SecondaryMap;
use lfc_source::{Listing, Span};
use lfoc::named::{Node, NodeId};
use lfoc::{Covariable, Variable};

use super::{Cause, Classified, Site};
use crate::nj::name_text;
use crate::outline::{Outline, Owner, Role};
use crate::tree::Name;

/// How many calls an explanation follows.
const LONGEST_EXPLANATION: usize = 4;

impl Classified {
    pub fn listing(&self) -> Listing {
        let program = &self.program;
        let mut printer = Printer {
            classified: self,
            outline: &Outline::new(program),
            reasons: SecondaryMap::new(),
            listing: Listing::new(),
        };
        let mut labels: SecondaryMap<Variable, Vec<NodeId>> = SecondaryMap::new();
        let mut main_labels = Vec::new();
        for &id in &printer.outline.order {
            printer.note_uses(id);
            if let Node::Continuations { .. } = program.nodes[id] {
                match printer.outline.owners[id] {
                    Some(owner) => labels[owner].push(id),
                    None => main_labels.push(id),
                }
            }
        }
        printer.listing.section("", Span::NONE);
        printer.listing.line(0, Span::NONE, "top level");
        printer.print_labels(&main_labels);
        for function in printer.outline.functions(program) {
            printer.print_function(function.name, &function.continuations);
            printer.print_labels(&labels[function.name]);
        }
        printer.listing
    }
}

struct Printer<'a> {
    classified: &'a Classified,
    outline: &'a Outline,
    /// The first use that makes each covariable a closure.
    reasons: SecondaryMap<Covariable, Option<Cause>>,
    listing: Listing,
}

impl Printer<'_> {
    fn note_uses(&mut self, id: NodeId) {
        let Classified { program, classes } = self.classified;
        let node = &program.nodes[id];
        for &covariable in node.covariables() {
            if let Role::Captured(_) = self.outline.role(covariable, self.outline.owners[id]) {
                self.reasons[covariable] = Some(Cause::Captures(covariable, id));
            } else if matches!(node, Node::Call(_)) && classes.site(id) != Site::Native {
                self.reasons[covariable].get_or_insert(Cause::Calls(id));
            }
        }
    }

    fn print_function(&mut self, name: Variable, continuations: &[Covariable]) {
        let Classified { program, classes } = self.classified;
        let info = program.tables.variables[name];
        let (convention, class) = match classes.causes[name] {
            _ if !classes.is_heap(Some(name)) => ("native".into(), "return"),
            Some(cause) => (format!("heap, {}", self.explain(cause)), "first-class"),
            None => ("heap, by request".into(), "first-class"),
        };
        self.listing.section(info.name.as_str(), info.span);
        let heading = format!("function {}: {convention}", self.text(name.into()));
        self.listing.line(0, info.span, heading);
        for &continuation in continuations {
            let text = format!("{}: {class}", self.text(continuation.into()));
            self.listing.line(1, info.span, text);
        }
    }

    fn print_labels(&mut self, groups: &[NodeId]) {
        let program = &self.classified.program;
        for &id in groups {
            let Node::Continuations { group, .. } = &program.nodes[id] else {
                continue;
            };
            for label in group {
                let name = Name::from(label.name);
                let class = match self.reasons[label.name] {
                    _ if self.outline.is_alias(name) => {
                        let value = self.text(self.outline.resolve(name));
                        format!("first-class, released from {value}")
                    }
                    Some(cause) => format!("first-class, {}", self.explain(cause)),
                    None => "label".into(),
                };
                let text = format!("{}: {class}", self.text(name));
                self.listing.line(1, program.spans[id], text);
            }
        }
    }

    /// A clause such as "since the code may call f, which captures k in g".
    fn explain(&self, mut cause: Cause) -> String {
        let classes = &self.classified.classes;
        let mut clauses = Vec::new();
        while let Cause::Calls(call) = cause {
            let Some(callee) = classes.heap_callees[call] else {
                return "by request".into();
            };
            clauses.push(format!("may call {}", self.text(callee.into())));
            match classes.causes[callee] {
                Some(next) if clauses.len() < LONGEST_EXPLANATION => cause = next,
                _ => break,
            }
        }
        clauses.push(match cause {
            Cause::Calls(_) => "is a heap function".into(),
            Cause::Captures(covariable, user) => {
                let user = self.owner_text(self.outline.owners[user]);
                format!("captures {} in {user}", self.text(covariable.into()))
            }
            Cause::Rearranges => "drops or swaps its continuations in a tail call".into(),
            Cause::WideHandler => "has a handler that does not take one uniform value".into(),
            Cause::NeverReturns => "has no continuation".into(),
        });
        format!("since the code {}", clauses.join(", which "))
    }

    fn owner_text(&self, owner: Owner) -> String {
        owner.map_or("the top level".into(), |name| self.text(name.into()))
    }

    fn text(&self, name: Name) -> String {
        name_text(&self.classified.program.tables, name)
    }
}

//! Contracts the λs that only pass their arguments on.
//!
//! ```text
//! let g = λx. h x in M   →   M[h/g]                       (η)
//! ```
//!
//! Where one of `g` and `h` is a variable and the other a covariable, the arena cannot hold the
//! result. Then the calls of `g` become calls of `h`, and closure conversion gives both one closure.

use cranelift_entity::SecondaryMap;
use lfc_source::deep;
use lfoc::named::{Atom, Call, Node, NodeId, Program};

use crate::tree::{Name, lambda, lambdas, rename_uses};

pub fn contract(program: &mut Program) {
    let entry = program.entry;
    let mut contraction = Contraction {
        program,
        targets: SecondaryMap::new(),
    };
    contraction.visit(entry);
}

/// If the node binds just `g = λx. h x`, where `g` takes no continuation: `g` and `h`.
pub fn forwarded(program: &Program, node: &Node) -> Option<(Name, Name)> {
    let only = lambda(node, 0).filter(|only| only.continuations.is_empty())?;
    let (target, arguments) = match &program.nodes[only.body] {
        Node::Jump { target, arguments } => (Name::from(*target), arguments),
        Node::Call(call) if call.continuations.is_empty() => {
            (call.callee.variable()?.into(), &call.arguments)
        }
        _ => return None,
    };
    let parameters = only.parameters.iter().map(|&name| Atom::from(name));
    let forwards = arguments.iter().copied().eq(parameters)
        && lambda(node, 1).is_none()
        && only.binders().chain([only.name]).all(|name| name != target);
    forwards.then_some((only.name, target))
}

struct Contraction<'a> {
    program: &'a mut Program,
    targets: SecondaryMap<Name, Option<Name>>,
}

impl Contraction<'_> {
    fn visit(&mut self, id: NodeId) {
        self.rewrite(id);
        let mut children = Vec::new();
        self.program.nodes[id].for_each_child(|child| children.push(child));
        let body_count = lambdas(&self.program.nodes[id]).count();
        for (index, child) in children.into_iter().enumerate() {
            if index == body_count
                && let Some((name, target)) = forwarded(self.program, &self.program.nodes[id])
            {
                self.targets[name] = Some(target);
            }
            deep(|| self.visit(child));
        }
    }

    fn rewrite(&mut self, id: NodeId) {
        let targets = &self.targets;
        let node = &mut self.program.nodes[id];
        rename_uses(node, |name| targets[name]);
        match node {
            Node::Jump { target, arguments } => {
                if let Some(Name::Variable(callee)) = targets[(*target).into()] {
                    *node = Node::Call(Call {
                        callee: callee.into(),
                        arguments: std::mem::take(arguments),
                        continuations: Default::default(),
                        is_curried: false,
                    });
                }
            }
            Node::Call(call) if call.continuations.is_empty() => {
                if let Some(callee) = call.callee.variable()
                    && let Some(Name::Covariable(target)) = targets[callee.into()]
                {
                    let arguments = std::mem::take(&mut call.arguments);
                    *node = Node::Jump { target, arguments };
                }
            }
            _ => {}
        }
    }
}

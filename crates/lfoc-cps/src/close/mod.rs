//! Closure conversion.
//!
//! 1. [`cuts`] breaks up very large functions, and [`bundles`] stores variables if too many are live.
//! 2. [`units`] divides the code among first-order functions, and lists the uses of each name.
//! 3. [`plan`] finds what is constant or global, and how each λ reaches its free names.
//! 4. [`emit`] and [`calls`] write the code; [`curry`] adds the slow paths of curried calls.

mod bottom;
mod builder;
mod bundles;
mod calls;
mod curry;
mod cuts;
mod emit;
mod layout;
mod module;
mod once;
mod plan;
mod statics;
mod units;

use cranelift_entity::{EntitySet, PrimaryMap};
use lfoc::named::{Call, NodeId, Program};
use lfoc::{Covariable, Formula, Variable};

use crate::classify::{Classes, Classified};
use crate::ir::{self, Class};
use crate::outline::Outline;
use crate::tree::{Lambda, Name};
use module::{Module, Routine};

pub fn close(classified: Classified) -> ir::Program {
    let Classified {
        mut program,
        classes,
    } = classified;
    let pair = program.tables.formulas.tensor(&[Formula::ANY; 2]);
    let cuts = cuts::cut(&mut program);
    let mut outline = Outline::new(&program);
    let mut once = once::nodes(&program, &outline, &classes);
    if bundles::bundle(&mut program, &outline, &once) {
        outline = Outline::new(&program);
        once = once::nodes(&program, &outline, &classes);
    }
    let source = Source {
        program: &program,
        outline,
        classes,
        once,
    };
    let units = units::divide(&source, &cuts);
    let mut module = Module::default();
    let plan = plan::make(&source, &units, &mut module);
    let entry = module.function(if plan.bottom_handler.is_some() {
        Routine::Start
    } else {
        Routine::Main
    });
    let curry = curry::Curry::new(&plan.arities, pair);
    let mut functions = PrimaryMap::new();
    while let Some(routine) = module.routine(functions.next_key()) {
        functions.push(match routine {
            Routine::Curry(helper) => curry.write(helper, &mut module),
            Routine::Thunk(classes) => bottom::write_thunk(&plan, &mut module, &classes),
            Routine::Start => bottom::write_start(&plan, &mut module),
            Routine::Exit => bottom::write_exit(),
            Routine::Stub(label) => emit::write_stub(&source, &plan, &mut module, label),
            Routine::Main => emit::write_unit(&source, &units, &plan, &mut module, None),
            Routine::Body(name) => {
                emit::write_unit(&source, &units, &plan, &mut module, Some(name))
            }
        });
    }
    ir::Program {
        tables: program.tables,
        functions,
        entry,
        statics: module.statics,
        globals: module.globals,
    }
}

/// The program, with what is known of it.
struct Source<'a> {
    program: &'a Program,
    outline: Outline,
    classes: Classes,
    /// The nodes that run at most once.
    once: EntitySet<NodeId>,
}

impl<'a> Source<'a> {
    fn lambda(&self, name: Name) -> Option<Lambda<'a>> {
        self.outline.lambda(self.program, name)
    }

    /// The function that a call enters without using it as a value. A throw from native code needs
    /// a closure, to wait in while the stack is dropped.
    fn direct_callee(&self, id: NodeId, call: &Call) -> Option<Variable> {
        let drops_stack =
            call.continuations.is_empty() && !self.classes.is_heap(self.outline.owners[id]);
        let callee = self.outline.known_callee(self.program, call);
        callee.filter(|_| !drops_stack)
    }

    fn class(&self, name: Name) -> Class {
        match name {
            Name::Variable(variable) => {
                Class::of(self.program.formula(variable), &self.program.tables)
            }
            Name::Covariable(_) => Class::Value,
        }
    }

    fn accepted(&self, covariable: Covariable) -> Vec<Class> {
        let formulas = self.program.accepted(covariable).into_iter();
        let class = |formula| Class::of(formula, &self.program.tables);
        formulas.map(class).collect()
    }

    /// The binders that a λ's first-order function takes as its first parameters.
    fn passed(&self, lambda: Lambda<'a>) -> Vec<Name> {
        match lambda.name {
            Name::Variable(function) if !self.classes.is_heap(Some(function)) => {
                lambda.binders().take(lambda.parameters.len()).collect()
            }
            _ => lambda.binders().collect(),
        }
    }
}

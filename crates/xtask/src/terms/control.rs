//! The links of a generated command that define and use contexts.

use std::rc::Rc;

use super::generate::{Generator, Named};
use super::types::{EXCEPTION, Type};

impl Generator {
    /// Adds a link or a few, with about `size` more inside them. Gives how many it has spent.
    pub fn link(&mut self, size: u32) -> u32 {
        match self.random.u8(..24) {
            0..=2 => self.mu(size),
            3 | 4 => self.function(size),
            5 => self.label(size),
            6 => self.recursive_group(size),
            7 => self.counted_loop(size),
            8 => self.counted_recursion(size),
            9 | 10 => self.branch(size),
            _ => {
                if self.chance(30) {
                    self.call()
                } else {
                    self.operation()
                }
                return 1;
            }
        }
        1 + size
    }

    /// `let x = μα.c in`
    fn mu(&mut self, size: u32) {
        let ty = self.sums.random(&mut self.random, 2);
        self.join(&ty, |generator| generator.chain(size));
    }

    /// Binds what a command gives to a new nearest covariable, perhaps by way of `any`.
    fn join(&mut self, ty: &Type, write: impl FnOnce(&mut Self) -> String) {
        let hides = ty.is_uniform() && self.chance(8);
        let expression = self.scoped(|generator| {
            let name = generator.bind_covariable(ty);
            format!("mu {name}: {ty}.\n{}", generator.scoped(write))
        });
        let pattern = self.pattern(&if hides {
            Type::Any(Rc::new(ty.clone()))
        } else {
            ty.clone()
        });
        self.text += &format!("let {pattern} = {expression} in\n");
        self.observe_latest();
    }

    /// A case whose arms meet again.
    fn branch(&mut self, size: u32) {
        let ty = self.sums.random(&mut self.random, 1);
        let (name, examined) = if self.chance(40) {
            (self.comparison(), Type::Bool)
        } else {
            self.any_variable()
        };
        self.join(&ty, |generator| {
            format!("<{name} | {}>", generator.binding_context(&examined, size))
        });
    }

    fn function(&mut self, size: u32) {
        let ty = self.sums.function(&mut self.random, 1);
        let value = self.fresh_value(&ty, size + 1);
        let hint = self.pick(&["", "", "@noinline ", "@noinline ", "@inline "]);
        let name = self.bind(&ty);
        self.text += &format!("let {hint}{name} = {value} in\n");
        for _ in 0..self.random.u8(..3) {
            self.call_of(&(name.clone(), ty.clone()));
        }
    }

    /// A covariable that the rest may jump to or capture, but does not end with.
    fn label(&mut self, size: u32) {
        let ty = self.sums.random(&mut self.random, 1);
        let (name, context) = (self.name('k'), self.context(&ty, size));
        self.text += &format!("let label {name}: {ty} = {context} in\n");
        self.covariables
            .insert(self.covariables.len() - 1, (name, ty));
    }

    fn call(&mut self) {
        if let Some(function) = self.variable_where(|ty| matches!(ty, Type::Not(_))) {
            self.call_of(&function);
        }
    }

    /// A call that comes back, if the function uses the continuation that it is given.
    fn call_of(&mut self, (name, ty): &Named) {
        if ty.applicable().is_some() && self.chance(70) {
            return self.apply(name, ty);
        }
        let Type::Not(domain) = ty else { return };
        if !self.returns(domain) && !self.chance(self.wildness) {
            return;
        }
        let result = match &**domain {
            Type::Tensor(components) => match &components[..] {
                [.., Type::Not(result), Type::Not(_)] | [.., Type::Not(result)] => {
                    (**result).clone()
                }
                _ => Type::Int,
            },
            _ => Type::Int,
        };
        self.join(&result, |generator| {
            format!("<{name} | call({})>", generator.fresh_value(domain, 0))
        });
    }

    /// With too few arguments, just enough, or too many.
    fn apply(&mut self, name: &str, ty: &Type) {
        let (mut arguments, mut result) = (Vec::new(), ty.clone());
        while let Some((parameters, last)) = result.applicable() {
            let count = if self.chance(70) {
                parameters.len()
            } else {
                self.random.usize(1..=parameters.len())
            };
            let (given, left) = parameters.split_at(count);
            arguments.extend_from_slice(given);
            result = if left.is_empty() {
                last.clone()
            } else {
                Type::function(left, last.clone())
            };
            if self.chance(40) {
                break;
            }
        }
        self.join(&result, |generator| {
            let arguments: Vec<String> =
                arguments.iter().map(|ty| generator.value(ty, 0)).collect();
            let (result, handler) = (
                generator.context(&result, 0),
                generator.context(&EXCEPTION, 0),
            );
            format!(
                "<{name} | apply({}; {result}, {handler})>",
                arguments.join(", ")
            )
        });
    }

    /// Functions or labels that use each other freely, while there is fuel.
    fn recursive_group(&mut self, size: u32) {
        let are_labels = self.chance(40);
        let group: Vec<Named> = (0..self.random.u8(1..4))
            .map(|_| match self.sums.function(&mut self.random, 1) {
                _ if are_labels => (self.name('k'), self.sums.random(&mut self.random, 1)),
                ty => (self.name('x'), ty),
            })
            .collect();
        let mut definitions = Vec::new();
        for (name, ty) in &group {
            let accepted = match ty {
                Type::Not(domain) if !are_labels => domain,
                _ => ty,
            };
            let body = |generator: &mut Self, size| {
                generator.spend_fuel();
                generator.enter_group(&group, are_labels);
                generator.chain(size)
            };
            let context = self.scoped(|generator| {
                generator.eliminator(accepted, size / group.len() as u32, body)
            });
            definitions.push(if are_labels {
                format!("label {name}: {ty} = {context}")
            } else {
                format!("{name}: {ty} = ({context})*")
            });
        }
        self.text += &format!("rec {} in\n", definitions.join("\nand "));
        self.enter_group(&group, are_labels);
    }

    fn enter_group(&mut self, group: &[Named], are_labels: bool) {
        let chosen = &group[self.random.usize(..group.len())];
        if are_labels {
            let position = self.covariables.len() - usize::from(self.chance(40));
            self.covariables
                .splice(position..position, group.iter().cloned());
        } else {
            self.variables.extend_from_slice(group);
            if self.chance(70) {
                self.call_of(chosen);
            }
        }
    }

    /// What follows runs only if there was fuel left.
    pub fn spend_fuel(&mut self) {
        let otherwise = self.command(0);
        self.text += &format!(
            "let left = %get[Fuel, 0](fuel) in case left of [0. {otherwise}] else _.
            let left = %int.sub(left, 1) in let _ = %set[Fuel, 0](fuel, left) in\n"
        );
    }

    /// A loop over a counter and a state, as the optimiser likes them.
    fn counted_loop(&mut self, size: u32) {
        let state = self.sums.random(&mut self.random, 1);
        let (again, done, count) = (self.name('k'), self.name('k'), self.random.u8(..6));
        let first = self.value(&state, 0);
        let body = self.scoped(|generator| {
            let (index, current) = (generator.bind(&Type::Int), generator.bind(&state));
            let step = generator.scoped(|generator| {
                let next = generator.step(&state, size);
                format!("let next = %int.add({index}, 1) in <(next, {next}) | {again}>")
            });
            format!("({index}: int, {current}: {state}) = case %int.lt({index}, {count}) of [false. <{current} | {done}>] else true.\n{step}")
        });
        self.define(
            &state,
            format!("mu {done}. rec label {again}{body} in <(0, {first}) | {again}>"),
        );
        self.observe_latest();
    }

    /// A function that calls itself and then goes on.
    fn counted_recursion(&mut self, size: u32) {
        let state = self.sums.random(&mut self.random, 1);
        let (name, count) = (self.name('x'), self.random.u8(..5));
        let definition = self.scoped(|generator| {
            let (index, current) = (generator.bind(&Type::Int), generator.bind(&state));
            let (handler, result) = (generator.bind_covariable(&EXCEPTION), generator.bind_covariable(&state));
            let base = generator.command(0);
            let step = generator.scoped(|generator| {
                let next = generator.step(&state, size / 2);
                let call = format!("let next = %int.sub({index}, 1) in <{name} | call(next, {next}, back*, {handler}*)>");
                generator.define(&state, format!("mu back. {call}"));
                generator.chain(size / 2)
            });
            format!("{name}({index}: int, {current}: {state}, {result}*: {state}, {handler}*: int) = case {index} of [0. {base}] else _.\n{step}")
        });
        let (first, handler) = (self.value(&state, 0), self.value(&EXCEPTION.not(), 0));
        self.text += &format!("rec {definition} in\n");
        self.define(
            &state,
            format!("mu back. <{name} | call({count}, {first}, back*, {handler})>"),
        );
        self.observe_latest();
    }

    fn step(&mut self, state: &Type, size: u32) -> String {
        let expression = self.scoped(|generator| {
            let name = generator.bind_covariable(state);
            format!("mu {name}. {}", generator.command(size))
        });
        self.define(state, expression)
    }
}

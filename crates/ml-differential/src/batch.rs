//! Whole programs, many to a file, so that one build and one run serve them all.

use std::fmt;
use std::ops::Range;

use crate::dialect::Dialect;
use crate::expression::Expression;
use crate::generate::{Generator, Variable};
use crate::rule::Rule;
use crate::types::{Type, UNIT};

/// Independent programs in one source file, which is the batch's `Display`.
#[derive(Clone, Debug)]
pub struct Batch {
    pub dialect: Dialect,
    pub(crate) programs: Vec<Program>,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub seed: u64,
    /// The definitions of its top level.
    pub items: Vec<Expression>,
}

impl Batch {
    /// One program for each seed.
    pub fn generate(dialect: Dialect, seeds: Range<u64>) -> Batch {
        let rules = dialect.rules();
        let programs = seeds.map(|seed| program(seed, dialect, &rules)).collect();
        Batch { dialect, programs }
    }
}

fn program(seed: u64, dialect: Dialect, rules: &[Rule]) -> Program {
    let mut generator = Generator::new(seed, dialect, rules);
    let mut items: Vec<_> = (0..generator.random.u32(0..3))
        .map(|_| generator.declaration())
        .collect();
    for _ in 0..generator.pick(&[1, 1, 1, 1, 1, 2]) {
        items.push(definition(&mut generator));
    }
    Program { seed, items }
}

/// A value or a function, and the printing of its digest. No exception escapes.
fn definition(generator: &mut Generator) -> Expression {
    let mut item = generator.start(&UNIT);
    let (name, steps_before) = (generator.fresh_name(), generator.steps);
    let mut ty = generator.some_type(false, 2);
    let sizes = generator.pick(&[4..16, 4..16, 4..16, 16..36]);
    let size = generator.random.u32(sizes);
    let mut calls = Vec::new();
    if generator.random.bool() {
        let parameters: Vec<Variable> = (0..generator.random.u32(1..4))
            .map(|_| Variable {
                name: generator.fresh_name(),
                ty: generator.some_type(false, 1),
                cost: 10,
            })
            .collect();
        let attribute = generator.pick(&["", "", "[@inline never]"]);
        let header: String = parameters
            .iter()
            .map(|p| format!(" (v{} : {})", p.name, p.ty))
            .collect();
        item.text(format!("let{attribute} v{name}{header} : {ty} = "));
        item.child(generator.within(parameters.clone(), &ty, size));
        for _ in 0..generator.random.u32(1..3) {
            let mut call = generator.start(&UNIT);
            let arguments = parameters
                .iter()
                .map(|p| generator.expression(&p.ty, 2))
                .collect();
            call.fill(
                &format!(
                    "(let r = v{name}{} in show {})",
                    " @".repeat(parameters.len()),
                    ty.digest("r")
                ),
                arguments,
            );
            calls.push(call);
        }
        ty = parameters
            .into_iter()
            .rfold(ty, |result, p| Type::function(p.ty, result));
    } else {
        let value = generator.expression(&ty, size);
        item.fill(
            &format!(
                "let v{name} : {ty} = try @ with e -> show (of_exn e); {}",
                ty.plainest()
            ),
            vec![value],
        );
        let mut call = generator.start(&UNIT);
        call.text(format!("(show {})", ty.digest(&format!("v{name}"))));
        calls.push(call);
    }
    for call in calls {
        item.fill("\n  let () = try @ with e -> show (of_exn e)", vec![call]);
    }
    let cost = 5 + generator.steps - steps_before;
    generator.scope.push(Variable { name, ty, cost });
    item
}

impl fmt::Display for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[@@@warning \"-a\"]\n")?;
        f.write_str(include_str!("../grammar/prelude.ml"))?;
        if self.dialect.has_effects {
            f.write_str(include_str!("../grammar/effects.ml"))?;
        }
        if self.dialect.has_control {
            f.write_str(include_str!("../grammar/control.ml"))?;
        }
        let restart = if self.dialect.has_control {
            "; jumps := 12; saved := None"
        } else {
            ""
        };
        for Program { seed, items } in &self.programs {
            writeln!(f, "module Program_{seed} = struct")?;
            writeln!(
                f,
                "  let () = print_endline \"program {seed}\"; trace := 0{restart}"
            )?;
            items.iter().try_for_each(|item| writeln!(f, "  {item}"))?;
            writeln!(f, "end")?;
        }
        Ok(())
    }
}

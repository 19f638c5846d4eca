//! What the printer must know of the whole program before it writes the first line.

use cranelift_entity::SecondaryMap;
use lfc_source::Span;
use rustc_hash::FxHashMap;

use super::Notation;
use super::formulas::{FormulaNames, fresh};
use crate::formula::Formula;
use crate::primitive::Primitive;
use crate::spelling::Name;
use crate::tables::{ExternalId, Literal, StringId};
use crate::term::{Binder, Command, CommandId, Context, ContextId, Expression, Program, Value};
use crate::walk::Part;

pub(super) struct Survey {
    pub formulas: FormulaNames,
    /// How many commands each part holds, itself included.
    pub command_sizes: SecondaryMap<CommandId, u32>,
    pub context_sizes: SecondaryMap<ContextId, u32>,
    pub string_uses: SecondaryMap<StringId, u32>,
    /// In order of mention, each with the place of the first.
    pub externals: Vec<(ExternalId, Span)>,
    pub external_names: FxHashMap<ExternalId, Name>,
}

impl Survey {
    pub fn new(program: &Program, notation: Notation) -> Survey {
        let mut survey = Survey {
            formulas: FormulaNames::new(notation),
            command_sizes: SecondaryMap::new(),
            context_sizes: SecondaryMap::new(),
            string_uses: SecondaryMap::new(),
            externals: Vec::new(),
            external_names: FxHashMap::default(),
        };
        let parts = program.preorder();
        survey.measure(program, &parts);
        // The user's code goes first, so that what it mentions is shown with it and plainly named.
        let mut taken = FxHashMap::default();
        for (part, origin) in users_first(program) {
            survey.mention(program, part, origin);
        }
        for &(id, _) in &survey.externals {
            let name = fresh(&mut taken, program.tables.externals[id].symbol);
            survey.external_names.insert(id, name);
        }
        survey.formulas.name_declared(&program.tables.formulas);
        survey
    }

    fn measure(&mut self, program: &Program, preorder: &[Part]) {
        let mut sizes: Vec<u32> = Vec::new();
        for &part in preorder.iter().rev() {
            let mut size = 0;
            program.for_each_child(part, |_| size += sizes.pop().unwrap_or(0));
            match part {
                Part::Command(command) => {
                    size += 1;
                    self.command_sizes[command] = size;
                }
                Part::Context(context) => self.context_sizes[context] = size,
                Part::Expression(_) | Part::Value(_) => {}
            }
            sizes.push(size);
        }
    }

    fn mention(&mut self, program: &Program, part: Part, origin: Span) {
        let tables = &program.tables;
        let mut formula =
            |formula: Formula| self.formulas.mention(&tables.formulas, formula, origin);
        program.for_each_binder(part, |binder| match binder {
            Binder::Variable(variable) => formula(tables.variables[variable].formula),
            Binder::Covariable(covariable) => formula(tables.covariables[covariable].formula),
        });
        match part {
            Part::Expression(expression) => match program.expressions[expression] {
                Expression::Primitive(Primitive::External(id), _) => {
                    let is_new = self.external_names.insert(id, Name::plain("")).is_none();
                    self.externals.extend(is_new.then_some((id, origin)));
                }
                Expression::Primitive(primitive, _) => {
                    primitive
                        .shape()
                        .into_iter()
                        .for_each(|(shape, _)| formula(shape.formula));
                }
                _ => {}
            },
            Part::Value(value) => match program.values[value] {
                Value::Literal(Literal::Bytes(string)) => self.string_uses[string] += 1,
                Value::Inject(shape, _) => formula(shape.formula),
                Value::Cast(_, target) => formula(target),
                _ => {}
            },
            Part::Context(context) => {
                if let Context::Case { formula: sum, .. } = program.contexts[context] {
                    formula(sum);
                }
            }
            Part::Command(_) => {}
        }
    }
}

/// Every part, with the span of the library definition that it is in, if it is in one.
fn users_first(program: &Program) -> Vec<(Part, Span)> {
    let (mut users, mut library) = (Vec::new(), Vec::new());
    let mut pending = vec![(Part::Command(program.entry), None)];
    let in_library = |variable| {
        let info = &program.tables.variables[variable];
        info.is_library.then_some(info.span)
    };
    while let Some((part, mut inside)) = pending.pop() {
        let mut defines = None;
        program.for_each_binder(part, |binder| {
            if let Binder::Variable(variable) = binder {
                defines = defines.or(in_library(variable));
            }
        });
        match inside.or(defines) {
            Some(span) => library.push((part, span)),
            None => users.push((part, Span::NONE)),
        }
        // The definition of a library variable is the library's; the code after it need not be.
        let mut definition = None;
        if let Part::Command(command) = part {
            definition = defines;
            if let Command::Cut(_, context) = program.commands[command]
                && let Context::Bind(variable, _) = program.contexts[context]
            {
                definition = in_library(variable);
            }
        }
        let first_child = pending.len();
        let outside = inside;
        inside = inside.or(definition);
        program.for_each_child(part, |child| pending.push((child, inside)));
        if let Some(rest) = pending[first_child..].last_mut() {
            rest.1 = outside;
        }
        pending[first_child..].reverse();
    }
    users.append(&mut library);
    users
}

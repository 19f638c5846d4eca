//! `lfc calc`: the calculi of the paper, on the command line.

pub mod arguments;
pub mod input;

use std::mem;

use lfc_source::SourceMap;
use lfoc_calculi::{
    Comparison, Judgement, Limit, Notation, Step, Substitutions, System, TranslationOptions,
    describe_patterns,
};
use lfoc_driver::{Compiler, Error, Options};

use crate::arguments::Colour;
use crate::process::{print, print_error};
use crate::{commands, report};
use arguments::{Action, Calc, Source, notation};

/// The exit status when a limit stops a reduction.
const STOPPED: u8 = 3;

pub fn run(arguments: Calc, colour: Colour) -> Result<u8, Error> {
    let mut calculator = Calculator {
        sources: SourceMap::new(),
        notation: notation(arguments.ascii),
    };
    let outcome = calculator.perform(arguments.action);
    Ok(outcome.unwrap_or_else(|error| report(&error, &calculator.sources, colour)))
}

struct Calculator {
    sources: SourceMap,
    notation: Notation,
}

impl Calculator {
    fn perform(&mut self, action: Action) -> Result<u8, Error> {
        let notation = self.notation;
        match action {
            Action::Systems {
                system: Some(system),
            } => succeed(&system.guide(notation)),
            Action::Systems { system: None } => succeed(&systems(notation)),
            Action::Check(source) => {
                let judgement = self.read(&source)?;
                let derivation = judgement.check()?;
                if judgement.system() == System::Lfoc {
                    judgement.check_with_compiler()?;
                }
                succeed(&derivation.conclusion().to_text(notation))
            }
            Action::Derive { source, latex } => {
                let notation = if latex { Notation::Latex } else { notation };
                succeed(&self.read(&source)?.check()?.to_text(notation)?)
            }
            Action::Step {
                source,
                all,
                implicit,
                limit,
            } => {
                let judgement = self.read(&source)?.loaded();
                let substitutions = if implicit {
                    Substitutions::Implicit
                } else {
                    Substitutions::Explicit
                };
                self.show_step("0", "", &judgement)?;
                if all {
                    self.choices(&judgement, substitutions, limit)
                } else {
                    self.trace(judgement, substitutions, limit)
                }
            }
            Action::Normalise {
                source,
                all: false,
                budget,
            } => {
                let normalised = self.read(&source)?.loaded().normalise(budget.limit);
                match normalised.limit {
                    None => succeed(&normalised.result.to_text(notation)),
                    Some(limit) => stop("no normal form was reached", limit),
                }
            }
            Action::Normalise {
                source,
                all: true,
                budget,
            } => {
                let forms = self.read(&source)?.loaded().normal_forms(budget.limit);
                for form in &forms.found {
                    succeed(&(form.term_text(notation) + "\n"))?;
                }
                match (forms.limit, &forms.found[..]) {
                    (None, []) => {
                        succeed("no normal form: every reduction loops\n").map(|_| STOPPED)
                    }
                    (None, _) => Ok(0),
                    (Some(limit), []) => stop("no normal form was reached", limit),
                    (Some(limit), _) => stop("there may be other normal forms", limit),
                }
            }
            Action::Compare {
                left,
                right,
                reading,
                budget,
            } => {
                let [left, right] =
                    [left, right].map(|side| input::term(&mut self.sources, Some(&side)));
                let left = Judgement::parse(&self.sources, left?, reading.system)?;
                let right = match reading.system {
                    None => Judgement::parse_or(&self.sources, right?, left.system())?,
                    system => Judgement::parse(&self.sources, right?, system)?,
                };
                self.compare(&left.loaded(), &right.loaded(), budget.limit)
            }
            Action::Translate {
                source,
                to,
                left_to_right,
                unoptimised,
            } => {
                let options = TranslationOptions {
                    left_to_right,
                    unoptimised,
                };
                let mut judgement = self.read(&source)?;
                for target in to {
                    judgement = judgement.translate(target, options)?;
                }
                succeed(&judgement.to_text(notation))
            }
            Action::Run { source, optimiser } => self.execute(&source, optimiser.options()),
            Action::Patterns { formula } => {
                let file = input::text(&mut self.sources, &formula)?;
                succeed(&describe_patterns(&self.sources, file, notation)?)
            }
        }
    }

    fn read(&mut self, source: &Source) -> Result<Judgement, Error> {
        let file = input::term(&mut self.sources, source.term.as_deref())?;
        Ok(Judgement::parse(
            &self.sources,
            file,
            source.reading.system,
        )?)
    }

    /// Contracts the leftmost outermost redex, again and again.
    fn trace(
        &self,
        mut current: Judgement,
        substitutions: Substitutions,
        most: usize,
    ) -> Result<u8, Error> {
        let mut earlier = Vec::new();
        let limit = loop {
            let count = earlier.len();
            match current.steps(substitutions, 1).map(|mut steps| steps.pop()) {
                Err(limit) => break limit,
                Ok(None) => {
                    return succeed(&format!(
                        "normal form after {count} step{}\n",
                        if count == 1 { "" } else { "s" }
                    ));
                }
                Ok(Some(_)) if count == most => break Limit::Steps(most),
                Ok(Some(Step { rule, result })) => {
                    self.show_step(&(count + 1).to_string(), rule, &result)?;
                    earlier.push(mem::replace(&mut current, result));
                }
            }
        };
        if let Some(repeated) = earlier
            .iter()
            .rposition(|term| term.is_renaming_of(&current))
        {
            succeed(&format!(
                "the reduction loops: step {} repeats step {repeated}\n",
                earlier.len()
            ))?;
        }
        stop("no normal form was reached", limit)
    }

    fn choices(
        &self,
        start: &Judgement,
        substitutions: Substitutions,
        most: usize,
    ) -> Result<u8, Error> {
        let steps = match start.steps(substitutions, most.saturating_add(1)) {
            Ok(steps) if steps.is_empty() => return succeed("normal form: no rule applies\n"),
            Ok(steps) => steps,
            Err(limit) => return stop("a reduct is too large", limit),
        };
        for (index, step) in steps.iter().take(most).enumerate() {
            self.show_step(if index == 0 { "1" } else { "or" }, step.rule, &step.result)?;
        }
        if steps.len() > most {
            stop("there are other steps", Limit::Steps(most))
        } else {
            Ok(0)
        }
    }

    fn show_step(&self, mark: &str, rule: &str, result: &Judgement) -> Result<(), Error> {
        let longest_rule = if result.system() == System::LkTree {
            21
        } else {
            11
        };
        let rule = self.notation.spell(rule);
        let rule = rule.trim_end();
        // The tilde of μ̃ takes no column.
        let width = longest_rule + rule.matches('\u{303}').count();
        print(
            format!(
                "{mark:>3}  {rule:width$}  {}\n",
                result.term_text(self.notation)
            )
            .as_bytes(),
        )
    }

    fn compare(&self, left: &Judgement, right: &Judgement, most: usize) -> Result<u8, Error> {
        let equality = match left.compare(right, most)? {
            Comparison::Renaming => "the names of bound variables",
            Comparison::Reduction => "reduction",
            Comparison::ReductionAndEta => "reduction and η",
            Comparison::Different => return succeed("not equal\n").map(|_| 1),
            Comparison::Undecided(limit) => return stop("equality is undecided", limit),
        };
        succeed(&format!("equal up to {}\n", self.notation.spell(equality)))
    }

    fn execute(&mut self, source: &Source, options: Options) -> Result<u8, Error> {
        options.validate()?;
        let program = self.read(source)?.to_program()?;
        let mut compiler = Compiler::new(options);
        mem::swap(&mut compiler.sources, &mut self.sources);
        let built = commands::unnamed_executable(&mut compiler, program);
        self.sources = compiler.sources;
        Err(commands::become_program(&built?, "calc".as_ref(), &[]))
    }
}

fn systems(notation: Notation) -> String {
    let width = System::ALL
        .map(|system| system.name().len())
        .into_iter()
        .max()
        .unwrap_or(0);
    let row = |system: System| format!("{system:width$}  {}\n", system.description(notation));
    System::ALL.map(row).concat()
        + "\n`lfc calc systems NAME` shows the syntax and the translations of one.\n"
}

fn succeed(text: &str) -> Result<u8, Error> {
    print(text.as_bytes()).map(|()| 0)
}

fn stop(consequence: &str, limit: Limit) -> Result<u8, Error> {
    let advice = if matches!(limit, Limit::Steps(_)) {
        " (--limit changes it)"
    } else {
        ""
    };
    print_error(&format!("{consequence}: {limit}{advice}\n"));
    Ok(STOPPED)
}

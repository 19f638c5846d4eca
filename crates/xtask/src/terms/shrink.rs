//! Makes a faulty program smaller, by replacing commands with their parts or with an exit.

use lfoc_driver::Span;
use lfoc_driver::lfoc::term::{Command, CommandId, Context, Expression, Value};
use lfoc_driver::lfoc::{self, Formula, Literal, Program};

/// A program that is well typed and still `fails`, from which no single step can be taken.
pub fn shrink(mut program: Program, mut fails: impl FnMut(&Program) -> bool) -> Program {
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        let mut pending = vec![program.entry];
        while let Some(command) = pending.pop() {
            let original = program.commands[command].clone();
            let is_smaller = replacements(&mut program, command)
                .into_iter()
                .any(|replacement| {
                    program.commands[command] = replacement;
                    lfoc::check(&program).is_ok() && fails(&program)
                });
            if is_smaller {
                has_shrunk = true;
                pending.push(command);
            } else {
                program.commands[command] = original;
                pending.extend(program.subcommands(command));
            }
        }
    }
    program
}

/// Each is smaller than the command.
fn replacements(program: &mut Program, command: CommandId) -> Vec<Command> {
    let parts = program.subcommands(command);
    let mut smaller: Vec<Command> = parts
        .iter()
        .rev()
        .map(|&part| program.commands[part].clone())
        .collect();
    if !parts.is_empty() {
        let zero = Value::Literal(Literal::Int(0));
        let exit = program.cut_value(zero, Context::Covariable(program.exit), Span::NONE);
        smaller.insert(0, program.commands[exit].clone());
    }
    if let Command::Cut(expression, context) = program.commands[command]
        && !matches!(program.expressions[expression], Expression::Value(_))
    {
        let literal = match program.expression_formula(expression) {
            Formula::FLOAT => Literal::float(1.0),
            Formula::INT64 => Literal::Int64(1),
            _ => Literal::Int(0),
        };
        let literal = Expression::Value(program.value(Value::Literal(literal)));
        smaller.push(Command::Cut(program.expression(literal), context));
    }
    smaller
}

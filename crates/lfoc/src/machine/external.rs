//! Calls of C functions. The machine answers those that concern itself, and its host the others.

use std::cell::RefCell;

use lfc_source::{Diagnostic, Span};

use super::heap::Word;
use super::{Machine, Step, Stop};
use crate::primitive::Primitive;
use crate::tables::{CType, External};
use crate::term::{Command, Expression, Program};
use crate::walk::Part;

/// The world outside the machine.
pub trait Host {
    fn provides(&self, function: &External) -> bool;

    /// Calls a function that is provided. A `unit` is not passed, and stands as 0 for no result.
    ///
    /// # Errors
    /// Why the arguments make no sense.
    fn call(
        &mut self,
        function: &External,
        arguments: &[Datum<'_>],
    ) -> Result<Datum<'static>, String>;
}

/// A value as C sees it.
#[derive(Clone, Copy, Debug)]
pub enum Datum<'a> {
    Integer(i64),
    Float(f64),
    /// With no final NUL.
    Bytes(&'a RefCell<Vec<u8>>),
}

const OWN_FUNCTIONS: [&str; 4] = [
    "lfc_exit",
    "lfc_register_exception",
    "lfc_gc_counter",
    "lfc_can_allocate",
];

/// Refuses a program before it has done anything, if it might come to a call that cannot be made.
pub(super) fn refuse_missing(program: &Program, host: &dyn Host) -> Result<(), Diagnostic> {
    let mut span = Span::NONE;
    for part in program.preorder() {
        let Part::Command(command) = part else {
            continue;
        };
        if !program.spans[command].is_none() {
            span = program.spans[command];
        }
        if let Command::Cut(expression, _) = program.commands[command]
            && let Expression::Primitive(Primitive::External(id), _) =
                program.expressions[expression]
            && let function = &program.tables.externals[id]
            && !OWN_FUNCTIONS.contains(&function.symbol.as_str())
            && !host.provides(function)
        {
            let message = format!(
                "the reference machine cannot call the C function `{}`",
                function.symbol
            );
            return Err(
                Diagnostic::error(span, message).with_note("a compiled program can: use `lfc run`")
            );
        }
    }
    Ok(())
}

impl Machine<'_> {
    pub(super) fn external(&mut self, function: &External, operands: &[Word]) -> Step<Word> {
        let result = match (function.symbol.as_str(), operands) {
            ("lfc_register_exception", &[which, exception]) => {
                if which.to_int()? == 0 {
                    self.stack_overflow = Some(exception);
                }
                Datum::Integer(0)
            }
            _ => self.call(function, operands)?,
        };
        Ok(match (function.result, result) {
            (CType::Unit, _) => Word::UNIT,
            (CType::Float, Datum::Float(number)) => self.heap.float(number),
            (CType::Int, Datum::Integer(number)) => Word::int(number),
            (CType::Int32, Datum::Integer(number)) => self.heap.int64((number as i32).into()),
            (CType::Int64, Datum::Integer(number)) => self.heap.int64(number),
            (CType::Bool, Datum::Integer(number)) => Word::bool(number as i32 != 0),
            _ => {
                return Err(Stop::Fault(format!(
                    "`{}` is declared with the wrong result",
                    function.symbol
                )));
            }
        })
    }

    fn call(&mut self, function: &External, operands: &[Word]) -> Step<Datum<'static>> {
        let mut arguments = Vec::with_capacity(operands.len());
        for (c_type, &operand) in function.parameters.iter().zip(operands) {
            arguments.push(match c_type {
                CType::Unit => continue,
                CType::Int | CType::Bool | CType::Word => Datum::Integer(operand.to_int()?),
                CType::Int32 => Datum::Integer((self.heap.to_int64(operand)? as i32).into()),
                CType::Int64 => Datum::Integer(self.heap.to_int64(operand)?),
                CType::Float => Datum::Float(self.heap.to_float(operand)?),
                CType::Bytes => Datum::Bytes(self.heap.to_bytes(operand)?),
            });
        }
        match (function.symbol.as_str(), &arguments[..]) {
            ("lfc_exit", [Datum::Integer(status)]) => Err(Stop::Exit(*status)),
            // The machine's heap is not the one whose counters a program asks for.
            ("lfc_gc_counter", _) => Ok(Datum::Integer(0)),
            ("lfc_can_allocate", [Datum::Integer(bytes)]) => Ok(Datum::Integer(
                self.make_room(*bytes as usize).is_ok().into(),
            )),
            _ => self.host.call(function, &arguments).map_err(Stop::Fault),
        }
    }
}

//! The dump of first-order code.

use lfc_source::{Listing, Span};
use lfoc::Primitive;
use lfoc::named::Atom;

use super::{
    BlockId, Callee, Class, Code, Function, FunctionId, LocalId, Operand, Operation, Program,
    Static, Terminator,
};
use crate::nj::{atom_text, case_key_text, primitive_text};

impl Program {
    pub fn listing(&self) -> Listing {
        let mut listing = Listing::new();
        for (id, function) in &self.functions {
            let name = if id == self.entry {
                ""
            } else {
                function.name.as_str()
            };
            listing.section(name, function.span);
            self.print_function(id, function, &mut listing);
        }
        listing.section("", Span::NONE);
        for (id, global) in &self.globals {
            let text = format!("{id} {}: {}", global.name, class_text(global.class));
            listing.line(0, Span::NONE, text);
        }
        for (id, object) in &self.statics {
            listing.line(
                0,
                Span::NONE,
                format!("{id} = {}", self.static_text(object)),
            );
        }
        listing
    }

    fn print_function(&self, id: FunctionId, function: &Function, listing: &mut Listing) {
        let binder = |&local: &LocalId| {
            let info = function.locals[local];
            format!("{local} {}: {}", info.name, class_text(info.class))
        };
        let results = list(
            function
                .results
                .iter()
                .map(|&class| class_text(class).into()),
        );
        let heading = format!("function {} → ({results})", self.function_text(id));
        listing.line(0, function.span, heading);
        for (id, block) in &function.blocks {
            let parameters = list(block.parameters.iter().map(binder));
            let cold = if block.is_cold { " cold" } else { "" };
            listing.line(1, Span::NONE, format!("{id}({parameters}){cold}:"));
            for instruction in &block.instructions {
                let operation = self.operation_text(instruction.operation);
                let operands = self.operands_text(&instruction.operands);
                let text = format!("{} = {operation}({operands})", binder(&instruction.result));
                listing.line(2, instruction.span, text);
            }
            listing.line(2, block.span, self.terminator_text(&block.terminator));
        }
    }

    fn operation_text(&self, operation: Operation) -> String {
        match operation {
            Operation::Primitive(primitive) => primitive_text(&self.tables, primitive),
            Operation::Closure(code) => self.code_text(code),
            Operation::Captured(index) => format!("captured[{index}]"),
            Operation::SetCaptured(index) => format!("setcaptured[{index}]"),
            Operation::Arity => "arity".into(),
            Operation::GetGlobal(global) => format!("get[{global}]"),
            Operation::SetGlobal(global) => format!("set[{global}]"),
            Operation::Select => "select".into(),
            Operation::TooDeep => "toodeep".into(),
            Operation::StackOverflow => "stackoverflow".into(),
        }
    }

    fn terminator_text(&self, terminator: &Terminator) -> String {
        let call = |callee: &Callee, arguments| {
            let callee = match *callee {
                Callee::Direct(function) => self.function_text(function),
                Callee::Indirect(closure) => format!("*{}", self.operand_text(closure)),
                Callee::Checked {
                    closure, otherwise, ..
                } => format!(
                    "(*{} or {})",
                    self.operand_text(closure),
                    self.function_text(otherwise)
                ),
            };
            format!("{callee}({})", self.operands_text(arguments))
        };
        match terminator {
            Terminator::Jump(target, arguments) => {
                format!("jump {target}({})", self.operands_text(arguments))
            }
            Terminator::Case {
                scrutinee,
                formula,
                arms,
                default,
            } => {
                let arm = |&(key, target): &(i64, BlockId)| {
                    format!("{} → {target}", case_key_text(&self.tables, *formula, key))
                };
                let default = default.map(|target| format!("_ → {target}"));
                let arms = list(arms.iter().map(arm).chain(default));
                format!("case {}: {arms}", self.operand_text(*scrutinee))
            }
            Terminator::Call {
                callee,
                arguments,
                returns,
                handler,
            } => {
                let handler = handler.map_or(String::new(), |block| format!(" catch {block}"));
                format!("call {} → {returns}{handler}", call(callee, arguments))
            }
            Terminator::TailCall { callee, arguments } => {
                format!("tailcall {}", call(callee, arguments))
            }
            Terminator::Return(results) => format!("return ({})", self.operands_text(results)),
            Terminator::Raise(value) => format!("raise {}", self.operand_text(*value)),
            Terminator::Restart(closure) => format!("restart {}", self.operand_text(*closure)),
            Terminator::Exit(status) => format!("exit {}", self.operand_text(*status)),
            Terminator::Unreachable => "unreachable".into(),
        }
    }

    fn static_text(&self, object: &Static) -> String {
        let (primitive, contents) = match object {
            Static::Block(shape, fields) => {
                (Primitive::Construct(*shape), self.operands_text(fields))
            }
            Static::Array(kind, items) => (Primitive::ArrayOf(*kind), self.operands_text(items)),
            Static::Box(scalar, bits) => (Primitive::Box(*scalar), format!("{bits:#x}")),
            Static::Closure(code) => return self.code_text(*code),
        };
        format!("{}({contents})", primitive_text(&self.tables, primitive))
    }

    fn code_text(&self, code: Code) -> String {
        let kind = if code.has_parent { "frame" } else { "closure" };
        format!("{kind}[{}]", self.function_text(code.function))
    }

    fn function_text(&self, id: FunctionId) -> String {
        format!("{}/{}", self.functions[id].name, id.as_u32())
    }

    fn operands_text(&self, operands: &[Operand]) -> String {
        list(operands.iter().map(|&operand| self.operand_text(operand)))
    }

    fn operand_text(&self, operand: Operand) -> String {
        match operand {
            Operand::Local(local) => local.to_string(),
            Operand::Literal(literal) => atom_text(&self.tables, Atom::Literal(literal)),
            Operand::Static(object) => object.to_string(),
        }
    }
}

fn class_text(class: Class) -> &'static str {
    match class {
        Class::Value => "value",
        Class::Int => "int",
        Class::Float => "float",
        Class::Word => "word",
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

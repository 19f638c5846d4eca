//! The links of a generated command that apply primitives, each within its domain.

use super::generate::Generator;
use super::types::{ARRAY_LENGTH, Type};

impl Generator {
    /// Does something with a variable that suits its type.
    pub fn operation(&mut self) {
        if self.chance(20) {
            let ty = self.sums.random(&mut self.random, 2);
            let value = self.fresh_value(&ty, 0);
            let is_opaque = ty.is_uniform() && self.chance(50);
            self.define(
                &ty,
                if is_opaque {
                    format!("%opaque({value})")
                } else {
                    value
                },
            );
            return;
        }
        if self.chance(2) {
            self.text += &format!("let _ = %collect({}) in\n", self.random.u8(..2));
        }
        let (name, ty) = self.any_variable();
        match &ty {
            Type::Int | Type::Int64 => self.integer(&name, &ty),
            Type::Float => self.float(&name),
            Type::Bytes => self.bytes(&name),
            Type::Boxed(scalar) => {
                drop(self.define(&Type::unboxed(scalar), format!("%{scalar}.unbox({name})")))
            }
            Type::Any(hidden) => drop(self.define(hidden, name)),
            Type::Array(element) => self.array(&name, &ty, element),
            Type::Tensor(components) if !components.is_empty() && self.chance(50) => {
                let index = self.random.usize(..components.len());
                self.define(&components[index], format!("%get[{ty}, {index}]({name})"));
            }
            Type::Tensor(_) => {
                let pattern = self.pattern(&ty);
                self.text += &format!("let {pattern} = {name} in\n");
            }
            Type::Sum(_) | Type::Plus(_) => self.field(&name, &ty),
            Type::Bool | Type::Not(_) => drop(self.comparison()),
        }
        self.observe_latest();
    }

    fn integer(&mut self, name: &str, ty: &Type) {
        if self.chance(25) {
            let (result, conversion) = match (ty, self.chance(50)) {
                (_, true) => (Type::Float, "to_float"),
                (Type::Int, false) => (Type::Int64, "to_int64"),
                (_, false) => (Type::Int, "to_int"),
            };
            self.define(&result, format!("%{ty}.{conversion}({name})"));
            return;
        }
        let operation = self.pick(&[
            "add", "add", "sub", "mul", "div", "rem", "and", "or", "xor", "lsl", "lsr", "asr",
        ]);
        let mut other = self.value(ty, 0);
        if matches!(operation, "div" | "rem") {
            other = self.define(
                ty,
                format!(
                    "%{ty}.or({other}, 1{})",
                    if *ty == Type::Int { "" } else { "L" }
                ),
            );
        }
        self.define(ty, format!("%{ty}.{operation}({name}, {other})"));
    }

    /// The bits of a float are never read, since those of a NaN depend on the processor.
    fn float(&mut self, name: &str) {
        let (result, expression) = match self.random.u8(..6) {
            0 => (Type::Int64, format!("%float.to_int64({name})")),
            1 => (
                Type::Float,
                format!(
                    "%float.{}({name})",
                    self.pick(&["neg", "abs", "sqrt", "floor", "ceil", "trunc"])
                ),
            ),
            _ => {
                let operation = self.pick(&["add", "sub", "mul", "div"]);
                (
                    Type::Float,
                    format!(
                        "%float.{operation}({name}, {})",
                        self.value(&Type::Float, 0)
                    ),
                )
            }
        };
        self.define(&result, expression);
    }

    /// Every byte string has at least eight bytes.
    fn bytes(&mut self, name: &str) {
        let (bits, number) = match self.pick(&["8", "16", "32", "64"]) {
            narrow @ ("8" | "16") => (narrow, Type::Int),
            wide => (wide, Type::Int64),
        };
        let offset = if bits == "64" {
            "0".to_owned()
        } else {
            self.index()
        };
        let mut bytes = name.to_owned();
        if self.chance(50) {
            let stored = self.value(&number, 0);
            bytes = self.define(&Type::Bytes, "%bytes.create(9)");
            self.effect(format!("%bytes.fill({bytes}, 0, 9, 33)"));
            self.effect(format!("%bytes.blit({name}, 1, {bytes}, 2, 7)"));
            self.effect(format!("%bytes.set{bits}({bytes}, {offset}, {stored})"));
        }
        self.define(&number, format!("%bytes.get{bits}({bytes}, {offset})"));
    }

    fn array(&mut self, name: &str, ty: &Type, element: &Type) {
        let (family, index) = (Self::array_family(element), self.index());
        match self.random.u8(..8) {
            0..=2 => {
                let value = self.value(element, 0);
                self.effect(format!("%{family}.set({name}, {index}, {value})"));
            }
            3 => {
                let source = self.value(ty, 0);
                self.effect(format!("%{family}.blit({source}, 0, {name}, 1, {index})"));
            }
            4 => {
                let value = self.value(element, 0);
                self.effect(format!("%{family}.fill({name}, 1, {index}, {value})"));
            }
            5 => drop(self.define(ty, format!("%{family}.sub({name}, 0, {ARRAY_LENGTH})"))),
            _ => {}
        }
        if !self.sums.is_data(element) {
            self.spend_fuel();
        }
        let index = self.index();
        self.define(element, format!("%{family}.get({name}, {index})"));
    }

    /// Reads or writes a field of one alternative. Any other value is replaced by a new one.
    fn field(&mut self, name: &str, ty: &Type) {
        let alternatives = self.sums.alternatives(ty);
        let alternative = &alternatives[self.random.usize(..alternatives.len())];
        if alternative.fields.is_empty() {
            return;
        }
        let index = self.random.usize(..alternative.fields.len());
        let (field, constructor) = (&alternative.fields[index], &alternative.constructor);
        if field.is_mutable && !self.sums.is_data(&field.ty) {
            self.spend_fuel();
        }
        let other = self.value(&field.ty, 0);
        let mut read = format!("let old = %get[{constructor}, {index}]({name}) in ");
        if field.is_mutable && self.chance(60) {
            read += &format!("let _ = %set[{constructor}, {index}]({name}, {other}) in ");
        }
        let arms = format!(
            "[{}. {read}<old | got> | _. <{other} | got>]",
            alternative.name
        );
        self.define(&field.ty, format!("mu got. <{name} | mu~{arms}>"));
    }

    pub fn comparison(&mut self) -> String {
        let ty = [
            Type::Int,
            Type::Int,
            Type::Int,
            Type::Float,
            Type::Int64,
            Type::Bytes,
        ][self.random.usize(..6)]
        .clone();
        let relation = match self.pick(&["eq", "ne", "lt", "le", "gt", "ge", "below"]) {
            "below" if matches!(ty, Type::Float | Type::Bytes) => "lt",
            relation => relation,
        };
        let operands = self.values(&[ty.clone(), ty.clone()], 0);
        self.define(&Type::Bool, format!("%{ty}.{relation}({operands})"))
    }

    /// Often writes a byte that depends on the latest variable.
    pub fn observe_latest(&mut self) {
        let Some((name, ty)) = self.variables.last().cloned() else {
            return;
        };
        if (ty.is_uniform() && !self.sums.is_comparable(&ty)) || self.chance(25) {
            return;
        }
        let number = match ty {
            Type::Int => name,
            Type::Int64 => {
                format!("let n = %int64.rem({name}, 1009L) in <%int64.to_int(n) | seen>")
            }
            Type::Float => format!("let n = %float.mul({name}, 16.0) in <%float.to_int(n) | seen>"),
            _ if self.chance(70) => format!("<%any.hash(20, 100, 0, {name}) | seen>"),
            _ => format!("<%any.compare({name}, {}) | seen>", self.value(&ty, 0)),
        };
        let number = if ty == Type::Int {
            number
        } else {
            self.define(&Type::Int, format!("mu seen. {number}"))
        };
        self.text += &format!(
            "let byte = %int.rem({number}, 251) in let _ = $lfc_channel_put(1, byte) in\n"
        );
    }

    /// Less than [`ARRAY_LENGTH`].
    fn index(&mut self) -> String {
        let number = self.value(&Type::Int, 0);
        self.define(
            &Type::Int,
            format!("%int.and({number}, {})", ARRAY_LENGTH - 1),
        )
    }

    fn effect(&mut self, expression: String) {
        self.text += &format!("let _ = {expression} in\n");
    }
}

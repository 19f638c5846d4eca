//! Numbers and their comparisons. The integer n is held as 2n, so sums, differences, remainders,
//! bitwise operations and comparisons need no adjustment.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use lfoc::Literal;
use lfoc::primitive::{
    Conversion, FloatFunction, FloatOperation, IntegerOperation, Ordering, Relation, UNORDERED,
};
use lfoc_cps::ir::Operand;

use super::Translator;

impl Translator<'_> {
    /// The plain number that an integer operand stands for.
    pub(super) fn number(&mut self, operand: Operand) -> Value {
        if let Operand::Literal(Literal::Int(number)) = operand {
            return self.word(number);
        }
        let value = self.operand(operand);
        self.untag(value)
    }

    pub(super) fn untag(&mut self, value: Value) -> Value {
        self.untagged
            .get(&value)
            .copied()
            .unwrap_or_else(|| self.ins().sshr_imm_u(value, 1))
    }

    /// The number must fit 63 bits.
    pub(super) fn tag(&mut self, number: Value) -> Value {
        let value = self.ins().ishl_imm_u(number, 1);
        self.untagged.insert(value, number);
        value
    }

    pub(super) fn boolean(&mut self, condition: Value) -> Value {
        let number = self.ins().uextend(I64, condition);
        let value = self.tag(number);
        self.conditions.insert(value, condition);
        value
    }

    pub(super) fn int_operation(
        &mut self,
        operation: IntegerOperation,
        left: Operand,
        right: Operand,
    ) -> Value {
        use IntegerOperation as Op;
        let (a, b) = (self.operand(left), self.operand(right));
        match operation {
            Op::Multiply => {
                let is_plain =
                    matches!(left, Operand::Literal(_)) || self.untagged.contains_key(&a);
                let (plain, tagged) = if is_plain {
                    (self.number(left), b)
                } else {
                    (self.number(right), a)
                };
                self.ins().imul(tagged, plain)
            }
            // The divisor is even, so this cannot overflow; but the least integer over -1 must wrap.
            Op::Divide => {
                let quotient = self.ins().sdiv(a, b);
                match right {
                    Operand::Literal(Literal::Int(1..)) => self.tag(quotient),
                    _ => self.ins().ishl_imm_u(quotient, 1),
                }
            }
            Op::ShiftLeft => {
                let count = self.number(right);
                self.ins().ishl(a, count)
            }
            Op::ShiftRight | Op::ShiftRightSigned => {
                let count = self.number(right);
                let shifted = self.word_operation(operation, a, count);
                self.ins().band_imm_s(shifted, -2)
            }
            Op::Add | Op::Subtract | Op::Remainder | Op::And | Op::Or | Op::Xor => {
                self.word_operation(operation, a, b)
            }
        }
    }

    pub(super) fn word_operation(
        &mut self,
        operation: IntegerOperation,
        a: Value,
        b: Value,
    ) -> Value {
        use IntegerOperation as Op;
        match operation {
            Op::Add => self.ins().iadd(a, b),
            Op::Subtract => self.ins().isub(a, b),
            Op::Multiply => self.ins().imul(a, b),
            // The machine traps on the least number over -1.
            Op::Divide => {
                let negates = self.ins().icmp_imm_s(IntCC::Equal, b, -1);
                let (one, negated) = (self.word(1), self.ins().ineg(a));
                let divisor = self.ins().select(negates, one, b);
                let quotient = self.ins().sdiv(a, divisor);
                self.ins().select(negates, negated, quotient)
            }
            Op::Remainder => self.ins().srem(a, b),
            Op::And => self.ins().band(a, b),
            Op::Or => self.ins().bor(a, b),
            Op::Xor => self.ins().bxor(a, b),
            Op::ShiftLeft => self.ins().ishl(a, b),
            Op::ShiftRight => self.ins().ushr(a, b),
            Op::ShiftRightSigned => self.ins().sshr(a, b),
        }
    }

    pub(super) fn float_operation(
        &mut self,
        operation: FloatOperation,
        a: Value,
        b: Value,
    ) -> Value {
        match operation {
            FloatOperation::Add => self.ins().fadd(a, b),
            FloatOperation::Subtract => self.ins().fsub(a, b),
            FloatOperation::Multiply => self.ins().fmul(a, b),
            FloatOperation::Divide => self.ins().fdiv(a, b),
        }
    }

    pub(super) fn float_function(&mut self, function: FloatFunction, number: Value) -> Value {
        match function {
            FloatFunction::Negate => self.ins().fneg(number),
            FloatFunction::Absolute => self.ins().fabs(number),
            FloatFunction::SquareRoot => self.ins().sqrt(number),
            FloatFunction::Floor => self.ins().floor(number),
            FloatFunction::Ceiling => self.ins().ceil(number),
            FloatFunction::Truncate => self.ins().trunc(number),
        }
    }

    pub(super) fn convert(&mut self, conversion: Conversion, value: Value) -> Value {
        match conversion {
            Conversion::IntToFloat => {
                let number = self.untag(value);
                self.ins().fcvt_from_sint(F64, number)
            }
            Conversion::FloatToInt => {
                let number = self.convert(Conversion::FloatToInt64, value);
                self.ins().ishl_imm_u(number, 1)
            }
            Conversion::IntToInt64 => self.untag(value),
            Conversion::Int64ToInt => self.ins().ishl_imm_u(value, 1),
            Conversion::Int64ToFloat => self.ins().fcvt_from_sint(F64, value),
            Conversion::FloatToInt64 => {
                let bound = self.ins().f64const(-(i64::MIN as f64));
                let fits = self.ins().fcmp(FloatCC::LessThan, value, bound);
                let (saturated, least) =
                    (self.ins().fcvt_to_sint_sat(I64, value), self.word(i64::MIN));
                self.ins().select(fits, saturated, least)
            }
            Conversion::FloatToBits => self.ins().bitcast(I64, MemFlagsData::new(), value),
            Conversion::BitsToFloat => self.ins().bitcast(F64, MemFlagsData::new(), value),
            Conversion::Narrow32 => {
                let low = self.ins().ireduce(I32, value);
                self.ins().sextend(I64, low)
            }
        }
    }

    /// Compares tagged integers as plain ones where that saves tagging them.
    pub(super) fn compare_ints(
        &mut self,
        relation: Relation,
        left: Operand,
        right: Operand,
    ) -> Value {
        let (a, b) = (self.operand(left), self.operand(right));
        let is_plain = |operand, value| {
            matches!(operand, Operand::Literal(Literal::Int(_)))
                || self.untagged.contains_key(value)
        };
        if is_plain(left, &a) && is_plain(right, &b) {
            let (a, b) = (self.number(left), self.number(right));
            return self.compare_words(relation, a, b);
        }
        self.compare_words(relation, a, b)
    }

    pub(super) fn compare_words(&mut self, relation: Relation, a: Value, b: Value) -> Value {
        let code = match relation {
            Relation::Equal => IntCC::Equal,
            Relation::NotEqual => IntCC::NotEqual,
            Relation::Less => IntCC::SignedLessThan,
            Relation::LessOrEqual => IntCC::SignedLessThanOrEqual,
            Relation::Greater => IntCC::SignedGreaterThan,
            Relation::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
            Relation::Below => IntCC::UnsignedLessThan,
        };
        self.ins().icmp(code, a, b)
    }

    pub(super) fn compare_floats(&mut self, relation: Relation, a: Value, b: Value) -> Value {
        let code = match relation {
            Relation::Equal => FloatCC::Equal,
            Relation::NotEqual => FloatCC::NotEqual,
            Relation::Less | Relation::Below => FloatCC::LessThan,
            Relation::LessOrEqual => FloatCC::LessThanOrEqual,
            Relation::Greater => FloatCC::GreaterThan,
            Relation::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
        };
        self.ins().fcmp(code, a, b)
    }

    /// A plain -1, 0 or 1.
    pub(super) fn order_words(&mut self, less: IntCC, a: Value, b: Value) -> Value {
        let (above, below) = (self.ins().icmp(less, b, a), self.ins().icmp(less, a, b));
        self.difference(above, below)
    }

    pub(super) fn order_floats(&mut self, ordering: Ordering, a: Value, b: Value) -> Value {
        let (above, below) = (
            self.ins().fcmp(FloatCC::LessThan, b, a),
            self.ins().fcmp(FloatCC::LessThan, a, b),
        );
        let order = self.difference(above, below);
        if ordering == Ordering::Total {
            let [a_is_number, b_is_number] =
                [a, b].map(|number| self.ins().fcmp(FloatCC::Ordered, number, number));
            let among_nans = self.difference(a_is_number, b_is_number);
            return self.ins().iadd(order, among_nans);
        }
        let (is_unordered, unordered) = (
            self.ins().fcmp(FloatCC::Unordered, a, b),
            self.word(UNORDERED),
        );
        self.ins().select(is_unordered, unordered, order)
    }

    fn difference(&mut self, plus: Value, minus: Value) -> Value {
        let (plus, minus) = (
            self.ins().uextend(I64, plus),
            self.ins().uextend(I64, minus),
        );
        self.ins().isub(plus, minus)
    }
}

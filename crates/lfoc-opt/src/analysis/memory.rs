//! The parts of the memory that reads and writes can touch. Two parts never overlap.

use lfoc::formula::{ArrayKind, FormulaKind};
use lfoc::named::{Continuation, Node, Program};
use lfoc::primitive::{Effect, Operand};
use lfoc::{Covariable, Formula, Primitive, Tables};

/// A set of parts, a bit for each.
pub type Parts = u16;

/// Fields are told apart by their index, modulo this.
const FIELDS: usize = 8;
const BYTES: usize = FIELDS;
const FLOAT_ELEMENTS: usize = FIELDS + 1;
const INT_ELEMENTS: usize = FIELDS + 2;
const POINTER_ELEMENTS: usize = FIELDS + 3;
/// For a read from an array of unknown contents: every write to an array counts for it.
const ANY_ELEMENTS: usize = FIELDS + 4;
/// Pure results depend on this part, which only a call writes. It is cheaper to compute them
/// again than to save them across a call, and a closure must not grow.
const REGISTERS: usize = FIELDS + 5;
pub const PART_COUNT: usize = FIELDS + 6;
pub const EVERYTHING: Parts = Parts::MAX;

const LARGEST_LOOP: usize = 400;

/// The part on which a primitive's result, of this formula, depends. `None` if it is never reused.
pub fn read_by(tables: &Tables, primitive: Primitive, result: Formula) -> Option<usize> {
    use Primitive as P;
    let is_pointer = || {
        matches!(
            tables.formulas.kind(result),
            FormulaKind::Array(_) | FormulaKind::Bytes | FormulaKind::Tensor(_)
        )
    };
    Some(match primitive {
        // Two blocks are told apart by `==`, and a test is cheaper than its stored outcome.
        P::Construct(_) | P::Box(_) | P::Compare(..) | P::IsImmediate => return None,
        _ if primitive.effect(tables) == Effect::Pure => REGISTERS,
        P::Field(_, index) => index as usize % FIELDS,
        P::ArrayGet(ArrayKind::Float) => FLOAT_ELEMENTS,
        P::ArrayGet(ArrayKind::Int) => INT_ELEMENTS,
        P::ArrayGet(ArrayKind::Word) if is_pointer() => POINTER_ELEMENTS,
        P::ArrayGet(_) => ANY_ELEMENTS,
        P::BytesGet(_) | P::Order(Operand::Bytes, _) => BYTES,
        _ => return None,
    })
}

pub fn written_by(tables: &Tables, primitive: Primitive) -> Parts {
    let elements = |parts: &[usize]| {
        parts
            .iter()
            .fold(1 << ANY_ELEMENTS, |set, part| set | 1 << part)
    };
    match primitive {
        Primitive::SetField(_, index) | Primitive::Initialise(_, index) => {
            1 << (index as usize % FIELDS)
        }
        Primitive::ArraySet(ArrayKind::Float) => elements(&[FLOAT_ELEMENTS]),
        Primitive::ArraySet(ArrayKind::Int) => elements(&[INT_ELEMENTS]),
        Primitive::ArraySet(ArrayKind::Word) => elements(&[INT_ELEMENTS, POINTER_ELEMENTS]),
        Primitive::ArraySet(ArrayKind::Generic) => {
            elements(&[FLOAT_ELEMENTS, INT_ELEMENTS, POINTER_ELEMENTS])
        }
        Primitive::BytesSet(_) => 1 << BYTES,
        _ if primitive.effect(tables) == Effect::Writes => EVERYTHING,
        _ => 0,
    }
}

/// What may be written between one turn of a loop and the next.
pub fn written_by_loop<'a>(
    program: &Program,
    group: impl Iterator<Item = &'a Continuation>,
) -> Parts {
    let (mut labels, mut pending): (Vec<Covariable>, Vec<_>) =
        group.map(|member| (member.name, member.body)).unzip();
    let mut written = 0;
    for _ in 0..LARGEST_LOOP {
        let Some(id) = pending.pop() else {
            return written;
        };
        match &program.nodes[id] {
            Node::Let { primitive, .. } => written |= written_by(&program.tables, *primitive),
            Node::Continuations { group, .. } => {
                labels.extend(group.iter().map(|member| member.name))
            }
            Node::Call(call)
                if call
                    .continuations
                    .iter()
                    .any(|target| labels.contains(target)) =>
            {
                break;
            }
            // It may hold a continuation that leads back in.
            Node::Functions { .. } => break,
            _ => {}
        }
        program.nodes[id].for_each_child(|child| pending.push(child));
    }
    EVERYTHING
}

//! Replaces a branch between two cheap computations by both of them and a conditional move, which
//! the processor cannot mispredict.
//!
//! ```text
//! case c of true: x = …; jump β(x) | false: y = …; jump β(y)   →   x = …; y = …; jump β(select(c, x, y))
//! ```

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use lfoc::primitive::{IntegerOperation, Operand as Compared};
use lfoc::{Formula, Literal, Primitive};

use crate::ir::{
    Block, BlockId, Class, Function, Instruction, Local, Operand, Operands, Operation, Program,
    Terminator,
};

const LONGEST_ARM: usize = 3;
const MOST_MOVES: usize = 2;
/// How far back a read may be that shows a block's fields to exist.
const MOST_BLOCKS_BACK: usize = 3;
const MOST_INSTRUCTIONS_BACK: usize = 16;

/// For the target of a case, the block that ends in that case.
type Parents = SecondaryMap<BlockId, Option<BlockId>>;

/// Gives the number of branches removed.
pub fn select(program: &mut Program) -> usize {
    program.functions.values_mut().map(select_within).sum()
}

fn select_within(function: &mut Function) -> usize {
    let mut parents = Parents::new();
    for (id, block) in function.blocks.iter() {
        if matches!(block.terminator, Terminator::Case { .. }) {
            block
                .terminator
                .for_each_successor(|arm| parents[arm] = Some(id));
        }
    }
    let (mut merged, mut count) = (EntitySet::new(), 0);
    for id in function.blocks.keys().rev() {
        if let Some((condition, arms)) = diamond(function, &parents, id) {
            merge(function, id, condition, arms);
            merged.extend(arms);
            count += 1;
        }
    }
    if count > 0 {
        remove_blocks(function, &merged);
    }
    count
}

/// The test with which a block ends and its arms, the true one first, if they can be merged into it.
fn diamond(function: &Function, parents: &Parents, id: BlockId) -> Option<(Operand, [BlockId; 2])> {
    let block = &function.blocks[id];
    let Terminator::Case {
        scrutinee,
        formula: Formula::BOOL,
        arms,
        default,
    } = &block.terminator
    else {
        return None;
    };
    let test = block
        .instructions
        .iter()
        .rfind(|each| Operand::Local(each.result) == *scrutinee)?;
    let Operation::Primitive(Primitive::Compare(
        Compared::Int | Compared::Int64 | Compared::Float,
        _,
    )) = test.operation
    else {
        return None;
    };
    let arm = |key| {
        arms.iter()
            .find(|arm| arm.0 == key)
            .map(|arm| arm.1)
            .or(*default)
    };
    let arms = [arm(1)?, arm(0)?];
    let [yes, no] = arms.map(|arm| &function.blocks[arm]);
    match (&yes.terminator, &no.terminator) {
        (Terminator::Jump(one, _), Terminator::Jump(other, _)) if one == other => {}
        (Terminator::Return(_), Terminator::Return(_)) => {}
        _ => return None,
    }
    let is_cheap = |arm: &Block| {
        arm.instructions.len() <= LONGEST_ARM
            && arm
                .instructions
                .iter()
                .all(|each| can_run_early(function, parents, id, each))
    };
    let pairs = || {
        yes.terminator
            .operands()
            .zip(no.terminator.operands())
            .filter(|(one, other)| one != other)
    };
    // x86-64 has no conditional move of floats.
    let moves_words = pairs().all(|(one, _)| function.class(one) != Class::Float);
    (arms[0] != arms[1]
        && is_cheap(yes)
        && is_cheap(no)
        && moves_words
        && pairs().count() <= MOST_MOVES)
        .then_some((*scrutinee, arms))
}

/// Whether an instruction is quick, and harmless at the end of a block whichever way that branches.
fn can_run_early(
    function: &Function,
    parents: &Parents,
    block: BlockId,
    instruction: &Instruction,
) -> bool {
    use IntegerOperation::{Divide, Multiply, Remainder};
    let Operation::Primitive(primitive) = instruction.operation else {
        return false;
    };
    match (primitive, instruction.operands.get(1)) {
        (Primitive::Int(Divide), Some(&Operand::Literal(Literal::Int(divisor)))) => {
            divisor > 0 && divisor.count_ones() == 1
        }
        (Primitive::Int(Multiply), factor) => matches!(factor, Some(Operand::Literal(_))),
        (Primitive::Int(operation) | Primitive::Int64(operation), _) => {
            !matches!(operation, Divide | Remainder | Multiply)
        }
        (Primitive::Field(shape, _), _) => {
            let reads_same = |earlier: &Instruction| {
                matches!(earlier.operation, Operation::Primitive(Primitive::Field(other, _)) if other == shape)
                    && earlier.operands == instruction.operands
            };
            std::iter::successors(Some(block), |&child| parents[child])
                .take(MOST_BLOCKS_BACK)
                .flat_map(|id| function.blocks[id].instructions.iter().rev())
                .take(MOST_INSTRUCTIONS_BACK)
                .any(reads_same)
        }
        _ => false,
    }
}

fn merge(function: &mut Function, id: BlockId, condition: Operand, arms: [BlockId; 2]) {
    let [yes, no] = arms.map(|arm| std::mem::take(&mut function.blocks[arm]));
    let mut instructions = [yes.instructions, no.instructions].concat();
    let mut chosen = Operands::new();
    for (one, other) in yes.terminator.operands().zip(no.terminator.operands()) {
        if one == other {
            chosen.push(one);
            continue;
        }
        let class = Some(function.class(one))
            .filter(|&class| class == function.class(other))
            .unwrap_or(Class::Value);
        let result = function.locals.push(Local {
            name: "chosen".into(),
            class,
        });
        let (operands, span) = (
            Operands::from_slice(&[condition, one, other]),
            function.blocks[id].span,
        );
        instructions.push(Instruction {
            result,
            operation: Operation::Select,
            operands,
            span,
        });
        chosen.push(Operand::Local(result));
    }
    let block = &mut function.blocks[id];
    block.instructions.extend(instructions);
    block.terminator = match yes.terminator {
        Terminator::Jump(target, _) => Terminator::Jump(target, chosen),
        _ => Terminator::Return(chosen),
    };
}

fn remove_blocks(function: &mut Function, removed: &EntitySet<BlockId>) {
    let mut renamed = SecondaryMap::with_default(BlockId::ENTRY);
    let mut blocks = PrimaryMap::new();
    for (id, block) in std::mem::take(&mut function.blocks)
        .into_iter()
        .filter(|entry| !removed.contains(entry.0))
    {
        renamed[id] = blocks.push(block);
    }
    let rename = |target: &mut BlockId| *target = renamed[*target];
    for block in blocks.values_mut() {
        match &mut block.terminator {
            Terminator::Jump(target, _) => rename(target),
            Terminator::Case { arms, default, .. } => arms
                .iter_mut()
                .map(|arm| &mut arm.1)
                .chain(default)
                .for_each(rename),
            Terminator::Call {
                returns, handler, ..
            } => [returns].into_iter().chain(handler).for_each(rename),
            _ => {}
        }
    }
    function.blocks = blocks;
}

//! First-order code: what is left of a program once its continuations are blocks, returns or
//! closures, and its closures are explicit. A code generator needs nothing else.
//!
//! A function is a graph of blocks in SSA form. Every block can be reached from the first, which
//! nothing jumps to, and comes after the blocks that dominate it. There is one calling convention:
//! closures and heap continuations are passed as ordinary arguments, already in the lists below.
//!
//! Uniform classes mix freely, and in dead code an operand may be of the wrong kind, such as an
//! integer that is called. Raw and uniform values never mix.

mod print;

use cranelift_entity::{PrimaryMap, entity_impl};
use lfc_source::{Span, Symbol};
use lfoc::formula::{ArrayKind, Scalar};
use lfoc::{Formula, Literal, Primitive, Shape, Tables};
use smallvec::SmallVec;

#[derive(Clone, Debug)]
pub struct Program {
    /// The formulas, strings and C functions that the code mentions.
    pub tables: Tables,
    pub functions: PrimaryMap<FunctionId, Function>,
    /// It has no parameters, and ends in [`Terminator::Exit`].
    pub entry: FunctionId,
    pub statics: PrimaryMap<StaticId, Static>,
    /// Words outside the heap, initially 0. Those of class `Value` are roots. Each is set before
    /// it is read, and only once.
    pub globals: PrimaryMap<GlobalId, Local>,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// For people; it need not be unique.
    pub name: Symbol,
    pub span: Span,
    pub is_library: bool,
    /// What [`Terminator::Return`] yields. A tail call's results are held in the same way.
    pub results: Vec<Class>,
    pub locals: PrimaryMap<LocalId, Local>,
    /// The parameters of [`BlockId::ENTRY`] are the function's.
    pub blocks: PrimaryMap<BlockId, Block>,
}

#[derive(Clone, Copy, Debug)]
pub struct Local {
    pub name: Symbol,
    pub class: Class,
}

/// How a value is held.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Class {
    /// A uniform word that may be a pointer.
    Value,
    /// A uniform word that is surely an integer.
    Int,
    Float,
    /// A raw `int64`.
    Word,
}

#[derive(Clone, Default, Debug)]
pub struct Block {
    pub parameters: Vec<LocalId>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    /// That of the terminator.
    pub span: Span,
    /// Seldom run: it only raises, or it is the slow path of a call.
    pub is_cold: bool,
}

/// Every instruction has a result, if only `unit`.
#[derive(Clone, Debug)]
pub struct Instruction {
    pub result: LocalId,
    pub operation: Operation,
    pub operands: Operands,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Operand {
    Local(LocalId),
    /// A constructor with no fields is the `Int` of its tag.
    Literal(Literal),
    Static(StaticId),
}

pub type Operands = SmallVec<[Operand; 2]>;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operation {
    Primitive(Primitive),
    /// The captured values to a new closure. Raw ones come first, at most [`RAW_CAPTURE_LIMIT`].
    Closure(Code),
    /// `closure → value`, of the result's class.
    Captured(u32),
    /// `closure, value → unit`: ties the knot of a recursive group. Only other closures have been
    /// allocated since this one.
    SetCaptured(u32),
    /// `closure → int`: its [`Code::arity`].
    Arity,
    /// `bool, value, value → value`: the first value if the test holds. Neither is a float.
    Select,
    GetGlobal(GlobalId),
    /// `value → unit`.
    SetGlobal(GlobalId),
    /// `heap continuation → bool`: whether the chain of [`Code::has_parent`] links from it is
    /// larger than the stack may be. It may say no until the collector next runs.
    TooDeep,
    /// The exception registered for an overflow of the stack. With none, the process fails.
    StackOverflow,
}

pub const RAW_CAPTURE_LIMIT: usize = 14;

/// The fixed part of a closure.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Code {
    pub function: FunctionId,
    /// Below 2¹⁵. It means nothing to the code generator, which keeps it for [`Operation::Arity`].
    pub arity: u16,
    /// This is a heap continuation, and its first uniform captured value is the next one out.
    pub has_parent: bool,
}

#[derive(Clone, Default, Debug)]
pub enum Terminator {
    Jump(BlockId, Operands),
    /// As `lfoc::named::Case`: the keys are numbers for an `int`, and indices of alternatives for
    /// a sum. The targets have no parameters, and no other edge leads to them.
    Case {
        scrutinee: Operand,
        formula: Formula,
        arms: Vec<(i64, BlockId)>,
        default: Option<BlockId>,
    },
    /// The results are the parameters of `returns`, and an exception is the one parameter of
    /// `handler`; with no handler it goes on to the caller's. Other edges may lead to both.
    Call {
        callee: Callee,
        arguments: Operands,
        returns: BlockId,
        handler: Option<BlockId>,
    },
    TailCall {
        callee: Callee,
        arguments: Operands,
    },
    Return(Operands),
    /// To the handler of the innermost call that has one.
    Raise(Operand),
    /// Drops the whole native stack, handlers and all, and calls this closure with itself as the
    /// only argument. The closure has no results and never returns.
    Restart(Operand),
    /// Ends the process with this `int`.
    Exit(Operand),
    #[default]
    Unreachable,
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Direct(FunctionId),
    /// The code of this closure.
    Indirect(Operand),
    /// The code of the closure if it has this [`Code::arity`], and the function if not.
    Checked {
        closure: Operand,
        arity: u16,
        otherwise: FunctionId,
    },
}

/// An object outside the heap. Its operands are not locals, and may form cycles.
#[derive(Clone, Debug)]
pub enum Static {
    /// A mutable field may later point into the heap.
    Block(Shape, Vec<Operand>),
    /// Of kind `Int` or `Float`, so that it never holds a pointer; its elements may be set.
    Array(ArrayKind, Vec<Operand>),
    /// The bits of the raw number.
    Box(Scalar, u64),
    /// One that captures nothing.
    Closure(Code),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(u32);
entity_impl!(BlockId, "block");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(u32);
entity_impl!(LocalId, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StaticId(u32);
entity_impl!(StaticId, "static");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(u32);
entity_impl!(GlobalId, "global");

impl BlockId {
    pub const ENTRY: BlockId = BlockId(0);
}

impl Class {
    pub fn of(formula: Formula, tables: &Tables) -> Class {
        match formula {
            Formula::FLOAT => Class::Float,
            Formula::INT64 => Class::Word,
            _ if tables.formulas.is_immediate(formula) => Class::Int,
            _ => Class::Value,
        }
    }

    pub fn is_uniform(self) -> bool {
        matches!(self, Class::Value | Class::Int)
    }

    /// `Value` for both uniform classes.
    pub fn representation(self) -> Class {
        if self.is_uniform() {
            Class::Value
        } else {
            self
        }
    }
}

impl Operand {
    pub const fn int(number: i64) -> Operand {
        Operand::Literal(Literal::Int(number))
    }
}

impl Function {
    pub fn parameters(&self) -> &[LocalId] {
        &self.blocks[BlockId::ENTRY].parameters
    }

    pub fn class(&self, operand: Operand) -> Class {
        match operand {
            Operand::Local(local) => self.locals[local].class,
            Operand::Literal(Literal::Int(_)) => Class::Int,
            Operand::Literal(Literal::Int64(_)) => Class::Word,
            Operand::Literal(Literal::Float(_)) => Class::Float,
            Operand::Literal(Literal::Bytes(_)) | Operand::Static(_) => Class::Value,
        }
    }
}

impl Terminator {
    pub fn for_each_successor(&self, mut visit: impl FnMut(BlockId)) {
        match self {
            Terminator::Jump(target, _) => visit(*target),
            Terminator::Case { arms, default, .. } => {
                arms.iter().map(|arm| arm.1).chain(*default).for_each(visit);
            }
            Terminator::Call {
                returns, handler, ..
            } => [*returns].into_iter().chain(*handler).for_each(visit),
            _ => {}
        }
    }

    /// What it reads, an indirect callee first.
    pub fn operands(&self) -> impl Iterator<Item = Operand> + '_ {
        let (first, others): (Option<Operand>, &[Operand]) = match self {
            Terminator::Jump(_, operands) | Terminator::Return(operands) => (None, operands),
            Terminator::Call {
                callee, arguments, ..
            }
            | Terminator::TailCall { callee, arguments } => match callee {
                Callee::Direct(_) => (None, arguments),
                Callee::Indirect(closure) | Callee::Checked { closure, .. } => {
                    (Some(*closure), arguments)
                }
            },
            Terminator::Case {
                scrutinee: only, ..
            }
            | Terminator::Raise(only)
            | Terminator::Restart(only)
            | Terminator::Exit(only) => (Some(*only), &[]),
            Terminator::Unreachable => (None, &[]),
        };
        first.into_iter().chain(others.iter().copied())
    }
}

//! What a program's terms refer to by id: formulas, binders, byte strings and C functions.

use cranelift_entity::{PrimaryMap, entity_impl};
use lfc_source::{Span, Symbol};

use crate::formula::{Formula, Formulas};

#[derive(Clone, Default, Debug)]
pub struct Tables {
    pub formulas: Formulas,
    pub variables: PrimaryMap<Variable, VariableInfo>,
    pub covariables: PrimaryMap<Covariable, CovariableInfo>,
    pub strings: PrimaryMap<StringId, Box<[u8]>>,
    pub externals: PrimaryMap<ExternalId, External>,
}

impl Tables {
    /// A fresh variable with no location and no hint.
    pub fn variable(&mut self, name: Symbol, formula: Formula) -> Variable {
        self.variables.push(VariableInfo {
            name,
            formula,
            span: Span::NONE,
            inlining: Inlining::Default,
            is_library: false,
            is_toplevel: false,
        })
    }

    pub fn covariable(&mut self, name: Symbol, formula: Formula) -> Covariable {
        self.covariables.push(CovariableInfo { name, formula })
    }
}

/// `x`. Each is bound once in a program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(u32);
entity_impl!(Variable, "x");

/// `α`. Each is bound once in a program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Covariable(u32);
entity_impl!(Covariable, "k");

#[derive(Clone, Copy, Debug)]
pub struct VariableInfo {
    /// For people; it need not be unique.
    pub name: Symbol,
    /// Code is generated on the strength of it: an `int` is hidden from the collector.
    pub formula: Formula,
    pub span: Span,
    /// For a variable bound to a function.
    pub inlining: Inlining,
    /// Dumps leave out the library's functions unless asked for them.
    pub is_library: bool,
    /// Its value may be kept until the program ends, like that of a top-level definition.
    pub is_toplevel: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Inlining {
    Default,
    Always,
    Never,
}

#[derive(Clone, Copy, Debug)]
pub struct CovariableInfo {
    pub name: Symbol,
    /// What it accepts. A tensor is passed flat: see [`Formulas::components`].
    pub formula: Formula,
}

/// A constant that is not a constructor.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Literal {
    /// Within 63 bits.
    Int(i64),
    Int64(i64),
    /// The bits of a raw float.
    Float(u64),
    Bytes(StringId),
}

impl Literal {
    pub fn float(number: f64) -> Literal {
        Literal::Float(number.to_bits())
    }

    pub fn formula(self) -> Formula {
        match self {
            Literal::Int(_) => Formula::INT,
            Literal::Int64(_) => Formula::INT64,
            Literal::Float(_) => Formula::FLOAT,
            Literal::Bytes(_) => Formula::BYTES,
        }
    }
}

/// One static byte string. Two with the same contents are still two objects.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StringId(u32);
entity_impl!(StringId, "string");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExternalId(u32);
entity_impl!(ExternalId, "external");

/// A C function. It neither raises nor allocates in the collected heap.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct External {
    pub symbol: Symbol,
    pub parameters: Vec<CType>,
    pub result: CType,
    /// Like `sin`: a call may be shared or dropped.
    pub is_pure: bool,
}

/// How a value crosses to C and back.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum CType {
    /// An `int`, as `int64_t`.
    Int,
    /// An `int64`, as `int32_t`.
    Int32,
    Int64,
    /// A `float`, as `double`.
    Float,
    /// A `bool`, as `int`; any result but 0 is true.
    Bool,
    /// `bytes`, as `char *`, ending in a NUL. A result is copied up to its NUL; a null one is empty.
    Bytes,
    /// As a parameter, not passed; as a result, `void`.
    Unit,
    /// A uniform word, as it is.
    Word,
}

impl CType {
    pub fn formula(self) -> Formula {
        match self {
            CType::Int => Formula::INT,
            CType::Int32 | CType::Int64 => Formula::INT64,
            CType::Float => Formula::FLOAT,
            CType::Bool => Formula::BOOL,
            CType::Bytes => Formula::BYTES,
            CType::Unit => Formula::UNIT,
            CType::Word => Formula::ANY,
        }
    }
}

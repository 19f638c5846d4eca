//! The positive formulas of LKQ, `P ::= X | P ⊗ P | P ⊕ P | ¬P`, with n-ary connectives, named
//! recursive sums and base atoms.
//!
//! A formula also fixes how its values are held. `float` and `int64` are *raw*: 64 bits that the
//! collector ignores. Every other formula is *uniform*: one word, an integer or a pointer.

use cranelift_entity::{PrimaryMap, entity_impl};
use lfc_source::{Symbol, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

/// An interned formula: equal formulas have equal ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);
entity_impl!(Formula, "formula");

impl Formula {
    pub const ANY: Formula = Formula(0);
    pub const INT: Formula = Formula(1);
    pub const FLOAT: Formula = Formula(2);
    pub const INT64: Formula = Formula(3);
    pub const BYTES: Formula = Formula(4);
    /// The sum `false | true`.
    pub const BOOL: Formula = Formula(5);
    /// The sum with the one constant `unit`.
    pub const UNIT: Formula = Formula(6);

    pub const fn boxed(scalar: Scalar) -> Formula {
        Formula(7 + scalar as u32)
    }

    pub const fn array(kind: ArrayKind) -> Formula {
        Formula(11 + kind as u32)
    }

    pub fn is_uniform(self) -> bool {
        self != Formula::FLOAT && self != Formula::INT64
    }

    /// `float`, `int64`, or `any` for every uniform formula.
    pub fn representation(self) -> Formula {
        if self.is_uniform() {
            Formula::ANY
        } else {
            self
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum FormulaKind {
    /// Any uniform word. It stands for every uniform formula, with no written coercion.
    Any,
    /// 63-bit integers.
    Int,
    Float,
    Int64,
    Bytes,
    Boxed(Scalar),
    Array(ArrayKind),
    /// A propositional atom `X`, about which nothing is known.
    Atom(Symbol),
    /// In the heap, an immutable block with tag 0; the empty tensor is the integer 0.
    Tensor(Box<[Formula]>),
    Not(Formula),
    Sum(SumId),
}

/// A raw number that can be boxed. The three integers are all held as `int64`, sign-extended;
/// their boxes differ because they hash differently.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Scalar {
    Float,
    Int32,
    Int64,
    Nativeint,
}

impl Scalar {
    pub const ALL: [Scalar; 4] = [
        Scalar::Float,
        Scalar::Int32,
        Scalar::Int64,
        Scalar::Nativeint,
    ];

    pub fn raw(self) -> Formula {
        if self == Scalar::Float {
            Formula::FLOAT
        } else {
            Formula::INT64
        }
    }
}

/// What is known of an array's elements. An array of floats is always flat.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum ArrayKind {
    /// Flat or not, as a test at run time tells. A float is read and written boxed.
    Generic,
    /// Raw floats.
    Float,
    /// Integers or constant constructors.
    Int,
    /// Uniform words that are not boxed floats.
    Word,
}

impl ArrayKind {
    pub const ALL: [ArrayKind; 4] = [
        ArrayKind::Generic,
        ArrayKind::Float,
        ArrayKind::Int,
        ArrayKind::Word,
    ];

    pub fn element(self) -> Formula {
        match self {
            ArrayKind::Generic | ArrayKind::Word => Formula::ANY,
            ArrayKind::Float => Formula::FLOAT,
            ArrayKind::Int => Formula::INT,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SumId(u32);
entity_impl!(SumId, "sum");

/// An n-ary ⊕ of n-ary ⊗. A record is a sum with one alternative.
#[derive(Clone, Debug)]
pub struct Sum {
    /// `None` for the paper's binary `P ⊕ Q`, whose alternatives are `inl` and `inr`.
    /// Named sums are told apart by their ids; their names need not be unique.
    pub name: Option<Symbol>,
    pub alternatives: Vec<Alternative>,
    tags: Vec<Tag>,
    constant_count: usize,
}

impl Sum {
    /// How many alternatives have no field, and so are integers.
    pub fn constant_count(&self) -> usize {
        self.constant_count
    }

    /// How many alternatives are blocks.
    pub fn block_count(&self) -> usize {
        self.alternatives.len() - self.constant_count
    }
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub name: Symbol,
    /// Raw fields lie within the first [`RAW_FIELD_LIMIT`].
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Field {
    pub formula: Formula,
    pub is_mutable: bool,
}

impl Field {
    pub fn immutable(formula: Formula) -> Field {
        Field {
            formula,
            is_mutable: false,
        }
    }
}

/// A block's header has room to mark this many leading fields as raw.
pub const RAW_FIELD_LIMIT: usize = 16;

/// One alternative of a sum, or a tensor (whose `alternative` is 0).
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Shape {
    pub formula: Formula,
    pub alternative: u32,
}

impl Shape {
    pub const FALSE: Shape = Shape::new(Formula::BOOL, 0);
    pub const TRUE: Shape = Shape::new(Formula::BOOL, 1);
    pub const UNIT: Shape = Shape::new(Formula::UNIT, 0);

    pub const fn new(formula: Formula, alternative: u32) -> Shape {
        Shape {
            formula,
            alternative,
        }
    }
}

/// What tells an alternative from its fellows at run time. Constants and blocks are numbered
/// apart, each from 0 in the order of declaration.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Tag {
    Immediate(u32),
    Block(u32),
}

pub type Components = SmallVec<[Formula; 4]>;

/// The calling convention of `¬P`: the components of `P`, of which up to two trailing negations
/// are the return and the exception continuation.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Signature {
    pub parameters: Components,
    /// The formula that each continuation accepts: `B` for `¬B`.
    pub continuations: SmallVec<[Formula; 2]>,
}

/// The formulas of one program.
#[derive(Clone, Debug)]
pub struct Formulas {
    kinds: PrimaryMap<Formula, FormulaKind>,
    interned: FxHashMap<FormulaKind, Formula>,
    sums: PrimaryMap<SumId, Sum>,
    binary_sums: FxHashMap<(Formula, Formula), Formula>,
}

impl Default for Formulas {
    fn default() -> Formulas {
        let mut formulas = Formulas {
            kinds: PrimaryMap::new(),
            interned: FxHashMap::default(),
            sums: PrimaryMap::new(),
            binary_sums: FxHashMap::default(),
        };
        // The order is that of the constants of `Formula`.
        for kind in [
            FormulaKind::Any,
            FormulaKind::Int,
            FormulaKind::Float,
            FormulaKind::Int64,
            FormulaKind::Bytes,
        ] {
            formulas.intern(kind);
        }
        for (name, constants) in [("bool", &["false", "true"][..]), ("unit", &["unit"])] {
            let sum = formulas.declare_sum(Symbol::intern(name));
            let constant = |name: &&str| Alternative {
                name: Symbol::intern(name),
                fields: Vec::new(),
            };
            formulas.define_sum(sum, constants.iter().map(constant).collect());
        }
        for scalar in Scalar::ALL {
            formulas.intern(FormulaKind::Boxed(scalar));
        }
        for kind in ArrayKind::ALL {
            formulas.intern(FormulaKind::Array(kind));
        }
        formulas
    }
}

impl Formulas {
    pub fn kind(&self, formula: Formula) -> &FormulaKind {
        &self.kinds[formula]
    }

    pub fn atom(&mut self, name: Symbol) -> Formula {
        self.intern(FormulaKind::Atom(name))
    }

    pub fn not(&mut self, formula: Formula) -> Formula {
        self.intern(FormulaKind::Not(formula))
    }

    pub fn tensor(&mut self, components: &[Formula]) -> Formula {
        self.intern(FormulaKind::Tensor(components.into()))
    }

    /// The paper's `P ⊕ Q`.
    pub fn plus(&mut self, left: Formula, right: Formula) -> Formula {
        if let Some(&known) = self.binary_sums.get(&(left, right)) {
            return known;
        }
        let sum = self.new_sum(None);
        let side = |name, formula| Alternative {
            name: Symbol::intern(name),
            fields: vec![Field::immutable(formula)],
        };
        self.define_sum(sum, vec![side("inl", left), side("inr", right)]);
        self.binary_sums.insert((left, right), sum);
        sum
    }

    /// A new named sum, empty until [`Formulas::define_sum`], so that it can mention itself.
    pub fn declare_sum(&mut self, name: Symbol) -> Formula {
        self.new_sum(Some(name))
    }

    /// Gives a declared sum its alternatives. Any other formula is left as it is.
    pub fn define_sum(&mut self, formula: Formula, alternatives: Vec<Alternative>) {
        let FormulaKind::Sum(id) = self.kinds[formula] else {
            return;
        };
        let (mut constants, mut blocks) = (0, 0);
        let number = |alternative: &Alternative| {
            if alternative.fields.is_empty() {
                constants += 1;
                Tag::Immediate(constants - 1)
            } else {
                blocks += 1;
                Tag::Block(blocks - 1)
            }
        };
        let tags = alternatives.iter().map(number).collect();
        self.sums[id] = Sum {
            name: self.sums[id].name,
            alternatives,
            tags,
            constant_count: constants as usize,
        };
    }

    pub fn sum(&self, formula: Formula) -> Option<&Sum> {
        match self.kinds[formula] {
            FormulaKind::Sum(id) => Some(&self.sums[id]),
            _ => None,
        }
    }

    /// Every formula, in the order of creation.
    pub fn all(&self) -> impl Iterator<Item = Formula> + use<> {
        self.kinds.keys()
    }

    /// `¬(A₁ ⊗ … ⊗ Aₙ ⊗ ¬B ⊗ ¬E)`. A parameter that [`Formulas::signature`] would misread, as a
    /// continuation or as a list of parameters, is weakened to `any`.
    pub fn function(&mut self, parameters: &[Formula], continuations: &[Formula]) -> Formula {
        let mut components: Components = parameters.into();
        if let Some(last) = components.last_mut()
            && continuations.len() < 2
            && matches!(self.kinds[*last], FormulaKind::Not(_))
            && parameters.len() + continuations.len() > 1
        {
            *last = Formula::ANY;
        }
        for &continuation in continuations {
            components.push(self.not(continuation));
        }
        let domain = if continuations.is_empty() {
            self.bundle(&components)
        } else {
            self.tensor(&components)
        };
        self.not(domain)
    }

    /// The formula of a covariable that takes these values: the inverse of [`Formulas::components`].
    pub fn bundle(&mut self, components: &[Formula]) -> Formula {
        match *components {
            [only] if matches!(self.kinds[only], FormulaKind::Tensor(_)) => Formula::ANY,
            [only] => only,
            _ => self.tensor(components),
        }
    }

    /// The values that a covariable of this formula takes: a tensor is passed flat, one level deep.
    pub fn components(&self, formula: Formula) -> Components {
        match &self.kinds[formula] {
            FormulaKind::Tensor(components) => Components::from_slice(components),
            _ => smallvec![formula],
        }
    }

    /// The calling convention of `¬domain`.
    pub fn signature(&self, domain: Formula) -> Signature {
        let mut parameters = self.components(domain);
        let mut continuations = SmallVec::new();
        while self.is_tensor(domain)
            && continuations.len() < 2
            && let Some(&last) = parameters.last()
            && let FormulaKind::Not(accepted) = self.kinds[last]
        {
            parameters.pop();
            continuations.insert(0, accepted);
        }
        Signature {
            parameters,
            continuations,
        }
    }

    pub fn is_tensor(&self, formula: Formula) -> bool {
        matches!(self.kinds[formula], FormulaKind::Tensor(_))
    }

    /// Whether every value of the formula is an integer at run time.
    pub fn is_immediate(&self, formula: Formula) -> bool {
        formula == Formula::INT || self.sum(formula).is_some_and(|sum| sum.block_count() == 0)
    }

    /// Whether the collector must see a value of the formula.
    pub fn may_be_pointer(&self, formula: Formula) -> bool {
        formula.is_uniform() && !self.is_immediate(formula)
    }

    pub fn field_count(&self, shape: Shape) -> usize {
        match &self.kinds[shape.formula] {
            FormulaKind::Tensor(components) => components.len(),
            FormulaKind::Sum(id) => self.sums[*id].alternatives[shape.alternative as usize]
                .fields
                .len(),
            _ => 0,
        }
    }

    pub fn field(&self, shape: Shape, index: usize) -> Field {
        match &self.kinds[shape.formula] {
            FormulaKind::Tensor(components) => Field::immutable(components[index]),
            FormulaKind::Sum(id) => {
                self.sums[*id].alternatives[shape.alternative as usize].fields[index]
            }
            _ => Field::immutable(Formula::ANY),
        }
    }

    pub fn fields(&self, shape: Shape) -> impl ExactSizeIterator<Item = Field> + '_ {
        (0..self.field_count(shape)).map(move |index| self.field(shape, index))
    }

    pub fn has_mutable_field(&self, shape: Shape) -> bool {
        self.fields(shape).any(|field| field.is_mutable)
    }

    /// A record of raw floats counts as an array of them, as in OCaml: its tag and its hash show it.
    /// What marks a record is that its one alternative has the sum's name.
    pub fn is_float_record(&self, shape: Shape) -> bool {
        let is_record =
            |sum: &Sum| matches!(&sum.alternatives[..], [only] if Some(only.name) == sum.name);
        self.sum(shape.formula).is_some_and(is_record)
            && self
                .fields(shape)
                .all(|field| field.formula == Formula::FLOAT)
    }

    pub fn tag(&self, shape: Shape) -> Tag {
        match self.sum(shape.formula) {
            Some(sum) => sum.tags[shape.alternative as usize],
            None if self.field_count(shape) == 0 => Tag::Immediate(0),
            None => Tag::Block(0),
        }
    }

    /// The alternative of a sum that has this tag.
    pub fn alternative_with_tag(&self, formula: Formula, tag: Tag) -> Option<u32> {
        let tags = &self.sum(formula)?.tags;
        // An alternative is never declared before the position that its tag names.
        let (Tag::Immediate(first) | Tag::Block(first)) = tag;
        (first..tags.len() as u32).find(|&index| tags[index as usize] == tag)
    }

    /// Whether a value of one formula may be used at the other with no cast: they are equal up to
    /// `any`, `int` for a sum of constants, and what is known of an array.
    pub fn compatible(&self, left: Formula, right: Formula) -> bool {
        left == right || self.compatible_given(left, right, &mut FxHashSet::default())
    }

    /// Whether covariables of the two formulas take their values in the same way.
    pub fn compatible_contexts(&self, left: Formula, right: Formula) -> bool {
        self.is_tensor(left) == self.is_tensor(right) && self.compatible(left, right)
    }

    /// `seen` keeps the test linear in formulas that share their parts.
    fn compatible_given(
        &self,
        left: Formula,
        right: Formula,
        seen: &mut FxHashSet<(Formula, Formula)>,
    ) -> bool {
        use FormulaKind::{Any, Array, Int, Not, Sum, Tensor};
        if left == right {
            return true;
        }
        let mut both = |these: &[Formula], those: &[Formula]| {
            let mut pairs = these.iter().zip(those);
            !seen.insert((left, right))
                || deep(|| pairs.all(|(&a, &b)| self.compatible_given(a, b, seen)))
        };
        match (&self.kinds[left], &self.kinds[right]) {
            (Any, _) | (_, Any) => left.is_uniform() && right.is_uniform(),
            (Int, Sum(_)) | (Sum(_), Int) => self.is_immediate(left) && self.is_immediate(right),
            (Array(a), Array(b)) => {
                [a, b].contains(&&ArrayKind::Generic) || ![a, b].contains(&&ArrayKind::Float)
            }
            (Tensor(a), Tensor(b)) => a.len() == b.len() && both(a, b),
            (&Not(a), &Not(b)) => {
                self.is_tensor(a) == self.is_tensor(b)
                    && self.signature(a).continuations.len()
                        == self.signature(b).continuations.len()
                    && both(&[a], &[b])
            }
            (&Sum(a), &Sum(b)) if self.sums[a].name.is_none() && self.sums[b].name.is_none() => {
                let side = |formula, index| self.field(Shape::new(formula, index), 0).formula;
                both(
                    &[side(left, 0), side(left, 1)],
                    &[side(right, 0), side(right, 1)],
                )
            }
            _ => false,
        }
    }

    fn new_sum(&mut self, name: Option<Symbol>) -> Formula {
        let id = self.sums.push(Sum {
            name,
            alternatives: Vec::new(),
            tags: Vec::new(),
            constant_count: 0,
        });
        self.intern(FormulaKind::Sum(id))
    }

    fn intern(&mut self, kind: FormulaKind) -> Formula {
        if let Some(&known) = self.interned.get(&kind) {
            return known;
        }
        let formula = self.kinds.push(kind.clone());
        self.interned.insert(kind, formula);
        formula
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn predefined_formulas_have_their_kinds() {
        let formulas = Formulas::default();
        assert_eq!(
            formulas.kind(Formula::boxed(Scalar::Int32)),
            &FormulaKind::Boxed(Scalar::Int32)
        );
        assert_eq!(
            formulas.kind(Formula::array(ArrayKind::Word)),
            &FormulaKind::Array(ArrayKind::Word)
        );
        assert_eq!(formulas.tag(Shape::TRUE), Tag::Immediate(1));
    }

    #[test]
    fn any_hides_neither_a_raw_value_nor_a_calling_convention() {
        let mut formulas = Formulas::default();
        let pair = formulas.tensor(&[Formula::INT, Formula::FLOAT]);
        assert!(formulas.compatible(pair, Formula::ANY));
        assert!(!formulas.compatible(Formula::FLOAT, Formula::ANY));
        let (takes_pair, takes_any) = (formulas.not(pair), formulas.not(Formula::ANY));
        assert!(!formulas.compatible(takes_pair, takes_any));
        let returns = formulas.function(&[Formula::INT], &[Formula::INT]);
        let never_returns = formulas.function(&[Formula::INT, Formula::ANY], &[]);
        assert!(!formulas.compatible(returns, never_returns));
    }
}

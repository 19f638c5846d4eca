//! The typed tree: a checked program with every name resolved and every label gone.
//!
//! Types and signatures have no run-time meaning, so they leave no node. A module is a set of
//! named components, and a constraint on it is dropped: no reference names what it hides.

use std::rc::Rc;

use lfc_source::{Span, Symbol, deep};
pub use ml_syntax::ast::Constant;

use crate::format::Format;

/// A binding of a value, a module or an extension constructor, unique in the program.
///
/// The alternatives of an or-pattern bind the same identifiers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ident(u32);
cranelift_entity::entity_impl!(Ident, "id");

/// An inferred type, to be examined through [`crate::Program::class`] and its neighbours.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type(u32);
cranelift_entity::entity_impl!(Type, "ty");

/// What a type says of the representation of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// `int`, `char`, or a variant with constant constructors only.
    Int,
    Float,
    /// `string` or `bytes`.
    String,
    Int32,
    Int64,
    NativeInt,
    Array,
    Tuple,
    Function,
    /// Any other type that is known not to be `float`. Its values may be immediate.
    Data,
    /// A variable or an abstract type.
    Unknown,
}

/// `root.M.N.x`. All fields but the last are modules.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reference {
    pub root: Ident,
    pub fields: Vec<Symbol>,
}

/// The kinds of component that exist at run time. Each has names of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Namespace {
    Value,
    Module,
    Extension,
}

// Declared data

/// A declaration of a record, a variant or one extension constructor, in a structure or a signature.
#[derive(Debug)]
pub struct Data {
    /// Its position in [`crate::Program::data`].
    pub index: usize,
    pub name: Symbol,
    pub kind: DataKind,
    /// Whether some constructor declares its result type, so that matching it may equate types.
    pub is_generalised: bool,
    /// In the order written. A record or an extension constructor has one.
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataKind {
    Record,
    Variant,
    Extension,
}

#[derive(Debug)]
pub struct Alternative {
    /// The constructor's name; for a record, the type's, which another declaration may not share.
    pub name: Symbol,
    /// Constant constructors are numbered from zero, and so are the others.
    pub tag: u32,
    pub fields: Vec<FieldLayout>,
}

#[derive(Debug)]
pub struct FieldLayout {
    /// Present in records and inline records.
    pub name: Option<Symbol>,
    pub mutable: bool,
    /// What this declaration says of the field's values.
    pub class: Class,
}

/// One alternative of a declaration. A record is its only alternative.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub data: Rc<Data>,
    pub index: usize,
    /// The binding that holds the identity of an exception or another extension constructor.
    pub extension: Option<Reference>,
}

/// A field of a record or of an inline record. An inline record is its constructor's own block.
#[derive(Clone, Debug)]
pub struct Field {
    pub data: Rc<Data>,
    pub alternative: usize,
    pub index: usize,
}

// Patterns

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Any,
    Variable(Ident),
    Alias(Box<Pattern>, Ident),
    Constant(Constant),
    /// The first bound is not above the second.
    CharRange(u8, u8),
    Tuple(Vec<Pattern>),
    /// A constructor or a record, with one pattern for each of its fields.
    Construct(Constructor, Vec<Pattern>),
    /// A polymorphic variant; see [`variant_hash`].
    Variant(Symbol, Option<Box<Pattern>>),
    Array(Vec<Pattern>),
    Or(Vec<Pattern>),
    Lazy(Box<Pattern>),
    /// `(module M)`, which binds a module.
    Unpack(Ident, Rc<Shape>),
}

// Expressions

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    /// For a `Variable`, the instance of its type at this use.
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    Variable(Reference),
    Constant(Constant),
    Format(Box<Format>),
    Let(Bindings, Box<Expression>),
    Function(Box<Function>),
    /// The arguments in the order of the parameters; a defaulted one is the constructor `None`.
    /// A gap is a labelled parameter left for a later application. The last is never a gap.
    Apply(Box<Expression>, Vec<Option<Expression>>),
    Match(Box<Match>),
    Try(Box<Expression>, Handlers),
    Tuple(Vec<Expression>),
    /// A constructor or a record, with all of its fields in their declared order.
    Construct(Constructor, Vec<Expression>),
    /// `{ base with … }`: a gap is a field copied from the base, which is evaluated first.
    Update(Constructor, Box<Expression>, Vec<Option<Expression>>),
    /// A polymorphic variant; see [`variant_hash`].
    Variant(Symbol, Option<Box<Expression>>),
    Field(Box<Expression>, Field),
    SetField(Box<Expression>, Field, Box<Expression>),
    Array(Vec<Expression>),
    /// `[a; b]`, never empty.
    List(Vec<Expression>),
    If(Box<Expression>, Box<Expression>, Option<Box<Expression>>),
    Sequence(Vec<Expression>),
    While(Box<Expression>, Box<Expression>),
    For(Box<ForLoop>),
    /// `let module`, and `let open` of anything but a name.
    LetModule(Ident, Box<Module>, Box<Expression>),
    LetExtension(Box<Extension>, Box<Expression>),
    Assert(Box<Expression>),
    Lazy(Box<Expression>),
    Pack(Box<Module>, Rc<Shape>),
    /// The body of a refutation case.
    Unreachable,
}

/// A function of one or more parameters. `function …` is a last parameter and a `Match` on it.
#[derive(Debug)]
pub struct Function {
    pub parameters: Vec<Parameter>,
    pub body: Expression,
    pub inline: Inline,
}

/// Patterns are matched and defaults evaluated from left to right, once all arguments are there.
#[derive(Debug)]
pub struct Parameter {
    pub pattern: Pattern,
    /// If present, the argument is an option, and the pattern matches its contents or this.
    pub default: Option<Expression>,
    pub exhaustive: bool,
    /// The place that `Match_failure` reports.
    pub span: Span,
}

/// What `[@inline]` asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inline {
    Default,
    Always,
    Never,
}

/// `Match_failure` reports the span of the expression.
#[derive(Debug)]
pub struct Match {
    pub scrutinee: Expression,
    pub cases: Vec<Case>,
    /// Whether the unguarded `cases` cover every value that the type allows.
    pub exhaustive: bool,
    /// They cover the scrutinee only.
    pub handlers: Handlers,
}

#[derive(Debug, Default)]
pub struct Handlers {
    pub exceptions: Vec<Case>,
    /// `effect p, k`, with the binding of `k`.
    pub effects: Vec<(Case, Ident)>,
}

#[derive(Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Rc<Expression>>,
    /// Shared, with the guard, by the two halves of `p | exception q`.
    pub body: Rc<Expression>,
}

#[derive(Debug)]
pub struct ForLoop {
    pub index: Ident,
    pub first: Expression,
    pub last: Expression,
    pub downward: bool,
    pub body: Expression,
}

/// If `recursive`, each pattern is a variable, and no value inspects one of them before it exists.
#[derive(Debug)]
pub struct Bindings {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
}

#[derive(Debug)]
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expression,
    pub exhaustive: bool,
    /// The place that `Match_failure` reports.
    pub span: Span,
}

// Modules

#[derive(Debug)]
pub struct Module {
    pub kind: ModuleKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ModuleKind {
    Reference(Reference),
    Structure(Vec<Item>),
    /// A generative functor has a parameter too, and is applied to an empty structure.
    Functor(Ident, Box<Module>),
    Apply(Box<Module>, Box<Module>),
    Unpack(Box<Expression>, Rc<Shape>),
}

/// A structure exports the last binding of each name, leaving out those made by `Open`.
#[derive(Debug)]
pub enum Item {
    Expression(Expression),
    Let(Bindings),
    External(External),
    Extension(Extension),
    Module(Ident, Module),
    RecursiveModules(Vec<RecursiveModule>),
    /// Binds a module that is not exported: `open struct … end`, `module _ = …`.
    Open(Ident, Module),
    /// Binds each identifier to the component of the same name.
    Include(Module, Vec<(Namespace, Ident)>),
}

#[derive(Debug)]
pub struct External {
    pub ident: Ident,
    /// `%name`, or the name of a C function.
    pub primitive: String,
    /// One for each arrow written in the declared type.
    pub parameters: Vec<Type>,
    pub result: Type,
    pub span: Span,
}

/// An exception or another extension constructor.
#[derive(Debug)]
pub struct Extension {
    pub ident: Ident,
    pub definition: ExtensionDefinition,
}

#[derive(Debug)]
pub enum ExtensionDefinition {
    /// A new identity at each evaluation, with the name that `Printexc` prints: `Main.M.Error`.
    New(String, Rc<Data>),
    Rebind(Reference),
}

#[derive(Debug)]
pub struct RecursiveModule {
    pub ident: Ident,
    pub shape: Rc<Shape>,
    pub module: Module,
}

/// The run-time components of a module type.
#[derive(Debug, PartialEq)]
pub enum Shape {
    /// Sorted by namespace and name, so that equivalent signatures agree.
    Structure(Vec<(Symbol, ComponentShape)>),
    Functor(Rc<Shape>, Rc<Shape>),
    /// An abstract module type.
    Abstract,
}

#[derive(Debug, PartialEq)]
pub enum ComponentShape {
    Value(ValueShape),
    Module(Rc<Shape>),
    Extension,
}

/// A recursive module can be made in advance if all of its values are functions or lazy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueShape {
    Function,
    Lazy,
    Other,
}

/// A source file.
#[derive(Debug)]
pub struct Unit {
    /// The root of references to this unit from the others.
    pub ident: Ident,
    pub name: Symbol,
    pub is_library: bool,
    pub items: Vec<Item>,
}

/// The declarations that no source file contains.
#[derive(Debug)]
pub struct Predefined {
    pub unit: Rc<Data>,
    /// `false`, `true`
    pub bool: Rc<Data>,
    /// `[]`, `::`
    pub list: Rc<Data>,
    /// `None`, `Some`
    pub option: Rc<Data>,
    /// `Not_found`, `Failure` and the others, in OCaml's order. They are bound before any unit.
    pub exceptions: Vec<Extension>,
}

/// The integer that represents a polymorphic variant's tag. It is OCaml's, for `compare`'s sake.
pub fn variant_hash(tag: Symbol) -> i64 {
    let step = |hash: u32, byte: u8| hash.wrapping_mul(223).wrapping_add(byte.into());
    let hash = tag.as_str().bytes().fold(0, step);
    i64::from((hash << 1) as i32 >> 1)
}

impl Constructor {
    pub fn alternative(&self) -> &Alternative {
        &self.data.alternatives[self.index]
    }
}

impl Pattern {
    /// The patterns directly inside this one.
    pub fn parts(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Tuple(parts)
            | PatternKind::Construct(_, parts)
            | PatternKind::Array(parts)
            | PatternKind::Or(parts) => parts,
            PatternKind::Variant(_, Some(inner))
            | PatternKind::Lazy(inner)
            | PatternKind::Alias(inner, _) => std::slice::from_ref(inner),
            _ => &[],
        }
    }
}

impl Shape {
    /// Whether this is a structure with nothing in it at run time.
    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Shape::Structure(components) if components.is_empty())
    }
}

impl Field {
    pub fn layout(&self) -> &FieldLayout {
        &self.data.alternatives[self.alternative].fields[self.index]
    }
}

impl From<Ident> for Reference {
    fn from(root: Ident) -> Reference {
        Reference {
            root,
            fields: Vec::new(),
        }
    }
}

impl Drop for Pattern {
    fn drop(&mut self) {
        deep(|| self.kind = PatternKind::Any);
    }
}

impl Drop for Expression {
    fn drop(&mut self) {
        deep(|| self.kind = ExpressionKind::Unreachable);
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        deep(|| self.kind = ModuleKind::Structure(Vec::new()));
    }
}

//! The syntax tree: OCaml's grammar without objects, classes and extension nodes.
//!
//! The parser has already removed this sugar:
//!
//! | written | tree |
//! | --- | --- |
//! | `a + b`, `!r`, `-x`, `-.x` | application of `+`, `!`, `~-`, `~-.`; a sign on a literal joins the literal |
//! | `a.(i)`, `s.[i] <- c`, `a.%{i}` | application of `Array.get`, `String.set`, `.%{}` |
//! | `()`, `true`, `false`, `[]`, `a :: b` | constructors of those names; `::` takes a pair |
//! | `let f x : t = e` | `let f = fun x : t -> e` |
//! | `{ x; M.y }`, `~x`, `let* x in` | the pun written out |
//! | `module F (X : S) : T = M` | `module F = functor (X : S) -> (M : T)` |
//! | `(module M : S)` | a constraint by a package type, around `Pack` or `Unpack` |
//! | `M.(e)` | `let open M in e` |
//! | `(e)`, `begin e end` | `e`, with its span widened |
//!
//! Attributes are kept on declarations. Elsewhere only those of [`ExpressionKind::Attributed`] are.

mod modules;

use std::fmt;

use lfc_source::{Span, Symbol, deep};

pub use modules::*;

/// A name where it is written.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// A possibly qualified name: `x`, `M.N.x`, `F(X).t`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LongName {
    Simple(Symbol),
    Dot(Box<LongName>, Symbol),
    Apply(Box<LongName>, Box<LongName>),
}

/// A possibly qualified name where it is written.
#[derive(Clone, Debug)]
pub struct Path {
    pub name: LongName,
    pub span: Span,
}

/// `[@name]` or `[@@name "text"]`. Any other payload is skipped.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Name,
    /// The payload, if it is one string or one identifier.
    pub payload: Option<String>,
}

/// A literal, decoded and known to be in range.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// Fits in 63 bits.
    Int(i64),
    Int32(i32),
    Int64(i64),
    NativeInt(i64),
    Float(f64),
    Char(u8),
    String(Vec<u8>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArgumentLabel {
    None,
    /// `~name`
    Labelled(Symbol),
    /// `?name`
    Optional(Symbol),
}

// Types

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// `_`
    Any,
    /// `'a`, without the quote.
    Variable(Symbol),
    /// The argument of `?x:t -> u` is `t`, not `t option`.
    Arrow(ArgumentLabel, Box<Type>, Box<Type>),
    Tuple(Vec<Type>),
    /// `(a, b) t`
    Constructor(Path, Vec<Type>),
    /// `t as 'a`
    Alias(Box<Type>, Name),
    /// `[ A | B ]`, `[> A ]`, `[< A | B > A ]`, with backquoted tags.
    Variant(Vec<RowField>, RowBound),
    /// `'a 'b. t`, with at least one variable. Only as the type of a record field, a `val` or an `external`.
    Polymorphic(Vec<Name>, Box<Type>),
    /// `(module S with type t = u)`
    Package(Path, Vec<(Path, Type)>),
    /// `M.(t)`
    Open(Path, Box<Type>),
}

#[derive(Clone, Debug)]
pub enum RowBound {
    Exact,
    /// `[> …]`
    Open,
    /// `[< … > tags]`, with the tags that must be present.
    AtMost(Vec<Name>),
}

#[derive(Clone, Debug)]
pub enum RowField {
    /// A tag, `of t & u`. It is `constant` if it has no argument or is written `of & t`.
    Tag {
        name: Name,
        constant: bool,
        arguments: Vec<Type>,
    },
    Inherit(Type),
}

// Patterns

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Any,
    Variable(Name),
    Alias(Box<Pattern>, Name),
    Constant(Constant),
    /// `'a' .. 'z'`, with the bounds as written.
    CharRange(u8, u8),
    Tuple(Vec<Pattern>),
    /// `C`, `C p`, `C (type a b) (p : t)`. Several arguments are one `Tuple`.
    Construct {
        constructor: Path,
        existentials: Vec<Name>,
        argument: Option<Box<Pattern>>,
    },
    /// A polymorphic variant; the tag has no backquote.
    Variant(Symbol, Option<Box<Pattern>>),
    /// `open` if it ends in `; _`.
    Record {
        fields: Vec<(Path, Pattern)>,
        open: bool,
    },
    Array(Vec<Pattern>),
    /// `[p; q]`, never empty.
    List(Vec<Pattern>),
    /// `p | q | r`, two or more.
    Or(Vec<Pattern>),
    Constraint(Box<Pattern>, Box<Type>),
    /// `#t`
    VariantType(Path),
    Lazy(Box<Pattern>),
    /// `(module M)` or `(module _)`
    Unpack(Option<Name>),
    /// `exception p`. The parser allows it anywhere; the checker does not.
    Exception(Box<Pattern>),
    /// `effect p, k`. The parser allows it anywhere; the checker does not.
    Effect(Box<Pattern>, Box<Pattern>),
    /// `M.(p)`
    Open(Path, Box<Pattern>),
}

// Expressions

#[derive(Clone, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExpressionKind {
    Variable(Path),
    Constant(Constant),
    Let(Bindings, Box<Expression>),
    Function(Box<Function>),
    Apply(Box<Expression>, Vec<(ArgumentLabel, Expression)>),
    Match(Box<Expression>, Vec<Case>),
    Try(Box<Expression>, Vec<Case>),
    Tuple(Vec<Expression>),
    /// Several arguments are one `Tuple`.
    Construct(Path, Option<Box<Expression>>),
    /// A polymorphic variant; the tag has no backquote.
    Variant(Symbol, Option<Box<Expression>>),
    /// `{ base with fields }`
    Record {
        fields: Vec<(Path, Expression)>,
        base: Option<Box<Expression>>,
    },
    Field(Box<Expression>, Path),
    SetField(Box<Expression>, Path, Box<Expression>),
    Array(Vec<Expression>),
    /// `[a; b]`, never empty.
    List(Vec<Expression>),
    If(Box<Expression>, Box<Expression>, Option<Box<Expression>>),
    /// `a; b; c`, two or more.
    Sequence(Vec<Expression>),
    While(Box<Expression>, Box<Expression>),
    For(Box<ForLoop>),
    Constraint(Box<Expression>, Box<TypeConstraint>),
    /// `let module M = … in e`; the name of `_` is `None`.
    LetModule(Option<Name>, Box<ModuleExpression>, Box<Expression>),
    LetException(Box<ExtensionConstructor>, Box<Expression>),
    LetOpen(Box<ModuleExpression>, Box<Expression>),
    /// `let* p = a and* q = b in e`: the `let` operator, then the `and` operators.
    LetOperator(Vec<OperatorBinding>, Box<Expression>),
    Assert(Box<Expression>),
    Lazy(Box<Expression>),
    /// `(module M)`
    Pack(Box<ModuleExpression>),
    /// `e [@warning "-8"]`, `match[@warning "-8"] …`, `(f [@tailcall]) x`, `fun[@inline] …`: only these three.
    Attributed(Box<Expression>, Vec<Attribute>),
    /// The `.` of a refutation case.
    Unreachable,
}

#[derive(Clone, Debug)]
pub enum TypeConstraint {
    /// `: t`
    Type(Type),
    /// `: from :> to`
    Coercion { from: Option<Type>, to: Type },
}

/// One `fun` or `function`. Its arity is its value parameters, plus one if the body is `Cases`.
///
/// `fun x -> function …` is one function; `fun x -> fun y -> …` is two. With only
/// `(type a)` parameters and an expression as its body, it is not a function at run time.
#[derive(Clone, Debug)]
pub struct Function {
    pub parameters: Vec<Parameter>,
    /// The type of `body`; of the whole `function …` if the body is `Cases`.
    pub result: Option<TypeConstraint>,
    pub body: FunctionBody,
}

#[derive(Clone, Debug)]
pub enum Parameter {
    /// `p`, `~x:p`, `?x:(p = default)`
    Value {
        label: ArgumentLabel,
        default: Option<Box<Expression>>,
        pattern: Pattern,
        span: Span,
    },
    /// `(type a)`
    Type(Name),
}

#[derive(Clone, Debug)]
pub enum FunctionBody {
    Expression(Expression),
    /// The span is that of `function …`.
    Cases(Vec<Case>, Span),
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expression>,
    pub body: Expression,
}

#[derive(Clone, Debug)]
pub struct ForLoop {
    /// The name of `_` is `None`.
    pub index: Option<Name>,
    pub first: Expression,
    pub last: Expression,
    pub downward: bool,
    pub body: Expression,
}

/// `let rec … and …`
#[derive(Clone, Debug)]
pub struct Bindings {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    pub annotation: Option<Box<BindingAnnotation>>,
    pub value: Expression,
    /// From both `let[@inline] …` and `… [@@inline]`.
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

/// What stands between the pattern and `=` in `let p : … = e`.
#[derive(Clone, Debug)]
pub enum BindingAnnotation {
    Constraint(TypeConstraint),
    /// `: 'a 'b. t`; the pattern is a variable.
    Polymorphic(Vec<Name>, Type),
    /// `: type a b. t`; the pattern is a variable.
    LocallyAbstract(Vec<Name>, Type),
}

#[derive(Clone, Debug)]
pub struct OperatorBinding {
    /// `let*`, `and+`
    pub operator: Name,
    pub pattern: Pattern,
    pub value: Expression,
}

// Declarations

/// `val x : t`, or `external x : t = "name"` if there are `primitives`.
#[derive(Clone, Debug)]
pub struct ValueDescription {
    pub name: Name,
    pub declared_type: Type,
    pub primitives: Vec<String>,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

/// `type … and …`; `recursive` unless written `nonrec`.
#[derive(Clone, Debug)]
pub struct TypeDeclarations {
    pub recursive: bool,
    pub declarations: Vec<TypeDeclaration>,
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    pub parameters: Vec<TypeParameter>,
    /// The `u` of `type t = u` and of `type t = u = A | B`.
    pub manifest: Option<Type>,
    pub definition: TypeDefinition,
    pub private: bool,
    /// `constraint t = u`
    pub constraints: Vec<(Type, Type)>,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TypeParameter {
    /// Without the quote; the name of `_` is `None`.
    pub name: Option<Symbol>,
    pub variance: Variance,
    /// Marked `!`.
    pub injective: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variance {
    Unmarked,
    Covariant,
    Contravariant,
}

#[derive(Clone, Debug)]
pub enum TypeDefinition {
    Abstract,
    Variant(Vec<ConstructorDeclaration>),
    Record(Vec<FieldDeclaration>),
    /// `..`
    Extensible,
}

#[derive(Clone, Debug)]
pub struct FieldDeclaration {
    pub name: Name,
    pub mutable: bool,
    pub declared_type: Type,
    pub span: Span,
}

/// `C of a * b`, or `C : 'a. a * b -> r`.
#[derive(Clone, Debug)]
pub struct ConstructorDeclaration {
    pub name: Name,
    pub variables: Vec<Name>,
    pub arguments: ConstructorArguments,
    pub result: Option<Type>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ConstructorArguments {
    /// Empty for a constant constructor.
    Tuple(Vec<Type>),
    Record(Vec<FieldDeclaration>),
}

/// `type 'a t += A | B`
#[derive(Clone, Debug)]
pub struct TypeExtension {
    pub path: Path,
    pub parameters: Vec<TypeParameter>,
    pub constructors: Vec<ExtensionConstructor>,
    pub private: bool,
}

/// An exception, or a constructor added to an extensible type.
#[derive(Clone, Debug)]
pub enum ExtensionConstructor {
    Declare(ConstructorDeclaration),
    /// `E = M.F`
    Rebind(Name, Path),
}

impl LongName {
    /// The last component: `x` in `M.x`, and `F` in `F(X)`.
    pub fn last(&self) -> Symbol {
        match self {
            LongName::Simple(symbol) | LongName::Dot(_, symbol) => *symbol,
            LongName::Apply(functor, _) => functor.last(),
        }
    }
}

impl fmt::Display for LongName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LongName::Simple(symbol) => write!(formatter, "{symbol}"),
            LongName::Dot(module, symbol) => write!(formatter, "{module}.{symbol}"),
            LongName::Apply(functor, argument) => write!(formatter, "{functor}({argument})"),
        }
    }
}

impl From<Name> for Path {
    fn from(name: Name) -> Path {
        Path {
            name: LongName::Simple(name.symbol),
            span: name.span,
        }
    }
}

/// Dropping a tree recurses as deep as the tree does.
macro_rules! drop_on_a_growing_stack {
    ($($node:ty => $leaf:expr,)*) => {$(
        impl Drop for $node {
            fn drop(&mut self) {
                deep(|| self.kind = $leaf);
            }
        }
    )*};
}

drop_on_a_growing_stack! {
    Type => TypeKind::Any,
    Pattern => PatternKind::Any,
    Expression => ExpressionKind::Unreachable,
    ModuleExpression => ModuleExpressionKind::Structure(Vec::new()),
    ModuleType => ModuleTypeKind::Signature(Vec::new()),
}

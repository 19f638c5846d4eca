//! The syntax of modules, module types and their items.

use lfc_source::Span;

use super::{
    Attribute, Bindings, Expression, ExtensionConstructor, Name, Path, TypeDeclaration,
    TypeDeclarations, TypeExtension, ValueDescription,
};

#[derive(Clone, Debug)]
pub struct ModuleExpression {
    pub kind: ModuleExpressionKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleExpressionKind {
    Path(Path),
    Structure(Structure),
    Functor(FunctorParameter, Box<ModuleExpression>),
    /// The argument of `F ()` is `None`.
    Apply(Box<ModuleExpression>, Option<Box<ModuleExpression>>),
    Constraint(Box<ModuleExpression>, Box<ModuleType>),
    /// `(val e)`; in `(val e : S)` the expression is constrained by a package type.
    Unpack(Box<Expression>),
}

#[derive(Clone, Debug)]
pub enum FunctorParameter {
    /// `()`
    Unit,
    /// `(X : S)`; the name is `None` in `(_ : S)` and `S -> T`.
    Named(Option<Name>, Box<ModuleType>),
}

#[derive(Clone, Debug)]
pub struct ModuleType {
    pub kind: ModuleTypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleTypeKind {
    Path(Path),
    Signature(Signature),
    Functor(FunctorParameter, Box<ModuleType>),
    With(Box<ModuleType>, Vec<WithConstraint>),
    /// `module type of M`
    TypeOf(Box<ModuleExpression>),
    /// The type of `module N = M` in a signature.
    Alias(Path),
}

/// A constraint after `with`; `destructive` if written with `:=`.
#[derive(Clone, Debug)]
pub enum WithConstraint {
    Type {
        path: Path,
        declaration: Box<TypeDeclaration>,
        destructive: bool,
    },
    Module {
        path: Path,
        target: Path,
        destructive: bool,
    },
    ModuleType {
        path: Path,
        target: ModuleType,
        destructive: bool,
    },
}

#[derive(Clone, Debug)]
pub struct ModuleBinding {
    /// The name of `_` is `None`.
    pub name: Option<Name>,
    pub module: ModuleExpression,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ModuleDeclaration {
    /// The name of `_` is `None`.
    pub name: Option<Name>,
    pub module_type: ModuleType,
    pub span: Span,
}

/// The contents of a `.ml` file or of `struct … end`.
pub type Structure = Vec<StructureItem>;

#[derive(Clone, Debug)]
pub struct StructureItem {
    pub kind: StructureItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StructureItemKind {
    Expression(Expression),
    Let(Bindings),
    External(ValueDescription),
    Type(TypeDeclarations),
    TypeExtension(TypeExtension),
    Exception(ExtensionConstructor),
    Module(ModuleBinding),
    /// Each module that is written `M : S = …` is a `Constraint`.
    RecursiveModules(Vec<ModuleBinding>),
    ModuleType(Name, Option<ModuleType>),
    Open(ModuleExpression),
    Include(ModuleExpression),
    /// `[@@@warning "-8"]`
    Attribute(Attribute),
}

/// The contents of a `.mli` file or of `sig … end`.
pub type Signature = Vec<SignatureItem>;

#[derive(Clone, Debug)]
pub struct SignatureItem {
    pub kind: SignatureItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum SignatureItemKind {
    /// `val` or `external`.
    Value(ValueDescription),
    Type(TypeDeclarations),
    /// `type t := u`
    TypeSubstitution(Vec<TypeDeclaration>),
    TypeExtension(TypeExtension),
    Exception(ExtensionConstructor),
    Module(ModuleDeclaration),
    /// `module M := N`
    ModuleSubstitution(Name, Path),
    RecursiveModules(Vec<ModuleDeclaration>),
    ModuleType(Name, Option<ModuleType>),
    /// `module type S := T`
    ModuleTypeSubstitution(Name, ModuleType),
    Open(Path),
    Include(ModuleType),
    Attribute(Attribute),
}

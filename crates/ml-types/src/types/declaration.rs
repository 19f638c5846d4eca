//! What a path stands for: a value, a type, a constructor, a module or a module type.

use std::cell::OnceCell;
use std::rc::Rc;

use lfc_source::{Span, Symbol, deep};
use rustc_hash::FxHashMap;

use super::path::Path;
use crate::tree::{Alternative, Constructor, Data, DataKind, Ident, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Value,
    Type,
    Module,
    ModuleType,
    Extension,
    /// Names of both variant and extension constructors. No path is in this space or the next.
    Constructor,
    Field,
}

#[derive(Clone)]
pub enum Entry {
    Value(Value),
    Type(Rc<TypeDeclaration>),
    Extension(Rc<ConstructorDeclaration>),
    Module(ModuleType),
    /// `None` if abstract.
    ModuleType(Option<ModuleType>),
}

#[derive(Clone)]
pub struct Value {
    pub ty: Type,
    pub kind: ValueKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum ValueKind {
    Ordinary,
    Primitive(Symbol),
    /// The `r` of a pattern `C r`. Its type is the tuple of `C`'s result and the record's arguments.
    InlineRecord(Rc<Resolved>),
}

#[derive(Clone)]
pub struct TypeDeclaration {
    /// Distinct generic variables, unless `constrained`.
    pub parameters: Vec<Type>,
    pub constrained: bool,
    pub variance: Vec<Variance>,
    pub manifest: Option<Type>,
    pub private: bool,
    pub definition: Definition,
    /// May be another type in disguise: a locally abstract one, an existential, or an included one.
    pub local: bool,
    pub span: Span,
}

#[derive(Clone)]
pub enum Definition {
    Abstract,
    Extensible,
    Data(Rc<Data>, Rc<[Rc<ConstructorDeclaration>]>),
}

/// Where a parameter may occur, and whether the type determines it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Variance {
    pub positive: bool,
    pub negative: bool,
    pub injective: bool,
}

/// The types of a constructor or a record. Names and mutability are in `data`.
#[derive(Clone)]
pub struct ConstructorDeclaration {
    pub data: Rc<Data>,
    pub index: usize,
    pub fields: Vec<Type>,
    pub result: Type,
    /// The variables of `fields` that are neither in `result` nor `universals`.
    pub existentials: Vec<Type>,
    /// The variables that polymorphic fields quantify.
    pub universals: Vec<Type>,
    /// Declared with a result type.
    pub generalized: bool,
    pub private: bool,
    pub span: Span,
}

/// A constructor or a record, as found from a name.
#[derive(Clone)]
pub struct Resolved {
    pub declaration: Rc<ConstructorDeclaration>,
    pub constructor: Constructor,
}

#[derive(Clone)]
pub enum ModuleType {
    Named(Path),
    Signature(Rc<Signature>),
    Functor(Rc<FunctorType>),
    /// The type of exactly this module.
    Alias(Path),
}

pub struct FunctorType {
    /// `None` if generative.
    pub parameter: Option<(Ident, ModuleType)>,
    pub result: ModuleType,
}

/// Items with distinct names. They refer to each other by their identifiers, which mean nothing
/// outside: to look inside a signature, give it to a module and follow that module's paths.
#[derive(Default)]
pub struct Signature {
    pub items: Vec<Component>,
    index: OnceCell<FxHashMap<(Space, Symbol), (u32, u32)>>,
}

#[derive(Clone)]
pub struct Component {
    pub ident: Ident,
    pub name: Symbol,
    pub entry: Entry,
}

impl Space {
    pub fn noun(self) -> &'static str {
        match self {
            Space::Value => "value",
            Space::Type => "type",
            Space::Module => "module",
            Space::ModuleType => "module type",
            Space::Extension => "extension constructor",
            Space::Constructor => "constructor",
            Space::Field => "field",
        }
    }

    /// Whether types can mention paths of this space.
    pub fn is_static(self) -> bool {
        matches!(self, Space::Type | Space::Module | Space::ModuleType)
    }
}

impl Entry {
    pub fn space(&self) -> Space {
        match self {
            Entry::Value(_) => Space::Value,
            Entry::Type(_) => Space::Type,
            Entry::Extension(_) => Space::Extension,
            Entry::Module(_) => Space::Module,
            Entry::ModuleType(_) => Space::ModuleType,
        }
    }

    /// Calls `bind` on each name that an item called `name` brings, with its position in the type.
    pub fn for_each_name(&self, name: Symbol, mut bind: impl FnMut(Space, Symbol, usize)) {
        bind(self.space(), name, 0);
        match self {
            Entry::Extension(_) => bind(Space::Constructor, name, 0),
            Entry::Type(declaration) => match &declaration.definition {
                Definition::Data(data, _) if data.kind == DataKind::Record => {
                    let names = data.alternatives[0]
                        .fields
                        .iter()
                        .filter_map(|field| field.name);
                    names
                        .enumerate()
                        .for_each(|(index, name)| bind(Space::Field, name, index));
                }
                Definition::Data(data, _) => {
                    for (index, alternative) in data.alternatives.iter().enumerate() {
                        bind(Space::Constructor, alternative.name, index);
                    }
                }
                _ => {}
            },
            _ => {}
        }
    }
}

impl TypeDeclaration {
    /// An abstract type about whose parameters nothing is known.
    pub fn opaque(parameters: Vec<Type>, span: Span) -> TypeDeclaration {
        TypeDeclaration {
            variance: vec![Variance::UNKNOWN; parameters.len()],
            parameters,
            constrained: false,
            manifest: None,
            private: false,
            definition: Definition::Abstract,
            local: false,
            span,
        }
    }

    pub fn is_abstract(&self) -> bool {
        matches!(self.definition, Definition::Abstract)
    }

    pub fn constructors(&self) -> &[Rc<ConstructorDeclaration>] {
        match &self.definition {
            Definition::Data(_, constructors) => constructors,
            _ => &[],
        }
    }
}

impl Variance {
    pub const UNKNOWN: Variance = Variance {
        positive: true,
        negative: true,
        injective: false,
    };
    pub const INVARIANT: Variance = Variance {
        injective: true,
        ..Variance::UNKNOWN
    };
    pub const COVARIANT: Variance = Variance {
        negative: false,
        ..Variance::INVARIANT
    };
    pub const CONTRAVARIANT: Variance = Variance {
        positive: false,
        ..Variance::INVARIANT
    };

    /// Whether a parameter of this variance may be declared to have the variance `claimed`.
    pub fn satisfies(self, claimed: Variance) -> bool {
        (claimed.positive || !self.positive)
            && (claimed.negative || !self.negative)
            && (self.injective || !claimed.injective)
    }
}

impl ConstructorDeclaration {
    pub fn alternative(&self) -> &Alternative {
        &self.data.alternatives[self.index]
    }

    /// Whether this is a record or has an inline one.
    pub fn has_named_fields(&self) -> bool {
        self.alternative()
            .fields
            .first()
            .is_some_and(|field| field.name.is_some())
    }

    pub fn field_index(&self, name: Symbol) -> Option<usize> {
        self.alternative()
            .fields
            .iter()
            .position(|field| field.name == Some(name))
    }
}

impl Resolved {
    pub fn is_same(&self, other: &Resolved) -> bool {
        let (own, other) = (&self.constructor, &other.constructor);
        Rc::ptr_eq(&own.data, &other.data)
            && own.index == other.index
            && own.extension == other.extension
    }
}

impl From<Rc<ConstructorDeclaration>> for Resolved {
    fn from(declaration: Rc<ConstructorDeclaration>) -> Resolved {
        let (data, index) = (declaration.data.clone(), declaration.index);
        Resolved {
            declaration,
            constructor: Constructor {
                data,
                index,
                extension: None,
            },
        }
    }
}

impl ModuleType {
    pub fn signature(items: Vec<Component>) -> ModuleType {
        ModuleType::Signature(Rc::new(Signature {
            items,
            index: OnceCell::new(),
        }))
    }

    pub fn functor(parameter: Option<(Ident, ModuleType)>, result: ModuleType) -> ModuleType {
        ModuleType::Functor(Rc::new(FunctorType { parameter, result }))
    }
}

impl Signature {
    /// The last item that brings this name, and the name's position in it.
    pub fn find(&self, space: Space, name: Symbol) -> Option<(&Component, usize)> {
        let index = self.index.get_or_init(|| {
            let mut index = FxHashMap::default();
            index.reserve(self.items.len());
            for (position, item) in self.items.iter().enumerate() {
                item.entry.for_each_name(item.name, |space, name, inner| {
                    index.insert((space, name), (position as u32, inner as u32));
                });
            }
            index
        });
        let &(position, inner) = index.get(&(space, name))?;
        Some((&self.items[position as usize], inner as usize))
    }
}

impl Drop for Signature {
    fn drop(&mut self) {
        deep(|| self.items.clear());
    }
}

impl Drop for FunctorType {
    fn drop(&mut self) {
        deep(|| {
            self.parameter = None;
            self.result = ModuleType::Alias(Ident::from_u32(0));
        });
    }
}

//! The generator's formulas. Unlike the checker's, they remember what each `any` stands for.

use std::fmt;
use std::rc::Rc;

use fastrand::Rng;

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Float,
    Int64,
    Bytes,
    Bool,
    /// The name of the scalar.
    Boxed(&'static str),
    /// Of [`ARRAY_LENGTH`] elements.
    Array(Rc<Type>),
    Tensor(Vec<Type>),
    Not(Rc<Type>),
    Plus(Rc<[Type; 2]>),
    /// An index into [`Sums`].
    Sum(usize),
    Any(Rc<Type>),
}

pub const ARRAY_LENGTH: usize = 4;

/// What every handler accepts.
pub const EXCEPTION: Type = Type::Int;

#[derive(Clone)]
pub struct Field {
    pub ty: Type,
    pub is_mutable: bool,
}

#[derive(Clone)]
pub struct Alternative {
    /// With its sum, where that is needed to build it.
    pub constructor: String,
    pub name: String,
    pub fields: Vec<Field>,
}

impl Type {
    pub fn not(self) -> Type {
        Type::Not(Rc::new(self))
    }

    pub fn is_uniform(&self) -> bool {
        !matches!(self, Type::Float | Type::Int64)
    }

    pub fn is_tensor(&self) -> bool {
        matches!(self, Type::Tensor(_))
    }

    /// The raw number in a box.
    pub fn unboxed(scalar: &str) -> Type {
        if scalar == "float" {
            Type::Float
        } else {
            Type::Int64
        }
    }

    /// The kind of an array with such elements.
    pub fn array_kind(&self) -> &'static str {
        match self {
            Type::Float => "float",
            Type::Int | Type::Bool => "int",
            Type::Boxed("float") | Type::Any(_) => "generic",
            _ => "word",
        }
    }

    /// The parameters and the result, if `apply` can call it.
    pub fn applicable(&self) -> Option<(&[Type], &Type)> {
        let Type::Not(domain) = self else { return None };
        let Type::Tensor(components) = &**domain else {
            return None;
        };
        let [parameters @ .., Type::Not(result), Type::Not(exception)] = &components[..] else {
            return None;
        };
        let is_curried = !parameters.is_empty()
            && parameters.iter().all(Type::is_uniform)
            && result.is_uniform()
            && !result.is_tensor()
            && **exception == EXCEPTION;
        is_curried.then_some((parameters, &**result))
    }

    pub fn function(parameters: &[Type], result: Type) -> Type {
        Type::Tensor([parameters, &[result.not(), EXCEPTION.not()]].concat()).not()
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Int => write!(formatter, "int"),
            Type::Float => write!(formatter, "float"),
            Type::Int64 => write!(formatter, "int64"),
            Type::Bytes => write!(formatter, "bytes"),
            Type::Bool => write!(formatter, "bool"),
            Type::Boxed(scalar) => write!(formatter, "boxed[{scalar}]"),
            Type::Array(element) => write!(formatter, "array[{}]", element.array_kind()),
            Type::Tensor(components) => {
                let components: Vec<String> = components.iter().map(Type::to_string).collect();
                let end = if components.len() == 1 { " *" } else { "" };
                write!(formatter, "({}{end})", components.join(" * "))
            }
            Type::Not(accepted) => write!(formatter, "~{accepted}"),
            Type::Plus(sides) => write!(formatter, "({} + {})", sides[0], sides[1]),
            Type::Sum(index) => write!(formatter, "s{index}"),
            Type::Any(_) => write!(formatter, "any"),
        }
    }
}

/// The declared sums. One mentions itself only in an immutable field, and never in its first
/// alternative, so every value is finite and every sum has one.
#[derive(Default)]
pub struct Sums(Vec<Vec<Alternative>>);

impl Sums {
    /// Adds a sum, and gives its declaration.
    pub fn declare(&mut self, random: &mut Rng) -> String {
        let index = self.0.len();
        let (mut alternatives, mut written) = (Vec::new(), Vec::new());
        for number in 0..random.usize(1..5) {
            let fields: Vec<Field> = (0..random.usize(..4))
                .map(|_| match random.u8(..5) {
                    0 if number > 0 => Field {
                        ty: Type::Sum(index),
                        is_mutable: false,
                    },
                    choice => Field {
                        ty: self.random(random, 2),
                        is_mutable: choice == 1,
                    },
                })
                .collect();
            let field = |field: &Field| {
                format!(
                    "{}{}",
                    if field.is_mutable { "@mutable " } else { "" },
                    field.ty
                )
            };
            let name = format!("C{index}_{number}");
            written.push(format!(
                "{name}({})",
                fields.iter().map(field).collect::<Vec<_>>().join(", ")
            ));
            alternatives.push(Alternative {
                constructor: name.clone(),
                name,
                fields,
            });
        }
        self.0.push(alternatives);
        format!("type s{index} = [{}]\n", written.join(" | "))
    }

    pub fn random(&self, random: &mut Rng, depth: u32) -> Type {
        let part = |random: &mut Rng| self.random(random, depth - 1);
        match random.u8(..if depth == 0 { 12 } else { 24 }) {
            5 | 6 => Type::Float,
            7 => Type::Int64,
            8 => [Type::Bytes, Type::Bool][random.usize(..2)].clone(),
            9 => Type::Boxed(["float", "float", "int32", "int64", "nativeint"][random.usize(..5)]),
            10 | 11 if !self.0.is_empty() => Type::Sum(random.usize(..self.0.len())),
            12..=14 => Type::Tensor((0..width(random)).map(|_| part(random)).collect()),
            15 | 16 => Type::Plus(Rc::new([part(random), part(random)])),
            17 => Type::Any(Rc::new(self.word(random, depth - 1))),
            18 => Type::Array(Rc::new(
                Some(part(random))
                    .filter(|ty| *ty != Type::Int64)
                    .unwrap_or(Type::Float),
            )),
            19 | 20 => part(random).not(),
            21..=23 => self.function(random, depth - 1),
            _ => Type::Int,
        }
    }

    /// A uniform type.
    fn word(&self, random: &mut Rng, depth: u32) -> Type {
        Some(self.random(random, depth))
            .filter(Type::is_uniform)
            .unwrap_or(Type::Boxed("float"))
    }

    /// With up to three continuations, or in the form that `apply` takes.
    pub fn function(&self, random: &mut Rng, depth: u32) -> Type {
        if random.u8(..3) == 0 {
            let parameters: Vec<Type> = (0..width(random).max(1))
                .map(|_| self.word(random, depth))
                .collect();
            let result = match self.word(random, depth) {
                _ if depth > 0 && random.u8(..3) == 0 => self.function(random, depth - 1),
                tensor @ Type::Tensor(_) => Type::Any(Rc::new(tensor)),
                result => result,
            };
            return Type::function(&parameters, result);
        }
        let mut components: Vec<Type> = (0..width(random))
            .map(|_| self.random(random, depth))
            .collect();
        for _ in 0..[0, 1, 1, 1, 2, 2, 2, 3][random.usize(..8)] {
            components.push(self.random(random, depth.max(1)).not());
        }
        Type::Tensor(components).not()
    }

    pub fn alternatives(&self, ty: &Type) -> Vec<Alternative> {
        let alternative = |name: &str, field: Option<&Type>| Alternative {
            constructor: format!("{name}[{ty}]"),
            name: name.to_owned(),
            fields: field
                .iter()
                .map(|&ty| Field {
                    ty: ty.clone(),
                    is_mutable: false,
                })
                .collect(),
        };
        match ty {
            Type::Bool => vec![alternative("false", None), alternative("true", None)],
            Type::Plus(sides) => vec![
                alternative("inl", Some(&sides[0])),
                alternative("inr", Some(&sides[1])),
            ],
            Type::Sum(index) => self.0[*index].clone(),
            _ => Vec::new(),
        }
    }

    /// Whether no value of the type holds a context.
    pub fn is_data(&self, ty: &Type) -> bool {
        self.lacks(ty, |part| matches!(part, Type::Not(_)))
    }

    /// Whether the structural order and hash are defined: they take every raw field for a float.
    pub fn is_comparable(&self, ty: &Type) -> bool {
        self.lacks(ty, |part| matches!(part, Type::Not(_) | Type::Int64))
    }

    fn lacks(&self, ty: &Type, is_unwanted: fn(&Type) -> bool) -> bool {
        match ty {
            _ if is_unwanted(ty) => false,
            Type::Array(inner) | Type::Any(inner) => self.lacks(inner, is_unwanted),
            Type::Tensor(components) => components.iter().all(|part| self.lacks(part, is_unwanted)),
            _ => {
                let mut fields = self
                    .alternatives(ty)
                    .into_iter()
                    .flat_map(|each| each.fields);
                fields.all(|field| field.ty == *ty || self.lacks(&field.ty, is_unwanted))
            }
        }
    }
}

/// Mostly small; sometimes more than fit in registers.
fn width(random: &mut Rng) -> usize {
    if random.u8(..20) == 0 {
        random.usize(6..13)
    } else {
        [0, 1, 1, 2, 2, 2, 3, 3][random.usize(..8)]
    }
}

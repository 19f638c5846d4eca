//! What lowering may know of a type.

use super::declaration::Definition;
use super::predefined::Builtins;
use super::{Head, Store};
use crate::tree::{Class, Type};

impl Store {
    /// `ty` with its head expanded, even through private abbreviations.
    pub fn representation(&mut self, ty: Type) -> Type {
        self.expand_with(ty, true)
    }

    pub fn class(&mut self, ty: Type, builtins: &Builtins) -> Class {
        let ty = self.representation(ty);
        let head = self.head(ty);
        let path = match head {
            Head::Variable | Head::Rigid | Head::Link(_) => return Class::Unknown,
            Head::Arrow(_) => return Class::Function,
            Head::Tuple => return Class::Tuple,
            Head::Package(..) => return Class::Data,
            Head::Variant(_) => {
                let is_enumeration =
                    self.children(ty).is_empty() && self.row(ty).is_some_and(|row| row.closed);
                return if is_enumeration {
                    Class::Int
                } else {
                    Class::Data
                };
            }
            Head::Named(path) => path,
        };
        let base = [
            (builtins.int, Class::Int),
            (builtins.float, Class::Float),
            (builtins.char, Class::Int),
            (builtins.string, Class::String),
            (builtins.bytes, Class::String),
            (builtins.int32, Class::Int32),
            (builtins.int64, Class::Int64),
            (builtins.nativeint, Class::NativeInt),
        ];
        if let Some(&(_, class)) = base.iter().find(|&&(base, _)| self.head(base) == head) {
            return class;
        }
        match &self.declaration(path).definition {
            Definition::Data(data, _)
                if data.alternatives.iter().all(|case| case.fields.is_empty()) =>
            {
                Class::Int
            }
            Definition::Data(..) | Definition::Extensible => Class::Data,
            Definition::Abstract if path == builtins.array => Class::Array,
            Definition::Abstract if path == builtins.lazy => Class::Data,
            Definition::Abstract => Class::Unknown,
        }
    }
}

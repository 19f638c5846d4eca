//! The functions, constants and globals of the output. A function is written only if asked for.

use cranelift_entity::PrimaryMap;
use lfoc::Covariable;
use rustc_hash::FxHashMap;

use super::curry::Helper;
use crate::ir::{Class, Code, FunctionId, GlobalId, Local, Operand, Static, StaticId};
use crate::tree::Name;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Routine {
    /// Installs the bottom handler, and enters `Main`.
    Start,
    Main,
    /// The unit that starts at a λ.
    Body(Name),
    /// The code in the closure of a label whose body takes its free names as parameters.
    Stub(Covariable),
    /// The code in the closure of `exit`.
    Exit,
    /// Finishes a throw of such values, once the native stack is dropped.
    Thunk(Vec<Class>),
    Curry(Helper),
}

/// What a curried call must know of a closure.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Arity {
    pub count: usize,
    pub is_heap: bool,
}

impl Arity {
    /// That of a closure that no curried call reaches.
    pub const NONE: Arity = Arity::new(0, true);
    /// The largest count that a closure can hold.
    pub const LARGEST: usize = (1 << 14) - 1;

    pub const fn new(count: usize, is_heap: bool) -> Arity {
        Arity { count, is_heap }
    }

    /// The low bit tells the convention.
    pub fn encoded(self) -> u16 {
        2 * self.count.min(Arity::LARGEST) as u16 + u16::from(self.is_heap)
    }
}

#[derive(Default)]
pub struct Module {
    routines: PrimaryMap<FunctionId, Routine>,
    functions: FxHashMap<Routine, FunctionId>,
    pub statics: PrimaryMap<StaticId, Static>,
    pub globals: PrimaryMap<GlobalId, Local>,
}

impl Module {
    pub fn function(&mut self, routine: Routine) -> FunctionId {
        let entry = self.functions.entry(routine);
        *entry.or_insert_with_key(|routine| self.routines.push(routine.clone()))
    }

    pub fn routine(&self, id: FunctionId) -> Option<Routine> {
        self.routines.get(id).cloned()
    }

    pub fn code(&mut self, routine: Routine, arity: Arity, has_parent: bool) -> Code {
        Code {
            function: self.function(routine),
            arity: arity.encoded(),
            has_parent,
        }
    }

    pub fn constant(&mut self, object: Static) -> Operand {
        Operand::Static(self.statics.push(object))
    }
}

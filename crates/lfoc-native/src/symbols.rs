//! What generated code refers to by name.

use cranelift_codegen::ir::UserExternalName;
use lfoc::tables::ExternalId;
use lfoc_cps::ir::{FunctionId, Program};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Symbol {
    Function(FunctionId),
    Runtime(Runtime),
    External(ExternalId),
}

impl Symbol {
    pub fn name(self, program: &Program) -> &'static str {
        match self {
            Symbol::Function(id) => program.functions[id].name.as_str(),
            Symbol::Runtime(function) => RUNTIME[function as usize].1,
            Symbol::External(id) => program.tables.externals[id].symbol.as_str(),
        }
    }

    pub fn encode(self) -> UserExternalName {
        match self {
            Symbol::Function(id) => UserExternalName::new(0, id.as_u32()),
            Symbol::Runtime(function) => UserExternalName::new(1, function as u32),
            Symbol::External(id) => UserExternalName::new(2, id.as_u32()),
        }
    }

    pub fn decode(name: &UserExternalName) -> Symbol {
        match name.namespace {
            0 => Symbol::Function(FunctionId::from_u32(name.index)),
            1 => Symbol::Runtime(RUNTIME[name.index as usize].0),
            _ => Symbol::External(ExternalId::from_u32(name.index)),
        }
    }
}

macro_rules! runtime_functions {
    ($($variant:ident = $name:literal,)*) => {
        /// The functions of `runtime.h`, of the assembly stubs and of the C library that primitives call.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Runtime {
            $($variant,)*
        }

        const RUNTIME: &[(Runtime, &str)] = &[$((Runtime::$variant, $name),)*];
    };
}

runtime_functions! {
    Allocate = "lfc_allocate",
    ArrayBlit = "lfc_array_blit",
    ArrayCreateFloat = "lfc_array_create_float",
    ArrayFill = "lfc_array_fill",
    ArrayMake = "lfc_array_make",
    ArraySub = "lfc_array_sub",
    BlockField = "lfc_block_field",
    BytesCreate = "lfc_bytes_create",
    BytesOfText = "lfc_bytes_of_text",
    Collect = "lfc_collect",
    Compare = "lfc_compare",
    CompareStrings = "lfc_compare_strings",
    Exception = "lfc_exception",
    Exit = "lfc_exit",
    Hash = "lfc_hash",
    Measure = "lfc_measure",
    Memmove = "memmove",
    Memset = "memset",
    Raise = "lfc_raise",
    Remember = "lfc_remember",
    RequestCollection = "lfc_request_collection",
    Restart = "lfc_restart",
}

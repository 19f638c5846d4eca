//! The types and exceptions that are in scope before the library is.

use std::rc::Rc;

use lfc_source::{Span, Symbol};

use super::declaration::{
    Component, ConstructorDeclaration, Definition, Entry, TypeDeclaration, Variance,
};
use super::path::Path;
use super::{GENERIC, Store};
use crate::tree::{
    Alternative, Class, Data, DataKind, Extension, ExtensionDefinition, FieldLayout, Predefined,
    Type,
};

/// Types without parameters are given as types, and the others as paths.
#[derive(Clone, Copy)]
pub struct Builtins {
    pub int: Type,
    pub char: Type,
    pub string: Type,
    pub bytes: Type,
    pub float: Type,
    pub int32: Type,
    pub int64: Type,
    pub nativeint: Type,
    pub bool: Type,
    pub unit: Type,
    pub exn: Type,
    pub array: Path,
    pub list: Path,
    pub option: Path,
    pub lazy: Path,
    pub format6: Path,
    pub effect: Path,
    pub continuation: Path,
}

/// Declares them all, and returns the items to put in scope.
pub fn declare(store: &mut Store) -> (Builtins, Predefined, Vec<Component>) {
    let mut table = Table {
        store,
        items: Vec::new(),
    };
    let [int, char, string, bytes, float, int32, int64, nativeint] = [
        "int",
        "char",
        "string",
        "bytes",
        "float",
        "int32",
        "int64",
        "nativeint",
    ]
    .map(|name| table.declare(name, &[], |_, _, _| Definition::Abstract).1);
    let (_, exn) = table.declare("exn", &[], |_, _, _| Definition::Extensible);
    let (effect, _) = table.declare("eff", &[Variance::INVARIANT], |_, _, _| {
        Definition::Extensible
    });
    let [array, lazy, format6, continuation] = [
        ("array", &[Variance::INVARIANT][..]),
        ("lazy_t", &[Variance::COVARIANT]),
        ("format6", &[Variance::INVARIANT; 6]),
        (
            "continuation",
            &[Variance::CONTRAVARIANT, Variance::COVARIANT],
        ),
    ]
    .map(|(name, variance)| {
        table
            .declare(name, variance, |_, _, _| Definition::Abstract)
            .0
    });

    let (_, unit) = table.declare("unit", &[], |store, own, _| {
        variant(store, "unit", own, &[("()", &[])])
    });
    let (_, bool) = table.declare("bool", &[], |store, own, _| {
        variant(store, "bool", own, &[("false", &[]), ("true", &[])])
    });
    let (list, _) = table.declare("list", &[Variance::COVARIANT], |store, own, parameters| {
        variant(
            store,
            "list",
            own,
            &[("[]", &[]), ("::", &[parameters[0], own])],
        )
    });
    let (option, _) = table.declare(
        "option",
        &[Variance::COVARIANT],
        |store, own, parameters| {
            variant(store, "option", own, &[("None", &[]), ("Some", parameters)])
        },
    );
    let [unit_data, bool_data, list_data, option_data] =
        [0, 1, 2, 3].map(|index| table.store.data[index].clone());

    let place = [table.store.tuple(&[string, int, int])];
    let exceptions = [
        ("Out_of_memory", &[][..]),
        ("Sys_error", &[string]),
        ("Failure", &[string]),
        ("Invalid_argument", &[string]),
        ("End_of_file", &[]),
        ("Division_by_zero", &[]),
        ("Not_found", &[]),
        ("Match_failure", &place),
        ("Stack_overflow", &[]),
        ("Sys_blocked_io", &[]),
        ("Assert_failure", &place),
        ("Undefined_recursive_module", &place),
    ];
    let exceptions = exceptions.map(|(name, fields)| {
        let (data, constructors) = constructors(
            table.store,
            name,
            DataKind::Extension,
            exn,
            &[(name, fields)],
        );
        let ident = table.store.paths.ident(name.into(), 0);
        table.add(ident, Entry::Extension(constructors[0].clone()));
        Extension {
            ident,
            definition: ExtensionDefinition::New(name.to_string(), data),
        }
    });

    let builtins = Builtins {
        int,
        char,
        string,
        bytes,
        float,
        int32,
        int64,
        nativeint,
        bool,
        unit,
        exn,
        array,
        list,
        option,
        lazy,
        format6,
        effect,
        continuation,
    };
    let predefined = Predefined {
        unit: unit_data,
        bool: bool_data,
        list: list_data,
        option: option_data,
        exceptions: exceptions.into(),
    };
    (builtins, predefined, table.items)
}

struct Table<'a> {
    store: &'a mut Store,
    items: Vec<Component>,
}

impl Table<'_> {
    fn declare(
        &mut self,
        name: &str,
        variance: &[Variance],
        define: impl FnOnce(&mut Store, Type, &[Type]) -> Definition,
    ) -> (Path, Type) {
        let path = self.store.paths.ident(name.into(), 0);
        let parameters: Vec<_> = variance
            .iter()
            .map(|_| self.store.variable_at(GENERIC))
            .collect();
        let own = self.store.named(path, &parameters);
        let declaration = TypeDeclaration {
            definition: define(self.store, own, &parameters),
            variance: variance.to_vec(),
            ..TypeDeclaration::opaque(parameters, Span::NONE)
        };
        self.add(path, Entry::Type(Rc::new(declaration)));
        (path, own)
    }

    fn add(&mut self, ident: Path, entry: Entry) {
        self.store.paths.define(ident, entry.clone());
        self.items.push(Component {
            ident,
            name: self.store.paths.name(ident),
            entry,
        });
    }
}

fn variant(store: &mut Store, name: &str, result: Type, cases: &[(&str, &[Type])]) -> Definition {
    let (data, constructors) = constructors(store, name, DataKind::Variant, result, cases);
    Definition::Data(data, constructors)
}

fn constructors(
    store: &mut Store,
    name: &str,
    kind: DataKind,
    result: Type,
    cases: &[(&str, &[Type])],
) -> (Rc<Data>, Rc<[Rc<ConstructorDeclaration>]>) {
    let layout = |_| FieldLayout {
        name: None,
        mutable: false,
        class: Class::Unknown,
    };
    let alternatives = cases
        .iter()
        .map(|&(name, fields)| (name.into(), fields.iter().map(layout).collect()));
    let data = store.add_data(name.into(), kind, false, alternatives.collect());
    let constructors = cases.iter().enumerate().map(|(index, (_, fields))| {
        Rc::new(ConstructorDeclaration {
            data: data.clone(),
            index,
            fields: fields.to_vec(),
            result,
            existentials: Vec::new(),
            universals: Vec::new(),
            generalized: false,
            private: false,
            span: Span::NONE,
        })
    });
    (data.clone(), constructors.collect())
}

impl Store {
    /// Records a declaration for lowering, numbering its alternatives.
    pub fn add_data(
        &mut self,
        name: Symbol,
        kind: DataKind,
        is_generalised: bool,
        alternatives: Vec<(Symbol, Vec<FieldLayout>)>,
    ) -> Rc<Data> {
        let mut next_tags = [0, 0];
        let alternatives = alternatives.into_iter().map(|(name, fields)| {
            let next = &mut next_tags[usize::from(fields.is_empty())];
            *next += 1;
            Alternative {
                name,
                tag: *next - 1,
                fields,
            }
        });
        let data = Rc::new(Data {
            index: self.data.len(),
            name,
            kind,
            is_generalised,
            alternatives: alternatives.collect(),
        });
        self.data.push(data.clone());
        data
    }
}

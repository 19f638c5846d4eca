//! From ML's types and declarations to formulas.
//!
//! One type may be declared several times: in a structure, in signatures, in a re-export. All such
//! declarations have the same names, so declarations with the same names share one sum, and a
//! field is a raw float only if every one of them says `float`. A record of floats, whose layout
//! shows in its hash, stands apart from its namesakes when none of them can be the same type.

use std::rc::Rc;

use lfc_source::Symbol;
use lfoc::formula::{Alternative, ArrayKind, Field, RAW_FIELD_LIMIT, Scalar};
use lfoc::{Formula, Shape};
use ml_types::tree::{Class, Data, DataKind, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Lowerer, limits};

/// For each alternative, its name and the name and mutability of each field.
type Names = Vec<(Option<Symbol>, Vec<(Option<Symbol>, bool)>)>;

/// The declarations that have the same names.
struct Family {
    /// For each alternative, a bit for each field that is a raw float.
    raw_fields: Vec<u32>,
    formula: Option<Formula>,
}

pub(crate) struct Layouts {
    families: Vec<Family>,
    /// The flag marks the records of floats that stand apart.
    by_names: FxHashMap<(Names, bool), usize>,
    /// The names of the records that are all floats if their abstract types are `float`.
    undecided: FxHashSet<Names>,
    /// The family of each declaration.
    by_declaration: FxHashMap<usize, usize>,
    own_sums: FxHashMap<&'static str, Formula>,
}

impl Layouts {
    pub(crate) fn new(program: &ml_types::Program) -> Layouts {
        let is_undecided = |data: &&Rc<Data>| {
            is_record_of(data, &[Class::Float, Class::Unknown])
                && !is_record_of(data, &[Class::Float])
        };
        let undecided = program.data.iter().filter(is_undecided);
        let mut layouts = Layouts {
            families: Vec::new(),
            by_names: FxHashMap::default(),
            undecided: undecided.map(|data| names(data)).collect(),
            by_declaration: FxHashMap::default(),
            own_sums: FxHashMap::default(),
        };
        for data in &program.data {
            layouts.family(data);
        }
        layouts.family(&program.predefined.unit).formula = Some(Formula::UNIT);
        layouts.family(&program.predefined.bool).formula = Some(Formula::BOOL);
        layouts
    }

    fn family(&mut self, data: &Data) -> &mut Family {
        if let Some(&known) = self.by_declaration.get(&data.index) {
            return &mut self.families[known];
        }
        let names = names(data);
        let stands_apart = is_record_of(data, &[Class::Float]) && !self.undecided.contains(&names);
        let index = *self
            .by_names
            .entry((names, stands_apart))
            .or_insert_with(|| {
                self.families.push(Family {
                    raw_fields: vec![u32::MAX; data.alternatives.len()],
                    formula: None,
                });
                self.families.len() - 1
            });
        self.by_declaration.insert(data.index, index);
        let family = &mut self.families[index];
        for (raw, alternative) in family.raw_fields.iter_mut().zip(&data.alternatives) {
            let fields = alternative.fields.iter().take(RAW_FIELD_LIMIT).enumerate();
            // `exception A = B` gives an extension constructor another name.
            *raw &= fields
                .filter(|(_, field)| {
                    field.class == Class::Float && data.kind != DataKind::Extension
                })
                .fold(0, |bits, (index, _)| bits | 1 << index);
        }
        family
    }
}

fn is_record_of(data: &Data, classes: &[Class]) -> bool {
    let mut fields = data.alternatives.iter().flat_map(|each| &each.fields);
    data.kind == DataKind::Record && fields.all(|field| classes.contains(&field.class))
}

fn names(data: &Data) -> Names {
    let of_alternative = |alternative: &ml_types::tree::Alternative| {
        let slot = (data.kind == DataKind::Extension).then_some((None, false));
        let fields = alternative.fields.iter();
        let fields = slot
            .into_iter()
            .chain(fields.map(|field| (field.name, field.mutable)));
        let name = (data.kind == DataKind::Variant).then_some(alternative.name);
        (name, fields.collect())
    };
    data.alternatives.iter().map(of_alternative).collect()
}

/// The index in its block of a declaration's first field: an extension's slot comes before it.
pub(crate) fn first_field(data: &Data) -> u32 {
    (data.kind == DataKind::Extension).into()
}

impl Lowerer<'_> {
    /// The most that can be said of a type's values without looking inside them.
    pub(crate) fn formula(&mut self, ty: Type) -> Formula {
        match self.program.class(ty) {
            Class::Int if self.program.is_unit(ty) => Formula::UNIT,
            Class::Int if self.program.is_bool(ty) => Formula::BOOL,
            Class::Int => Formula::INT,
            Class::Float => Formula::boxed(Scalar::Float),
            Class::Int32 => Formula::boxed(Scalar::Int32),
            Class::Int64 => Formula::boxed(Scalar::Int64),
            Class::NativeInt => Formula::boxed(Scalar::Nativeint),
            Class::String => Formula::BYTES,
            Class::Array => Formula::array(self.array_kind(ty)),
            Class::Tuple => match self.program.components(ty) {
                Some(components) => self.tuple_shape(components.len()).formula,
                None => Formula::ANY,
            },
            Class::Function | Class::Data | Class::Unknown => Formula::ANY,
        }
    }

    pub(crate) fn array_kind(&self, array: Type) -> ArrayKind {
        let element = self.program.element(array);
        element.map_or(ArrayKind::Generic, |ty| array_kind(self.program.class(ty)))
    }

    pub(crate) fn tuple_shape(&mut self, size: usize) -> Shape {
        let formulas = &mut self.out.tables.formulas;
        Shape::new(formulas.tensor(&vec![Formula::ANY; size]), 0)
    }

    pub(crate) fn shape(&mut self, data: &Data, alternative: usize) -> Shape {
        let formula = match self.layouts.family(data).formula {
            Some(known) => known,
            None => self.declare(data),
        };
        Shape::new(formula, alternative as u32)
    }

    fn declare(&mut self, data: &Data) -> Formula {
        let family = self.layouts.family(data);
        let name = match data.kind {
            DataKind::Extension => "extension".into(),
            _ => data.name,
        };
        let alternative = |((own_name, fields), raw): (<Names as IntoIterator>::Item, &u32)| {
            let field = |(index, (_, is_mutable))| Field {
                formula: if index < RAW_FIELD_LIMIT && raw >> index & 1 == 1 {
                    Formula::FLOAT
                } else {
                    Formula::ANY
                },
                is_mutable,
            };
            Alternative {
                name: own_name.unwrap_or(name),
                fields: fields.into_iter().enumerate().map(field).collect(),
            }
        };
        let alternatives = names(data).into_iter().zip(&family.raw_fields);
        let alternatives: Vec<_> = alternatives.map(alternative).collect();
        let blocks = alternatives.iter().filter(|each| !each.fields.is_empty());
        let is_too_large = blocks.count() > limits::BLOCK_CONSTRUCTORS;
        let formulas = &mut self.out.tables.formulas;
        let formula = formulas.declare_sum(name);
        formulas.define_sum(formula, alternatives);
        family.formula = Some(formula);
        if is_too_large {
            let limit = limits::BLOCK_CONSTRUCTORS;
            self.exceed("a type's size", limit, "constructors with arguments");
        }
        formula
    }

    /// The shape of a record of the library whose fields are all mutable and uniform.
    pub(crate) fn library_record(&mut self, name: &'static str, fields: &[&str]) -> Shape {
        if let Some(&known) = self.layouts.own_sums.get(name) {
            return Shape::new(known, 0);
        }
        let field_names = fields.iter().map(|&field| (Some(field.into()), true));
        let key = vec![(None, field_names.collect())];
        let family = self.layouts.by_names.get(&(key, false)).copied();
        let formula = match family.and_then(|index| self.layouts.families[index].formula) {
            Some(declared) => declared,
            None => self.own_sum(name, &[(name, &vec![MUTABLE; fields.len()])]),
        };
        if let Some(index) = family {
            self.layouts.families[index].formula = Some(formula);
        }
        self.layouts.own_sums.insert(name, formula);
        Shape::new(formula, 0)
    }

    pub(crate) fn reference_shape(&mut self) -> Shape {
        self.library_record("ref", &["contents"])
    }

    /// A sum that no ML declaration describes.
    pub(crate) fn own_sum(
        &mut self,
        name: &'static str,
        alternatives: &[(&str, &[Field])],
    ) -> Formula {
        *self.layouts.own_sums.entry(name).or_insert_with(|| {
            let alternative = |&(name, fields): &(&str, &[Field])| Alternative {
                name: name.into(),
                fields: fields.to_vec(),
            };
            let formulas = &mut self.out.tables.formulas;
            let formula = formulas.declare_sum(name.into());
            formulas.define_sum(formula, alternatives.iter().map(alternative).collect());
            formula
        })
    }
}

pub(crate) const MUTABLE: Field = Field {
    formula: Formula::ANY,
    is_mutable: true,
};

/// The kind of an array whose elements are of this class.
pub(crate) fn array_kind(element: Class) -> ArrayKind {
    match element {
        Class::Unknown => ArrayKind::Generic,
        Class::Float => ArrayKind::Float,
        Class::Int => ArrayKind::Int,
        _ => ArrayKind::Word,
    }
}

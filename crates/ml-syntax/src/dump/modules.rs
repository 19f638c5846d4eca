//! The outline of modules and their items.

use lfc_source::Span;

use super::Outline;
use super::inline::{Joined, Text, type_head};
use crate::ast::{
    FunctorParameter, ModuleBinding, ModuleDeclaration, ModuleExpression, ModuleExpressionKind,
    ModuleType, ModuleTypeKind, Name, SignatureItem, SignatureItemKind, StructureItem,
    StructureItemKind, TypeDeclaration, TypeDeclarations, TypeDefinition, TypeExtension,
    ValueDescription, WithConstraint,
};

pub(super) fn name_of(item: &StructureItem) -> &'static str {
    match &item.kind {
        StructureItemKind::External(ValueDescription { name, .. })
        | StructureItemKind::Module(ModuleBinding {
            name: Some(name), ..
        }) => name.symbol.as_str(),
        _ => "",
    }
}

impl Outline<'_> {
    pub(super) fn structure_item(&mut self, item: &StructureItem) {
        use StructureItemKind::*;
        let span = item.span;
        match &item.kind {
            Expression(expression) => self.expression(expression),
            Let(bindings) => self.bindings(bindings),
            External(value) => self.value(value),
            Type(types) => self.types(types),
            TypeExtension(extension) => self.extension(span, extension),
            Exception(constructor) => {
                self.line(span, format_args!("exception {}", Text(constructor)))
            }
            Module(binding) => self.module_binding("module", binding),
            RecursiveModules(bindings) => bindings
                .iter()
                .for_each(|binding| self.module_binding("module rec", binding)),
            ModuleType(name, definition) => {
                self.module_type_definition(name, "=", definition.as_ref())
            }
            Open(module) => self.node(span, "open", |outline| outline.module(module)),
            Include(module) => self.node(span, "include", |outline| outline.module(module)),
            Attribute(attribute) => self.line(span, format_args!("[@@@{}]", Text(attribute))),
        }
    }

    pub(super) fn signature_item(&mut self, item: &SignatureItem) {
        use SignatureItemKind::*;
        let span = item.span;
        match &item.kind {
            Value(value) => self.value(value),
            Type(types) => self.types(types),
            TypeSubstitution(types) => types
                .iter()
                .for_each(|declaration| self.type_declaration("type", ":=", declaration)),
            TypeExtension(extension) => self.extension(span, extension),
            Exception(constructor) => {
                self.line(span, format_args!("exception {}", Text(constructor)))
            }
            Module(declaration) => self.module_declaration("module", declaration),
            ModuleSubstitution(name, path) => self.line(
                span,
                format_args!("module {} := {}", name.symbol, path.name),
            ),
            RecursiveModules(declarations) => declarations
                .iter()
                .for_each(|declaration| self.module_declaration("module rec", declaration)),
            ModuleType(name, definition) => {
                self.module_type_definition(name, "=", definition.as_ref())
            }
            ModuleTypeSubstitution(name, target) => {
                self.module_type_definition(name, ":=", Some(target))
            }
            Open(path) => self.line(span, format_args!("open {}", path.name)),
            Include(module_type) => {
                self.node(span, "include", |outline| outline.module_type(module_type))
            }
            Attribute(attribute) => self.line(span, format_args!("[@@@{}]", Text(attribute))),
        }
    }

    fn value(&mut self, value: &ValueDescription) {
        let description = format!("{} : {}", value.name.symbol, Text(&value.declared_type));
        match &value.primitives[..] {
            [] => self.line(value.span, format_args!("val {description}")),
            primitives => self.line(
                value.span,
                format_args!("external {description} = {primitives:?}"),
            ),
        }
    }

    fn types(&mut self, types: &TypeDeclarations) {
        let mut keyword = if types.recursive {
            "type"
        } else {
            "type nonrec"
        };
        for declaration in &types.declarations {
            self.type_declaration(keyword, "=", declaration);
            keyword = "and";
        }
    }

    fn type_declaration(&mut self, keyword: &str, sign: &str, declaration: &TypeDeclaration) {
        let mut head = format!(
            "{keyword} {}",
            type_head(
                &declaration.parameters,
                declaration.name.symbol,
                declaration.private
            )
        );
        head.extend(
            declaration
                .manifest
                .as_ref()
                .map(|manifest| format!(" {sign} {}", Text(manifest))),
        );
        self.node(declaration.span, head, |outline| {
            match &declaration.definition {
                TypeDefinition::Abstract => {}
                TypeDefinition::Extensible => outline.line(declaration.span, ".."),
                TypeDefinition::Record(fields) => outline.line(
                    declaration.span,
                    format_args!("{{ {} }}", Joined(fields, "; ")),
                ),
                TypeDefinition::Variant(constructors) => {
                    for constructor in constructors {
                        outline.line(constructor.span, format_args!("| {}", Text(constructor)));
                    }
                }
            }
            for (left, right) in &declaration.constraints {
                outline.line(
                    left.span,
                    format_args!("constraint {} = {}", Text(left), Text(right)),
                );
            }
        });
    }

    fn extension(&mut self, span: Span, extension: &TypeExtension) {
        let head = type_head(
            &extension.parameters,
            &extension.path.name,
            extension.private,
        );
        self.line(
            span,
            format_args!("type {head} += {}", Joined(&extension.constructors, " | ")),
        );
    }

    fn module_binding(&mut self, keyword: &str, binding: &ModuleBinding) {
        self.node(
            binding.span,
            format_args!("{keyword} {} =", Text(&binding.name)),
            |outline| outline.module(&binding.module),
        );
    }

    fn module_declaration(&mut self, keyword: &str, declaration: &ModuleDeclaration) {
        let head = format!("{keyword} {} :", Text(&declaration.name));
        self.node(declaration.span, head, |outline| {
            outline.module_type(&declaration.module_type)
        });
    }

    fn module_type_definition(&mut self, name: &Name, sign: &str, definition: Option<&ModuleType>) {
        match definition {
            Some(definition) => self.node(
                name.span,
                format_args!("module type {} {sign}", name.symbol),
                |outline| outline.module_type(definition),
            ),
            None => self.line(name.span, format_args!("module type {}", name.symbol)),
        }
    }

    pub(super) fn module(&mut self, module: &ModuleExpression) {
        use ModuleExpressionKind::*;
        let span = module.span;
        match &module.kind {
            Path(path) => self.line(span, &path.name),
            Structure(items) => self.node(span, "struct", |outline| {
                items.iter().for_each(|item| outline.structure_item(item))
            }),
            Functor(parameter, body) => {
                self.functor(span, parameter, |outline| outline.module(body))
            }
            Apply(functor, argument) => self.node(span, "apply", |outline| {
                outline.module(functor);
                match argument {
                    Some(argument) => outline.module(argument),
                    None => outline.line(span, "()"),
                }
            }),
            Constraint(inner, module_type) => self.node(span, "constraint", |outline| {
                outline.module_type(module_type);
                outline.module(inner);
            }),
            Unpack(value) => self.over(span, "unpack", [&**value]),
        }
    }

    fn functor(&mut self, span: Span, parameter: &FunctorParameter, body: impl FnOnce(&mut Self)) {
        self.node(span, "functor", |outline| {
            match parameter {
                FunctorParameter::Unit => outline.line(span, "()"),
                FunctorParameter::Named(name, module_type) => {
                    outline.node(span, format_args!("{} :", Text(name)), |outline| {
                        outline.module_type(module_type)
                    });
                }
            }
            body(outline);
        });
    }

    fn module_type(&mut self, module_type: &ModuleType) {
        use ModuleTypeKind::*;
        let span = module_type.span;
        match &module_type.kind {
            Path(path) => self.line(span, &path.name),
            Alias(path) => self.line(span, format_args!("alias {}", path.name)),
            Signature(items) => self.node(span, "sig", |outline| {
                items.iter().for_each(|item| outline.signature_item(item))
            }),
            Functor(parameter, result) => {
                self.functor(span, parameter, |outline| outline.module_type(result))
            }
            TypeOf(module) => self.node(span, "module type of", |outline| outline.module(module)),
            With(base, constraints) => self.node(span, "with", |outline| {
                outline.module_type(base);
                constraints
                    .iter()
                    .for_each(|constraint| outline.with_constraint(constraint));
            }),
        }
    }

    fn with_constraint(&mut self, constraint: &WithConstraint) {
        let sign = |destructive: &bool| if *destructive { ":=" } else { "=" };
        match constraint {
            WithConstraint::Type {
                path,
                declaration,
                destructive,
            } => {
                self.type_declaration(
                    &format!("at {}, type", path.name),
                    sign(destructive),
                    declaration,
                );
            }
            WithConstraint::Module {
                path,
                target,
                destructive,
            } => {
                self.line(
                    path.span,
                    format_args!("module {} {} {}", path.name, sign(destructive), target.name),
                );
            }
            WithConstraint::ModuleType {
                path,
                target,
                destructive,
            } => {
                self.node(
                    path.span,
                    format_args!("module type {} {}", path.name, sign(destructive)),
                    |outline| outline.module_type(target),
                );
            }
        }
    }
}

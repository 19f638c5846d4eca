//! The items of structures and signatures.

use lfc_source::{Diagnostic, Span};

use super::attributes::attributed;
use super::declarations::TypeItem;
use super::expressions::starts_expression;
use super::{Parsed, Parser, error};
use crate::ast::{
    ExtensionConstructor, ModuleBinding, ModuleDeclaration, ModuleType, ModuleTypeKind, Name,
    Signature, SignatureItem, SignatureItemKind, Structure, StructureItem, StructureItemKind,
};
use crate::token::Kind;

impl Parser<'_> {
    /// Items, up to the first token that starts none.
    pub(super) fn structure(&mut self) -> Parsed<Structure> {
        let mut items = Vec::new();
        // An expression can stand only first, or after `;;`.
        let mut admits_expression = true;
        loop {
            let start = self.here();
            let kind = match self.next {
                Kind::DoubleSemicolon => {
                    self.advance();
                    admits_expression = true;
                    continue;
                }
                Kind::Let
                    if !matches!(self.ahead(1), Kind::Module | Kind::Exception | Kind::Open) =>
                {
                    self.let_item(admits_expression)?
                }
                Kind::FloatingAttribute => StructureItemKind::Attribute(self.attribute()?),
                keyword @ (Kind::External
                | Kind::Type
                | Kind::Exception
                | Kind::Module
                | Kind::Open
                | Kind::Include) => self.within(|parser| parser.definition(keyword, start))?,
                Kind::Val => {
                    return Err(error(
                        start,
                        "`val` belongs in a signature; a value is defined with `let`",
                    ));
                }
                next if !starts_expression(next) => return Ok(items),
                _ if admits_expression => StructureItemKind::Expression(self.sequence()?),
                _ => return Err(self.stray_expression("a definition")),
            };
            let attributes = self.item_attributes(Vec::new())?;
            let kind = match kind {
                StructureItemKind::Expression(expression) => {
                    StructureItemKind::Expression(attributed(expression, attributes))
                }
                other => other,
            };
            items.push(StructureItem {
                kind,
                span: self.since(start),
            });
            admits_expression = false;
        }
    }

    fn let_item(&mut self, admits_expression: bool) -> Parsed<StructureItemKind> {
        let start = self.here();
        let bindings = self.bindings()?;
        match self.next {
            Kind::In if admits_expression => self
                .let_body(start, bindings)
                .map(StructureItemKind::Expression),
            Kind::In => Err(Box::new(
                self.stray_expression("the next definition")
                    .with_label(start, "this `let` starts a top-level definition"),
            )),
            _ => Ok(StructureItemKind::Let(bindings)),
        }
    }

    fn stray_expression(&self, expected: &str) -> Box<Diagnostic> {
        Box::new(
            self.expected(expected)
                .with_note("an expression after a definition needs `let () =` or `;;` before it"),
        )
    }

    /// What follows `keyword`, which stands at `start`.
    fn definition(&mut self, keyword: Kind, start: Span) -> Parsed<StructureItemKind> {
        Ok(match keyword {
            Kind::External => StructureItemKind::External(self.value_description(start, true)?),
            Kind::Exception => StructureItemKind::Exception(self.exception(true)?),
            Kind::Type => match self.type_item(start)? {
                TypeItem::Declarations(declarations) => StructureItemKind::Type(declarations),
                TypeItem::Extension(extension) => StructureItemKind::TypeExtension(extension),
                TypeItem::Substitutions(_) => {
                    return Err(error(
                        self.since(start),
                        "a type can be defined with `:=` only in a signature",
                    ));
                }
            },
            Kind::Module if self.eat(Kind::Type) => {
                let name = self.module_type_name()?;
                StructureItemKind::ModuleType(name, self.after(Kind::Equal, Self::module_type)?)
            }
            Kind::Module => {
                let attributes = self.keyword_attributes()?;
                if self.eat(Kind::Rec) {
                    let mut group = self.separated(Kind::And, Self::module_binding)?;
                    group[0].attributes.extend(attributes);
                    StructureItemKind::RecursiveModules(group)
                } else {
                    let mut binding = self.module_binding()?;
                    binding.attributes.extend(attributes);
                    StructureItemKind::Module(binding)
                }
            }
            Kind::Open => {
                self.eat(Kind::Bang);
                self.keyword_attributes()?;
                StructureItemKind::Open(self.module_expression()?)
            }
            _ => {
                self.keyword_attributes()?;
                StructureItemKind::Include(self.module_expression()?)
            }
        })
    }

    fn module_binding(&mut self) -> Parsed<ModuleBinding> {
        let attributes = self.attributes()?;
        let start = self.here();
        let name = self.module_name()?;
        let module = self.module_binding_body()?;
        Ok(ModuleBinding {
            name,
            module,
            attributes: self.item_attributes(attributes)?,
            span: self.since(start),
        })
    }

    fn module_type_name(&mut self) -> Parsed<Name> {
        self.keyword_attributes()?;
        self.either_case("the name of a module type")
    }

    /// Items, up to the first token that starts none.
    pub(super) fn signature(&mut self) -> Parsed<Signature> {
        let mut items = Vec::new();
        loop {
            while self.eat(Kind::DoubleSemicolon) {}
            let start = self.here();
            let kind = match self.next {
                Kind::FloatingAttribute => SignatureItemKind::Attribute(self.attribute()?),
                keyword @ (Kind::Val
                | Kind::External
                | Kind::Type
                | Kind::Exception
                | Kind::Module
                | Kind::Open
                | Kind::Include) => self.within(|parser| parser.declaration(keyword, start))?,
                Kind::Let => {
                    return Err(error(
                        start,
                        "`let` belongs in a structure; a signature declares a value with `val`",
                    ));
                }
                _ => return Ok(items),
            };
            self.skip_item_attributes()?;
            items.push(SignatureItem {
                kind,
                span: self.since(start),
            });
        }
    }

    /// What follows `keyword`, which stands at `start`.
    fn declaration(&mut self, keyword: Kind, start: Span) -> Parsed<SignatureItemKind> {
        Ok(match keyword {
            Kind::Val | Kind::External => {
                SignatureItemKind::Value(self.value_description(start, keyword == Kind::External)?)
            }
            Kind::Exception => SignatureItemKind::Exception(self.exception(false)?),
            Kind::Type => match self.type_item(start)? {
                TypeItem::Declarations(declarations) => SignatureItemKind::Type(declarations),
                TypeItem::Substitutions(declarations) => {
                    SignatureItemKind::TypeSubstitution(declarations)
                }
                TypeItem::Extension(extension) => {
                    for constructor in &extension.constructors {
                        if let ExtensionConstructor::Rebind(name, _) = constructor {
                            return Err(error(
                                name.span,
                                "a constructor can be defined with `=` only in a structure",
                            ));
                        }
                    }
                    SignatureItemKind::TypeExtension(extension)
                }
            },
            Kind::Module if self.eat(Kind::Type) => {
                let name = self.module_type_name()?;
                match self.after(Kind::ColonEqual, Self::module_type)? {
                    Some(target) => SignatureItemKind::ModuleTypeSubstitution(name, target),
                    None => SignatureItemKind::ModuleType(
                        name,
                        self.after(Kind::Equal, Self::module_type)?,
                    ),
                }
            }
            Kind::Module => self.module_item()?,
            Kind::Open => {
                self.eat(Kind::Bang);
                self.keyword_attributes()?;
                SignatureItemKind::Open(self.applied_module_path()?)
            }
            _ => {
                self.keyword_attributes()?;
                SignatureItemKind::Include(self.module_type()?)
            }
        })
    }

    /// What follows `module` in a signature, unless that is `type`.
    fn module_item(&mut self) -> Parsed<SignatureItemKind> {
        self.keyword_attributes()?;
        if self.eat(Kind::Rec) {
            return self
                .separated(Kind::And, Self::module_declaration)
                .map(SignatureItemKind::RecursiveModules);
        }
        if self.ahead(1) != Kind::ColonEqual {
            return self.module_declaration().map(SignatureItemKind::Module);
        }
        let name = self.uppercase("a capitalised module name")?;
        self.advance();
        Ok(SignatureItemKind::ModuleSubstitution(
            name,
            self.applied_module_path()?,
        ))
    }

    fn module_declaration(&mut self) -> Parsed<ModuleDeclaration> {
        self.attributes()?;
        let start = self.here();
        let name = self.module_name()?;
        let module_type = match self.after(Kind::Equal, Self::module_path)? {
            Some(path) => ModuleType {
                span: path.span,
                kind: ModuleTypeKind::Alias(path),
            },
            None => self.module_declaration_body()?,
        };
        self.skip_item_attributes()?;
        Ok(ModuleDeclaration {
            name,
            module_type,
            span: self.since(start),
        })
    }
}

//! The dump of the λ-term. Each function is a section of its own.

use std::collections::VecDeque;

use cranelift_entity::EntityRef;
use lfc_source::{Listing, Span, deep};
use lfoc::named::{self, Atom, Node, NodeId};
use lfoc::{Formula, Literal, Primitive, Shape, Tables};

use super::Program;
use crate::tree::{Lambda, Name, lambdas};

impl Program {
    pub fn listing(&self) -> Listing {
        let program = &self.term;
        let mut printer = Printer {
            program,
            listing: Listing::new(),
            functions: VecDeque::new(),
        };
        printer.listing.section("", Span::NONE);
        printer.print(program.entry, 0);
        while let Some(function) = printer.functions.pop_front() {
            let Name::Variable(name) = function.name else {
                continue;
            };
            let info = program.tables.variables[name];
            printer.listing.section(info.name.as_str(), info.span);
            let heading = format!("where {}", printer.heading(function));
            printer.listing.line(0, info.span, heading);
            printer.print(function.body, 1);
        }
        printer.listing
    }
}

struct Printer<'a> {
    program: &'a named::Program,
    listing: Listing,
    /// Those that are named but not yet printed.
    functions: VecDeque<Lambda<'a>>,
}

impl Printer<'_> {
    fn print(&mut self, id: NodeId, depth: usize) {
        let program = self.program;
        let tables = &program.tables;
        let (node, span) = (&program.nodes[id], program.spans[id]);
        let atoms: Vec<String> = node.atoms().map(|atom| atom_text(tables, atom)).collect();
        let name = |name: Name| name_text(tables, name);
        match node {
            Node::Let {
                variable,
                primitive,
                ..
            } => {
                let (variable, operands) = (name((*variable).into()), atoms.join(", "));
                let primitive = primitive_text(tables, *primitive);
                let text = format!("let {variable} = {primitive}({operands}) in");
                self.listing.line(depth, span, text);
            }
            Node::Functions { .. } => {
                let names: Vec<String> = lambdas(node).map(|member| name(member.name)).collect();
                let text = format!("let rec {} = … in", names.join(", "));
                self.listing.line(depth, span, text);
                self.functions.extend(lambdas(node));
            }
            Node::Continuations { .. } => {
                for (index, label) in lambdas(node).enumerate() {
                    let keyword = if index == 0 { "let rec" } else { "and" };
                    let text = format!("{keyword} {}", self.heading(label));
                    self.listing.line(depth, span, text);
                    deep(|| self.print(label.body, depth + 1));
                }
                self.listing.line(depth, span, "in");
            }
            Node::Jump { target, .. } => {
                let text = format!("{} ({})", name((*target).into()), atoms.join(", "));
                self.listing.line(depth, span, text);
            }
            Node::Call(call) => {
                let mut arguments = atoms[1..].to_vec();
                arguments.extend(call.continuations.iter().map(|&k| name(k.into())));
                let apply = if call.is_curried { "apply " } else { "" };
                let text = format!("{apply}{} ({})", atoms[0], arguments.join(", "));
                self.listing.line(depth, span, text);
            }
            Node::Case(case) => {
                self.listing
                    .line(depth, span, format!("case {} of", atoms[0]));
                let key_text = |key| case_key_text(tables, case.formula, key);
                let arms = case.arms.iter().map(|&(key, body)| (key_text(key), body));
                for (key, body) in arms.chain(case.default.map(|body| ("_".into(), body))) {
                    self.listing.line(depth, span, format!("| {key} →"));
                    deep(|| self.print(body, depth + 1));
                }
            }
            Node::Unreachable => self.listing.line(depth, span, "unreachable"),
        }
        if let Some(rest) = crate::tree::rest(node) {
            deep(|| self.print(rest, depth));
        }
    }

    fn heading(&self, lambda: Lambda) -> String {
        let name = |name| name_text(&self.program.tables, name);
        let binders: Vec<String> = lambda.binders().map(name).collect();
        format!("{} = λ({}).", name(lambda.name), binders.join(", "))
    }
}

pub fn name_text(tables: &Tables, name: Name) -> String {
    let symbol = name.symbol(tables);
    match name {
        Name::Variable(variable) => format!("{symbol}/{}", variable.index()),
        Name::Covariable(covariable) => format!("k_{symbol}/{}", covariable.index()),
    }
}

pub fn atom_text(tables: &Tables, atom: Atom) -> String {
    match atom {
        Atom::Variable(variable) => name_text(tables, variable.into()),
        Atom::Constant(shape) => shape_text(tables, shape),
        Atom::Literal(Literal::Int(number)) => number.to_string(),
        Atom::Literal(Literal::Int64(number)) => format!("{number}L"),
        Atom::Literal(Literal::Float(bits)) => format!("{:?}", f64::from_bits(bits)),
        Atom::Literal(Literal::Bytes(id)) => format!("\"{}\"", tables.strings[id].escape_ascii()),
    }
}

pub fn case_key_text(tables: &Tables, formula: Formula, key: i64) -> String {
    match tables.formulas.sum(formula) {
        Some(_) => shape_text(tables, Shape::new(formula, key as u32)),
        None => key.to_string(),
    }
}

pub fn primitive_text(tables: &Tables, primitive: Primitive) -> String {
    let shape = |shape| shape_text(tables, shape);
    match primitive {
        Primitive::Construct(of) => format!("construct[{}]", shape(of)),
        Primitive::Reserve(of) => format!("reserve[{}]", shape(of)),
        Primitive::Field(of, index) => format!("field[{}.{index}]", shape(of)),
        Primitive::SetField(of, index) => format!("setfield[{}.{index}]", shape(of)),
        Primitive::Initialise(of, index) => format!("initialise[{}.{index}]", shape(of)),
        Primitive::External(id) => format!("external[{}]", tables.externals[id].symbol),
        _ => {
            let mut words = String::new();
            for letter in format!("{primitive:?}").chars() {
                if letter.is_uppercase() && words.ends_with(char::is_alphanumeric) {
                    words.push('_');
                }
                words.push(letter.to_ascii_lowercase());
            }
            words.replace(", ", ".").replace('(', ".").replace(')', "")
        }
    }
}

fn shape_text(tables: &Tables, shape: Shape) -> String {
    match tables.formulas.sum(shape.formula) {
        Some(sum) => sum.alternatives[shape.alternative as usize]
            .name
            .to_string(),
        None => "tuple".to_owned(),
    }
}

//! Names every compound value and context of a well-typed term.
//!
//! The only redexes contracted on the way are renamings, `⟨y | μ̃x.c⟩` and `⟨μα.c | β⟩`.

mod contexts;
mod values;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use lfc_source::{Span, Symbol, deep};
use smallvec::smallvec;

use super::{Atom, Atoms, Call, Case, Covariables, Node, NodeId, Program, Sequence};
use crate::formula::{Formula, FormulaKind, Shape};
use crate::primitive::Primitive;
use crate::tables::{Covariable, Tables, Variable};
use crate::term::{self, Command, CommandId, Context, ContextId, Expression, Value, ValueId};

pub fn from_term(mut source: term::Program) -> Program {
    let entry = source.entry;
    let mut nodes = PrimaryMap::new();
    let mut spans = PrimaryMap::new();
    let placeholder = nodes.push(Node::Unreachable);
    spans.push(Span::NONE);
    let tables = std::mem::take(&mut source.tables);
    let mut namer = Namer {
        target: Program {
            tables,
            exit: source.exit,
            entry: placeholder,
            nodes,
            spans,
        },
        source,
        atoms: SecondaryMap::new(),
        covariables: SecondaryMap::new(),
        span: Span::NONE,
        value_name: Symbol::intern("v"),
        context_name: Symbol::intern("k"),
    };
    namer.target.entry = namer.command(Sequence::default(), entry);
    unwrap_tuples_of_one(&mut namer.target.tables);
    namer.target
}

/// A tuple of one is passed as its component is, so the passes take either for the other.
fn unwrap_tuples_of_one(tables: &mut Tables) {
    for covariable in tables.covariables.values_mut() {
        let components = tables.formulas.components(covariable.formula);
        covariable.formula = tables.formulas.bundle(&components);
    }
}

struct Namer {
    /// Its tables have moved to the target.
    source: term::Program,
    target: Program,
    atoms: SecondaryMap<Variable, Option<Atom>>,
    covariables: SecondaryMap<Covariable, Option<Covariable>>,
    span: Span,
    value_name: Symbol,
    context_name: Symbol,
}

impl Namer {
    fn command(&mut self, mut before: Sequence, mut command: CommandId) -> NodeId {
        let outer_span = self.span;
        let node = deep(|| {
            loop {
                self.span = self.source.spans[command];
                command = match std::mem::replace(
                    &mut self.source.commands[command],
                    Command::Unreachable,
                ) {
                    Command::Unreachable => return self.end(before, Node::Unreachable),
                    Command::RecursiveValues(bindings, body) => {
                        let group = bindings
                            .iter()
                            .map(|&(name, context)| self.function(name, context))
                            .collect();
                        before.define_functions(&mut self.target, group, self.span);
                        body
                    }
                    Command::RecursiveContexts(bindings, body) => {
                        let group = bindings
                            .iter()
                            .map(|&(name, context)| self.continuation(name, context))
                            .collect();
                        before.define_continuations(&mut self.target, group, self.span);
                        body
                    }
                    Command::Cut(expression, context) => match (
                        self.source.expressions[expression].clone(),
                        &self.source.contexts[context],
                    ) {
                        (Expression::Mu(name, body), _) => {
                            self.bind_covariable(&mut before, name, context);
                            body
                        }
                        (Expression::Value(value), &Context::Bind(name, body)) => {
                            let atom = self.atom(&mut before, value, Some(name));
                            self.rename(name, atom);
                            body
                        }
                        (
                            Expression::Primitive(primitive, operands),
                            &Context::Bind(name, body),
                        ) => {
                            self.atoms[name] =
                                Some(self.primitive(&mut before, primitive, &operands, Some(name)));
                            body
                        }
                        (Expression::Value(value), _) => {
                            return self.cut_value(before, value, context);
                        }
                        (Expression::Primitive(primitive, operands), _) => {
                            let atom = self.primitive(&mut before, primitive, &operands, None);
                            return self.cut_atom(
                                before,
                                atom,
                                primitive.result(&self.target.tables),
                                context,
                            );
                        }
                    },
                };
            }
        });
        self.span = outer_span;
        node
    }

    fn cut_value(&mut self, mut before: Sequence, value: ValueId, context: ContextId) -> NodeId {
        if let Context::Covariable(target) = self.source.contexts[context]
            && let Value::Tuple(components) = &self.source.values[value]
            && self.takes_tensor(target)
        {
            let arguments = self.atoms_of(&mut before, &components.clone());
            return self.end(
                before,
                Node::Jump {
                    target: self.renamed(target),
                    arguments,
                },
            );
        }
        let formula = self.with_source_tables(|source| source.value_formula(value));
        let atom = self.atom(&mut before, value, None);
        self.cut_atom(before, atom, formula, context)
    }

    /// `formula` is the atom's formula at the cut, which a cast may have changed.
    fn cut_atom(
        &mut self,
        mut before: Sequence,
        atom: Atom,
        formula: Formula,
        context: ContextId,
    ) -> NodeId {
        match self.source.contexts[context].clone() {
            Context::Covariable(target) => {
                let arguments = self.spread(
                    &mut before,
                    atom,
                    self.target.tables.covariables[target].formula,
                );
                self.end(
                    before,
                    Node::Jump {
                        target: self.renamed(target),
                        arguments,
                    },
                )
            }
            Context::Bind(name, body) => {
                self.rename(name, atom);
                self.command(before, body)
            }
            Context::Release(name, body) => {
                self.release(&mut before, atom, name);
                self.command(before, body)
            }
            Context::Unpack(binders, body) => {
                let formulas: Vec<Formula> = binders
                    .iter()
                    .map(|binder| binder.formula(&mut self.target.tables))
                    .collect();
                let shape = self.target.tuple_shape(formulas);
                for (index, &binder) in binders.iter().enumerate() {
                    let variable = self.variable_for(binder);
                    before.bind(
                        &mut self.target,
                        variable,
                        Primitive::Field(shape, index as u32),
                        smallvec![atom],
                        self.span,
                    );
                    self.release_binder(&mut before, variable, binder);
                }
                self.command(before, body)
            }
            Context::Case {
                formula,
                arms,
                default,
            } => {
                let mut arm = |arm: &term::Arm| {
                    let mut reads = Sequence::default();
                    for &(index, variable) in &arm.fields {
                        let field = Primitive::Field(Shape::new(formula, arm.alternative), index);
                        reads.bind(
                            &mut self.target,
                            variable,
                            field,
                            smallvec![atom],
                            self.span,
                        );
                    }
                    (i64::from(arm.alternative), self.command(reads, arm.body))
                };
                let arms = arms.iter().map(&mut arm).collect();
                self.case(before, atom, formula, arms, default)
            }
            Context::Switch { arms, default } => {
                let arms = arms
                    .iter()
                    .map(|&(key, body)| (key, self.command(Sequence::default(), body)))
                    .collect();
                self.case(before, atom, Formula::INT, arms, Some(default))
            }
            Context::Call(argument) => {
                let domain = match *self.target.tables.formulas.kind(formula) {
                    FormulaKind::Not(domain) => domain,
                    _ => self.with_source_tables(|source| source.value_formula(argument)),
                };
                self.call(before, atom, domain, argument)
            }
            Context::Apply {
                arguments,
                result,
                handler,
            } => {
                let arguments = self.atoms_of(&mut before, &arguments);
                let handler = self.covariable(&mut before, handler, Formula::ANY);
                let result = self.covariable(&mut before, result, Formula::ANY);
                self.end(
                    before,
                    Node::Call(Call {
                        callee: atom,
                        arguments,
                        continuations: smallvec![result, handler],
                        is_curried: true,
                    }),
                )
            }
        }
    }

    fn case(
        &mut self,
        before: Sequence,
        scrutinee: Atom,
        formula: Formula,
        arms: Vec<(i64, NodeId)>,
        default: Option<CommandId>,
    ) -> NodeId {
        match default.map(|body| self.command(Sequence::default(), body)) {
            Some(default) if arms.is_empty() => before.finish(&mut self.target, default),
            None if arms.is_empty() => self.end(before, Node::Unreachable),
            default => self.end(
                before,
                Node::Case(Case {
                    scrutinee,
                    formula,
                    arms,
                    default,
                }),
            ),
        }
    }

    fn call(
        &mut self,
        mut before: Sequence,
        callee: Atom,
        domain: Formula,
        argument: ValueId,
    ) -> NodeId {
        let components = match &self.source.values[argument] {
            Value::Tuple(components) if self.target.tables.formulas.is_tensor(domain) => {
                components.clone()
            }
            _ => {
                let whole = self.atom(&mut before, argument, None);
                let components = self.spread(&mut before, whole, domain);
                return self.call_with_values(before, callee, domain, components);
            }
        };
        let signature = self.target.tables.formulas.signature(domain);
        let (plain, negated) = components.split_at(signature.parameters.len());
        let arguments = self.atoms_of(&mut before, plain);
        let mut continuations = Covariables::new();
        for (&value, &accepted) in negated.iter().zip(&signature.continuations) {
            continuations.push(match self.source.values[value] {
                Value::Reify(context) => self.covariable(&mut before, context, accepted),
                _ => {
                    let function = self.atom(&mut before, value, None);
                    self.released(&mut before, function, accepted)
                }
            });
        }
        self.end(
            before,
            Node::Call(Call {
                callee,
                arguments,
                continuations,
                is_curried: false,
            }),
        )
    }

    /// A call whose continuations are at hand only as values.
    fn call_with_values(
        &mut self,
        mut before: Sequence,
        callee: Atom,
        domain: Formula,
        mut arguments: Atoms,
    ) -> NodeId {
        let signature = self.target.tables.formulas.signature(domain);
        let negated: Atoms = arguments.drain(signature.parameters.len()..).collect();
        let continuations = negated
            .iter()
            .zip(signature.continuations)
            .map(|(&function, accepted)| self.released(&mut before, function, accepted))
            .collect();
        self.end(
            before,
            Node::Call(Call {
                callee,
                arguments,
                continuations,
                is_curried: false,
            }),
        )
    }

    fn fresh_components(&mut self, formula: Formula) -> (Vec<Variable>, Atoms) {
        let variables: Vec<Variable> = self
            .target
            .tables
            .formulas
            .components(formula)
            .iter()
            .map(|&component| self.fresh(component))
            .collect();
        let atoms = variables.iter().map(|&variable| variable.into()).collect();
        (variables, atoms)
    }

    fn fresh(&mut self, formula: Formula) -> Variable {
        self.target.tables.variable(self.value_name, formula)
    }

    fn fresh_covariable(&mut self, formula: Formula) -> Covariable {
        self.target.tables.covariable(self.context_name, formula)
    }

    fn rename(&mut self, variable: Variable, atom: Atom) {
        self.atoms[variable] = Some(atom);
        if let Atom::Variable(heir) = atom {
            self.target.inherit_lifetime(heir, variable);
        }
    }

    fn renamed(&self, covariable: Covariable) -> Covariable {
        self.covariables[covariable].unwrap_or(covariable)
    }

    fn takes_tensor(&self, covariable: Covariable) -> bool {
        let tables: &Tables = &self.target.tables;
        tables
            .formulas
            .is_tensor(tables.covariables[covariable].formula)
    }

    fn with_source_tables(&mut self, read: impl FnOnce(&mut term::Program) -> Formula) -> Formula {
        std::mem::swap(&mut self.source.tables, &mut self.target.tables);
        let formula = read(&mut self.source);
        std::mem::swap(&mut self.source.tables, &mut self.target.tables);
        formula
    }

    fn end(&mut self, before: Sequence, last: Node) -> NodeId {
        before.finish_with(&mut self.target, last, self.span)
    }
}

//! Names every compound value and context of a well-typed term.
//!
//! The only redexes contracted on the way are renamings, `⟨y | μ̃x.c⟩` and `⟨μα.c | β⟩`.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use lfc_source::{Span, Symbol, deep};
use smallvec::smallvec;

use super::{
    Atom, Atoms, Call, Case, Continuation, Covariables, Function, Node, NodeId, Program, Sequence,
};
use crate::formula::{Formula, FormulaKind, Shape};
use crate::primitive::Primitive;
use crate::tables::{Covariable, Tables, Variable};
use crate::term::{
    self, Binder, Command, CommandId, Context, ContextId, Expression, Value, ValueId,
};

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
    namer.target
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

    /// Binds `name` if the value is compound.
    fn atom(&mut self, before: &mut Sequence, value: ValueId, name: Option<Variable>) -> Atom {
        deep(|| match self.source.values[value].clone() {
            Value::Variable(variable) => self.atoms[variable].unwrap_or(Atom::Variable(variable)),
            Value::Literal(literal) => Atom::Literal(literal),
            Value::Cast(inner, _) => self.atom(before, inner, None),
            Value::Tuple(components) => {
                let operands = self.atoms_of(before, &components);
                self.tuple(before, operands, name)
            }
            Value::Inject(shape, fields) => {
                self.primitive(before, Primitive::Construct(shape), &fields, name)
            }
            Value::Reify(context) => {
                let name = name.unwrap_or_else(|| {
                    self.target
                        .tables
                        .variable(Symbol::intern("fun"), Formula::ANY)
                });
                let function = self.function(name, context);
                before.define_functions(&mut self.target, vec![function], self.span);
                Atom::Variable(name)
            }
        })
    }

    fn atoms_of(&mut self, before: &mut Sequence, values: &[ValueId]) -> Atoms {
        values
            .iter()
            .map(|&value| self.atom(before, value, None))
            .collect()
    }

    fn primitive(
        &mut self,
        before: &mut Sequence,
        primitive: Primitive,
        operands: &[ValueId],
        name: Option<Variable>,
    ) -> Atom {
        let operands = self.atoms_of(before, operands);
        self.bind(before, primitive, operands, name)
    }

    fn tuple(&mut self, before: &mut Sequence, operands: Atoms, name: Option<Variable>) -> Atom {
        let formulas: Vec<Formula> = operands
            .iter()
            .map(|atom| atom.formula(&self.target.tables))
            .collect();
        let shape = self.target.tuple_shape(formulas);
        self.bind(before, Primitive::Construct(shape), operands, name)
    }

    fn bind(
        &mut self,
        before: &mut Sequence,
        primitive: Primitive,
        operands: Atoms,
        name: Option<Variable>,
    ) -> Atom {
        if let (Primitive::Construct(shape) | Primitive::Reserve(shape), true) =
            (primitive, operands.is_empty())
        {
            return Atom::Constant(shape);
        }
        let variable = name.unwrap_or_else(|| self.fresh(primitive.result(&self.target.tables)));
        before.bind(&mut self.target, variable, primitive, operands, self.span);
        Atom::Variable(variable)
    }

    /// The components of a value that is passed at `formula`.
    fn spread(&mut self, before: &mut Sequence, whole: Atom, formula: Formula) -> Atoms {
        if !self.target.tables.formulas.is_tensor(formula) {
            return smallvec![whole];
        }
        let components = self.target.tables.formulas.components(formula);
        let shape = self.target.tuple_shape(components.iter().copied());
        let mut read = |(index, formula): (u32, Formula)| {
            let variable = self.fresh(formula);
            self.bind(
                before,
                Primitive::Field(shape, index),
                smallvec![whole],
                Some(variable),
            )
        };
        (0..).zip(components).map(&mut read).collect()
    }

    /// The converse of `spread`: cuts the components of a value against a context.
    fn gather(
        &mut self,
        mut before: Sequence,
        components: Atoms,
        formula: Formula,
        context: ContextId,
    ) -> NodeId {
        let whole = match self.source.contexts[context] {
            _ if !self.target.tables.formulas.is_tensor(formula) => components[0],
            Context::Covariable(target) if self.takes_tensor(target) => {
                return self.end(
                    before,
                    Node::Jump {
                        target: self.renamed(target),
                        arguments: components,
                    },
                );
            }
            _ => self.tuple(&mut before, components, None),
        };
        self.cut_atom(before, whole, formula, context)
    }

    fn function(&mut self, name: Variable, context: ContextId) -> Function {
        let domain = self.with_source_tables(|source| source.context_formula(context));
        let signature = self.target.tables.formulas.signature(domain);
        let mut entry = Sequence::default();
        match self.source.contexts[context].clone() {
            Context::Unpack(binders, body) => {
                let (plain, negated) = binders.split_at(signature.parameters.len());
                let parameters = self.parameters(&mut entry, plain);
                let mut continuation = |(&binder, accepted): (&Binder, Formula)| match binder {
                    Binder::Covariable(covariable) => covariable,
                    Binder::Variable(variable) => {
                        let covariable = self.fresh_covariable(accepted);
                        self.reify(&mut entry, covariable, variable);
                        covariable
                    }
                };
                let continuations = negated
                    .iter()
                    .zip(signature.continuations)
                    .map(&mut continuation)
                    .collect();
                Function {
                    name,
                    parameters,
                    continuations,
                    body: self.command(entry, body),
                }
            }
            Context::Bind(parameter, body) if !self.target.tables.formulas.is_tensor(domain) => {
                Function {
                    name,
                    parameters: vec![parameter],
                    continuations: smallvec![],
                    body: self.command(entry, body),
                }
            }
            _ => self.expanded_function(name, domain, |namer, entry, components| {
                namer.gather(entry, components, domain, context)
            }),
        }
    }

    /// A function of formula `¬domain` whose body takes all its components as values.
    fn expanded_function(
        &mut self,
        name: Variable,
        domain: Formula,
        body: impl FnOnce(&mut Namer, Sequence, Atoms) -> NodeId,
    ) -> Function {
        let signature = self.target.tables.formulas.signature(domain);
        let parameters: Vec<Variable> = signature
            .parameters
            .iter()
            .map(|&formula| self.fresh(formula))
            .collect();
        let continuations: Covariables = signature
            .continuations
            .iter()
            .map(|&formula| self.fresh_covariable(formula))
            .collect();
        let mut entry = Sequence::default();
        let mut components: Atoms = parameters
            .iter()
            .map(|&parameter| parameter.into())
            .collect();
        for &covariable in &continuations {
            let variable = self.fresh(Formula::ANY);
            self.reify(&mut entry, covariable, variable);
            components.push(variable.into());
        }
        Function {
            name,
            parameters,
            continuations,
            body: deep(|| body(self, entry, components)),
        }
    }

    /// `α• = (μ̃x.⟨x | α⟩)•`
    fn reify(&mut self, before: &mut Sequence, target: Covariable, name: Variable) {
        let domain = self.target.tables.covariables[target].formula;
        let function = self.expanded_function(name, domain, |namer, entry, arguments| {
            namer.end(entry, Node::Jump { target, arguments })
        });
        before.define_functions(&mut self.target, vec![function], self.span);
    }

    /// `⟨f | μ̃α•.c⟩ = ⟨μα.c | μ̃x.⟨f | μ̃β•.⟨x | β⟩⟩⟩`
    fn release(&mut self, before: &mut Sequence, function: Atom, name: Covariable) {
        let domain = self.target.tables.covariables[name].formula;
        let (parameters, arguments) = self.fresh_components(domain);
        let body = deep(|| self.call_with_values(Sequence::default(), function, domain, arguments));
        before.define_continuations(
            &mut self.target,
            vec![Continuation {
                name,
                parameters,
                body,
            }],
            self.span,
        );
    }

    fn released(&mut self, before: &mut Sequence, function: Atom, accepted: Formula) -> Covariable {
        let name = self.fresh_covariable(accepted);
        self.release(before, function, name);
        name
    }

    fn continuation(&mut self, name: Covariable, context: ContextId) -> Continuation {
        let formula = self.target.tables.covariables[name].formula;
        let mut entry = Sequence::default();
        let (parameters, body) = match (
            self.source.contexts[context].clone(),
            self.takes_tensor(name),
        ) {
            (Context::Unpack(binders, body), true) => (
                self.parameters(&mut entry, &binders),
                self.command(entry, body),
            ),
            (Context::Bind(parameter, body), false) => (vec![parameter], self.command(entry, body)),
            _ => {
                let (parameters, components) = self.fresh_components(formula);
                (
                    parameters,
                    deep(|| self.gather(entry, components, formula, context)),
                )
            }
        };
        Continuation {
            name,
            parameters,
            body,
        }
    }

    /// A name for a context that is passed at `accepted`.
    fn covariable(
        &mut self,
        before: &mut Sequence,
        context: ContextId,
        accepted: Formula,
    ) -> Covariable {
        let name = self.fresh_covariable(accepted);
        self.bind_covariable(before, name, context);
        self.renamed(name)
    }

    fn bind_covariable(&mut self, before: &mut Sequence, name: Covariable, context: ContextId) {
        match self.source.contexts[context] {
            Context::Covariable(other) if self.takes_tensor(other) == self.takes_tensor(name) => {
                self.covariables[name] = Some(self.renamed(other));
            }
            _ => {
                let continuation = self.continuation(name, context);
                before.define_continuations(&mut self.target, vec![continuation], self.span);
            }
        }
    }

    fn parameters(&mut self, entry: &mut Sequence, binders: &[Binder]) -> Vec<Variable> {
        let mut parameter = |&binder: &Binder| {
            let variable = self.variable_for(binder);
            self.release_binder(entry, variable, binder);
            variable
        };
        binders.iter().map(&mut parameter).collect()
    }

    fn variable_for(&mut self, binder: Binder) -> Variable {
        match binder {
            Binder::Variable(variable) => variable,
            Binder::Covariable(_) => self.fresh(Formula::ANY),
        }
    }

    fn release_binder(&mut self, before: &mut Sequence, variable: Variable, binder: Binder) {
        if let Binder::Covariable(name) = binder {
            self.release(before, variable.into(), name);
        }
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

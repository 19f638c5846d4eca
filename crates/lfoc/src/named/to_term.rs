//! Reads a named program back as an ordinary term, to be printed, checked or run.
//!
//! Reads of fields become the binders of `μ̃(…)` and `μ̃[…]` again, and a cast is written wherever
//! substitution through `any` has brought two uniform formulas together. No cast hides a wrong
//! scope, a raw value among uniform ones, or a wrong number of arguments to a known name: those
//! are left for the checker to find.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfc_source::{Span, Symbol, deep};
use rustc_hash::FxHashMap;

use super::{Atom, Call, Case, Continuation, Function, Node, NodeId, Program};
use crate::formula::{Components, Formula, FormulaKind, Shape};
use crate::primitive::Primitive;
use crate::tables::{Covariable, Variable};
use crate::term::{
    self, Arm, Binder, Command, CommandId, Context, ContextId, Expression, Value, ValueId,
};

/// A wider tuple is read field by field, since `μ̃(…)` must name every component.
const WIDEST_UNPACKED: usize = 16;

pub fn to_term(source: &Program) -> term::Program {
    let mut reader = Reader {
        source,
        target: term::Program::with_tables(source.tables.clone(), source.exit),
        aliases: SecondaryMap::new(),
        functions: EntitySet::new(),
        used: EntitySet::new(),
        used_covariables: EntitySet::new(),
        open_arms: FxHashMap::default(),
    };
    reader.target.entry = reader.command(source.entry);
    reader.target
}

struct Reader<'a> {
    source: &'a Program,
    target: term::Program,
    aliases: SecondaryMap<Variable, Option<Variable>>,
    functions: EntitySet<Variable>,
    used: EntitySet<Variable>,
    used_covariables: EntitySet<Covariable>,
    /// The fields named so far by each arm that encloses the current node.
    open_arms: FxHashMap<(Atom, Shape), Vec<(u32, Variable)>>,
}

impl Reader<'_> {
    fn command(&mut self, node: NodeId) -> CommandId {
        let span = self.source.spans[node];
        deep(|| match &self.source.nodes[node] {
            Node::Let {
                variable,
                primitive,
                operands,
                rest,
            } => self.binding(node, *variable, *primitive, operands, *rest),
            Node::Functions { group, rest } => self.functions(group, *rest, span),
            Node::Continuations { group, rest } => self.continuations(group, *rest, span),
            Node::Jump { target, arguments } => {
                let accepted = self.target.tables.covariables[*target].formula;
                let values =
                    self.values(arguments, &self.target.tables.formulas.components(accepted));
                let value = self.bundle(values, self.target.tables.formulas.is_tensor(accepted));
                self.used_covariables.insert(*target);
                self.target
                    .cut(Expression::Value(value), Context::Covariable(*target), span)
            }
            Node::Call(call) if call.is_curried => self.apply(call, span),
            Node::Call(call) => self.call(call, span),
            Node::Case(case) => self.case(case, span),
            Node::Unreachable => self.target.command(Command::Unreachable, span),
        })
    }

    fn binding(
        &mut self,
        node: NodeId,
        variable: Variable,
        primitive: Primitive,
        operands: &[Atom],
        rest: NodeId,
    ) -> CommandId {
        let formulas = &self.source.tables.formulas;
        if let (Primitive::Field(shape, index), &[block]) = (primitive, operands) {
            if formulas.is_tensor(shape.formula) && formulas.field_count(shape) <= WIDEST_UNPACKED {
                return self.unpack(node, shape, block);
            }
            let field = formulas.field(shape, index as usize);
            if !field.is_mutable
                && let Some(fields) = self.open_arms.get_mut(&(block, shape))
            {
                match fields.iter().find(|named| named.0 == index) {
                    Some(&(_, earlier)) => self.aliases[variable] = Some(earlier),
                    None => fields.push((index, variable)),
                }
                self.fit(variable, field.formula);
                return self.command(rest);
            }
        }
        let values = self.values(
            operands,
            &primitive.operands(&self.source.tables, operands.len()),
        );
        let expression = match primitive {
            Primitive::Construct(shape) if formulas.is_tensor(shape.formula) => {
                Expression::Value(self.target.value(Value::Tuple(values)))
            }
            Primitive::Construct(shape) if !formulas.has_mutable_field(shape) => {
                Expression::Value(self.target.value(Value::Inject(shape, values)))
            }
            _ => Expression::Primitive(primitive, values),
        };
        let expression = self.target.expression(expression);
        let formula = self.target.expression_formula(expression);
        self.fit(variable, formula);
        let rest = self.command(rest);
        let context = self.target.context(Context::Bind(variable, rest));
        self.target
            .command(Command::Cut(expression, context), self.source.spans[node])
    }

    /// Joins a run of reads from one tuple into one `μ̃(…)`.
    fn unpack(&mut self, first: NodeId, shape: Shape, tuple: Atom) -> CommandId {
        let components = self.source.tables.formulas.components(shape.formula);
        let mut named = vec![None; components.len()];
        let mut node = first;
        while let Node::Let {
            variable,
            primitive: Primitive::Field(read, index),
            operands,
            rest,
        } = &self.source.nodes[node]
            && (*read, operands[0]) == (shape, tuple)
            && named[*index as usize].is_none()
        {
            named[*index as usize] = Some(*variable);
            node = *rest;
        }
        let unused = Symbol::intern("_");
        let variables: Vec<Variable> = named
            .iter()
            .zip(components)
            .map(|(name, formula)| {
                name.unwrap_or_else(|| self.target.tables.variable(unused, formula))
            })
            .collect();
        let formula = self
            .target
            .tables
            .formulas
            .tensor(&self.formulas_of(&variables));
        let value = self.value(tuple, formula);
        let body = self.command(node);
        self.target.cut(
            Expression::Value(value),
            Context::Unpack(binders(&variables, &[]), body),
            self.source.spans[first],
        )
    }

    fn functions(&mut self, group: &[Function], rest: NodeId, span: Span) -> CommandId {
        for function in group {
            let formula = self.function_formula(
                &self.formulas_of(&function.parameters),
                &function.continuations,
            );
            self.target.tables.variables[function.name].formula = formula;
            for (&parameter, formula) in function.parameters.iter().zip(self.domain(formula)) {
                self.target.tables.variables[parameter].formula = formula;
            }
            self.functions.insert(function.name);
        }
        let mut binding = |function: &Function| {
            let is_tensor = function.parameters.len() != 1 || !function.continuations.is_empty();
            (
                function.name,
                self.abstraction(
                    &function.parameters,
                    &function.continuations,
                    is_tensor,
                    function.body,
                ),
            )
        };
        let bindings: Vec<(Variable, ContextId)> = group.iter().map(&mut binding).collect();
        let is_recursive = group
            .iter()
            .any(|function| self.used.contains(function.name));
        let rest = self.command(rest);
        match bindings[..] {
            [(name, context)] if !is_recursive => {
                self.target
                    .cut_value(Value::Reify(context), Context::Bind(name, rest), span)
            }
            _ => self
                .target
                .command(Command::RecursiveValues(bindings, rest), span),
        }
    }

    fn continuations(&mut self, group: &[Continuation], rest: NodeId, span: Span) -> CommandId {
        let mut binding = |continuation: &Continuation| {
            for (&parameter, formula) in continuation
                .parameters
                .iter()
                .zip(self.source.accepted(continuation.name))
            {
                self.fit(parameter, formula);
            }
            let tables = &mut self.target.tables;
            let accepted = tables.covariables[continuation.name].formula;
            let is_tensor = tables.formulas.is_tensor(accepted);
            // A lone parameter that is a tensor would be taken for a list of parameters.
            if let (&[only], false) = (&continuation.parameters[..], is_tensor)
                && tables.formulas.is_tensor(tables.variables[only].formula)
            {
                tables.variables[only].formula = accepted;
            }
            (
                continuation.name,
                self.abstraction(&continuation.parameters, &[], is_tensor, continuation.body),
            )
        };
        let bindings: Vec<(Covariable, ContextId)> = group.iter().map(&mut binding).collect();
        let is_recursive = group
            .iter()
            .any(|continuation| self.used_covariables.contains(continuation.name));
        let rest = self.command(rest);
        let command = match bindings[..] {
            [(name, context)] if !is_recursive => {
                Command::Cut(self.target.expression(Expression::Mu(name, rest)), context)
            }
            _ => Command::RecursiveContexts(bindings, rest),
        };
        self.target.command(command, span)
    }

    fn abstraction(
        &mut self,
        parameters: &[Variable],
        continuations: &[Covariable],
        is_tensor: bool,
        body: NodeId,
    ) -> ContextId {
        let body = self.command(body);
        self.target.context(match parameters {
            &[only] if !is_tensor => Context::Bind(only, body),
            _ => Context::Unpack(binders(parameters, continuations), body),
        })
    }

    fn call(&mut self, call: &Call, span: Span) -> CommandId {
        let callee_formula = self.formula(call.callee);
        let is_known = call
            .callee
            .variable()
            .is_some_and(|callee| self.functions.contains(callee));
        let given: Components = call
            .arguments
            .iter()
            .map(|&argument| self.formula(argument))
            .collect();
        let expected = if is_known {
            callee_formula
        } else {
            self.function_formula(&given, &call.continuations)
        };
        let domain = self.domain(expected);
        let mut values = self.values(&call.arguments, &domain);
        // The callee's calling convention is read off the argument, so a weakening must be written.
        for ((value, &given), &wanted) in values.iter_mut().zip(&given).zip(&domain) {
            let shapes_the_call = matches!(
                self.target.tables.formulas.kind(given),
                FormulaKind::Not(_) | FormulaKind::Tensor(_)
            );
            if wanted == Formula::ANY && shapes_the_call && call.continuations.len() < 2 {
                *value = self.target.value(Value::Cast(*value, wanted));
            }
        }
        for (index, &continuation) in call.continuations.iter().enumerate() {
            values.push(self.reified(
                continuation,
                domain.get(call.arguments.len() + index).copied(),
            ));
        }
        let argument = self.bundle(values, !call.continuations.is_empty());
        let callee = self.value(call.callee, expected);
        self.target
            .cut(Expression::Value(callee), Context::Call(argument), span)
    }

    fn reified(&mut self, continuation: Covariable, wanted: Option<Formula>) -> ValueId {
        let context = self.covariable(continuation);
        let value = self.target.value(Value::Reify(context));
        let given = self.target.value_formula(value);
        let held = |formula: Formula| -> Components {
            self.domain(formula)
                .iter()
                .map(|part| part.representation())
                .collect()
        };
        match wanted {
            Some(wanted) if held(given) == held(wanted) => self.coerce(value, given, wanted),
            _ => value,
        }
    }

    fn apply(&mut self, call: &Call, span: Span) -> CommandId {
        let mut callee = self.value(call.callee, Formula::ANY);
        let formula = self.formula(call.callee);
        let generic = self.target.tables.formulas.function(
            &vec![Formula::ANY; call.arguments.len()],
            &[Formula::ANY; 2],
        );
        if !self.target.tables.formulas.compatible(formula, generic) {
            callee = self.target.value(Value::Cast(callee, Formula::ANY));
        }
        let arguments = self.values(&call.arguments, &[]);
        let (result, handler) = (
            self.covariable(call.continuations[0]),
            self.covariable(call.continuations[1]),
        );
        self.target.cut(
            Expression::Value(callee),
            Context::Apply {
                arguments,
                result,
                handler,
            },
            span,
        )
    }

    fn case(&mut self, case: &Case, span: Span) -> CommandId {
        let scrutinee = Expression::Value(self.value(case.scrutinee, case.formula));
        let sum = self.source.tables.formulas.sum(case.formula);
        let default = match case.default {
            Some(default) => Some(self.command(default)),
            None if sum.is_some_and(|sum| sum.alternatives.len() == case.arms.len()) => None,
            None => Some(self.target.command(Command::Unreachable, span)),
        };
        let context = match (sum, default) {
            (None, Some(default)) => Context::Switch {
                arms: case
                    .arms
                    .iter()
                    .map(|&(key, body)| (key, self.command(body)))
                    .collect(),
                default,
            },
            _ => Context::Case {
                formula: case.formula,
                arms: case
                    .arms
                    .iter()
                    .map(|&(key, body)| self.arm(case, key as u32, body))
                    .collect(),
                default,
            },
        };
        self.target.cut(scrutinee, context, span)
    }

    fn arm(&mut self, case: &Case, alternative: u32, body: NodeId) -> Arm {
        let key = (case.scrutinee, Shape::new(case.formula, alternative));
        let outer = self.open_arms.insert(key, Vec::new());
        let body = self.command(body);
        let mut fields = self.open_arms.remove(&key).unwrap_or_default();
        self.open_arms.extend(outer.map(|outer| (key, outer)));
        fields.sort_unstable();
        Arm {
            alternative,
            fields,
            body,
        }
    }

    /// Atoms beyond `wanted` are taken as they are.
    fn values(&mut self, atoms: &[Atom], wanted: &[Formula]) -> Vec<ValueId> {
        let mut wanted = wanted.iter().copied();
        atoms
            .iter()
            .map(|&atom| self.value(atom, wanted.next().unwrap_or(Formula::ANY)))
            .collect()
    }

    fn value(&mut self, atom: Atom, wanted: Formula) -> ValueId {
        let value = match atom {
            Atom::Variable(variable) => {
                self.used.insert(variable);
                Value::Variable(self.aliases[variable].unwrap_or(variable))
            }
            Atom::Literal(literal) => Value::Literal(literal),
            Atom::Constant(shape) if self.source.tables.formulas.is_tensor(shape.formula) => {
                Value::Tuple(Vec::new())
            }
            Atom::Constant(shape) => Value::Inject(shape, Vec::new()),
        };
        let value = self.target.value(value);
        self.coerce(value, self.formula(atom), wanted)
    }

    fn coerce(&mut self, value: ValueId, given: Formula, wanted: Formula) -> ValueId {
        if self.needs_cast(given, wanted) {
            self.target.value(Value::Cast(value, wanted))
        } else {
            value
        }
    }

    /// A binder cannot be cast, so it takes the formula of what it is bound to.
    fn fit(&mut self, variable: Variable, given: Formula) {
        if self.needs_cast(given, self.source.formula(variable)) {
            self.target.tables.variables[variable].formula = given;
        }
    }

    fn needs_cast(&self, given: Formula, wanted: Formula) -> bool {
        given.is_uniform()
            && wanted.is_uniform()
            && !self.target.tables.formulas.compatible(given, wanted)
    }

    fn bundle(&mut self, values: Vec<ValueId>, is_tensor: bool) -> ValueId {
        match values[..] {
            [only] if !is_tensor => only,
            _ => self.target.value(Value::Tuple(values)),
        }
    }

    fn covariable(&mut self, covariable: Covariable) -> ContextId {
        self.used_covariables.insert(covariable);
        self.target.context(Context::Covariable(covariable))
    }

    fn formula(&self, atom: Atom) -> Formula {
        let atom = atom
            .variable()
            .and_then(|variable| self.aliases[variable])
            .map_or(atom, Atom::Variable);
        atom.formula(&self.target.tables)
    }

    fn formulas_of(&self, variables: &[Variable]) -> Components {
        variables
            .iter()
            .map(|&variable| self.formula(variable.into()))
            .collect()
    }

    fn function_formula(
        &mut self,
        parameters: &[Formula],
        continuations: &[Covariable],
    ) -> Formula {
        let accepted: Components = continuations
            .iter()
            .map(|&covariable| self.target.tables.covariables[covariable].formula)
            .collect();
        self.target.tables.formulas.function(parameters, &accepted)
    }

    /// The components of `P`, for `¬P`.
    fn domain(&self, negation: Formula) -> Components {
        let formulas = &self.target.tables.formulas;
        match *formulas.kind(negation) {
            FormulaKind::Not(domain) => formulas.components(domain),
            _ => Components::new(),
        }
    }
}

fn binders(parameters: &[Variable], continuations: &[Covariable]) -> Vec<Binder> {
    let parameters = parameters.iter().copied().map(Binder::Variable);
    parameters
        .chain(continuations.iter().copied().map(Binder::Covariable))
        .collect()
}

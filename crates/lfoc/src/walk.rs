//! A walk over every part of a term, without recursion.

use crate::formula::Shape;
use crate::primitive::Primitive;
use crate::term::{
    Binder, Command, CommandId, Context, ContextId, Expression, ExpressionId, Program, Value,
    ValueId,
};

/// A term of any of the four classes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Part {
    Command(CommandId),
    Expression(ExpressionId),
    Value(ValueId),
    Context(ContextId),
}

impl Program {
    /// The parts of the program, each before its children. The program must be a tree.
    pub fn preorder(&self) -> Vec<Part> {
        let mut order = Vec::new();
        let mut pending = vec![Part::Command(self.entry)];
        while let Some(part) = pending.pop() {
            order.push(part);
            let first_child = pending.len();
            self.for_each_child(part, |child| pending.push(child));
            pending[first_child..].reverse();
        }
        order
    }

    /// The commands below this one with no other between.
    pub fn subcommands(&self, command: CommandId) -> Vec<CommandId> {
        let mut found = Vec::new();
        let mut pending = vec![Part::Command(command)];
        while let Some(part) = pending.pop() {
            self.for_each_child(part, |child| match child {
                Part::Command(command) => found.push(command),
                _ => pending.push(child),
            });
        }
        found
    }

    /// The parts directly below, in the order of the text; arms come by increasing key.
    pub fn for_each_child(&self, part: Part, mut visit: impl FnMut(Part)) {
        let (values, contexts, commands): (&[ValueId], &[ContextId], &[CommandId]) = match part {
            Part::Command(command) => match &self.commands[command] {
                &Command::Cut(expression, context) => {
                    visit(Part::Expression(expression));
                    (&[], &[context], &[])
                }
                Command::RecursiveValues(group, rest) => {
                    group.iter().for_each(|each| visit(Part::Context(each.1)));
                    (&[], &[], &[*rest])
                }
                Command::RecursiveContexts(group, rest) => {
                    group.iter().for_each(|each| visit(Part::Context(each.1)));
                    (&[], &[], &[*rest])
                }
                Command::Unreachable => return,
            },
            Part::Expression(expression) => match &self.expressions[expression] {
                Expression::Value(value) => (&[*value], &[], &[]),
                Expression::Mu(_, body) => (&[], &[], &[*body]),
                Expression::Primitive(_, operands) => (operands, &[], &[]),
            },
            Part::Value(value) => match &self.values[value] {
                Value::Variable(_) | Value::Literal(_) => return,
                Value::Tuple(fields) | Value::Inject(_, fields) => (fields, &[], &[]),
                Value::Reify(context) => (&[], &[*context], &[]),
                Value::Cast(inner, _) => (&[*inner], &[], &[]),
            },
            Part::Context(context) => match &self.contexts[context] {
                Context::Covariable(_) => return,
                Context::Bind(_, body) | Context::Release(_, body) | Context::Unpack(_, body) => {
                    (&[], &[], &[*body])
                }
                case @ (Context::Case { .. } | Context::Switch { .. }) => {
                    return branches(case)
                        .into_iter()
                        .for_each(|(_, body)| visit(Part::Command(body)));
                }
                Context::Call(argument) => (&[*argument], &[], &[]),
                Context::Apply {
                    arguments,
                    result,
                    handler,
                } => (arguments, &[*result, *handler], &[]),
            },
        };
        let values = values.iter().copied().map(Part::Value);
        let contexts = contexts.iter().copied().map(Part::Context);
        let commands = commands.iter().copied().map(Part::Command);
        values.chain(contexts).chain(commands).for_each(visit);
    }

    /// The names that this part itself binds.
    pub fn for_each_binder(&self, part: Part, mut visit: impl FnMut(Binder)) {
        match part {
            Part::Command(command) => match &self.commands[command] {
                Command::RecursiveValues(group, _) => {
                    group
                        .iter()
                        .for_each(|each| visit(Binder::Variable(each.0)));
                }
                Command::RecursiveContexts(group, _) => {
                    group
                        .iter()
                        .for_each(|each| visit(Binder::Covariable(each.0)));
                }
                Command::Cut(..) | Command::Unreachable => {}
            },
            Part::Expression(expression) => {
                if let Expression::Mu(covariable, _) = self.expressions[expression] {
                    visit(Binder::Covariable(covariable));
                }
            }
            Part::Value(_) => {}
            Part::Context(context) => match &self.contexts[context] {
                Context::Bind(variable, _) => visit(Binder::Variable(*variable)),
                Context::Release(covariable, _) => visit(Binder::Covariable(*covariable)),
                Context::Unpack(binders, _) => binders.iter().copied().for_each(visit),
                case @ Context::Case { arms, .. } => {
                    let positions = branches(case).into_iter().filter_map(|branch| branch.0);
                    let fields = positions.flat_map(|position| &arms[position].fields);
                    fields.for_each(|field| visit(Binder::Variable(field.1)));
                }
                _ => {}
            },
        }
    }
}

impl Primitive {
    /// The shape that the primitive builds or takes apart, and the field that it names.
    pub fn shape(self) -> Option<(Shape, Option<u32>)> {
        match self {
            Primitive::Construct(shape) | Primitive::Reserve(shape) => Some((shape, None)),
            Primitive::Field(shape, index)
            | Primitive::SetField(shape, index)
            | Primitive::Initialise(shape, index) => Some((shape, Some(index))),
            _ => None,
        }
    }
}

/// The branches of a case or a switch by increasing key, then the default: each is its position
/// among the arms (`None` for the default) and its body.
pub fn branches(context: &Context) -> Vec<(Option<usize>, CommandId)> {
    let (mut keyed, default): (Vec<_>, _) = match context {
        Context::Case { arms, default, .. } => {
            let keyed = arms
                .iter()
                .map(|arm| (i64::from(arm.alternative), arm.body));
            (keyed.enumerate().collect(), *default)
        }
        Context::Switch { arms, default } => {
            (arms.iter().copied().enumerate().collect(), Some(*default))
        }
        _ => return Vec::new(),
    };
    keyed.sort_by_key(|(_, (key, _))| *key);
    let arms = keyed
        .into_iter()
        .map(|(position, (_, body))| (Some(position), body));
    arms.chain(default.map(|body| (None, body))).collect()
}

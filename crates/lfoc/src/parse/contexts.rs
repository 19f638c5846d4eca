//! Contexts, and the patterns of their binders and arms.

use lfc_source::{Diagnostic, Span, deep};

use super::lexer::Token;
use super::values::binary_side;
use super::{Namespace, Parsed, Parser, quote};
use crate::formula::Formula;
use crate::infer;
use crate::spelling::Name;
use crate::tables::{Covariable, Inlining, Variable};
use crate::term::{Arm, Binder, CommandId, Context, ContextId};

/// `@hint x: P` or `α•: P`, read but not yet in scope.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub name: Name,
    pub span: Span,
    pub is_covariable: bool,
    pub annotation: Option<Formula>,
    inlining: Inlining,
    is_library: bool,
    is_toplevel: bool,
}

#[derive(Clone)]
pub(super) enum Pattern {
    Single(Written),
    Tuple(Vec<Written>),
}

/// A case or a switch, as far as it has been read.
pub(super) struct Branches {
    /// `int` for a switch. If there is no annotation, the first pattern settles it.
    formula: Option<Formula>,
    examined: Formula,
    arms: Vec<Arm>,
    keys: Vec<(i64, CommandId)>,
    default: Option<CommandId>,
}

impl Parser<'_> {
    /// `inferred` is the formula of the expression that the context is cut against, or `any`.
    pub(super) fn context(&mut self, inferred: Formula) -> Parsed<ContextId> {
        let start = self.span();
        let is_call = *self.peek_ahead(1) == Token::Mark("(");
        let context = if self.eat("mu~") {
            if self.at("[") || self.at(":") {
                let branches = self.branches(inferred)?;
                return self.finish_branches(branches, start);
            }
            let pattern = self.pattern()?;
            self.expect(".")?;
            return self.abstraction(&pattern, inferred);
        } else if is_call && self.eat_word("call") {
            Context::Call(deep(|| self.parenthesised_value())?)
        } else if is_call && self.eat_word("apply") {
            deep(|| self.apply())?
        } else {
            return self.covariable();
        };
        Ok(self.program.context(context))
    }

    pub(super) fn covariable(&mut self) -> Parsed<ContextId> {
        let (name, span) = self.name("a context")?;
        match self.scope.get(&(Namespace::Covariables, name)) {
            Some(&Binder::Covariable(covariable)) => {
                Ok(self.program.context(Context::Covariable(covariable)))
            }
            _ => Err(self.unbound(Namespace::Covariables, name, span)),
        }
    }

    /// `(V, …; e, e)`
    fn apply(&mut self) -> Parsed<Context> {
        let opening = self.span();
        self.expect("(")?;
        let mut arguments = vec![self.value()?];
        while self.eat(",") {
            arguments.push(self.value()?);
        }
        self.expect(";")?;
        let result = self.context(Formula::ANY)?;
        self.expect(",")?;
        let handler = self.context(Formula::ANY)?;
        self.close(")", opening)?;
        Ok(Context::Apply {
            arguments,
            result,
            handler,
        })
    }

    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        if !self.at("(") {
            return self.binder().map(Pattern::Single);
        }
        let (binders, has_comma) = self.parenthesised(Self::binder)?;
        Ok(match binders[..] {
            [only] if !has_comma => Pattern::Single(only),
            _ => Pattern::Tuple(binders),
        })
    }

    pub(super) fn binder(&mut self) -> Parsed<Written> {
        let (mut inlining, mut is_library, mut is_toplevel) = (Inlining::Default, false, false);
        while let Token::Hint(hint) = self.peek() {
            match hint.as_str() {
                "inline" => inlining = Inlining::Always,
                "noinline" => inlining = Inlining::Never,
                "library" => is_library = true,
                "toplevel" => is_toplevel = true,
                _ => return Err(self.expected("`@inline`, `@noinline`, `@library` or `@toplevel`")),
            }
            self.position += 1;
        }
        let (name, span) = self.name("a name to bind")?;
        let is_covariable = self.eat("*");
        let annotation = self.annotation()?;
        Ok(Written {
            name,
            span,
            is_covariable,
            annotation,
            inlining,
            is_library,
            is_toplevel,
        })
    }

    /// Reads the command in the scope of a pattern, for a value of the formula `whole`.
    pub(super) fn abstraction(&mut self, pattern: &Pattern, whole: Formula) -> Parsed<ContextId> {
        let context = self.scoped(|parser| match pattern {
            Pattern::Single(written) => Ok(match parser.declare(written, whole) {
                Binder::Variable(variable) => Context::Bind(variable, parser.command()?),
                Binder::Covariable(covariable) => Context::Release(covariable, parser.command()?),
            }),
            Pattern::Tuple(written) => {
                let binders = written.iter().enumerate().map(|(index, each)| {
                    let formulas = &parser.program.tables.formulas;
                    parser.declare(
                        each,
                        infer::component(formulas, whole, index, written.len()),
                    )
                });
                Ok(Context::Unpack(binders.collect(), parser.command()?))
            }
        })?;
        Ok(self.program.context(context))
    }

    /// The formula that a pattern accepts when nothing is inferred.
    pub(super) fn pattern_formula(&mut self, pattern: &Pattern) -> Formula {
        let formulas = &mut self.program.tables.formulas;
        let mut of = |written: &Written| match written.annotation.unwrap_or(Formula::ANY) {
            accepted if written.is_covariable => formulas.not(accepted),
            formula => formula,
        };
        match pattern {
            Pattern::Single(written) => of(written),
            Pattern::Tuple(written) => {
                let components: Vec<Formula> = written.iter().map(of).collect();
                formulas.tensor(&components)
            }
        }
    }

    fn declare(&mut self, written: &Written, inferred: Formula) -> Binder {
        if !written.is_covariable {
            return Binder::Variable(
                self.declare_variable(written, written.annotation.unwrap_or(inferred)),
            );
        }
        let inferred = infer::accepted(&self.program.tables.formulas, inferred);
        Binder::Covariable(
            self.declare_covariable(written.name, written.annotation.unwrap_or(inferred)),
        )
    }

    pub(super) fn declare_variable(&mut self, written: &Written, formula: Formula) -> Variable {
        let variable = self.program.tables.variable(written.name.base, formula);
        let info = &mut self.program.tables.variables[variable];
        info.span = written.span;
        info.inlining = written.inlining;
        info.is_library = written.is_library;
        info.is_toplevel = written.is_toplevel;
        self.bind(written.name, Binder::Variable(variable));
        variable
    }

    pub(super) fn declare_covariable(&mut self, name: Name, formula: Formula) -> Covariable {
        let covariable = self.program.tables.covariable(name.base, formula);
        self.bind(name, Binder::Covariable(covariable));
        covariable
    }

    /// `: P [pattern. c | …]`, for a value of the formula `examined`.
    pub(super) fn branches(&mut self, examined: Formula) -> Parsed<Branches> {
        let formula = self.annotation()?;
        let mut branches = Branches {
            formula,
            examined,
            arms: Vec::new(),
            keys: Vec::new(),
            default: None,
        };
        let opening = self.span();
        self.expect("[")?;
        let mut has_arm = self.eat("|") || !self.at("]");
        while has_arm {
            self.arm(&mut branches)?;
            has_arm = self.eat("|");
        }
        self.close("]", opening).map(|()| branches)
    }

    pub(super) fn arm(&mut self, branches: &mut Branches) -> Parsed {
        let span = self.span();
        let body = |parser: &mut Self| parser.expect(".").and_then(|()| parser.command());
        if self.eat_word("_") {
            if branches.default.replace(body(self)?).is_some() {
                return Err(Diagnostic::error(span, "this case has a default already"));
            }
        } else if let Token::Int(key) = self.peek() {
            if *branches.formula.get_or_insert(Formula::INT) != Formula::INT {
                return Err(self.expected("a constructor"));
            }
            self.position += 1;
            branches.keys.push((*key, body(self)?));
        } else {
            let (name, _) = self.name("a constructor, an integer or `_`")?;
            let sum = match branches.formula {
                Some(sum) => sum,
                None => *branches
                    .formula
                    .insert(self.sum_of_arm(name, span, branches.examined)?),
            };
            let shape = self.constructor_of(sum, name, span)?;
            branches.arms.push(self.scoped(|parser| {
                let wanted: Vec<Formula> = parser
                    .program
                    .tables
                    .formulas
                    .fields(shape)
                    .map(|field| field.formula)
                    .collect();
                let fields = if parser.at("(") {
                    parser.fields(name, &wanted)?
                } else {
                    Vec::new()
                };
                Ok(Arm {
                    alternative: shape.alternative,
                    fields,
                    body: body(parser)?,
                })
            })?);
        }
        Ok(())
    }

    fn sum_of_arm(&mut self, constructor: Name, span: Span, examined: Formula) -> Parsed<Formula> {
        if self.alternative(examined, constructor).is_some() {
            Ok(examined)
        } else if binary_side(constructor).is_some()
            && !self.constructors.contains_key(&constructor)
        {
            Ok(self
                .program
                .tables
                .formulas
                .plus(Formula::ANY, Formula::ANY))
        } else {
            Ok(self.unique_constructor(constructor, span)?.formula)
        }
    }

    /// `(x, _, y)`, with an item for every field, or `(0 = x, 2 = y)`.
    fn fields(&mut self, constructor: Name, formulas: &[Formula]) -> Parsed<Vec<(u32, Variable)>> {
        let start = self.span();
        let is_numbered = matches!(self.peek_ahead(1), Token::Int(_));
        let (mut fields, mut count) = (Vec::new(), 0);
        self.parenthesised(|parser| {
            let mut index = count;
            count += 1;
            if is_numbered {
                index = parser.field_index()?;
                parser.expect("=")?;
            }
            if parser.eat_word("_") {
                return Ok(());
            }
            let written = parser.binder()?;
            if written.is_covariable {
                return Err(Diagnostic::error(
                    written.span,
                    "an arm binds only variables: release this one with `let`",
                ));
            }
            let inferred = formulas
                .get(index as usize)
                .copied()
                .unwrap_or(Formula::ANY);
            fields.push((
                index,
                parser.declare_variable(&written, written.annotation.unwrap_or(inferred)),
            ));
            Ok(())
        })?;
        if !is_numbered && count as usize != formulas.len() {
            let (name, wanted) = (quote(constructor), formulas.len());
            let noun = if wanted == 1 { "field" } else { "fields" };
            let message = format!("{name} has {wanted} {noun}, not {count} (LKQ rule: ⊕ left)");
            return Err(Diagnostic::error(self.span_from(start), message));
        }
        fields.sort_by_key(|field| field.0);
        Ok(fields)
    }

    pub(super) fn finish_branches(&mut self, branches: Branches, start: Span) -> Parsed<ContextId> {
        let Branches {
            formula,
            examined,
            mut arms,
            mut keys,
            default,
        } = branches;
        arms.sort_by_key(|arm| arm.alternative);
        keys.sort_by_key(|arm| arm.0);
        let context = match (formula.unwrap_or(examined), default) {
            (Formula::INT, Some(default)) => Context::Switch {
                arms: keys,
                default,
            },
            (Formula::INT, None) => {
                return Err(Diagnostic::error(
                    start,
                    "a case on an `int` needs the arm `_` (LKQ rule: switch)",
                ));
            }
            (formula, default) => Context::Case {
                formula,
                arms,
                default,
            },
        };
        Ok(self.program.context(context))
    }
}

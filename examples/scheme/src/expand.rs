//! S-expressions to the few forms that the translation knows.

use lfoc_driver::{Diagnostic, Span, Symbol};

use crate::read::{Datum, Form};

pub struct Term {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    Quote(Datum),
    Name(Symbol),
    Set(Symbol, Box<Term>),
    /// Tests in turn, each with its consequence or else its own value; then a last resort.
    Cond(Vec<(Term, Option<Term>)>, Option<Box<Term>>),
    /// The parameters, and the name for a list of any further arguments.
    Lambda(Vec<Symbol>, Option<Symbol>, Box<Term>),
    /// The operator, then the operands.
    Call(Vec<Term>),
    /// The names that are defined here, and the terms to run in order.
    Body(Vec<Symbol>, Vec<Term>),
}

type Expanded = Result<Term, Diagnostic>;

/// The user's definitions hide the library's, and do not replace them.
pub fn program(library: &[Datum], user: &[Datum]) -> Expanded {
    let (names, mut terms) = definitions(library)?;
    terms.push(body(user, Span::NONE)?);
    Ok(Term {
        kind: Kind::Body(names, terms),
        span: Span::NONE,
    })
}

fn body(data: &[Datum], span: Span) -> Expanded {
    definitions(data).map(|(names, terms)| Term {
        kind: Kind::Body(names, terms),
        span,
    })
}

fn definitions(data: &[Datum]) -> Result<(Vec<Symbol>, Vec<Term>), Diagnostic> {
    let (mut names, mut terms) = (Vec::new(), Vec::new());
    for datum @ &Datum { span, .. } in data {
        let (name, value) = match special(datum) {
            Some((
                "define",
                [
                    Datum {
                        form: Form::List(header),
                        ..
                    },
                    rest @ ..,
                ],
            )) if !header.is_empty() => (symbol(&header[0])?, lambda(&header[1..], rest, span)?),
            Some(("define", [name, value])) => (symbol(name)?, term(value)?),
            _ => {
                terms.push(term(datum)?);
                continue;
            }
        };
        names.push(name);
        terms.push(Term {
            kind: Kind::Set(name, Box::new(value)),
            span,
        });
    }
    Ok((names, terms))
}

fn term(datum: &Datum) -> Expanded {
    let span = datum.span;
    let at = |kind| Term { kind, span };
    let constant = |truth| {
        at(Kind::Quote(Datum {
            form: Form::Boolean(truth),
            span,
        }))
    };
    Ok(at(match (special(datum), &datum.form) {
        (Some(("quote", [quoted])), _) => Kind::Quote(quoted.clone()),
        (Some(("set!", [name, value])), _) => Kind::Set(symbol(name)?, Box::new(term(value)?)),
        (Some(("begin", rest)), _) => return body(rest, span),
        (Some(("lambda", [parameters, rest @ ..])), _) => {
            return lambda(list(parameters)?, rest, span);
        }
        (Some(("if", [test, yes, no @ ..])), _) if no.len() < 2 => Kind::Cond(
            vec![(term(test)?, Some(term(yes)?))],
            no.first().map(term).transpose()?.map(Box::new),
        ),
        (Some(("cond", clauses)), _) => cond(clauses)?,
        (Some(("or", tests)), _) => {
            let mut tests = terms(tests)?;
            let last = tests.pop().unwrap_or(constant(false));
            Kind::Cond(
                tests.into_iter().map(|test| (test, None)).collect(),
                Some(Box::new(last)),
            )
        }
        (Some(("and", tests)), _) => {
            let mut tests = terms(tests)?;
            let last = tests.pop().unwrap_or(constant(true));
            let fails = |test| {
                at(Kind::Cond(
                    vec![(test, Some(constant(false)))],
                    Some(Box::new(constant(true))),
                ))
            };
            Kind::Cond(
                tests
                    .into_iter()
                    .map(|test| (fails(test), Some(constant(false))))
                    .collect(),
                Some(Box::new(last)),
            )
        }
        (
            Some((
                "let",
                [
                    Datum {
                        form: Form::Symbol(name),
                        ..
                    },
                    bindings,
                    rest @ ..,
                ],
            )),
            _,
        ) => {
            let mut call = binding_call(bindings, rest, span)?;
            let definition = at(Kind::Set(*name, Box::new(call.remove(0))));
            call.insert(
                0,
                at(Kind::Body(
                    vec![*name],
                    vec![definition, at(Kind::Name(*name))],
                )),
            );
            Kind::Call(call)
        }
        (Some(("let", [bindings, rest @ ..])), _) => {
            Kind::Call(binding_call(bindings, rest, span)?)
        }
        (Some((keyword @ ("quote" | "set!" | "lambda" | "if" | "let" | "define"), _)), _) => {
            return Err(Diagnostic::error(
                span,
                format!("this `{keyword}` is malformed or out of place"),
            ));
        }
        (_, Form::List(items)) if items.is_empty() => {
            return Err(Diagnostic::error(span, "the empty list needs a quote"));
        }
        (_, Form::List(items)) => Kind::Call(terms(items)?),
        (_, Form::Symbol(name)) => Kind::Name(*name),
        _ => Kind::Quote(datum.clone()),
    }))
}

fn terms(data: &[Datum]) -> Result<Vec<Term>, Diagnostic> {
    data.iter().map(term).collect()
}

fn cond(clauses: &[Datum]) -> Result<Kind, Diagnostic> {
    let mut tests = Vec::new();
    for clause in clauses {
        match (special(clause), list(clause)?) {
            (Some(("else", rest)), _) => {
                return Ok(Kind::Cond(tests, Some(Box::new(body(rest, clause.span)?))));
            }
            (_, [test]) => tests.push((term(test)?, None)),
            (_, [test, rest @ ..]) => tests.push((term(test)?, Some(body(rest, clause.span)?))),
            (_, []) => return Err(Diagnostic::error(clause.span, "this clause has no test")),
        }
    }
    Ok(Kind::Cond(tests, None))
}

fn lambda(parameters: &[Datum], rest: &[Datum], span: Span) -> Expanded {
    let names = parameters
        .iter()
        .map(symbol)
        .collect::<Result<Vec<_>, _>>()?;
    let (fixed, others) = match &names[..] {
        [fixed @ .., dot, others] if *dot == "." => (fixed.to_vec(), Some(*others)),
        _ => (names, None),
    };
    Ok(Term {
        kind: Kind::Lambda(fixed, others, Box::new(body(rest, span)?)),
        span,
    })
}

/// `(let ((x e) …) body)` is `((lambda (x …) body) e …)`.
fn binding_call(bindings: &Datum, rest: &[Datum], span: Span) -> Result<Vec<Term>, Diagnostic> {
    let (mut names, mut call) = (Vec::new(), Vec::new());
    for binding in list(bindings)? {
        let [name, value] = list(binding)? else {
            return Err(Diagnostic::error(
                binding.span,
                "expected a name and its value",
            ));
        };
        names.push(name.clone());
        call.push(term(value)?);
    }
    call.insert(0, lambda(&names, rest, span)?);
    Ok(call)
}

/// The first word of a list, and the rest.
fn special(datum: &Datum) -> Option<(&'static str, &[Datum])> {
    let (first, rest) = list(datum).ok()?.split_first()?;
    Some((symbol(first).ok()?.as_str(), rest))
}

fn list(datum: &Datum) -> Result<&[Datum], Diagnostic> {
    match &datum.form {
        Form::List(items) => Ok(items),
        _ => Err(Diagnostic::error(datum.span, "expected a list")),
    }
}

fn symbol(datum: &Datum) -> Result<Symbol, Diagnostic> {
    match datum.form {
        Form::Symbol(name) => Ok(name),
        _ => Err(Diagnostic::error(datum.span, "expected a name")),
    }
}

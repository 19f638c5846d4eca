//! The compiler against the paper: its checker, its machine, its optimiser and its CPS translation.

use lfoc::machine::{Datum, Host, Limits};
use lfoc::named::{self, Atom, Node, NodeId};
use lfoc::tables::{CType, External};
use lfoc::term::Expression;
use lfoc::{Covariable, Primitive, Variable};

use super::*;
use crate::System::*;
use crate::compiler::Exporter;
use crate::formula::Connective;
use crate::term::{Form, Kind, Name, Term, binary, bullet, fresh_variable, pair, unary};
use crate::translate::direct_style;

#[test]
fn the_compilers_checker_accepts_every_typed_term() {
    for system in System::ALL {
        for seed in 0..SEEDS / 4 {
            let judgement = generate(system, seed);
            assert_eq!(judgement.check_with_compiler(), Ok(()), "{judgement:?}");
            assert_eq!(
                lfoc::check(&judgement.to_program().unwrap()),
                Ok(()),
                "{judgement:?}"
            );
        }
    }
}

#[test]
fn the_program_of_a_term_prints_its_normal_form() {
    for judgement in first_order_commands() {
        assert_eq!(
            output(&judgement),
            normal_form(&judgement).term_text(Notation::Unicode) + "\n"
        );
    }
}

#[test]
fn untyped_terms_run_unless_they_could_go_wrong() {
    let search = r"
        let Z = \f. (\x. f (\v. x x v)) (\x. f (\v. x x v));
        let zero = \z. \s. z z;
        let next = \n. \z. \s. s n;
        <Z (\down. \n. n (\_. done) down) (next (next zero)) | a>";
    for system in [LambdaMuByValue, LambdaMuByName] {
        let judgement = parse(&format!("system {system} {search}"));
        assert!(judgement.check().is_err());
        assert!(
            output(&judgement).contains("done"),
            "{}",
            output(&judgement)
        );
    }
    for faulty in [
        "<inl(x) | mu~ (y, z). <y | a>>",
        "<(x, x) | mu~ y. <(y, y) | mu~ b^. <y | b>>>",
        "<x | a> : (x : A |- a : B)",
    ] {
        assert!(parse(faulty).to_program().is_err(), "{faulty}");
    }
}

#[test]
fn the_optimiser_at_level_1_gives_an_equal_term() {
    let mut shrunk = 0;
    for system in [Lfoc, Lk, LambdaMuByValue, LambdaMuByName] {
        for_all(system, |judgement| {
            let (input, mut program) = exported(judgement);
            let before = program.size();
            for pass in lfoc_opt::passes().iter().filter(|pass| pass.level <= 1) {
                (pass.run)(&mut program, &mut Default::default());
            }
            shrunk += u64::from(program.size() < before);
            let result = read(&program, &input, |name| match name.kind {
                Kind::Variable => name.term(),
                Kind::Covariable => bullet(&name.term()),
            });
            assert_equal(&input, &input.with_term(direct_style(&result).unwrap().1));
        });
    }
    assert!(shrunk > SEEDS, "{shrunk}");
}

/// The compiler passes tuples flat and contracts `λx.k x`, which an open term shows as steps of η.
#[test]
fn the_one_pass_cps_is_figure_3() {
    let mut by_beta = 0;
    for system in [Lfoc, Lk, LambdaMuByValue, LambdaMuByName] {
        for_all(system, |judgement| {
            let [literal, compiled] = both_translations(judgement);
            by_beta += u64::from(assert_equal(&literal, &compiled) != Comparison::ReductionAndEta);
        });
    }
    assert!(by_beta > SEEDS / 2, "{by_beta}");
}

#[test]
fn the_one_pass_cps_of_a_program_is_beta_equal_to_figure_3() {
    for judgement in first_order_commands() {
        let [literal, compiled] = both_translations(&judgement);
        assert_same(&normal_form(&literal), &normal_form(&compiled));
    }
}

fn both_translations(judgement: &Judgement) -> [Judgement; 2] {
    let (input, program) = exported(judgement);
    let literal = translate(&input, Nj);
    let argument = |name: Name| match name.kind {
        Kind::Variable => name.term(),
        Kind::Covariable => Name::free(&format!("k_{}", name.text), Kind::Variable).term(),
    };
    let compiled = read(lfoc_cps::translate(program).term(), &input, argument);
    [literal.clone(), literal.with_term(compiled)]
}

/// Commands that, like a whole program, take only atoms and give only data.
fn first_order_commands() -> impl Iterator<Item = Judgement> {
    let is_first_order = |judgement: &Judgement| {
        let sequent = judgement.sequent.as_ref().unwrap();
        let is_data = sequent
            .declarations
            .iter()
            .all(|(name, formula)| match name.kind {
                Kind::Variable => formula.size() == 1,
                Kind::Covariable => formula
                    .subtrees()
                    .all(|part| part.label() != Connective::Not),
            });
        is_data && sequent.active.is_none() && judgement.term.size() > 15
    };
    (0..)
        .map(|seed| generate(Lfoc, seed))
        .filter(is_first_order)
        .take(SEEDS as usize)
}

/// The term as a command, and a program that hands the function of its free names to C.
fn exported(judgement: &Judgement) -> (Judgement, named::Program) {
    let derivation = judgement.typed_command().unwrap();
    let program = Exporter::abstraction(&derivation, |program, function| {
        let keep = External {
            symbol: "keep".into(),
            parameters: vec![CType::Word],
            result: CType::Word,
            is_pure: false,
        };
        Expression::Primitive(
            Primitive::External(program.tables.externals.push(keep)),
            vec![function],
        )
    });
    assert_eq!(lfoc::check(&program), Ok(()));
    (derivation.conclusion, named::from_term(program))
}

/// The λ-term that applies the function of [`exported`] to an `argument` for each name of `input`.
fn read(program: &named::Program, input: &Judgement, argument: impl Fn(Name) -> Term) -> Term {
    let arguments = tuple(input.declared_names().map(argument));
    Reader { program, arguments }.node(program.entry)
}

/// Reads the named form by the table in `lfoc_cps::nj`. No group is recursive, since no source term is.
struct Reader<'p> {
    program: &'p named::Program,
    arguments: Term,
}

impl Reader<'_> {
    fn node(&self, id: NodeId) -> Term {
        let lambda = |pattern: &Term, body: &Term| binary(Form::Lambda, pattern, body);
        let apply = |function: &Term, argument: &Term| binary(Form::Apply, function, argument);
        let bind = |pattern: &Term, value: &Term, rest: &Term| apply(&lambda(pattern, rest), value);
        let parameters = |names: &[Variable]| {
            names
                .iter()
                .map(|&x| variable(x))
                .collect::<Vec<_>>()
                .into_iter()
        };
        match &self.program.nodes[id] {
            Node::Let {
                primitive: Primitive::External(_),
                operands,
                ..
            } => apply(&atom(&operands[0]), &self.arguments),
            Node::Let {
                variable: x,
                primitive,
                operands,
                rest,
            } => {
                let (x, operand, rest) = (
                    variable(*x),
                    tuple(operands.iter().map(atom)),
                    self.node(*rest),
                );
                let is_sum = |formula| self.program.tables.formulas.sum(formula).is_some();
                match *primitive {
                    Primitive::Construct(shape) if is_sum(shape.formula) => bind(
                        &x,
                        &unary(INJECTIONS[shape.alternative as usize], &operand),
                        &rest,
                    ),
                    Primitive::Construct(_) => bind(&x, &operand, &rest),
                    // The other summand cannot arrive here; if it did, the terms would differ.
                    Primitive::Field(shape, _) if is_sum(shape.formula) => {
                        case(&operand, &x, |side| {
                            if side == i64::from(shape.alternative) {
                                rest.clone()
                            } else {
                                unreachable()
                            }
                        })
                    }
                    Primitive::Field(_, 0) => {
                        bind(&pair(&x, &fresh_variable("_")), &operand, &rest)
                    }
                    Primitive::Field(_, 1) => {
                        bind(&pair(&fresh_variable("_"), &x), &operand, &rest)
                    }
                    other => panic!("the paper has no {other:?}"),
                }
            }
            Node::Functions { group, rest } => {
                group.iter().rfold(self.node(*rest), |rest, function| {
                    let pattern = tuple(
                        parameters(&function.parameters)
                            .chain(function.continuations.iter().map(covariable)),
                    );
                    bind(
                        &variable(function.name),
                        &lambda(&pattern, &self.node(function.body)),
                        &rest,
                    )
                })
            }
            Node::Continuations { group, rest } => {
                group.iter().rfold(self.node(*rest), |rest, label| {
                    bind(
                        &covariable(&label.name),
                        &lambda(
                            &tuple(parameters(&label.parameters)),
                            &self.node(label.body),
                        ),
                        &rest,
                    )
                })
            }
            Node::Jump { target, arguments } => {
                apply(&covariable(target), &tuple(arguments.iter().map(atom)))
            }
            Node::Call(call) => {
                let arguments = call
                    .arguments
                    .iter()
                    .map(atom)
                    .chain(call.continuations.iter().map(covariable));
                apply(&atom(&call.callee), &tuple(arguments))
            }
            Node::Case(cases) => case(&atom(&cases.scrutinee), &fresh_variable("_"), |side| {
                let arm = cases.arms.iter().find(|arm| arm.0 == side).map(|arm| arm.1);
                arm.or(cases.default)
                    .map_or_else(unreachable, |body| self.node(body))
            }),
            Node::Unreachable => unreachable(),
        }
    }
}

const INJECTIONS: [Form; 2] = [Form::Inl, Form::Inr];

fn case(scrutinee: &Term, x: &Term, body: impl Fn(i64) -> Term) -> Term {
    let arms = (0..)
        .zip(INJECTIONS)
        .flat_map(|(side, injection)| [unary(injection, x), body(side)]);
    binary(
        Form::Case,
        scrutinee,
        &Term::new(Form::Scope, arms.collect::<Vec<_>>()),
    )
}

fn tuple(parts: impl Iterator<Item = Term>) -> Term {
    let parts: Vec<Term> = parts.collect();
    parts
        .into_iter()
        .rev()
        .reduce(|rest, part| pair(&part, &rest))
        .unwrap_or_else(|| fresh_variable("unit"))
}

fn unreachable() -> Term {
    binary(
        Form::Apply,
        &fresh_variable("unreachable"),
        &fresh_variable("unit"),
    )
}

fn atom(atom: &Atom) -> Term {
    variable(atom.variable().expect("the paper has no constants"))
}

fn variable(x: Variable) -> Term {
    Name::free(&format!("{x:?}'"), Kind::Variable).term()
}

fn covariable(alpha: &Covariable) -> Term {
    Name::free(&format!("{alpha:?}'"), Kind::Variable).term()
}

/// What the term's program prints on the reference machine.
fn output(judgement: &Judgement) -> String {
    struct Recorder(Vec<u8>);
    impl Host for Recorder {
        fn provides(&self, _: &External) -> bool {
            true
        }

        fn call(
            &mut self,
            _: &External,
            arguments: &[Datum<'_>],
        ) -> Result<Datum<'static>, String> {
            if let [_, Datum::Bytes(text), ..] = arguments {
                self.0.extend(text.borrow().iter());
            }
            Ok(Datum::Integer(0))
        }
    }
    let (program, mut recorder) = (judgement.to_program().unwrap(), Recorder(Vec::new()));
    assert_eq!(lfoc::check(&program), Ok(()));
    assert_eq!(
        lfoc::machine::run(&program, &mut recorder, Limits::default()),
        Ok(0)
    );
    String::from_utf8(recorder.0).unwrap()
}

//! Faulty programs are refused, or stopped, with a place and a reason.

use lfc_source::Span;
use lfoc::machine::Limits;
use lfoc::term::{Context, Value};
use lfoc::{Formula, Program};

use crate::run;

/// `errors.txt` has a program on one line and its error on the next.
#[test]
fn each_fault_has_its_message() {
    let mut lines = include_str!("errors.txt")
        .lines()
        .filter(|line| !line.is_empty());
    while let Some(source) = lines.next() {
        let error = run(source, Limits::default()).expect_err(source);
        assert_eq!(
            Some(error.as_str()),
            lines.next().map(str::trim),
            "{source}"
        );
    }
}

/// The parser cannot make these faults, but a front end or a pass can.
#[test]
fn the_checker_finds_names_out_of_scope_and_shared_binders_and_terms() {
    let fault = |build: fn(&mut Program, lfoc::Variable)| {
        let mut program = Program::default();
        let x = program.tables.variable("x".into(), Formula::INT);
        program.entry = program.cut_value(
            Value::Variable(x),
            Context::Covariable(program.exit),
            Span::NONE,
        );
        build(&mut program, x);
        lfoc::check(&program).unwrap_err().message
    };
    fn bind(program: &mut Program, x: lfoc::Variable) {
        let zero = Value::Literal(lfoc::Literal::Int(0));
        program.entry = program.cut_value(zero, Context::Bind(x, program.entry), Span::NONE);
    }
    assert!(fault(|_, _| {}).ends_with("is not in scope (LKQ rule: axiom)"));
    let bound_twice = fault(|program, x| (0..2).for_each(|_| bind(program, x)));
    assert!(bound_twice.ends_with("is bound twice (LKQ rule: unique binders)"));
    let shared = fault(|program, x| {
        let switch = Context::Switch {
            arms: vec![(0, program.entry)],
            default: program.entry,
        };
        program.entry = program.cut_value(Value::Variable(x), switch, Span::NONE);
        bind(program, x);
    });
    assert!(shared.ends_with("is used in two places (LKQ rule: tree)"));
}

//! Printing, parsing, faulty input and large input.

use super::*;
use crate::Limit;

#[test]
fn printing_then_parsing_gives_the_same_judgement() {
    for system in System::ALL {
        for seed in 0..SEEDS / 4 {
            let judgement = generate(system, seed);
            for notation in [Notation::Unicode, Notation::Ascii] {
                let text = judgement.to_text(notation);
                assert!(notation == Notation::Unicode || text.is_ascii(), "{text}");
                let parsed = parse(&text);
                assert_same(&parsed, &judgement);
                assert_eq!(parsed.to_text(notation), text);
            }
        }
    }
}

#[test]
fn abbreviations_expand_as_in_the_paper() {
    for (system, short, long) in [
        ("lfoc", "⟨x◇ | α⟩", "<x | α>"),
        (
            "lfoc",
            "μ̃(x, α•).⟨x | α⟩",
            "mu~ (x, y). <y | mu~ a^. <x | a>>",
        ),
        (
            "lfoc",
            "mu~ (a^, b^). <(a^, b^) | c>",
            "mu~ (x, y). <y | mu~ b^. <x | mu~ a^. <(a^, b^) | c>>>",
        ),
        ("lfoc", "(x, a^)♦", "mu~ b^. <(x, a^) | b>"),
        ("lfoc", "(x, y, z)", "(x, (y, z))"),
        (
            "lfoc",
            "(mu~ y. <(x, y) | a>){y/x, b/a}",
            "mu~ z. <(y, z) | b>",
        ),
        (
            "lfoc",
            "let V = (x, x); mu~ x. <V | a>",
            "mu~ y. <(y, y) | a>",
        ),
        (
            "lkt",
            "mu (x^, a). <x | a>",
            "mu [b, a]. <mu x^. <x | a> | b>",
        ),
        ("synth", "(x, inr(a^)){y/x, b^/a^}", "(y, inr(b^))"),
        (
            "synth",
            "mu~ [x, x]. {inr(x) => <x | b>, inl(x) => <x | a>}",
            "mu~ [y, y]. {inl(y) => <y | a> | inr(y) => <y | b>}",
        ),
        ("lambda-mu-cbn", "mu a. [a] f x", "mu a. <f x | a>"),
        (
            "lfoc",
            "mu~ a*. <a* | b> // as in .lfoc files",
            "mu~ a^. <a^ | b>",
        ),
        ("nj", r"\f (x, y). f x", r"\f. \(x, y). f x"),
        (
            "nj",
            "case s of [inl(x) => x | inr(y) => y]",
            "case s [inl(x) => x | inr(y) => y]",
        ),
    ] {
        let [short, long] = [short, long].map(|text| parse(&format!("system {system} {text}")));
        assert_same(&short, &long);
    }
}

#[test]
fn a_sequent_may_be_written_shortly() {
    for (text, sequent) in [
        ("<x | a> : x : A |- a : A", "x : A ⊢ a : A"),
        (r"system nj \x. x : (A -> B) -> A -> B", "⊢ (A → B) → A → B"),
        ("system llp <k | x?> : k : ~A, x : A |-", "k : ¬A, x : A ⊢"),
        (
            "x : x : A <-> B |- (A -> B) * (B -> A)",
            "x : ¬(A ⊗ ¬B) ⊗ ¬(B ⊗ ¬A) ⊢ ¬(A ⊗ ¬B) ⊗ ¬(B ⊗ ¬A) |",
        ),
    ] {
        assert_typed(&parse(text));
        assert_eq!(
            parse(text).sequent_text(Notation::Unicode).unwrap(),
            sequent
        );
    }
}

#[test]
fn faults_are_located_and_explained() {
    for (text, place, message) in [
        ("system lj x", "lj", "there is no system `lj`"),
        (
            "<x | a",
            "",
            "expected `⟩` (`>`), found the end of the input",
        ),
        ("<x | $>", "$", "unexpected character"),
        (
            "<x | x>",
            "x",
            "`x` is a variable, but stands here as a covariable",
        ),
        (
            "<inl(mu a. <x | a>) | b>",
            "mu a. <x | a>",
            "this is not a value of `lfoc`",
        ),
        ("mu~ (x, x). <x | a>", "(x, x)", "`x` is bound twice"),
        (
            "mu~ [inr(x). <x | a> | inl(y). <y | a>]",
            "mu~",
            "expected the two alternatives",
        ),
        ("mu~ inl(x). <x | a>", "inl(x)", "cannot have this pattern"),
        ("x : (x : A, x : B |- A)", "x", "`x` is declared twice"),
        ("x : (x : A & B |- A)", "&", "`&` is not a connective here"),
        (
            "<x | a> : (x : A |- a : B)",
            "a",
            "rule (axiom): this has the formula `B`, but needs the formula `A`",
        ),
        (
            "<x | a> : (|- a : B)",
            "x",
            "the sequent does not declare the variable `x`",
        ),
        (
            "(x, x) : (x : A |- A + A)",
            "(x, x)",
            "rule (conjunction right): this cannot have the formula `A ⊕ A`",
        ),
        (
            "mu~ a^. <x | a> : (x : A | A |-)",
            "a^",
            "rule (negation left)",
        ),
        ("system nj \\x. x x", "x", "rule (axiom)"),
        ("system llp <x | a>", "a", "this is not a context of `llp`"),
        (
            "system krivine-cbv <f | g x :: []>",
            "g x",
            "this is not a value",
        ),
        ("system krivine-cbn <f | a>", "a", "this is not a context"),
        (
            "system lk-tree <(mu~ x. <x | a>)^ | a>",
            "<",
            "`a` must be fresh",
        ),
        (
            "system lk-tree <(x, y) | a>",
            "x",
            "must have the form `μα.c`",
        ),
        (
            "system synth mu~ [x, y]. {inl(x) => <x | a>}",
            "mu~",
            "2, not 1",
        ),
        (
            "system synth mu~ [x, y]. {inl(x) => <x | a> | inl(y) => <y | a>}",
            "mu~",
            "no command answers the pattern `inr(y)`",
        ),
        (
            "system counterpatterns mu~ [x, y]. [x => <y | a> | y => <y | a>]",
            "<y | a>",
            "`y` is bound only in another branch",
        ),
        (
            "system synth <(y, z) | mu~ x. <x | a>>",
            "<x | a>",
            "which is not atomic",
        ),
    ] {
        let error = try_parse(text)
            .and_then(|judgement| judgement.check())
            .err()
            .unwrap_or_else(|| panic!("accepted {text}"));
        assert!(error.message.contains(message), "{text}: {}", error.message);
        assert!(
            text[error.span.start as usize..].starts_with(place),
            "{text}: {:?}",
            error.span
        );
    }
}

/// Whatever a damaged file still means, no operation panics on it.
#[test]
fn damaged_files_cause_no_panic() {
    let mut random = fastrand::Rng::with_seed(0);
    let mut accepted = 0;
    for system in System::ALL {
        for seed in 0..200 {
            let source = if system.is_strongly_focalised() || system == System::Lkt {
                System::Lfoc
            } else {
                system
            };
            let mut judgement = translate(&generate::generate_to_depth(source, seed, 2), system);
            judgement.sequent.take_if(|_| random.bool());
            let text = judgement.to_text(Notation::Unicode);
            let mut pieces: Vec<&str> = text
                .split_inclusive(|next: char| !next.is_alphanumeric())
                .collect();
            let (here, there) = (random.usize(2..pieces.len()), random.usize(2..pieces.len()));
            pieces[here] = if random.bool() { pieces[there] } else { "" };
            let Ok(damaged) = try_parse(&pieces.concat()) else {
                continue;
            };
            accepted += 1;
            if let Ok(derivation) = damaged.check() {
                assert!(derivation.to_text(Notation::Latex).is_ok());
                assert_eq!(damaged.check_with_compiler(), Ok(()), "{damaged:?}");
            }
            drop(damaged.compare(&judgement, 50));
            for translated in system.targets().filter_map(|target| {
                damaged
                    .translate(target, TranslationOptions::default())
                    .ok()
            }) {
                parse(&translated.normalise(50).result.to_text(Notation::Unicode));
            }
        }
    }
    assert!(accepted > 200, "{accepted}");
}

#[test]
fn deep_terms_do_not_overflow_the_stack() {
    const DEPTH: usize = 100_000;
    let value = format!("{}x{}", "inl(".repeat(DEPTH), ")".repeat(DEPTH));
    let judgement = parse(&format!("<{value} | mu~ y. <y | a>>"));
    assert_eq!(judgement.check_with_compiler(), Ok(()));
    assert_eq!(
        normal_form(&translate(&judgement, System::Nj)).term_text(Notation::Ascii),
        format!("k_a {value}")
    );
}

#[test]
fn endless_and_explosive_reductions_stop() {
    let omega = parse("system nj (\\x. x x) (\\x. x x)");
    assert_eq!(omega.normalise(50).limit, Some(Limit::Steps(50)));
    assert_eq!(
        omega.compare(&parse("system nj y"), 50),
        Ok(Comparison::Undecided(Limit::Steps(50)))
    );
    let doubling = format!(
        "{}<x | a>{}",
        "<(x, x) | mu~ x. ".repeat(60),
        ">".repeat(60)
    );
    assert_eq!(parse(&doubling).normalise(1000).limit, Some(Limit::Size));
    assert!(parse(&doubling).check().is_err());
}

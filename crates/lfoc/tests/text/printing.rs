//! What is printed reads well, and parses back.

use lfoc::machine::Limits;
use lfoc::print::{Notation, listing, text};

use crate::{VERSION_1, read, run};

fn reprint(source: &str, notation: Notation) -> String {
    text(
        &read(source).unwrap_or_else(|error| panic!("{error}\n{source}")),
        notation,
    )
}

#[test]
fn version_1_keeps_its_meaning_in_both_notations() {
    let expected = include_str!("../../../../tests/cases/lfoc/version_1.out");
    let (ascii, unicode) = (
        reprint(VERSION_1, Notation::Ascii),
        reprint(VERSION_1, Notation::Unicode),
    );
    for source in [VERSION_1, &ascii, &unicode] {
        assert_eq!(run(source, Limits::default()), Ok((0, expected.to_owned())));
        assert_eq!(reprint(source, Notation::Ascii), ascii);
    }
    assert!(!ascii.contains(['⟨', 'μ', '•', '¬', '⊗', '⊕']));
    for kept in [
        "@library @noinline digits",
        "@inline Io.show",
        "@toplevel `the tree`",
        "@pure pow",
    ] {
        assert!(ascii.contains(kept), "{kept}");
    }
}

#[test]
fn primitives_keep_their_names() {
    let source = include_str!("../../../../tests/cases/lfoc/version_1_primitives.lfoc");
    let printed = reprint(source, Notation::Ascii);
    assert_eq!(
        run(&printed, Limits::default()),
        Ok((0, "all hold\n".to_owned()))
    );
}

#[test]
fn the_examples_of_the_manual_exit_with_120() {
    let examples: Vec<&str> = include_str!("../../../../docs/lfoc.md")
        .split("```lfoc\n")
        .skip(1)
        .collect();
    assert_eq!(examples.len(), 2);
    for example in examples {
        let source = example.split_once("```").unwrap().0;
        assert_eq!(run(source, Limits::default()).unwrap().0, 120);
    }
}

#[test]
fn the_printer_writes_the_plainest_form() {
    let source = "lfoc 1 type t = [A | B(int, float)]
        <(mu~(x: t, k*: int). <x | mu~[B(n: int, f: float). <%int.add(n, 1) | mu~ n: int. <n | k>> | A. <0 | k>]>)*
        | mu~ f. <mu k: int. <f | call(A, k*)> | mu~ f. <f | exit>>>";
    let expected = "\
lfoc 1
type t = [A | B(int, float)]
let f(x: t, k•: int) =
  ⟨x | μ̃[
  | A. ⟨0 | k⟩
  | B(n, f#2).
    let n#2 = %int.add(n, 1) in
    ⟨n#2 | k⟩
  ]⟩
in
let f#2: int = μk. ⟨f | call(A, k•)⟩ in
⟨f#2 | exit⟩
";
    assert_eq!(reprint(source, Notation::Unicode), expected);
}

#[test]
fn names_that_look_like_keywords_survive() {
    let names = "label case of else as call apply type atom formula external unreachable _ exit true inl \
        int array `let` `mu` `` `μ` `A.let` `A.` `1` `a#2` `\\`` List.map";
    for name in names.split_whitespace() {
        let constructor = if name == "_" { "`_`#2" } else { name };
        let sum = if ["int", "array"].contains(&name) {
            "t"
        } else {
            name
        };
        let source = format!(
            "lfoc 1 type {sum} = [{constructor}({sum}) | Last] external {0}(): unit
            rec {name}({name}: {sum}, {name}*: int) =
              let label {name}(x: int) = <x | {name}> in
              let y = ({constructor}[{sum}]({name}), {name}*, true[bool]) in
              let z = ${0}() in
              case {name} of [{constructor}(x). <1 | {name}>] else Last. <2 | {name}>
            in <{name} | call(Last, exit*)>",
            if name == "``" { "f" } else { name }
        );
        let printed = reprint(&source, Notation::Ascii);
        assert_eq!(reprint(&printed, Notation::Ascii), printed);
        assert_eq!(run(&printed, Limits::default()).unwrap().0, 2, "{printed}");
    }
}

#[test]
fn a_dump_has_a_section_for_each_function_and_a_span_for_each_command() {
    let source =
        "lfoc 1 let f(k*) = let g(x) = <x | k> in <g | k> in rec h(x) = <x | exit> in <0 | exit>";
    let dump = listing(&read(source).unwrap());
    let names: Vec<&str> = dump
        .sections
        .iter()
        .map(|section| section.name.as_str())
        .collect();
    assert_eq!(names, ["f", "h", ""]);
    let origin = dump.sections[0].lines[2].origin;
    assert_eq!(
        &source[origin.start as usize..origin.end as usize],
        "<g | k>"
    );
}

#[test]
fn a_formula_that_shares_its_parts_prints_in_linear_space() {
    let doubling: String = (0..60)
        .map(|n| format!("formula f{} = f{n} * f{n}\n", n + 1))
        .collect();
    let declared =
        format!("lfoc 1 formula f0 = int {doubling} let g(x: f60) = <0 | exit> in <0 | exit>");
    let printed = reprint(&declared, Notation::Ascii);
    assert!(printed.len() < 5000);
    assert_eq!(reprint(&printed, Notation::Ascii), printed);
}

#[test]
fn terms_nest_deeply_and_chains_stay_flat() {
    const DEPTH: usize = 20_000;
    let chains = [
        ("<%int.add(x, 0) | mu~ x. ", ">"),
        ("<mu k: int. ", " | mu~ x. <x | exit>>"),
        ("<x | mu~[7. ", " | _. <1 | exit>]>"),
        ("rec label k(y) = <y | k> in ", ""),
    ];
    let nests = [
        ("<(mu~ x: int. ", ")* | call(x)>"),
        ("rec f(y) = ", " in <f | call(0)>"),
    ];
    for (index, (open, close)) in chains.into_iter().chain(nests).enumerate() {
        let source = format!(
            "lfoc 1 let x = 7 in {}<x | exit>{}",
            open.repeat(DEPTH),
            close.repeat(DEPTH)
        );
        let printed = reprint(&source, Notation::Ascii);
        assert_eq!(run(&printed, Limits::default()).unwrap().0, 7);
        assert!(
            index >= chains.len() || !printed.contains(&" ".repeat(20)),
            "{open}"
        );
    }
    let tuple = format!(
        "lfoc 1 <{}0{} | mu~ x: any. <7 | exit>>",
        "(".repeat(DEPTH),
        ",)".repeat(DEPTH)
    );
    assert_eq!(
        run(&reprint(&tuple, Notation::Ascii), Limits::default())
            .unwrap()
            .0,
        7
    );
}

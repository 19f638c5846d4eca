//! The parser's trees and errors. `grouping.txt` and `errors.txt` hold the cases.

use lfc_source::{Listing, SourceMap};

/// The dump of `source`, or its error as the user sees it.
fn parse(source: &str) -> Result<String, String> {
    let mut sources = SourceMap::new();
    let file = sources.add("a.ml", source.as_bytes().to_vec());
    let tree = ml_syntax::parse_structure(&sources, file)
        .map_err(|error| error.render(&sources, false))?;
    let mut listing = Listing::new();
    ml_syntax::dump::structure(&tree, &mut listing);
    Ok(listing.to_string())
}

/// Each line is a program, `≡` or `≢`, and the same with its grouping spelt out.
#[test]
fn phrases_group_as_in_ocaml() {
    for line in include_str!("grouping.txt").lines() {
        let (left, right) = line.split_once(['≡', '≢']).unwrap();
        assert_eq!(
            parse(left).unwrap() == parse(right).unwrap(),
            line.contains('≡'),
            "{line}"
        );
    }
}

/// Each case is a program and then its error; a line `====` separates the cases.
#[test]
fn errors_say_what_was_expected_and_what_is_open() {
    for case in include_str!("errors.txt").split("====\n") {
        let (source, expected) = case.split_at(case.find("a.ml:").unwrap());
        assert_eq!(parse(source).unwrap_err(), expected);
    }
}

#[test]
fn phrases_nest_100_000_deep() {
    const DEPTH: usize = 100_000;
    let nests = [
        ("let x = ", "(", "0", ")"),
        ("let x = ", "1 + ", "0", ""),
        ("let x = ", "1 :: ", "[]", ""),
        ("let x = ", "let y = 1 in ", "y", ""),
        ("let x = ", "if a then b else ", "c", ""),
        ("let x = ", "fun y -> ", "y", ""),
        ("let x = ", "", "r", ".field"),
        ("let ", "Some (", "_", ")"),
        ("type t = ", "int -> ", "int", " list"),
        ("", "module M = struct ", "", " end"),
        ("", "(* ", "", " *)"),
    ];
    for (start, opener, middle, closer) in nests {
        let end = if start == "let " { " = x" } else { "" };
        let source = [
            start,
            &opener.repeat(DEPTH),
            middle,
            &closer.repeat(DEPTH),
            end,
        ]
        .concat();
        assert_eq!(parse(&source).err(), None, "{opener}");
    }
}

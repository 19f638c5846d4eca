//! Missing and unused cases, refutations, `[@tailcall]` and `[@warning]`.

use crate::Folder;

const SOURCE: &str = include_str!("warnings.ml");

#[test]
fn each_marked_line_and_no_other_gets_its_warning() {
    let ran = Folder::with(&[("a.ml", SOURCE)]).lfc("check a.ml");
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    let mut faults = Vec::new();
    for (line, number) in SOURCE.lines().zip(1..) {
        let place = format!("a.ml:{number}:");
        let given: Vec<_> = ran
            .stderr
            .lines()
            .filter(|each| each.starts_with(&place))
            .collect();
        let wanted = line
            .split_once("(*! ")
            .and_then(|(_, text)| text.strip_suffix(" *)"));
        let agrees = match (wanted, &given[..]) {
            (Some(wanted), [given]) => given.contains(wanted),
            (wanted, given) => wanted.is_none() && given.is_empty(),
        };
        if !agrees {
            faults.push(format!("{line}\n    {given:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_refutation_that_does_not_hold_is_refused_with_an_example() {
    let source = "type _ t = A : int t | B : 'a t\nlet f : int t -> int = function A -> 0 | _ -> .";
    Folder::with(&[("a.ml", source)]).lfc("check a.ml").fails(
        1,
        "a.ml:2:42: error: this case cannot be refuted: `B` would reach it",
    );
}

#[test]
fn a_long_match_is_still_examined() {
    let arms: String = (0..5_000).map(|n| format!("| {n}, _ -> 0\n")).collect();
    let source = format!("let f = function\n{arms}| 77, true -> 1\n");
    let ran = Folder::with(&[("a.ml", &source)]).lfc("check a.ml");
    assert!(ran.stderr.contains("`(5000, _)` is not matched"), "{ran:?}");
    assert!(
        ran.stderr
            .contains("a.ml:5002:3: warning: this case is unused"),
        "{ran:?}"
    );
}

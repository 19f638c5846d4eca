//! The warnings that lfc gives, and the attribute `[@warning "…"]` that turns them on and off.

use ml_syntax::ast::Attribute;

#[derive(Clone, Copy)]
pub enum Warning {
    PartialMatch,
    RedundantCase,
    RedundantAlternative,
    WrongTailCall,
    UnreachableCase,
    PartialApplication,
    NonUnitStatement,
}

/// OCaml's number, letter and name for each warning, in the order of [`Warning`].
const SPELLINGS: [(u32, char, &str); 7] = [
    (8, 'p', "partial-match"),
    (11, 'u', "redundant-case"),
    (12, 'u', "redundant-subpat"),
    (51, 'a', "wrong-tailcall-expectation"),
    (56, 'a', "unreachable-case"),
    (5, 'f', "ignored-partial-application"),
    (10, 's', "non-unit-statement"),
];

/// A set of warnings.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Warnings(u8);

impl Warnings {
    pub const NONE: Warnings = Warnings(0);
    pub const ALL: Warnings = Warnings((1 << SPELLINGS.len()) - 1);

    pub fn has(self, warning: Warning) -> bool {
        self.0 >> warning as u8 & 1 == 1
    }

    /// The set in force under `attributes`.
    #[must_use]
    pub fn with(mut self, attributes: &[Attribute]) -> Warnings {
        for attribute in attributes {
            if attribute.name.symbol == "warning"
                && let Some(specification) = &attribute.payload
            {
                self.apply(specification);
            }
        }
        self
    }

    /// Reads one name, or a series such as `+a-4-8..12`.
    fn apply(&mut self, specification: &str) {
        let name = specification.trim_start_matches(['+', '-', '@']);
        if name.contains('-') && !name.contains(|c: char| c.is_ascii_digit()) && name.len() > 8 {
            return self.set(!specification.starts_with('-'), |&(_, _, own)| own == name);
        }
        let mut rest = specification;
        while let Some(first) = rest.chars().next() {
            let sign = "+-@".contains(first).then_some(first != '-');
            rest = &rest[usize::from(sign.is_some())..];
            if let Some(low) = take_number(&mut rest) {
                let high = rest.strip_prefix("..").and_then(|after| {
                    rest = after;
                    take_number(&mut rest)
                });
                let range = low..=high.unwrap_or(low);
                self.set(sign != Some(false), |(number, ..)| range.contains(number));
            } else if let Some(letter) = rest.chars().next() {
                rest = &rest[letter.len_utf8()..];
                let group = letter.to_ascii_lowercase();
                let is_on = sign.unwrap_or(letter != group);
                self.set(is_on, |&(_, own, _)| group == 'a' || group == own);
            }
        }
    }

    fn set(&mut self, is_on: bool, is_meant: impl Fn(&(u32, char, &str)) -> bool) {
        for (bit, spelling) in SPELLINGS.iter().enumerate() {
            if is_meant(spelling) {
                self.0 = self.0 & !(1 << bit) | u8::from(is_on) << bit;
            }
        }
    }
}

fn take_number(text: &mut &str) -> Option<u32> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = text[..text.len() - rest.len()].parse().ok()?;
    *text = rest;
    Some(number)
}

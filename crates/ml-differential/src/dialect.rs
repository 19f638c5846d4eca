//! What the programs of one batch may use.
//!
//! Some optimisations ask a question of the whole executable, such as whether it applies `==` to
//! blocks. A batch that used everything would never see them fire.

use crate::rule::{self, Rule};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dialect {
    pub has_effects: bool,
    /// `Control`, which OCaml lacks.
    pub has_control: bool,
    /// Physical equality and cyclic values.
    pub has_identity: bool,
    pub has_floats: bool,
}

impl Dialect {
    pub const PLAIN: Dialect = Dialect {
        has_effects: false,
        has_control: false,
        has_identity: false,
        has_floats: true,
    };

    /// The dialect of a run's `index`th batch. The periods are coprime, so every mixture comes up.
    pub fn in_turn(index: u64) -> Dialect {
        let has_effects = index % 4 == 3;
        Dialect {
            has_effects,
            has_control: matches!(index % 8, 1 | 5 | 7),
            has_identity: index % 3 == 2,
            has_floats: has_effects || index % 7 != 4,
        }
    }

    pub(crate) fn rules(self) -> Vec<Rule> {
        let grammars = [
            (true, include_str!("../grammar/values.rules")),
            (true, include_str!("../grammar/shapes.rules")),
            (self.has_identity, include_str!("../grammar/identity.rules")),
            (self.has_effects, include_str!("../grammar/effects.rules")),
            (self.has_control, include_str!("../grammar/control.rules")),
        ];
        let texts = grammars.into_iter().filter(|(is_used, _)| *is_used);
        texts
            .flat_map(|(_, text)| text.lines())
            .filter(|line| self.has_floats || !line.contains("float"))
            .filter_map(rule::parse)
            .collect()
    }
}

//! The systems of the paper, and their names.

use std::fmt;
use std::str::FromStr;

/// A calculus of the paper: a grammar, typing rules and reduction rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    KrivineByName,
    KrivineByValue,
    LambdaMuByName,
    LambdaMuByValue,
    LambdaBarMu,
    LambdaBarMuQ,
    LkTree,
    Lk,
    Lfoc,
    Lkt,
    Llp,
    Nj,
    Counterpatterns,
    Synth,
}

use System::*;

impl System {
    pub const ALL: [System; 14] = [
        KrivineByName,
        KrivineByValue,
        LambdaMuByName,
        LambdaMuByValue,
        LambdaBarMu,
        LambdaBarMuQ,
        LkTree,
        Lk,
        Lfoc,
        Lkt,
        Llp,
        Nj,
        Counterpatterns,
        Synth,
    ];

    /// What files and the command line call it.
    pub fn name(self) -> &'static str {
        match self {
            KrivineByName => "krivine-cbn",
            KrivineByValue => "krivine-cbv",
            LambdaMuByName => "lambda-mu-cbn",
            LambdaMuByValue => "lambda-mu-cbv",
            LambdaBarMu => "lambda-bar-mu",
            LambdaBarMuQ => "lambda-bar-mu-q",
            LkTree => "lk-tree",
            Lk => "lk",
            Lfoc => "lfoc",
            Lkt => "lkt",
            Llp => "llp",
            Nj => "nj",
            Counterpatterns => "counterpatterns",
            Synth => "synth",
        }
    }

    pub(crate) fn is_machine(self) -> bool {
        matches!(self, KrivineByName | KrivineByValue)
    }

    pub(crate) fn is_lambda_mu(self) -> bool {
        matches!(self, LambdaMuByName | LambdaMuByValue)
    }

    /// Whether it is one of section 2's, whose only connective is implication.
    pub(crate) fn is_implicative(self) -> bool {
        self.is_machine() || self.is_lambda_mu() || matches!(self, LambdaBarMu | LambdaBarMuQ)
    }

    /// Whether it is one of section 6's, whose variables have atomic formulas.
    pub(crate) fn is_strongly_focalised(self) -> bool {
        matches!(self, Counterpatterns | Synth)
    }

    /// Whether it reaches L_foc through the duality.
    pub(crate) fn is_by_name(self) -> bool {
        matches!(self, KrivineByName | LambdaMuByName | LambdaBarMu | Lkt)
    }

    pub(crate) fn is_confluent(self) -> bool {
        !matches!(self, LkTree | Lk)
    }

    pub(crate) fn has_explicit_substitutions(self) -> bool {
        matches!(self, Lk | Lfoc | Lkt | Llp)
    }
}

impl fmt::Display for System {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for System {
    type Err = String;

    fn from_str(name: &str) -> Result<System, String> {
        System::ALL
            .into_iter()
            .find(|system| system.name() == name)
            .ok_or_else(|| {
                let names = System::ALL.map(System::name).join(", ");
                format!("there is no system `{name}`; the systems are {names}")
            })
    }
}

//! The printer writes the paper's symbols; this respells them in ASCII or LaTeX.

/// How terms, formulas and derivations are spelt. The parser reads the first two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Unicode,
    Ascii,
    Latex,
}

/// Unicode, ASCII and LaTeX. A symbol comes before those that it starts with.
const SYMBOLS: &[[&str; 3]] = &[
    ["μ̃", "mu~ ", r"\tilde\mu "],
    ["μ", "mu ", r"\mu "],
    ["β", "beta", r"\beta "],
    ["η", "eta", r"\eta "],
    ["♦", "!", r"{}^\blacklozenge "],
    ["λ", "\\", r"\lambda "],
    ["⟨", "<", r"\langle "],
    ["⟩", ">", r"\rangle "],
    ["|", "|", r"\mid "],
    ["{", "{", r"\{"],
    ["}", "}", r"\}"],
    ["•", "^", r"{}^\bullet "],
    ["◇", "?", r"{}^\diamond "],
    ["*", "*", r"{}^\ast "],
    ["·", "::", r"\cdot "],
    ["⊙", "@", r"\odot "],
    ["↦", "=>", r"\mapsto "],
    ["⊢", "|-", r"\vdash "],
    ["⊥", "_|_", r"\perp "],
    ["¬", "~", r"\neg "],
    ["→", "->", r"\to "],
    ["∧", "/\\", r"\wedge "],
    ["∨", "\\/", r"\vee "],
    ["⊗", "*", r"\otimes "],
    ["⊕", "+", r"\oplus "],
    ["×", "*", r"\times "],
    ["⅋", "par", r"\mathbin{\rotatebox[origin=c]{180}{\&}}"],
    ["&", "&", r"\mathbin{\&}"],
];

/// The Greek letters that LaTeX knows by name.
const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa νnu ξxi πpi ρrho \
    σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";

impl Notation {
    /// Respells the symbols in `text`.
    pub fn spell(self, mut text: &str) -> String {
        if self == Notation::Unicode {
            return text.to_owned();
        }
        let mut spelt = String::new();
        while let Some(first) = text.chars().next() {
            let length = match SYMBOLS.iter().find(|[symbol, ..]| text.starts_with(symbol)) {
                Some(spellings) => {
                    spelt += spellings[self as usize];
                    spellings[0].len()
                }
                None => {
                    spelt.push(first);
                    first.len_utf8()
                }
            };
            text = &text[length..];
        }
        spelt
    }

    /// A name or an atom. LaTeX gets its final digits as a subscript.
    pub(crate) fn name(self, name: &str) -> String {
        if self != Notation::Latex {
            return name.to_owned();
        }
        let stem = name.trim_end_matches(char::is_numeric);
        let letters = |text: &str| text.chars().map(latex_letter).collect::<String>();
        match &name[stem.len()..] {
            "" => format!(r"\mathit{{{}}}", letters(stem)),
            digits => format!(r"\mathit{{{}}}_{{{}}}", letters(stem), letters(digits)),
        }
    }
}

fn latex_letter(letter: char) -> String {
    match letter {
        '_' => r"\_".to_owned(),
        '′' => "'".to_owned(),
        '₀'..='₉' => (letter as u32 - '₀' as u32).to_string(),
        _ if letter.is_ascii() => letter.to_string(),
        _ => match GREEK
            .split(' ')
            .find_map(|entry| entry.strip_prefix(letter))
        {
            Some(command) => format!(r"\{command} "),
            None => format!(r"\mathtt{{U{:04X}}}", letter as u32),
        },
    }
}

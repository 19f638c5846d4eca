//! What `lfc calc systems` tells about each system.

use crate::Notation;
use crate::System::{self, *};

const IMPLICATIVE: &str = "A ::= X | A → A                ¬A is A → R";
const CLASSICAL: &str = "A ::= X | ¬A | A ∧ A | A ∨ A";
const POSITIVE: &str = "P ::= X | ¬P | P ⊗ P | P ⊕ P                P → Q is ¬(P ⊗ ¬Q)";
const THREE_SEQUENTS: &str =
    "c : (x : A ⊢ a : B)    v : (x : A ⊢ C | a : B)    e : (x : A | C ⊢ a : B)";
const STOUP: &str = "V : (x : A ⊢ C ; a : B)";
const MACHINE_SEQUENTS: &str = "c : (x : A ⊢ R)    M : (x : A ⊢ B)    E : (x : A | B ⊢ R)";
const LAMBDA_MU: &[&str] = &[
    "c ::= ⟨M | a⟩                also written [a]M",
    "M ::= x | λx.M | M M | μa.c",
    IMPLICATIVE,
    "c : (x : A ⊢ a : B)    M : (x : A ⊢ C | a : B)",
];
const VALUES: &str = "V ::= x | (V, V) | inl(V) | inr(V) | e•";
const COUNTERPATTERNS: &str = "q ::= x | a• | (q, q) | [q, q]";

impl System {
    /// One line on what it is.
    pub fn description(self, notation: Notation) -> String {
        let [lambda_mu, lambda_bar_mu, with_mu_tilde] = match notation {
            Notation::Unicode => ["λμ", "λ̄μ", "λ̄μμ̃_Q"],
            _ => ["lambda-mu", "lambda-bar-mu", "lambda-bar-mu-mu~_Q"],
        };
        let (section, text): (u8, &str) = match self {
            KrivineByName => (2, "Krivine's machine with Felleisen's C, call-by-name"),
            KrivineByValue => (2, "Krivine's machine with Felleisen's C, call-by-value"),
            LambdaMuByName => (2, &format!("the {lambda_mu}-calculus, call-by-name")),
            LambdaMuByValue => (2, &format!("the {lambda_mu}-calculus, call-by-value")),
            LambdaBarMu => (2, &format!("Herbelin's {lambda_bar_mu}-calculus")),
            LambdaBarMuQ => (
                2,
                &format!("Curien and Herbelin's {with_mu_tilde}-calculus"),
            ),
            LkTree => (3, "LK, in the syntax of proof trees"),
            Lk => (3, "LK, in the atomic syntax with explicit substitutions"),
            Lfoc => (4, "L_foc, typed by LKQ (Figures 1 and 2)"),
            Lkt => (5, "LKT, the mirror image of LKQ"),
            Llp => (5, "the subsystem of polarised linear logic"),
            Nj => (5, "natural deduction, with products and sums (Figure 3)"),
            Counterpatterns => (6, "first-class counterpatterns and copairings"),
            Synth => (6, "L_synth (Figure 4)"),
        };
        format!("section {section}: {text}")
    }

    /// Its grammar, its sequents, its translations and an example.
    pub fn guide(self, notation: Notation) -> String {
        let line = |line: &&str| format!("    {}\n", notation.spell(line));
        let grammar: String = self.grammar().iter().map(line).collect();
        let targets: Vec<&str> = self.targets().map(System::name).collect();
        format!(
            "{self}, {}\n\n{grammar}\nIt translates directly to: {}\n\nTry: lfc calc step -s {self} '{}'\n",
            self.description(notation),
            targets.join(", "),
            self.example()
        )
    }

    fn grammar(self) -> &'static [&'static str] {
        match self {
            KrivineByName => &[
                "c ::= ⟨M | E⟩",
                "M ::= x | λx.M | M M | C(M) | E*",
                "E ::= [] | M · E",
                IMPLICATIVE,
                MACHINE_SEQUENTS,
            ],
            KrivineByValue => &[
                "c ::= ⟨M | E⟩",
                "M ::= V | M M | C(M)",
                "V ::= x | λx.M | E*",
                "E ::= [] | V · E | M ⊙ E",
                IMPLICATIVE,
                MACHINE_SEQUENTS,
            ],
            LambdaMuByName | LambdaMuByValue => LAMBDA_MU,
            LambdaBarMu => &[
                "c ::= ⟨v | e⟩",
                "v ::= x | λx.v | μa.c",
                "e ::= a | v · e",
                IMPLICATIVE,
                THREE_SEQUENTS,
            ],
            LambdaBarMuQ => &[
                "c ::= ⟨v | e⟩",
                "v ::= V | μa.c",
                "V ::= x | λx.v",
                "e ::= a | V · e | μ̃x.c",
                IMPLICATIVE,
                THREE_SEQUENTS,
                STOUP,
            ],
            LkTree => &[
                "c ::= ⟨x | a⟩ | ⟨v | a⟩ | ⟨x | e⟩ | ⟨μa.c | μ̃x.c⟩        a fresh for v, x fresh for e",
                "v ::= (μ̃x.c)• | (μa.c, μa.c) | inl(μa.c) | inr(μa.c)",
                "e ::= μ̃a•.c | μ̃(x, x).c | μ̃[inl(x).c | inr(x).c]",
                CLASSICAL,
                THREE_SEQUENTS,
            ],
            Lk => &[
                "c ::= ⟨v | e⟩ | c[v/x, e/a]",
                "v ::= x | μa.c | e• | (v, v) | inl(v) | inr(v) | v[v/x, e/a]",
                "e ::= a | μ̃x.c | μ̃a•.c | μ̃(x, x).c | μ̃[inl(x).c | inr(x).c] | e[v/x, e/a]",
                CLASSICAL,
                THREE_SEQUENTS,
            ],
            Lfoc => &[
                "c ::= ⟨v | e⟩                any term t may be t[V/x, e/a]",
                "v ::= V | μa.c               V is also written V◇",
                VALUES,
                "e ::= a | μ̃x.c | μ̃a•.c | μ̃(x, x).c | μ̃[inl(x).c | inr(x).c]",
                "V♦ is μ̃a•.⟨V | a⟩, and patterns may nest, as in μ̃(x, a•).c",
                POSITIVE,
                THREE_SEQUENTS,
                STOUP,
            ],
            Lkt => &[
                "c ::= ⟨v | e⟩                any term t may be t[v/x, E/a]",
                "e ::= E | μ̃x.c",
                "E ::= a | [E, E] | fst(E) | snd(E) | v•",
                "v ::= x | μa.c | μx•.c | μ[a, a].c | μ[fst(a).c | snd(a).c]",
                "N ::= X | ¬N | N ⅋ N | N & N                M → N is ¬M ⅋ N",
                THREE_SEQUENTS,
                "E : (x : A ; C ⊢ a : B)",
            ],
            Llp => &[
                "c ::= ⟨V | e⟩                any term t may be t[V/x]",
                VALUES,
                "e ::= V◇ | μ̃x.c | μ̃(x, x).c | μ̃[inl(x).c | inr(x).c]",
                POSITIVE,
                "c : (x : A ⊢)    V : (x : A ⊢ B ;)    e : (x : A | B ⊢)",
            ],
            Nj => &[
                "M ::= x | λx.M | λ(x, x).M | M M | (M, M) | inl(M) | inr(M)",
                "    | case M [inl(x) ↦ M | inr(x) ↦ M]",
                "A ::= X | A → A | A × A | A + A                ¬A is A → R",
                "M : (x : A ⊢ B)",
            ],
            Counterpatterns => &[
                "c ::= ⟨v | e⟩",
                "C ::= c | [q ↦ C | q ↦ C]        one copairing for each [q, q] of the binder",
                "v ::= V | μa.c",
                VALUES,
                "e ::= a | μ̃q.C",
                COUNTERPATTERNS,
                POSITIVE,
                THREE_SEQUENTS,
                STOUP,
            ],
            Synth => &[
                "c ::= ⟨v | e⟩",
                "v ::= V | μa.c",
                "V ::= p{y/x, e•/a•}              or the pattern filled in, as in (y, inl(e•))",
                "e ::= a | μ̃q.{p ↦ c | p ↦ c}     one field for each p orthogonal to q",
                "p ::= x | a• | (p, p) | inl(p) | inr(p)",
                COUNTERPATTERNS,
                POSITIVE,
                THREE_SEQUENTS,
                STOUP,
            ],
        }
    }

    /// A well-typed term that reduces, and passes `x` to a free covariable.
    fn example(self) -> &'static str {
        match self {
            KrivineByName | KrivineByValue => r"<C(\k. k x) | []>",
            LambdaMuByName | LambdaMuByValue => r"[a] (mu b. [b] \y. y) x",
            LambdaBarMu => r"<\y. mu b. <y | b> | x :: a>",
            LambdaBarMuQ => r"<x | mu~ y. <\z. z | y :: a>>",
            LkTree => {
                "<mu b. <inl(mu c. <x | c>) | b> | mu~ s. <s | mu~ [inl(y). <y | a> | inr(z). <z | a>]>>"
            }
            Lk => "<(x, mu b. <y | b>) | mu~ (u, v). <u | a>>",
            Lfoc => "<(x, a^) | mu~ (y, b^). <y | b>>",
            Lkt => "<mu [y^, b]. <y | b> | [x^, a]>",
            Llp => "<(x, y) | mu~ (u, v). <k | u?>>",
            Nj => r"case inl(x) [inl(y) => y | inr(f) => f z]",
            Counterpatterns => "<(x, inl(y)) | mu~ (u, [v, b^]). [v => <u | a> | b^ => <u | b>]>",
            Synth => {
                "<(x, inl(y)) | mu~ (u, [v, b^]). {(u, inl(v)) => <u | a> | (u, inr(b^)) => <u | b>}>"
            }
        }
    }
}

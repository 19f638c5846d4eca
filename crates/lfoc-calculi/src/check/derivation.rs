//! Typing derivations, as text and as LaTeX.

use std::fmt::Write;

use lfc_source::{Diagnostic, Span};

use crate::formula::Formula;
use crate::grammar::Sort;
use crate::syntax::Printer;
use crate::term::{Name, Term};
use crate::tree::{LARGEST, too_large};
use crate::{Judgement, Notation};

/// The proof that a term has its sequent.
pub struct Derivation {
    pub(crate) conclusion: Judgement,
    /// Each conclusion comes before its premises.
    pub(crate) inferences: Vec<Inference<Formula>>,
    /// What each `Connective::Folded` negates.
    pub(crate) folded: Vec<Formula>,
}

pub(crate) struct Inference<F> {
    pub rule: &'static str,
    pub depth: usize,
    /// The declarations that its sequent adds to the one below.
    pub bound: Vec<(Name, F)>,
    pub term: Term,
    pub sort: Sort,
    pub formula: F,
}

impl<F> Inference<F> {
    pub fn map<G>(self, mut change: impl FnMut(F) -> G) -> Inference<G> {
        let Inference {
            rule,
            depth,
            bound,
            term,
            sort,
            formula,
        } = self;
        let bound = bound
            .into_iter()
            .map(|(name, formula)| (name, change(formula)))
            .collect();
        Inference {
            rule,
            depth,
            bound,
            term,
            sort,
            formula: change(formula),
        }
    }
}

const PREAMBLE: &str = r"\documentclass{article}
\usepackage{amsmath,amssymb,graphicx}
% \infer{rule}{premises}{conclusion}
\newcommand{\infer}[3]{\vbox{\offinterlineskip\halign{\hfil##\hfil&##\cr
  \strut$#2$\cr\noalign{\vskip2pt}\hrulefill&\,\smash{\lower2pt\hbox{\scriptsize#1}}\cr
  \noalign{\vskip2pt}\strut$#3$\cr}}}
% A long judgement is broken into lines.
\newcommand{\wrap}[1]{\parbox[b]{500pt}{\centering$#1$}}
% Each tree gets a page of its own size.
\newcommand{\tree}[1]{\setbox0\hbox{$#1$}%
  \ifdefined\pdfpagewidth\pdfpagewidth=\dimexpr\wd0+2in\relax\pdfpageheight=\dimexpr\ht0+2in\relax\fi
  \shipout\box0}
\begin{document}
";

// With these bounds no box passes TeX's largest dimension, 16,383 points. Lengths are of LaTeX source.
const RULES_IN_A_TREE: usize = 20;
const MOST_PREMISES: usize = 128;
const LONGEST_LINE: usize = 800;
const LONGEST_JUDGEMENT: usize = 200_000;

impl Derivation {
    /// The judgement that was checked, with its sequent.
    pub fn conclusion(&self) -> &Judgement {
        &self.conclusion
    }

    /// One judgement to a line, with its premises indented below it; or a whole LaTeX document.
    pub fn to_text(&self, notation: Notation) -> Result<String, Diagnostic> {
        let judgements = self.judgements(notation)?;
        if notation == Notation::Latex {
            return self.document(&judgements);
        }
        let mut text = String::new();
        for (inference, judgement) in self.inferences.iter().zip(judgements) {
            let rule = notation.spell(inference.rule);
            let _ = writeln!(
                text,
                "{}{judgement}    ({})",
                "  ".repeat(inference.depth),
                rule.trim_end()
            );
        }
        Ok(text)
    }

    fn judgements(&self, notation: Notation) -> Result<Vec<String>, Diagnostic> {
        let mut printer = Printer::new(self.conclusion.system, notation);
        let mut declarations = self
            .conclusion
            .sequent
            .clone()
            .unwrap_or_default()
            .declarations;
        let mut lengths = vec![declarations.len()];
        let (mut judgements, mut size) = (Vec::new(), 0usize);
        for inference in &self.inferences {
            lengths.truncate(inference.depth + 1);
            declarations.truncate(lengths[inference.depth]);
            declarations.extend(inference.bound.iter().cloned());
            lengths.push(declarations.len());
            let active = (inference.sort != Sort::Command).then_some(&inference.formula);
            let formulas = declarations
                .iter()
                .map(|(_, formula)| formula)
                .chain(active);
            size = formulas
                .map(Formula::size)
                .fold(size + inference.term.size(), usize::saturating_add);
            if size > LARGEST {
                return Err(too_large(Span::NONE));
            }
            judgements.push(printer.sequent(
                &declarations,
                inference.sort,
                Some(&inference.term),
                active,
            ));
        }
        Ok(judgements)
    }

    /// TeX limits the size and the nesting of boxes, so a large derivation is cut into numbered trees.
    fn document(&self, judgements: &[String]) -> Result<String, Diagnostic> {
        let mut text = PREAMBLE.to_owned();
        let mut roots = vec![0];
        let mut number = 0;
        while let Some(&root) = roots.get(number) {
            let tree = self.tree(root, judgements, &mut { RULES_IN_A_TREE }, &mut roots)?;
            let title = if number == 0 {
                String::new()
            } else {
                format!(r"\mathcal{{D}}_{{{number}}}:\quad")
            };
            let _ = writeln!(text, "\\tree{{{title}{tree}}}");
            number += 1;
        }
        Ok(text + "\\end{document}\n")
    }

    fn tree(
        &self,
        index: usize,
        judgements: &[String],
        room: &mut usize,
        roots: &mut Vec<usize>,
    ) -> Result<String, Diagnostic> {
        let Inference { rule, depth, .. } = self.inferences[index];
        let above = (index + 1..self.inferences.len())
            .take_while(|&next| self.inferences[next].depth > depth);
        let premises: Vec<usize> = above
            .filter(|&next| self.inferences[next].depth == depth + 1)
            .collect();
        let judgement = &judgements[index];
        if judgement.len() > LONGEST_JUDGEMENT || premises.len() > MOST_PREMISES {
            return Err(Diagnostic::error(
                Span::NONE,
                "a rule of this derivation is too large for a page of LaTeX",
            ));
        }
        if *room == 0 {
            roots.push(index);
            return Ok(format!(r"\mathcal{{D}}_{{{}}}", roots.len() - 1));
        }
        *room = room.saturating_sub(1 + judgement.len() / (4 * LONGEST_LINE));
        let premises = premises
            .into_iter()
            .map(|premise| self.tree(premise, judgements, room, roots));
        let premises = premises.collect::<Result<Vec<_>, _>>()?.join(r"\qquad");
        let rule = if rule.is_ascii() {
            rule.to_owned()
        } else {
            format!("${}$", Notation::Latex.spell(rule))
        };
        let conclusion = if judgement.len() > LONGEST_LINE {
            // Short source lines also keep within TeX's input buffer.
            format!(
                r"\wrap{{{}}}",
                judgement
                    .replace(", ", ",\\allowbreak\n")
                    .replace('(', "(\\allowbreak ")
            )
        } else {
            judgement.clone()
        };
        Ok(format!("\n\\infer{{{rule}}}{{{premises}}}{{{conclusion}}}"))
    }
}

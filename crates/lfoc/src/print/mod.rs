//! Programs as text, in the `.lfoc` format of `docs/lfoc.md`.
//!
//! A binder's formula is left out where the parser would infer it, and a command whose last part
//! is much the largest is written with `let` or `case … else`, so that long chains stay flat.

mod commands;
mod formulas;
mod scope;
mod survey;
mod values;

use lfc_source::{Listing, Span, deep};
use rustc_hash::FxHashMap;

use crate::formula::Formula;
use crate::spelling::{C_TYPES, VERSION};
use crate::tables::{CType, Covariable, StringId, Variable};
use crate::term::Program;
pub use formulas::describe;
use scope::Scope;
use survey::Survey;

/// A whole `.lfoc` file. It parses to the same term, up to the order of arms and the spans.
pub fn text(program: &Program, notation: Notation) -> String {
    Printer::new(program, notation, false).finish().to_string()
}

/// A dump, with a section for each outermost function and a span for each line.
pub fn listing(program: &Program) -> Listing {
    Printer::new(program, Notation::Unicode, true).finish()
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Notation {
    /// `<mu k. c | mu~ x. c>`
    Ascii,
    /// `⟨μk. c | μ̃x. c⟩`
    Unicode,
}

struct Symbols {
    open: &'static str,
    close: &'static str,
    mu: &'static str,
    /// Before a name.
    mu_tilde_name: &'static str,
    mu_tilde: &'static str,
    bullet: &'static str,
    not: &'static str,
    tensor: &'static str,
    plus: &'static str,
}

impl Notation {
    fn symbols(self) -> &'static Symbols {
        match self {
            Notation::Ascii => &Symbols {
                open: "<",
                close: ">",
                mu: "mu ",
                mu_tilde_name: "mu~ ",
                mu_tilde: "mu~",
                bullet: "*",
                not: "~",
                tensor: "*",
                plus: "+",
            },
            Notation::Unicode => &Symbols {
                open: "⟨",
                close: "⟩",
                mu: "μ",
                mu_tilde_name: "μ̃",
                mu_tilde: "μ̃",
                bullet: "•",
                not: "¬",
                tensor: "⊗",
                plus: "⊕",
            },
        }
    }
}

struct Printer<'a> {
    program: &'a Program,
    /// A copy, since reading off a term's formula may intern new ones.
    typed: Program,
    survey: Survey,
    symbols: &'static Symbols,
    is_dump: bool,
    variables: Scope<Variable>,
    covariables: Scope<Covariable>,
    /// The numbers of the shared strings written so far.
    strings: FxHashMap<StringId, usize>,
    listing: Listing,
    line: String,
    line_origin: Span,
    line_depth: usize,
    depth: usize,
    /// Whether a definition has the current section to itself.
    is_in_section: bool,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program, notation: Notation, is_dump: bool) -> Printer<'a> {
        let variables = program.tables.variables.iter();
        let covariables = program.tables.covariables.iter();
        Printer {
            program,
            typed: program.clone(),
            survey: Survey::new(program, notation),
            symbols: notation.symbols(),
            is_dump,
            variables: Scope::new(variables.map(|(id, info)| (id, info.name)), is_dump),
            covariables: Scope::new(covariables.map(|(id, info)| (id, info.name)), is_dump),
            strings: FxHashMap::default(),
            listing: Listing::new(),
            line: String::new(),
            line_origin: Span::NONE,
            line_depth: 0,
            depth: 0,
            is_in_section: false,
        }
    }

    fn finish(mut self) -> Listing {
        self.covariables.bind(self.program.exit, "exit".into());
        self.command(self.program.entry);
        self.end_line();
        let mut listing = self.declarations();
        listing.sections.append(&mut self.listing.sections);
        listing.sections.retain(|section| !section.lines.is_empty());
        listing
    }

    fn declarations(&mut self) -> Listing {
        let tables = &self.program.tables;
        let mut lines = self.survey.formulas.declarations(&tables.formulas);
        let c_type = |wanted: &CType| {
            let found = C_TYPES.iter().find(|(c_type, _)| c_type == wanted);
            found.map_or("?", |(_, name)| name)
        };
        for &(id, origin) in &self.survey.externals {
            let external = &tables.externals[id];
            let parameters: Vec<&str> = external.parameters.iter().map(c_type).collect();
            let line = format!(
                "external {}{}({}): {}",
                if external.is_pure { "@pure " } else { "" },
                self.survey.external_names[&id],
                parameters.join(", "),
                c_type(&external.result)
            );
            lines.push((line, origin));
        }
        let mut listing = Listing::new();
        if !self.is_dump {
            listing.line(0, Span::NONE, format_args!("lfoc {VERSION}"));
        }
        for (line, origin) in lines {
            listing.section("", origin);
            listing.line(0, Span::NONE, line);
        }
        listing
    }

    fn write(&mut self, text: impl AsRef<str>) {
        if self.line.is_empty() {
            self.line_depth = self.depth;
        }
        self.line.push_str(text.as_ref());
    }

    fn end_line(&mut self) {
        if !self.line.is_empty() {
            self.listing
                .line(self.line_depth, self.line_origin, &self.line);
            self.line.clear();
        }
        self.line_origin = Span::NONE;
    }

    /// The first place that a line mentions is its origin.
    fn locate(&mut self, origin: Span) {
        if self.line_origin.is_none() {
            self.line_origin = origin;
        }
    }

    /// Writes a part whose binders end with it.
    fn scoped(&mut self, write: impl FnOnce(&mut Self)) {
        let marks = (self.variables.mark(), self.covariables.mark());
        deep(|| write(self));
        self.variables.leave(marks.0);
        self.covariables.leave(marks.1);
    }

    fn separated<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.write(", ");
            }
            write(self, item);
        }
    }

    fn formula(&mut self, prefix: &str, formula: Formula) {
        let formulas = &self.typed.tables.formulas;
        let text = self.survey.formulas.text(formulas, formula);
        self.write(prefix);
        self.write(text);
    }

    /// Writes `: formula`, unless the parser would infer it.
    fn annotation(&mut self, formula: Formula, inferred: Formula) {
        if formula != inferred {
            self.formula(": ", formula);
        }
    }
}

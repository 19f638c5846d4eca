//! Lowering of typed ML to L_foc, by the call-by-value encoding of Curien and Munch-Maccagnoni
//! (*The duality of computation under focus*, 2010), with a second continuation for exceptions:
//!
//! ```text
//! ⟦λx.M⟧ = (μ̃(x, α•, η•).⟨⟦M⟧ | α⟩)•
//! ⟦M N⟧  = μα.⟨⟦N⟧ | μ̃x.⟨⟦M⟧ | μ̃β•.⟨(x, α•, η•) | β⟩⟩⟩
//! ```
//!
//! An expression is lowered to a name for its value ([`Lowerer::value`]), to a command that passes
//! its value to a covariable ([`Lowerer::tail`]), or to a branch ([`Lowerer::condition`]), so that
//! few administrative redexes are made. Modules are evaluated here and leave no term.

mod application;
mod binding;
mod builder;
mod control;
mod data;
mod exception;
mod expression;
mod function;
mod layout;
pub mod limits;
mod matching;
mod modules;
mod primitive;
mod printf;
mod recursion;
mod scope;

use lfc_source::{Diagnostic, FileId, SourceMap, Span, Symbol};
use lfoc::term::CommandId;
use lfoc::{Covariable, Formula};
use rustc_hash::FxHashMap;

use builder::{Datum, Statement};

/// Lowers a checked program, or says which limit or unsupported feature it meets.
///
/// With `traces_raises`, an uncaught exception tells where it was raised.
pub fn lower(
    program: &ml_types::Program,
    sources: &SourceMap,
    traces_raises: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<lfoc::Program, Diagnostic> {
    let mut lowerer = Lowerer::new(program, sources);
    lowerer.exceptions.are_traced = traces_raises;
    lowerer.out.entry = lowerer.block(Lowerer::whole_program);
    if traces_raises {
        // The library has no sources on disk. Without places, what is inlined takes that of its call.
        for span in lowerer.out.spans.values_mut() {
            if !span.is_none() && sources.file(span.file).name().starts_with('<') {
                *span = Span::NONE;
            }
        }
    }
    warnings.append(&mut lowerer.warnings);
    match lowerer.error {
        Some(error) => Err(error),
        None => Ok(lowerer.out),
    }
}

struct Lowerer<'t> {
    program: &'t ml_types::Program,
    sources: &'t SourceMap,
    out: lfoc::Program,
    /// The statements of the blocks being built, the innermost last.
    statements: Vec<Statement>,
    /// Where the next command comes from.
    span: Span,
    site: Site,
    scopes: scope::Scopes<'t>,
    layouts: layout::Layouts,
    exceptions: exception::Exceptions,
    foreign: primitive::Foreign,
    printers: printf::Printers,
    /// Equal string literals of one file are one object, as under `ocamlopt`: programs compare them with `==`.
    literals: FxHashMap<(FileId, &'t [u8]), Datum>,
    expansion: limits::Expansion,
    /// The enclosing unit, modules and functions, for `__FUNCTION__`.
    path: Vec<Symbol>,
    /// The name of intermediate values.
    temporary: Symbol,
    /// The first error. Once it is set, nothing more is lowered.
    error: Option<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

/// What the lowering of a phrase depends on, besides the phrase.
#[derive(Clone, Copy)]
struct Site {
    frame: scope::FrameId,
    /// Where `raise` jumps.
    handler: Covariable,
    is_library: bool,
    /// Whether a structure here belongs to a unit's top level, and not to an expression.
    is_toplevel: bool,
}

impl<'t> Lowerer<'t> {
    fn new(program: &'t ml_types::Program, sources: &'t SourceMap) -> Lowerer<'t> {
        let mut out = lfoc::Program::default();
        let mut scopes = scope::Scopes::default();
        let site = Site {
            frame: scopes.new_frame(None),
            handler: out.tables.covariable("uncaught".into(), Formula::ANY),
            is_library: true,
            is_toplevel: true,
        };
        Lowerer {
            program,
            sources,
            out,
            statements: Vec::new(),
            span: Span::NONE,
            site,
            scopes,
            layouts: layout::Layouts::new(program),
            exceptions: Default::default(),
            foreign: Default::default(),
            printers: Default::default(),
            literals: Default::default(),
            expansion: Default::default(),
            path: Vec::new(),
            temporary: "t".into(),
            error: None,
            warnings: Vec::new(),
        }
    }

    /// The units in order, then `do_at_exit ()` and `⟨0 | exit⟩`.
    ///
    /// `Lfc_uncaught.report` handles the exceptions of every unit but the two that define it.
    fn whole_program(&mut self) -> CommandId {
        let last_resort = self.site.handler;
        let error = self.variable("error".into(), Formula::ANY);
        self.define_label(last_resort, &[error], |this| this.exit_with(2));
        self.predefined_exceptions();

        let units = &self.program.units;
        let defines_report = |unit: &&ml_types::tree::Unit| {
            unit.is_library && (unit.name == "Stdlib" || unit.name == "Lfc_uncaught")
        };
        for unit in units.iter().filter(defines_report) {
            self.unit(unit);
        }
        self.site.handler = self.handler(|this, error| {
            this.trace("lfc_note_uncaught", error);
            this.call_library("Lfc_uncaught", "report", &[error]);
            this.exit_with(2)
        });
        for unit in units.iter().filter(|unit| !defines_report(unit)) {
            self.unit(unit);
        }
        self.span = Span::NONE;
        self.call_library("Stdlib", "do_at_exit", &[Datum::UNIT]);
        self.exit_with(0)
    }

    fn exit_with(&mut self, status: i64) -> CommandId {
        self.jump(self.out.exit, &[Datum::int(status)])
    }

    /// Runs `work` at another site.
    fn at<R>(&mut self, site: Site, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.site, site);
        let result = work(self);
        self.site = outer;
        result
    }

    /// Runs `work` for the source at `span`.
    fn spanning<R>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.span, span);
        let result = lfc_source::deep(|| work(self));
        self.span = outer;
        result
    }

    /// Runs `work` inside the module or function called `name`.
    fn inside<R>(&mut self, name: Symbol, work: impl FnOnce(&mut Self) -> R) -> R {
        self.path.push(name);
        let result = work(self);
        self.path.pop();
        result
    }

    /// Refuses the program at the current span.
    fn refuse(&mut self, message: impl Into<String>) {
        self.error
            .get_or_insert_with(|| Diagnostic::error(self.span, message));
    }
}

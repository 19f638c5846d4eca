//! The pass runner: every stage gets its timing, its check and its dump here, and its panics caught.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use lfc_source::{Diagnostic, Listing, SourceMap};

use crate::{Compiler, Error};

/// A step of the pipeline.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub name: &'static str,
    pub summary: &'static str,
    /// The language of its dump, as a file extension; empty if it has no dump.
    pub language: &'static str,
    /// For a pass of the optimiser, which can be disabled, the least `-O` at which it runs.
    pub level: Option<u8>,
}

impl Stage {
    pub const fn new(name: &'static str, language: &'static str, summary: &'static str) -> Stage {
        Stage {
            name,
            summary,
            language,
            level: None,
        }
    }
}

/// What a stage makes.
pub trait Product {
    fn listing(&self) -> Listing;

    /// The number of nodes, where that can be compared from one pass to the next.
    fn size(&self) -> Option<usize> {
        None
    }

    /// Checks what the compiler itself should have ensured.
    fn verify(&self) -> Result<(), Diagnostic> {
        Ok(())
    }
}

/// How often each rule of a pass fired.
pub type Rules = Vec<(&'static str, usize)>;

/// What one stage did.
pub struct Report<'a> {
    pub stage: Stage,
    pub time: Duration,
    pub rules: Rules,
    pub product: &'a dyn Product,
    pub sources: &'a SourceMap,
}

/// Follows a compilation, to show its progress, times or dumps.
pub trait Observer {
    /// Whether the dump of `stage` will be asked for, since some must be recorded as the stage runs.
    fn wants_dump(&self, stage: Stage) -> bool;
    fn started(&mut self, stage: Stage);
    fn finished(&mut self, report: Report<'_>) -> Result<(), Error>;
}

impl<'a> Compiler<'a> {
    #[doc(hidden)]
    pub fn observe(&mut self, observer: &'a mut dyn Observer) {
        self.observer = Some(observer);
    }

    /// Runs `work` as `stage`.
    #[doc(hidden)]
    pub fn run<T: Product>(
        &mut self,
        stage: Stage,
        work: impl FnOnce(&mut SourceMap) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.run_counting(stage, |sources| Ok((work(sources)?, Rules::new())))
    }

    pub(crate) fn run_counting<T: Product>(
        &mut self,
        stage: Stage,
        work: impl FnOnce(&mut SourceMap) -> Result<(T, Rules), Error>,
    ) -> Result<T, Error> {
        guarded(stage.name, || {
            if let Some(observer) = &mut self.observer {
                observer.started(stage);
            }
            let start = Instant::now();
            let (product, rules) = work(&mut self.sources)?;
            let time = start.elapsed();
            // The dump comes first: it is most wanted when the check fails.
            if let Some(observer) = &mut self.observer {
                observer.finished(Report {
                    stage,
                    time,
                    rules,
                    product: &product,
                    sources: &self.sources,
                })?;
            }
            if self.options.verify {
                product.verify().map_err(|fault| Error::Internal {
                    pass: stage.name,
                    message: format!(
                        "its result is ill typed\n{}",
                        fault.render(&self.sources, false)
                    ),
                })?;
            }
            Ok(product)
        })
    }

    pub(crate) fn wants_dump(&self, stage: Stage) -> bool {
        self.observer
            .as_ref()
            .is_some_and(|observer| observer.wants_dump(stage))
    }
}

/// Turns a panic in `work` into an internal error of `pass`.
pub fn guarded<T>(pass: &'static str, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let message = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied());
        Err(Error::Internal {
            pass,
            message: message.unwrap_or("it panicked").to_owned(),
        })
    })
}

#[cfg(test)]
mod tests {
    use lfc_source::Span;

    use super::*;
    use crate::Options;

    const STAGE: Stage = Stage::new("faulty", "", "");

    struct IllTyped;

    impl Product for IllTyped {
        fn listing(&self) -> Listing {
            Listing::new()
        }

        fn verify(&self) -> Result<(), Diagnostic> {
            Err(Diagnostic::error(Span::NONE, "unbound x"))
        }
    }

    fn message(
        verify: bool,
        work: fn(&mut SourceMap) -> Result<IllTyped, Error>,
    ) -> Option<String> {
        let mut compiler = Compiler::new(Options {
            verify,
            ..Options::default()
        });
        compiler
            .run(STAGE, work)
            .err()
            .map(|error| error.to_string())
    }

    #[test]
    fn a_panic_names_the_pass_and_asks_for_a_report() {
        let message = message(false, |_| panic!("out of {}", "bounds")).unwrap();
        assert!(
            message.starts_with("internal error in the pass `faulty`: out of bounds"),
            "{message}"
        );
        assert!(message.contains("Please report it"), "{message}");
    }

    #[test]
    fn only_verify_checks_what_a_pass_makes() {
        assert_eq!(message(false, |_| Ok(IllTyped)), None);
        let message = message(true, |_| Ok(IllTyped)).unwrap();
        assert!(
            message.contains("`faulty`") && message.contains("unbound x"),
            "{message}"
        );
    }
}

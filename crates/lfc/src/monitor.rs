//! Follows a compilation for the user: progress, dumps and timings.

use std::fmt::Write;
use std::time::Duration;

use lfoc_driver::Error;
use lfoc_driver::runner::{Observer, Report, Rules, Stage};

use crate::arguments::{Colour, Inspection};
use crate::dump::Dumper;
use crate::explore::Recording;
use crate::{process, progress};

pub struct Monitor {
    pub colour: Colour,
    pub verify: bool,
    /// Present under `lfc explore`.
    pub recording: Option<Recording>,
    dumper: Dumper,
    /// Present under `--timings`.
    timings: Option<Vec<Timing>>,
}

struct Timing {
    pass: &'static str,
    time: Duration,
    size: Option<usize>,
    rules: Rules,
}

impl Monitor {
    pub fn new(inspection: Inspection, colour: Colour) -> Result<Monitor, Error> {
        progress::start();
        Ok(Monitor {
            colour,
            recording: None,
            verify: inspection.verify,
            timings: inspection.timings.then(Vec::new),
            dumper: Dumper::new(inspection, colour.on_stdout())?,
        })
    }

    pub fn conclude(&mut self, succeeded: bool) {
        progress::stop();
        if succeeded {
            process::print_error(&self.dumper.omissions());
        }
        if let Some(timings) = &self.timings {
            process::print_error(&table(timings));
        }
    }
}

impl Observer for Monitor {
    fn wants_dump(&self, stage: Stage) -> bool {
        self.recording.is_some() || self.dumper.needs(stage)
    }

    fn started(&mut self, stage: Stage) {
        progress::show(stage.name);
    }

    fn finished(&mut self, report: Report<'_>) -> Result<(), Error> {
        self.dumper.dump(&report)?;
        if let Some(recording) = &mut self.recording {
            recording.add(&report);
        }
        if let Some(timings) = &mut self.timings {
            timings.push(Timing {
                pass: report.stage.name,
                time: report.time,
                size: report.product.size(),
                rules: report.rules,
            });
        }
        Ok(())
    }
}

fn table(timings: &[Timing]) -> String {
    let width = timings
        .iter()
        .map(|timing| timing.pass.len())
        .fold("total".len(), usize::max);
    let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
    let mut text = format!("{:width$} {:>9} {:>8}  rules fired\n", "pass", "ms", "size");
    for timing in timings {
        let size = timing.size.map_or(String::new(), |size| size.to_string());
        let rules: Vec<String> = timing
            .rules
            .iter()
            .map(|(rule, count)| format!("{rule} {count}"))
            .collect();
        let row = format!(
            "{:width$} {:9.2} {size:>8}  {}",
            timing.pass,
            milliseconds(timing.time),
            rules.join(", ")
        );
        let _ = writeln!(text, "{}", row.trim_end());
    }
    let _ = writeln!(
        text,
        "{:width$} {:9.2}",
        "total",
        milliseconds(timings.iter().map(|timing| timing.time).sum())
    );
    text
}

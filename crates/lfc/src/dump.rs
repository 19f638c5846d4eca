//! Dumps in the terminal and in files.

pub mod difference;
mod highlight;
pub mod select;

use std::fmt::Write;
use std::fs;

use lfc_source::{Listing, Section};
use lfoc_driver::Error;
use lfoc_driver::runner::{Report, Stage};

use crate::arguments::Inspection;
use crate::{commands, pipeline, process};
use difference::{Change, compare};
use highlight::{paint, painted};

/// How many unchanged lines a difference shows around each change.
const CONTEXT: usize = 3;

pub struct Dumper {
    wanted: Inspection,
    colour: bool,
    stages: Vec<Stage>,
    /// The place of the running stage in `stages`, from 1.
    number: usize,
    dumped: Vec<&'static str>,
    found_function: bool,
    /// Under `--dump-diff`, the last stage and its dump.
    previous: Option<(Stage, Listing)>,
}

impl Dumper {
    pub fn new(mut wanted: Inspection, colour: bool) -> Result<Dumper, Error> {
        let stages = pipeline::stages();
        let names = || {
            stages
                .iter()
                .filter(|stage| !stage.language.is_empty())
                .map(|stage| stage.name)
                .chain(["all"])
        };
        if let Some(unknown) = wanted
            .dump
            .iter()
            .find(|name| !names().any(|known| known == *name))
        {
            return Err(Error::unknown_pass(
                "a pass that has a dump",
                unknown,
                names(),
            ));
        }
        if wanted.dump.is_empty()
            && (wanted.dump_dir.is_some() || wanted.dump_diff || wanted.dump_function.is_some())
        {
            wanted.dump.push("all".into());
        }
        let colour = colour && wanted.dump_dir.is_none();
        Ok(Dumper {
            wanted,
            colour,
            stages,
            number: 0,
            dumped: Vec::new(),
            found_function: false,
            previous: None,
        })
    }

    /// Whether the listing of `stage` is shown, or may be what the next is compared with.
    pub fn needs(&self, stage: Stage) -> bool {
        self.shows(stage) || (self.wanted.dump_diff && stage.language == "lfoc")
    }

    fn shows(&self, stage: Stage) -> bool {
        !stage.language.is_empty()
            && self
                .wanted
                .dump
                .iter()
                .any(|name| name == "all" || name == stage.name)
    }

    pub fn dump(&mut self, report: &Report<'_>) -> Result<(), Error> {
        let stage = report.stage;
        // A pass may stand in the list more than once, and `lfc opt` may run it out of turn.
        let is_running = |known: &Stage| (known.name, known.level) == (stage.name, stage.level);
        self.number += 1 + self
            .stages
            .iter()
            .skip(self.number)
            .position(is_running)
            .unwrap_or(0);
        if !self.needs(stage) {
            return Ok(());
        }
        let mut listing = report.product.listing();
        if let Some(name) = &self.wanted.dump_function {
            select::function(&mut listing, name, report.sources);
            self.found_function |= !listing.sections.is_empty();
        } else if !self.wanted.dump_library {
            select::user_code(&mut listing, report.sources);
        }
        if self.shows(stage) {
            self.dumped.push(stage.name);
            match &self.previous {
                Some((earlier, before)) if earlier.language == stage.language => {
                    let title = format!("{}, against {}", stage.name, earlier.name);
                    self.emit(stage, &title, "diff", &self.difference(before, &listing))?;
                }
                _ => self.emit(
                    stage,
                    stage.name,
                    stage.language,
                    &self.text(&listing.sections),
                )?,
            }
        }
        if self.wanted.dump_diff {
            self.previous = Some((stage, listing));
        }
        Ok(())
    }

    /// Warnings about what was asked for and never came.
    pub fn omissions(&self) -> String {
        let mut text = String::new();
        for name in self
            .wanted
            .dump
            .iter()
            .filter(|name| *name != "all" && !self.dumped.contains(&name.as_str()))
        {
            let _ = writeln!(
                text,
                "warning: the pass `{name}` did not run, so it has no dump"
            );
        }
        if let Some(name) = self
            .wanted
            .dump_function
            .as_ref()
            .filter(|_| !self.found_function)
        {
            let _ = writeln!(
                text,
                "warning: no dump has a function `{name}`; it may have been inlined or removed"
            );
        }
        text
    }

    fn emit(&self, stage: Stage, title: &str, extension: &str, text: &str) -> Result<(), Error> {
        let Some(folder) = &self.wanted.dump_dir else {
            let heading = painted(self.colour, "1;4", &format!("== {title} =="));
            return process::print(format!("{heading}\n{text}\n").as_bytes());
        };
        fs::create_dir_all(folder).map_err(|error| {
            Error::System(format!("cannot create {}: {error}", folder.display()))
        })?;
        let number = self.number;
        commands::write(
            &folder.join(format!("{number:02}-{}.{extension}", stage.name)),
            text.as_bytes(),
        )
    }

    fn text(&self, sections: &[Section]) -> String {
        let lines = sections.iter().flat_map(|section| &section.lines);
        lines
            .map(|line| paint(self.colour, &line.text) + "\n")
            .collect()
    }

    fn difference(&self, before: &Listing, after: &Listing) -> String {
        let mut text = String::new();
        for section in compare(before, after) {
            let rows = &section.rows;
            let is_near_change = |index: usize| {
                let near =
                    &rows[index.saturating_sub(CONTEXT)..rows.len().min(index + CONTEXT + 1)];
                near.iter().any(|(change, _)| *change != Change::Kept)
            };
            for (index, (change, line)) in rows
                .iter()
                .enumerate()
                .filter(|&(index, _)| is_near_change(index))
            {
                if index == 0 || !is_near_change(index - 1) {
                    let _ = writeln!(
                        text,
                        "{}",
                        painted(self.colour, "36", format!("@@ {}", section.name).trim_end())
                    );
                }
                let _ = match change {
                    Change::Kept => writeln!(text, " {}", line.text),
                    Change::Removed => writeln!(
                        text,
                        "{}",
                        painted(self.colour, "31", &format!("-{}", line.text))
                    ),
                    Change::Added => writeln!(
                        text,
                        "{}",
                        painted(self.colour, "32", &format!("+{}", line.text))
                    ),
                };
            }
        }
        if text.is_empty() {
            "no change\n".into()
        } else {
            text
        }
    }
}

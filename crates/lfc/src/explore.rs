//! `lfc explore`: one self-contained page that shows the source beside every stage.
//!
//! The page is `explore/page.html` with its style, its script and this data put in:
//!
//! ```text
//! files     [{ name, lines: [text] }]          a *place* counts the lines of all of them, from 0
//! texts     [text]                             every distinct line of every dump
//! bodies    [[change, text, place, is library, …]]   change: 0 kept, 1 removed, 2 added; place -1: none
//! stages    [{ name, summary, language, against, ms, size, rules, sections: [[name, body]] }]
//! ```

use std::collections::HashMap;
use std::hash::Hash;

use lfc_source::{FileId, Listing, SourceMap, Span};
use lfoc_driver::Error;
use lfoc_driver::runner::{Report, Stage};
use serde_json::{Value, json};

use crate::arguments::{Colour, Explore, Inspection};
use crate::commands::{compile, default_output, write};
use crate::dump::difference::{Change, compare};
use crate::dump::select;
use crate::monitor::Monitor;
use crate::protect::protect_sources;

pub fn run(arguments: Explore, colour: Colour) -> Result<u8, Error> {
    let mut options = arguments.optimiser.options();
    options.target = arguments.target.unwrap_or(options.target);
    let path = arguments
        .output
        .unwrap_or_else(|| default_output(&arguments.input.file, ".html"));
    let mut monitor = Monitor::new(Inspection::default(), colour)?;
    monitor.recording = Some(Recording {
        with_library: arguments.dump_library,
        ..Recording::default()
    });
    let compiled = compile(
        &arguments.input,
        options,
        &mut monitor,
        |compiler, program| {
            protect_sources(&path, false, &arguments.input, compiler)?;
            compiler.object(program)
        },
    )?;
    if let (Ok(_), Some(recording)) = (&compiled, monitor.recording) {
        write(&path, recording.page().as_bytes())?;
    }
    Ok(compiled.err().unwrap_or(0))
}

/// The page's data, gathered as the stages finish.
#[derive(Default)]
pub struct Recording {
    with_library: bool,
    files: Vec<Value>,
    /// The place of the first line of each of `files`.
    first_places: HashMap<FileId, i64>,
    places: i64,
    texts: Table<String>,
    bodies: Table<Vec<i64>>,
    stages: Vec<Value>,
    previous: Option<(Stage, Listing)>,
}

impl Recording {
    pub fn add(&mut self, report: &Report<'_>) {
        let (stage, sources) = (report.stage, report.sources);
        self.add_files(sources);
        let mut listing = report.product.listing();
        if !self.with_library {
            select::user_code(&mut listing, sources);
        }
        let earlier = self
            .previous
            .take()
            .filter(|(earlier, _)| earlier.language == stage.language);
        let before = earlier.as_ref().map_or(&listing, |(_, before)| before);
        let mut sections = Vec::new();
        for section in compare(before, &listing) {
            let mut body = Vec::new();
            let mut place = -1;
            for (change, line) in section.rows {
                // A line from nowhere, or from inlined library code, goes with the one before it.
                let own = self.place(line.origin, sources).unwrap_or(place);
                if change != Change::Removed {
                    place = own;
                }
                let is_library = !line.origin.is_none() && !select::is_users(line.origin, sources);
                body.extend([
                    change as i64,
                    self.texts.index(line.text.clone()),
                    own,
                    is_library.into(),
                ]);
            }
            sections.push(json!([section.name, self.bodies.index(body)]));
        }
        self.stages.push(json!({
            "name": stage.name,
            "summary": stage.summary,
            "language": stage.language,
            "against": earlier.as_ref().map(|(earlier, _)| earlier.name),
            "ms": report.time.as_secs_f64() * 1000.0,
            "size": report.product.size(),
            "rules": report.rules,
            "sections": sections,
        }));
        self.previous = Some((stage, listing));
    }

    fn add_files(&mut self, sources: &SourceMap) {
        for (id, file) in sources.files() {
            if select::is_users(Span::new(id, 0, 0), sources)
                && !self.first_places.contains_key(&id)
            {
                let text = file.text();
                let lines: Vec<&str> = text
                    .strip_suffix('\n')
                    .unwrap_or(&text)
                    .split('\n')
                    .map(str::trim_end)
                    .collect();
                self.first_places.insert(id, self.places);
                self.places += lines.len() as i64;
                self.files
                    .push(json!({ "name": file.name(), "lines": lines }));
            }
        }
    }

    fn place(&self, span: Span, sources: &SourceMap) -> Option<i64> {
        Some(
            self.first_places.get(&span.file)?
                + i64::from(sources.file(span.file).line_of(span.start))
                - 1,
        )
    }

    fn page(self) -> String {
        let data = json!({ "files": self.files, "texts": self.texts.entries(), "bodies": self.bodies.entries(), "stages": self.stages });
        // With no `<`, nothing in a program can end the element that holds it.
        let data = data.to_string().replace('<', "\\u003c");
        include_str!("explore/page.html")
            .replacen("/*STYLE*/", include_str!("explore/page.css"), 1)
            .replacen("/*SCRIPT*/", include_str!("explore/page.js"), 1)
            .replacen("/*DATA*/", &data, 1)
    }
}

/// Numbers distinct entries in the order that they first come.
#[derive(Default)]
struct Table<T>(HashMap<T, i64>);

impl<T: Eq + Hash> Table<T> {
    fn index(&mut self, entry: T) -> i64 {
        let next = self.0.len() as i64;
        *self.0.entry(entry).or_insert(next)
    }

    fn entries(self) -> Vec<T> {
        let mut numbered: Vec<_> = self.0.into_iter().collect();
        numbered.sort_unstable_by_key(|&(_, index)| index);
        numbered.into_iter().map(|(entry, _)| entry).collect()
    }
}

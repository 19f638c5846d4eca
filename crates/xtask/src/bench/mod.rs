//! Runs the benchmark programs under lfc and under the peers on `PATH`, and reports ratios.

mod chart;
mod measure;
mod report;

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::project::{Lfc, root};
use measure::{Bench, Row};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    lfc: Lfc,
    /// Folders of NAME.ml, NAME.args and NAME.out [default: tests/bench and those in it]
    folders: Vec<PathBuf>,
    /// Only the programs whose name contains this
    #[arg(long, default_value = "")]
    only: String,
    /// Each ratio is the median of this many paired runs
    #[arg(long, default_value_t = 5)]
    runs: usize,
    /// Also measure the first folder at -O0, at -O1 and with each pass off, in this many paired runs
    #[arg(long, value_name = "RUNS")]
    passes: Option<usize>,
    /// Replace the tables of docs/performance.md, and the chart
    #[arg(long, conflicts_with_all = ["folders", "only"])]
    write: bool,
}

const DEFAULT_FOLDERS: [&str; 4] = ["", "more", "control", "effects"];

pub fn run(arguments: Arguments) -> Result {
    let bench = Bench::new(arguments.lfc.path()?, arguments.runs)?;
    let mut folders = arguments.folders;
    if folders.is_empty() {
        folders.extend(DEFAULT_FOLDERS.map(|name| root().join("tests/bench").join(name)));
    }
    let mut tables = Vec::new();
    let mut charted: Option<Vec<Row>> = None;
    for folder in &folders {
        let rows = bench.compare(&programs(folder, &arguments.only)?)?;
        if !rows.is_empty() {
            let name = folder.file_name().unwrap_or_default().display().to_string();
            tables.push((name, report::programs(&rows)));
            charted.get_or_insert(rows);
        }
    }
    if let Some(runs) = arguments.passes {
        let losses = bench.switch_off(&programs(&folders[0], &arguments.only)?, runs)?;
        tables.push(("passes".to_owned(), report::passes(&losses)));
    }
    tables
        .iter()
        .for_each(|(name, table)| println!("{name}\n\n{table}"));
    if arguments.write {
        let page = root().join("docs/performance.md");
        fs::write(
            &page,
            report::replace_tables(&fs::read_to_string(&page)?, &tables)?,
        )?;
        fs::write(
            root().join("docs/performance.svg"),
            chart::svg(&charted.ok_or("no peer is on PATH")?),
        )?;
    }
    Ok(())
}

fn programs(folder: &Path, only: &str) -> Result<Vec<PathBuf>> {
    let mut sources = Vec::new();
    for entry in fs::read_dir(std::path::absolute(folder)?)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "ml") && name(&path).contains(only)
        {
            sources.push(path);
        }
    }
    sources.sort();
    Ok(sources)
}

fn name(source: &Path) -> String {
    source.file_stem().unwrap_or_default().display().to_string()
}

fn geometric_mean(ratios: impl Iterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = ratios.map(f64::ln).collect();
    (!logarithms.is_empty())
        .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

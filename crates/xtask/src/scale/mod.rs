//! Measures how the time and memory of a build grow with the program.

mod programs;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::cost::{Cost, cost_of};
use crate::project::{Lfc, output};
use programs::{FAMILIES, Shape};

/// How many times larger the large program is.
const FACTOR: usize = 10;
/// The most that time and memory may grow by with it.
const ALLOWED_GROWTH: f64 = 13.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// Measure only the shapes whose names contain this
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// The smaller size; the larger is ten times it
    #[arg(long, default_value_t = 5_000, value_parser = clap::value_parser!(u32).range(4..))]
    size: u32,
    /// Measure each shape this many times, and report the run with the median growth
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Write the programs to this folder instead of measuring
    #[arg(long, value_name = "FOLDER")]
    write: Option<PathBuf>,
    #[command(flatten)]
    lfc: Lfc,
}

pub fn run(arguments: Arguments) -> Result {
    let only = arguments.only.unwrap_or_default();
    let shapes = FAMILIES
        .into_iter()
        .flatten()
        .filter(|shape| shape.name.contains(&only));
    let sizes = [arguments.size as usize, arguments.size as usize * FACTOR];
    if let Some(folder) = arguments.write {
        fs::create_dir_all(&folder)?;
        for (shape, size) in shapes.flat_map(|shape| sizes.map(|size| (shape, size))) {
            fs::write(
                folder.join(format!("{}-{size}.ml", shape.name)),
                shape.generate(size).0,
            )?;
        }
        return Ok(());
    }

    let lfc = arguments.lfc.path()?;
    let [small, large] = sizes;
    println!(
        "| shape | s at {small} | s at {large} | growth | MiB at {small} | MiB at {large} | growth |"
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    let mut too_steep = Vec::new();
    for shape in shapes {
        let mut runs = (0..arguments.runs)
            .map(|_| {
                // Each size is timed for about as long, so that a noisy machine slows both alike.
                let small = measure(&lfc, shape, small, FACTOR)?;
                Ok((small, measure(&lfc, shape, large, 1)?))
            })
            .collect::<Result<Vec<(Cost, Cost)>>>()?;
        let growth = |(small, large): &(Cost, Cost)| large.seconds / small.seconds;
        runs.sort_by(|a, b| growth(a).total_cmp(&growth(b)));
        let median @ (small, large) = &runs[runs.len() / 2];
        let (time, memory) = (growth(median), large.mebibytes / small.mebibytes);
        println!(
            "| {} | {:.2} | {:.2} | {time:.1} | {:.0} | {:.0} | {memory:.1} |",
            shape.name, small.seconds, large.seconds, small.mebibytes, large.mebibytes
        );
        if time.max(memory) > ALLOWED_GROWTH {
            too_steep.push(shape.name);
        }
    }
    if too_steep.is_empty() {
        return Ok(());
    }
    Err(format!(
        "more than {ALLOWED_GROWTH} times the cost: {}",
        too_steep.join(", ")
    )
    .into())
}

/// The mean cost of building the program, whose output is checked.
fn measure(lfc: &Path, shape: &Shape, size: usize, builds: usize) -> Result<Cost> {
    let folder = tempfile::tempdir()?;
    let (source, expected) = shape.generate(size);
    fs::write(folder.path().join("program.ml"), source)?;
    let mut mean = Cost {
        seconds: 0.0,
        elapsed: 0.0,
        mebibytes: 0.0,
    };
    for _ in 0..builds {
        let cost = cost_of(
            Command::new(lfc)
                .args(["build", "program.ml"])
                .current_dir(&folder),
        )
        .map_err(|error| format!("{} at {size}: {error}", shape.name))?;
        mean.seconds += cost.seconds / builds as f64;
        mean.elapsed += cost.elapsed / builds as f64;
        mean.mebibytes += cost.mebibytes / builds as f64;
    }
    if output(&mut Command::new(folder.path().join("program")))? != expected {
        return Err(format!("{} at {size} prints a wrong result", shape.name).into());
    }
    Ok(mean)
}

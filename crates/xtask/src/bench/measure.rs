//! Builds and times one program after another. The two sides of a ratio run in turn.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::name;
use crate::Result;
use crate::cost::{Cost, cost_of};

/// lfc's figures over its peer's.
pub struct Row {
    pub name: String,
    pub run: f64,
    /// Against OCaml with a 32 MiB minor heap.
    pub run_against_tuned: Option<f64>,
    pub build: Option<f64>,
    /// Of lfc's program, then of the peer's.
    pub mebibytes: [f64; 2],
}

/// For each program, its time with some flags over its time with none.
pub struct Loss {
    pub flags: Vec<String>,
    pub ratios: Vec<(String, f64)>,
}

pub struct Bench {
    lfc: PathBuf,
    runs: usize,
    scratch: TempDir,
}

impl Bench {
    pub fn new(lfc: PathBuf, runs: usize) -> Result<Bench> {
        Ok(Bench {
            lfc,
            runs: runs.max(1),
            scratch: tempfile::tempdir()?,
        })
    }

    /// The peer is Chez Scheme where `NAME.ss` exists, and `ocamlopt -O3` otherwise.
    pub fn compare(&self, sources: &[PathBuf]) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        for source in sources {
            let script = source.with_extension("ss");
            let peers: &[&str] = if script.exists() {
                &["chezscheme", "chez", "scheme"]
            } else {
                &["ocamlopt"]
            };
            let Some(peer) = peers.iter().find_map(|peer| on_path(peer)) else {
                eprintln!(
                    "{}: skipped, since {} is not on PATH",
                    name(source),
                    peers[0]
                );
                continue;
            };
            fs::copy(source, self.scratch.path().join("prog.ml"))?;
            let row = if script.exists() {
                self.against_scheme(source, &peer, &script)?
            } else {
                self.against_ocaml(source, &peer)?
            };
            eprintln!("{}: {:.2}", row.name, row.run);
            rows.push(row);
        }
        Ok(rows)
    }

    fn against_ocaml(&self, source: &Path, ocamlopt: &Path) -> Result<Row> {
        let build_peer = || {
            cost_of(
                self.command(ocamlopt)
                    .args(["-O3", "-w", "-a", "prog.ml", "-o", "peer"]),
            )
        };
        let builds =
            (0..self.runs).map(|_| Ok(self.build("ours", &[])?.elapsed / build_peer()?.elapsed));
        let build = median(builds.collect::<Result<_>>()?);
        let mut triples = Vec::new();
        for _ in 0..self.runs {
            let peer = |settings: &str| {
                self.run(source, self.built("peer").env("OCAMLRUNPARAM", settings))
            };
            triples.push([
                peer("")?,
                self.run(source, &mut self.built("ours"))?,
                peer("s=4M")?,
            ]);
        }
        let against = |index: usize| {
            median(
                triples
                    .iter()
                    .map(|costs| costs[1].seconds / costs[index].seconds)
                    .collect(),
            )
        };
        let mebibytes = [triples[0][1].mebibytes, triples[0][0].mebibytes];
        Ok(Row {
            name: name(source),
            run: against(0),
            run_against_tuned: Some(against(2)),
            build: Some(build),
            mebibytes,
        })
    }

    fn against_scheme(&self, source: &Path, scheme: &Path, script: &Path) -> Result<Row> {
        self.build("ours", &[])?;
        let peer = || {
            self.run(
                source,
                self.command(scheme)
                    .args(["--optimize-level", "3", "--script"])
                    .arg(script),
            )
        };
        let pairs = (0..self.runs)
            .map(|_| Ok([self.run(source, &mut self.built("ours"))?, peer()?]))
            .collect::<Result<Vec<_>>>()?;
        let run = median(
            pairs
                .iter()
                .map(|[ours, theirs]| ours.seconds / theirs.seconds)
                .collect(),
        );
        Ok(Row {
            name: name(source),
            run,
            run_against_tuned: None,
            build: None,
            mebibytes: pairs[0].map(|cost| cost.mebibytes),
        })
    }

    /// What is lost at the lower levels, and without each pass.
    pub fn switch_off(&self, sources: &[PathBuf], runs: usize) -> Result<Vec<Loss>> {
        let mut choices = vec![vec!["-O0".to_owned()], vec!["-O1".to_owned()]];
        for pass in lfoc_driver::pipeline::stages().filter(|stage| stage.level.is_some()) {
            let flags = vec!["--disable".to_owned(), pass.name.to_owned()];
            if !choices.contains(&flags) {
                choices.push(flags);
            }
        }
        let mut losses: Vec<Loss> = choices
            .into_iter()
            .map(|flags| Loss {
                flags,
                ratios: Vec::new(),
            })
            .collect();
        for source in sources {
            eprintln!("{}: passes", name(source));
            fs::copy(source, self.scratch.path().join("prog.ml"))?;
            self.build("ours", &[])?;
            for loss in &mut losses {
                self.build("less", &loss.flags)?;
                let time = |program: &str| {
                    Ok::<f64, crate::Error>(self.run(source, &mut self.built(program))?.seconds)
                };
                let is_same = fs::read(self.scratch.path().join("ours"))?
                    == fs::read(self.scratch.path().join("less"))?;
                let ratios = (0..runs.max(1)).map(|_| {
                    Ok(if is_same {
                        1.0
                    } else {
                        time("less")? / time("ours")?
                    })
                });
                loss.ratios
                    .push((name(source), median(ratios.collect::<Result<_>>()?)));
            }
        }
        Ok(losses)
    }

    fn build(&self, output: &str, flags: &[String]) -> Result<Cost> {
        cost_of(
            self.command(&self.lfc)
                .args(["build", "prog.ml", "-o", output])
                .args(flags),
        )
    }

    /// Runs a program on its arguments, and checks what it prints.
    fn run(&self, source: &Path, command: &mut Command) -> Result<Cost> {
        let printed = self.scratch.path().join("printed");
        let arguments = fs::read_to_string(source.with_extension("args"))?;
        let cost = cost_of(
            command
                .args(arguments.split_whitespace())
                .stdout(File::create(&printed)?),
        )?;
        if fs::read(printed)? != fs::read(source.with_extension("out"))? {
            return Err(format!("{} printed a wrong result", name(source)).into());
        }
        Ok(cost)
    }

    fn built(&self, program: &str) -> Command {
        self.command(&self.scratch.path().join(program))
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.scratch);
        command
    }
}

fn on_path(program: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?)
        .map(|folder| folder.join(program))
        .find(|path| path.is_file())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

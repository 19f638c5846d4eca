//! Compiles the runtime for the host, and for the other architecture if its compiler is installed.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

include!("src/flags.rs");

fn main() {
    println!("cargo::rerun-if-changed=src");
    // The reference machine calls the half that knows nothing of the heap.
    cc::Build::new()
        .files(["src/io.c", "src/md5.c", "src/number.c", "src/sys.c"])
        .compile("lfc_system");

    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let host = env::var("CARGO_CFG_TARGET_ARCH").expect("Cargo sets the architecture");
    let mut names: Vec<String> = fs::read_dir("src")
        .expect("the sources can be listed")
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
        .filter(|name| !name.ends_with(".rs"))
        .collect();
    names.sort();

    let mut listing = String::from("&[");
    for name in &names {
        let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/src/{name}\")");
        write!(listing, "({name:?}, include_str!({path})),").expect("a string takes any text");
    }
    fs::write(out.join("sources.rs"), listing + "]").expect("OUT_DIR is writable");

    for architecture in ["x86_64", "aarch64"] {
        let object = out.join(format!("{architecture}.o"));
        if architecture == host {
            let compiler = Command::new(cc::Build::new().get_compiler().path());
            assert!(
                compile(compiler, &names, architecture, &object),
                "cannot compile the runtime"
            );
        } else {
            let compiler = Command::new(format!("{architecture}-linux-gnu-gcc"));
            if !compile(compiler, &names, architecture, &object) {
                fs::write(&object, []).expect("OUT_DIR is writable");
            }
        }
    }
}

fn compile(mut compiler: Command, names: &[String], architecture: &str, object: &Path) -> bool {
    let inputs = names.iter().filter(|name| is_compiled(name, architecture));
    compiler
        .current_dir("src")
        .args(FLAGS)
        .args(inputs)
        .arg("-o")
        .arg(object)
        .stdout(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

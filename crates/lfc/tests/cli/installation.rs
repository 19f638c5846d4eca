//! The executable is all that an installation needs. `cargo xtask try-install` runs the installers.

use crate::support::{AARCH64, AARCH64_TOOLS, LFC, installed};
use crate::{Folder, HELLO, Ran};

#[test]
fn a_copy_of_the_executable_builds_for_both_targets() {
    let folder = Folder::with(&[("a.ml", HELLO)]);
    // Copied by another process, lest a test that forks meanwhile keep the copy open for writing.
    Ran::of(folder.command("cp").args([LFC, "lfc"])).succeeds();
    let build = |flags: &[&str]| {
        let mut command = folder.command(folder.path("lfc"));
        Ran::of(
            command
                .env_clear()
                .env("PATH", std::env::var_os("PATH").unwrap())
                .args(["build", "a.ml"])
                .args(flags),
        )
        .succeeds()
    };
    build(&[]);
    assert_eq!(folder.run("a").succeeds(), "hello\n");
    if installed(AARCH64_TOOLS) {
        build(&["--target", AARCH64]);
        assert_eq!(
            Ran::of(folder.command("qemu-aarch64").arg("a")).succeeds(),
            "hello\n"
        );
    }
}

#[test]
fn a_missing_linker_is_named_with_its_package() {
    let folder = Folder::with(&[("a.ml", HELLO)]);
    let build = |flags: &[&str]| {
        Ran::of(
            folder
                .command(LFC)
                .env_clear()
                .env("PATH", folder.path(""))
                .args(["build", "a.ml"])
                .args(flags),
        )
    };
    build(&[]).fails(1, "gcc");
    if cfg!(target_arch = "x86_64") {
        build(&["--target", AARCH64]).fails(1, "gcc-aarch64-linux-gnu");
    }
    assert_eq!(folder.files(), ["a.ml"]);
}

#[test]
fn bash_completes_commands_and_options() {
    let folder = Folder::with(&[]);
    folder.write("completions", folder.lfc("completions bash").succeeds());
    let complete = |words: &str, count: usize, last: &str| {
        let script = format!(
            ". ./completions; COMP_WORDS=(lfc {words} {last}); COMP_CWORD={count}; _lfc lfc {last} lfc; echo ${{COMPREPLY[@]}}"
        );
        Ran::of(folder.command("bash").args(["-c", &script])).succeeds()
    };
    assert_eq!(complete("", 1, "exp"), "explore\n");
    assert_eq!(complete("build", 2, "--heap"), "--heap-continuations\n");
}

#[test]
fn the_man_page_and_the_manual_cover_every_command_and_option() {
    let folder = Folder::with(&[]);
    let page = folder.lfc("man").succeeds().replace("\\-", "-");
    let manual = std::fs::read_to_string(crate::support::project("docs/command-line.md")).unwrap();
    for command in [
        "build",
        "run",
        "check",
        "eval",
        "opt",
        "explore",
        "passes",
        "completions",
        "man",
    ] {
        assert!(
            page.contains(&format!(".SH \"LFC {}\"", command.to_uppercase())),
            "{command}"
        );
        assert!(manual.contains(&format!("`lfc {command}")), "{command}");
        let help = folder.lfc(&format!("{command} -h")).succeeds();
        for option in help
            .split([' ', '\n', ','])
            .filter(|word| word.starts_with("--") && word.len() > 2)
        {
            assert!(
                page.contains(option) && manual.contains(option),
                "{command} {option}"
            );
        }
    }
}

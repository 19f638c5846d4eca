//! `lfc explore`, in headless Chromium. `explore.js` plays the user.

use std::os::unix::fs::MetadataExt;

use crate::support::installed;
use crate::{Folder, Ran};

const PROGRAM: &str = "\
let rec fib n =
  if n < 2 then n
  else fib (n - 1) + fib (n - 2) + 12345
let rec repeat n text = if n > 0 then (repeat (n - 1) text; print_string text)
let () = repeat (fib (Array.length Sys.argv)) \"</script><b id=injected><!-- /*DATA*/\"
";

/// Opens the page of `program`, calls `scenario` of `explore.js` in it, and gives what that returns.
fn browse(program: &str, scenario: &str, flags: &[&str]) -> String {
    let folder = Folder::with(&[("a.ml", program)]);
    folder.lfc("explore a.ml").succeeds();
    let script = format!(
        "<script>{}\nreport({scenario});</script></body>",
        include_str!("explore.js")
    );
    folder.write(
        "test.html",
        folder.text("a.html").replace("</body>", &script),
    );

    let mut chromium = folder.command("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--user-data-dir=profile",
        "--window-size=1400,900",
    ]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]);
    chromium.arg("--host-resolver-rules=MAP * ~NOTFOUND");
    // Chromium will not start as root inside its sandbox.
    let is_root = folder.path("a.ml").metadata().unwrap().uid() == 0;
    chromium.args(is_root.then_some("--no-sandbox")).args(flags);
    let page = Ran::of(
        chromium
            .arg("--dump-dom")
            .arg(format!("file://{}", folder.path("test.html").display())),
    )
    .succeeds();
    let verdict = page
        .split_once("<output>")
        .and_then(|(_, rest)| rest.split_once("</output>"));
    verdict.expect("the page ran no script").0.to_owned()
}

#[test]
fn the_page_answers_the_mouse_and_the_keyboard() {
    if installed(&["chromium"]) {
        assert_eq!(browse(PROGRAM, "tour", &[]), "done");
    }
}

#[test]
fn the_page_follows_the_light_or_dark_setting() {
    if installed(&["chromium"]) {
        assert_eq!(
            browse(
                PROGRAM,
                "shade",
                &["--blink-settings=preferredColorScheme=1"]
            ),
            "light"
        );
        assert_eq!(
            browse(
                PROGRAM,
                "shade",
                &["--blink-settings=preferredColorScheme=0"]
            ),
            "dark"
        );
    }
}

#[test]
fn a_long_program_keeps_the_document_small() {
    if installed(&["chromium"]) {
        let function = |n: usize| {
            format!(
                "let rec f{n} x =\n  if x < {n}\n  then\n    f{} x\n  else\n    1 + f{n} (x / 2)\n\n\n",
                n - 1
            )
        };
        let program = format!(
            "let f0 x = x\n{}let () = print_int (f250 (Array.length Sys.argv))\n",
            (1..=250).map(function).collect::<String>()
        );
        assert_eq!(browse(&program, "long", &[]), "done");
    }
}

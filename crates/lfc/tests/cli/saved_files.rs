//! Source files as people save them.

use crate::Folder;

const PROGRAM: &str = "(* d\u{e9}j\u{e0} vu *)\nlet text = \"one\ntwo \\\n   three\" ^ {|\nfour|}\nlet () =\n    print_string text;\n    print_char '\n'\n";
const OUTPUT: &str = "one\ntwo three\nfour\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_line_endings_change_nothing() {
    let marked = format!("\u{feff}{PROGRAM}");
    let variants: [(&str, Vec<u8>); 11] = [
        ("clean", PROGRAM.into()),
        ("a byte-order mark", marked.clone().into()),
        ("CRLF", PROGRAM.replace('\n', "\r\n").into()),
        (
            "UTF-16 from Notepad",
            utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        ),
        ("UTF-16, big-endian", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(PROGRAM, u16::to_le_bytes)),
        (
            "Latin-1",
            PROGRAM.chars().map(|character| character as u8).collect(),
        ),
        ("tabs", PROGRAM.replace("    ", "\t").into()),
        ("no final newline", PROGRAM.trim_end().into()),
        (
            "a #! line",
            format!("#!/usr/bin/env ocaml\n{PROGRAM}").into(),
        ),
        (
            "a mark, #! and CRLF",
            format!("\u{feff}#!/usr/bin/env ocaml\n{PROGRAM}")
                .replace('\n', "\r\n")
                .into(),
        ),
    ];
    let folder = Folder::with(&[]);
    for (variant, bytes) in variants {
        folder.write("a.ml", bytes);
        assert_eq!(folder.lfc("eval a.ml").succeeds(), OUTPUT, "{variant}");
    }
}

#[test]
fn latin_1_bytes_in_a_string_stay_as_they_are() {
    let folder = Folder::with(&[]);
    folder.write("a.ml", b"let () = String.iter (fun c -> print_int (Char.code c)) \"\xe9\"; print_int (Char.code '\xe0')");
    assert_eq!(folder.lfc("eval a.ml").succeeds(), "233224");
}

#[test]
fn an_empty_file_is_a_program() {
    assert_eq!(
        Folder::with(&[("empty.ml", "")])
            .lfc("run empty.ml")
            .succeeds(),
        ""
    );
}

#[test]
fn any_name_will_do() {
    let names = [
        ("day-1.ml", "day-1"),
        ("My Prog.ML", "My Prog"),
        ("mes \u{e9}t\u{e9}s/2024.v2.ml", "2024.v2"),
        ("list.ml", "list"),
    ];
    for (source, executable) in names {
        let folder = Folder::with(&[(source, "let () = print_int (List.length [1; 2])")]);
        folder.lfc(&format!("build '{source}'")).succeeds();
        assert_eq!(folder.run(executable).succeeds(), "2");
    }
}

#[test]
fn pasted_text_gets_a_message_that_names_the_cause() {
    let cases: [(&[u8], &str); 8] = [
        (
            "let s = \u{201c}a\u{201d}".as_bytes(),
            "a.ml:1:9: error: a curly quote",
        ),
        (
            "let c = \u{2018}a\u{2019}".as_bytes(),
            "a.ml:1:9: error: a curly quote",
        ),
        (b"let s = \x93a\x94", "a.ml:1:9: error: a curly quote"),
        (
            "let s = \"a\u{201d}".as_bytes(),
            "a curly quote `\u{201d}` does not close a string",
        ),
        (
            "let\u{a0}x = 1".as_bytes(),
            "a.ml:1:4: error: a no-break space",
        ),
        (
            b"#use \"topfind\";;\nlet x = 1",
            "a.ml:1:1: error: `#use` is a toplevel directive",
        ),
        (
            b"let x = f y\n#load \"str.cma\"",
            "a.ml:2:1: error: `#load` is a toplevel directive",
        ),
        (
            b"# let x = 1;;\nval x : int = 1",
            "a.ml:1:1: error: this `#` looks like the toplevel's prompt",
        ),
    ];
    let folder = Folder::with(&[]);
    for (bytes, message) in cases {
        folder.write("a.ml", bytes);
        folder.lfc("check a.ml").fails(1, message);
    }
}

#[test]
fn columns_count_characters_in_every_encoding() {
    let program = "\u{feff}let a = 1\r\n\tlet s = \"\u{e9}\u{65e5}\" ^ oops\r\n";
    let folder = Folder::with(&[]);
    for bytes in [program.into(), utf16(program, u16::to_le_bytes)] {
        folder.write("a.ml", bytes);
        folder.lfc("check a.ml").fails(1, "a.ml:2:17: error:");
    }
}

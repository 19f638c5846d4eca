//! `external` calls C with no stubs.

use crate::Folder;

const C: &str = r#"
#include <stdint.h>
#include <string.h>
int64_t scaled(int64_t n, double by) { return (int64_t)(n * by); }
double mean(double a, double b, double c, double d, double e, double f, double g, double h, double i) {
    return (a + b + c + d + e + f + g + h + i) / 9;
}
int64_t last(int64_t a, int64_t b, int64_t c, int64_t d, int64_t e, int64_t f, int64_t g, int64_t h, int64_t i) {
    return a + b + c + d + e + f + g + h - i;
}
int32_t halved(int32_t n) { return n / 2; }
int64_t doubled(int64_t n) { return n * 2; }
int starts_with(const char *text, int64_t c) { return text[0] == c ? 256 : 0; }
const char *name(int known) { return known ? "known" : NULL; }
void shout(char *text) { for (; *text; text++) *text &= ~32; }
static int64_t count;
int64_t next(void) { return ++count; }
"#;

const ML: &str = r#"
external scaled : int -> float -> int = "scaled"
external mean : float -> float -> float -> float -> float -> float -> float -> float -> float -> float = "mean"
external last : int -> int -> int -> int -> int -> int -> int -> int -> int -> int = "last"
external halved : int32 -> int32 = "halved"
external doubled : int64 -> int64 = "doubled"
external starts_with : string -> char -> bool = "starts_with"
external name : bool -> string = "name"
external shout : bytes -> unit = "shout"
external next : unit -> int = "next"
external length : string -> int = "strlen"
let () =
  List.iter (Printf.printf "%d ") (List.map (scaled (-7)) [ 1.5; 2. ]);
  Printf.printf "%g %d %ld %Ld\n" (mean 1. 2. 3. 4. 5. 6. 7. 8. 9.) (last 1 2 3 4 5 6 7 8 100)
    (halved (-9l)) (doubled 0x3000_0000_0000_0000L);
  let text = Bytes.of_string "loud" in
  shout text;
  let first = next () in
  Printf.printf "%b %b %S %S %s %d %d %d" (starts_with "ab" 'a') (starts_with "" 'a') (name true) (name false)
    (Bytes.to_string text) first (next ()) (length (String.make 8 'x'))
"#;

#[test]
fn numbers_and_strings_cross_to_c_and_back() {
    let folder = Folder::with(&[("main.ml", ML), ("helper.c", C)]);
    for level in ["-O0", "-O2"] {
        assert_eq!(
            folder
                .lfc(&format!("run main.ml {level} --link helper.c"))
                .succeeds(),
            "-10 -14 5 -64 -4 6917529027641081856\ntrue false \"known\" \"\" LOUD 1 2 8"
        );
    }
}

#[test]
fn an_external_that_cannot_be_called_is_refused_where_it_is_declared() {
    for (declaration, message) in [
        (r#"f : int list -> int = "f""#, "can take and return only"),
        (r#"f : int -> 'a = "f""#, "can take and return only"),
        (
            r#"f : string -> int = "caml_int_of_string""#,
            "OCaml's runtime",
        ),
        (r#"f : int -> int = "a b""#, "not the name of a C function"),
        (r#"f : int -> int = "%bswap""#, "no primitive `%bswap`"),
        (r#"f : int -> int = "%addint""#, "no primitive `%addint`"),
    ] {
        let folder = Folder::with(&[("a.ml", &format!("\nexternal {declaration}\n"))]);
        folder.lfc("check a.ml").fails(1, "a.ml:2:");
        folder.lfc("check a.ml").fails(1, message);
    }
}

//! Damaged copies of a source text.

use fastrand::Rng;

const VALUES: &[&str] = &[
    "0",
    "1.5",
    "\"s\"",
    "'c'",
    "()",
    "[]",
    "None",
    "true",
    "(0, 0)",
    "(fun x -> x)",
    "(ref [])",
    "`A",
    "_",
    "[||]",
];
const TYPES: &[&str] = &[
    "int", "float", "string", "bool", "unit", "list", "option", "array", "ref", "'a", "'b", "_",
];
const OPERATORS: &[&str] = &[
    "+", "+.", "^", "@", "::", "=", "&&", ":=", ",", ";", "|>", "*", "->",
];
const OPTIONAL: &[&str] = &[
    "rec", "mutable", "private", "lazy", "ref", "Some", "!", "~", "?",
];
const SYNTAX: &str = "let in fun function match with | -> ( ) [ ] [| |] { } ; ;; : :> := . .. ' \" (* *) {| |} # \\ ` ~ ? < > = \
    if then else try exception effect when as type of and module struct sig end functor open include val external \
    object class method new constraint nonrec begin for to do done while assert [@ [@@ [% let* .%( += _ 0x 1e 99999999999999999999 \
    '\\ %d %( \u{0} \u{a0} \u{201c} \r";

/// One small change that mostly keeps the syntax, and often breaks the types.
pub fn change_meaning(source: &str, random: &mut Rng) -> String {
    let mut tokens = tokens(source);
    for _ in 0..1000 {
        let index = random.usize(..tokens.len());
        let (token, other) = (tokens[index], tokens[nearby(index, tokens.len(), random)]);
        let replacement = if OPTIONAL.contains(&token) {
            Some("")
        } else if let Some(class) = [TYPES, OPERATORS]
            .into_iter()
            .find(|class| class.contains(&token))
        {
            random.choice(class.iter().copied())
        } else if is_name(token) && is_name(other) && is_capitalised(token) == is_capitalised(other)
        {
            Some(other)
        } else if token.starts_with(|c: char| c.is_ascii_digit())
            || (is_name(token) && random.u32(0..8) == 0)
        {
            random.choice(VALUES.iter().copied())
        } else {
            None
        };
        if let Some(replacement) = replacement.filter(|replacement| *replacement != token) {
            tokens[index] = replacement;
            break;
        }
    }
    tokens.concat()
}

/// A few changes of any kind, among them pieces of `donor`. The result need not be UTF-8.
pub fn damage(source: &str, donor: &str, random: &mut Rng) -> Vec<u8> {
    let changed = change_meaning(source, random);
    let (mut tokens, donor) = (tokens(&changed), tokens(donor));
    let syntax: Vec<&str> = SYNTAX.split(' ').collect();
    for _ in 0..random.u32(0..3) {
        let start = random.usize(..tokens.len());
        let stop = tokens.len().min(start + random.usize(1..12));
        match random.u32(0..5) {
            0 if stop - start < tokens.len() => drop(tokens.drain(start..stop)),
            1 => {
                let copies =
                    tokens[start..stop].repeat(if random.u32(0..20) == 0 { 3000 } else { 1 });
                tokens.splice(start..start, copies);
            }
            2 => {
                let graft = donor[random.usize(..donor.len())..]
                    .iter()
                    .take(random.usize(1..40));
                tokens.splice(start..stop, graft.copied());
            }
            3 => {
                let other = nearby(start, tokens.len(), random);
                tokens.swap(start, other);
            }
            _ => drop(tokens.splice(
                start..start,
                [" ", syntax[random.usize(..syntax.len())], " "],
            )),
        }
    }
    let mut bytes = tokens.concat().into_bytes();
    let index = random.usize(..bytes.len().max(1));
    match (random.u32(0..20), bytes.get_mut(index)) {
        (0, Some(byte)) => *byte = random.u8(..),
        (1, _) => bytes.truncate(index),
        _ => {}
    }
    bytes
}

fn nearby(index: usize, count: usize, random: &mut Rng) -> usize {
    random.usize(index.saturating_sub(120)..count.min(index + 40))
}

fn is_capitalised(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_uppercase())
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '\'')
        && !SYNTAX.split(' ').any(|word| word == token)
}

/// Words, runs of symbols, runs of blanks and single characters; together they are the text.
fn tokens(text: &str) -> Vec<&str> {
    let class = |c: char| match c {
        _ if c.is_alphanumeric() || c == '_' || c == '\'' => 1,
        _ if "!$%&*+-./:<=>?@^|~".contains(c) => 2,
        _ if c.is_whitespace() => 3,
        _ => 0,
    };
    let mut tokens = Vec::new();
    let (mut start, mut previous) = (0, 0);
    for (index, c) in text.char_indices() {
        if index > 0 && (class(c) != previous || previous == 0) {
            tokens.push(&text[start..index]);
            start = index;
        }
        previous = class(c);
    }
    tokens.push(&text[start..]);
    tokens
}

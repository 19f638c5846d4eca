//! The rules of `grammar/*.rules`, one to a line: `WEIGHT TYPE [HABIT] :: TEMPLATE`.
//!
//! In types, the letters `T`, `A`, `B` and `C` stand for any type, `D` and `E` for data, and `O` for
//! a new abstract type. A template is ML text, in which:
//!
//! | | |
//! | --- | --- |
//! | `$x` | a fresh variable |
//! | `#2..9` | a number in that range |
//! | `«a¦b»` | one of the alternatives |
//! | `{A}` | an expression of that type |
//! | `{A×5+raise\|x:B,y:C}` | one that runs up to 5 times, favours a habit, and may use `$x` and `$y` |
//! | `{?x:A}`, `{:A}` | an integer digest of `$x`; the type's own text |
//! | `{{`, `}}` | a brace |
//!
//! A rule with a habit is rare, except below a hole that favours the habit. A template terminates
//! whatever fills its holes, so shrinking preserves termination.

use crate::types::Type;

pub struct Rule {
    pub weight: u32,
    pub result: Type,
    pub habit: Option<&'static str>,
    pub template: Vec<Piece>,
    /// The greatest number of times that a hole runs.
    pub repeats: u32,
}

pub enum Piece {
    Text(&'static str),
    Variable(char),
    Number(u32, u32),
    Choice(Vec<Vec<Piece>>),
    Hole(Hole),
    Digest(char, Type),
    TypeText(Type),
}

pub struct Hole {
    pub ty: Type,
    pub repeats: u32,
    pub habits: Vec<&'static str>,
    pub variables: Vec<(char, Type)>,
}

/// `None` for a blank line or a comment. Panics on a malformed rule: the grammar is part of this crate.
pub fn parse(line: &'static str) -> Option<Rule> {
    let is_rule = !line.is_empty() && !line.starts_with("--");
    is_rule.then(|| parse_rule(line).unwrap_or_else(|| panic!("malformed rule: {line}")))
}

fn parse_rule(line: &'static str) -> Option<Rule> {
    let (head, template) = line.split_once(" :: ")?;
    let (weight, result) = head.split_once(' ')?;
    let (result, habit) = match result.rsplit_once(' ') {
        Some((result, habit @ ("raise" | "perform" | "capture"))) => (result, Some(habit)),
        _ => (result, None),
    };
    let template = parse_template(template)?;
    let repeats = most_repeats(&template);
    Some(Rule {
        weight: weight.parse().ok()?,
        result: parse_type(result)?,
        habit,
        template,
        repeats,
    })
}

fn most_repeats(template: &[Piece]) -> u32 {
    let of_piece = |piece: &Piece| match piece {
        Piece::Hole(hole) => Some(hole.repeats),
        Piece::Choice(alternatives) => alternatives.iter().map(|pieces| most_repeats(pieces)).max(),
        _ => None,
    };
    template.iter().filter_map(of_piece).max().unwrap_or(1)
}

fn parse_template(mut text: &'static str) -> Option<Vec<Piece>> {
    let mut pieces = Vec::new();
    while let Some(start) = text.find(['$', '#', '«', '{', '}']) {
        pieces.push(Piece::Text(&text[..start]));
        let (piece, rest) = parse_piece(&text[start..])?;
        pieces.push(piece);
        text = rest;
    }
    pieces.push(Piece::Text(text));
    Some(pieces)
}

fn parse_piece(text: &'static str) -> Option<(Piece, &'static str)> {
    if text.starts_with("{{") || text.starts_with("}}") {
        return Some((Piece::Text(&text[..1]), &text[2..]));
    }
    if let Some(rest) = text.strip_prefix('$') {
        return Some((Piece::Variable(rest.chars().next()?), &rest[1..]));
    }
    if let Some(rest) = text.strip_prefix('#') {
        let (low, rest) = rest.split_once("..")?;
        let (high, rest) = rest.split_at(
            rest.find(|c: char| !c.is_ascii_digit())
                .unwrap_or(rest.len()),
        );
        return Some((Piece::Number(low.parse().ok()?, high.parse().ok()?), rest));
    }
    if let Some(rest) = text.strip_prefix('«') {
        let (inside, rest) = rest.split_once('»')?;
        return Some((
            Piece::Choice(
                inside
                    .split('¦')
                    .map(parse_template)
                    .collect::<Option<_>>()?,
            ),
            rest,
        ));
    }
    let (inside, rest) = text.strip_prefix('{')?.split_once('}')?;
    let piece = if let Some(variable) = inside.strip_prefix('?') {
        let (name, ty) = parse_variable(variable)?;
        Piece::Digest(name, ty)
    } else if let Some(ty) = inside.strip_prefix(':') {
        Piece::TypeText(parse_type(ty)?)
    } else {
        Piece::Hole(parse_hole(inside)?)
    };
    Some((piece, rest))
}

fn parse_hole(text: &'static str) -> Option<Hole> {
    let (head, variables) = text.split_once('|').unwrap_or((text, ""));
    let mut words = head.split('+');
    let head = words.next()?;
    let (ty, repeats) = head.split_once('×').unwrap_or((head, "1"));
    Some(Hole {
        ty: parse_type(ty)?,
        repeats: repeats.parse().ok()?,
        habits: words.collect(),
        variables: variables
            .split_terminator(',')
            .map(parse_variable)
            .collect::<Option<_>>()?,
    })
}

fn parse_variable(text: &'static str) -> Option<(char, Type)> {
    let (name, ty) = text.split_once(':')?;
    Some((name.parse().ok()?, parse_type(ty)?))
}

fn parse_type(text: &'static str) -> Option<Type> {
    if let Some((parameter, result)) = text.split_once(" -> ") {
        return Some(Type::function(parse_type(parameter)?, parse_type(result)?));
    }
    if text.contains(" * ") {
        return Some(Type::Tuple(
            text.split(" * ").map(parse_type).collect::<Option<_>>()?,
        ));
    }
    Some(match text.rsplit_once(' ') {
        Some((element, constructor)) => Type::of(constructor, parse_type(element)?),
        None => text.parse().map_or(Type::Base(text), Type::Letter),
    })
}

/// What the letters of one use of a rule stand for.
pub type Letters = Vec<(char, Type)>;

/// Whether `pattern` can stand for `ty`, whose parts then go to `letters`.
pub fn matches(pattern: &Type, ty: &Type, letters: &mut Letters) -> bool {
    match (pattern, ty) {
        (Type::Letter(letter), _) => {
            letters.push((*letter, ty.clone()));
            !matches!(letter, 'D' | 'E') || ty.is_data()
        }
        (Type::Of(a, pattern), Type::Of(b, ty)) => a == b && matches(pattern, ty, letters),
        (Type::Function(a, b), Type::Function(c, d)) => {
            matches(a, c, letters) && matches(b, d, letters)
        }
        (Type::Tuple(patterns), Type::Tuple(parts)) => {
            patterns.len() == parts.len()
                && patterns
                    .iter()
                    .zip(parts)
                    .all(|(pattern, part)| matches(pattern, part, letters))
        }
        _ => pattern == ty,
    }
}

//! Generated code: text with typed subexpressions, any of which the shrinker may replace.

use std::fmt;
use std::ops::Range;

use crate::types::Type;

#[derive(Clone, Debug)]
pub struct Expression {
    pub ty: Type,
    /// Every name is a letter and a number. The numbers from this one on were handed out during or
    /// after the making of this expression.
    pub first_name: u32,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub enum Part {
    Text(String),
    Child(Expression),
}

impl Expression {
    pub fn text(&mut self, text: impl Into<String>) {
        self.parts.push(Part::Text(text.into()));
    }

    pub fn child(&mut self, child: Expression) {
        self.parts.push(Part::Child(child));
    }

    /// Appends `pattern`, with the children in place of its `@` signs.
    pub fn fill(&mut self, pattern: &str, children: Vec<Expression>) {
        let mut children = children.into_iter();
        for text in pattern.split('@') {
            self.text(text);
            self.parts.extend(children.next().map(Part::Child));
        }
    }

    pub fn children(&self) -> impl Iterator<Item = (usize, &Expression)> {
        self.parts
            .iter()
            .enumerate()
            .filter_map(|(index, part)| match part {
                Part::Child(child) => Some((index, child)),
                Part::Text(_) => None,
            })
    }

    /// The subexpression that the indices of parts lead to.
    pub fn at(&mut self, path: &[usize]) -> Option<&mut Expression> {
        let Some((first, rest)) = path.split_first() else {
            return Some(self);
        };
        match self.parts.get_mut(*first)? {
            Part::Child(child) => child.at(rest),
            Part::Text(_) => None,
        }
    }

    pub fn mentions(&self, names: &Range<u32>) -> bool {
        let text = self.to_string();
        text.split(|c: char| !c.is_ascii_alphanumeric())
            .filter_map(|word| word.strip_prefix(['v', 't', 'f', 'C'])?.parse().ok())
            .any(|number: u32| names.contains(&number))
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parts.iter().try_for_each(|part| match part {
            Part::Text(text) => f.write_str(text),
            Part::Child(child) => child.fmt(f),
        })
    }
}

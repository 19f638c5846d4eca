//! Programs of any size that stretch the compiler in one direction each.
//!
//! Each starts from `one`, which the optimiser cannot see through, so that it is not folded away.

mod declarations;
mod deep;
mod long;
mod statements;

pub const FAMILIES: [&[Shape]; 4] = [
    long::SHAPES,
    deep::SHAPES,
    declarations::SHAPES,
    statements::SHAPES,
];

/// A way for a program to grow.
pub struct Shape {
    pub name: &'static str,
    /// The program of a size (in lines, elements, arms or levels), and the number that it prints.
    program: fn(usize) -> (String, usize),
}

impl Shape {
    /// The source, and its output.
    pub fn generate(&self, size: usize) -> (String, String) {
        let (body, result) = (self.program)(size);
        let source =
            format!("let one = Sys.opaque_identity 1\n{body}\nlet () = print_int result\n");
        (source, result.to_string())
    }
}

const fn shape(name: &'static str, program: fn(usize) -> (String, usize)) -> Shape {
    Shape { name, program }
}

fn each(size: usize, line: impl Fn(usize) -> String) -> String {
    (0..size).map(line).collect()
}

fn nest(depth: usize, before: &str, middle: &str, after: &str) -> String {
    format!("{}{middle}{}", before.repeat(depth), after.repeat(depth))
}

//! The `lfc` command.

fn main() {}

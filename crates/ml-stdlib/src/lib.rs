//! The standard library of lfc's ML, embedded as source.
//!
//! The sources are in `ml/`. They are checked and lowered with each program, so a module mentions
//! as few others as it can. `Stdlib` mentions none, and the modules named `Lfc_*` are internal.
//! `PRIMITIVES.md` lists what the library expects of the compiler.

/// The compilation unit called `module_name`, such as `"List"`.
pub fn source(module_name: &str) -> Option<Unit> {
    let found = UNITS.binary_search_by_key(&module_name, |unit| unit.name);
    found.ok().map(|index| UNITS[index])
}

/// The names of all units, internal ones included, in ASCII order.
pub fn module_names() -> impl Iterator<Item = &'static str> {
    UNITS.iter().map(|unit| unit.name)
}

/// One compilation unit of the library.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    /// The module's name, such as `ListLabels`.
    pub name: &'static str,
    /// The name of its files without their extension, such as `listLabels`.
    pub file_stem: &'static str,
    /// The text of the `.ml` file.
    pub implementation: &'static str,
    /// The text of the `.mli` file, if there is one.
    pub interface: Option<&'static str>,
}

static UNITS: &[Unit] = include!(concat!(env!("OUT_DIR"), "/units.rs"));

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_module_is_found_by_its_exact_name() {
        for name in module_names() {
            assert_eq!(source(name).map(|unit| unit.name), Some(name));
        }
        assert!(source("Lfc_lazy").is_some());
        assert!(source("lfc_lazy").is_none());
    }
}

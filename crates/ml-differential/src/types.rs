//! The types of generated expressions, and the ML text that belongs to each.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Base(&'static str),
    /// `list`, `option`, `array`, `ref`, `tree` or `lazy_t`.
    Of(&'static str, Rc<Type>),
    Tuple(Vec<Type>),
    Function(Rc<Type>, Rc<Type>),
    /// Type `t{id}`, with fields `f{id}_{index}`; `true` marks the mutable ones.
    Record(u32, Rc<[(Type, bool)]>),
    /// Type `t{id}`, with constructors `C{id}_{index}`.
    Variant(u32, Rc<[Vec<Type>]>),
    /// The abstract type `t{id}`, inhabited by `v{id}`.
    Abstract(u32),
    /// A letter in a rule, which stands for a type.
    Letter(char),
}

pub const INT: Type = Type::Base("int");
pub const BOOL: Type = Type::Base("bool");
pub const UNIT: Type = Type::Base("unit");
pub const FLOAT: Type = Type::Base("float");

impl Type {
    pub fn of(constructor: &'static str, element: Type) -> Type {
        Type::Of(constructor, Rc::new(element))
    }

    pub fn function(parameter: Type, result: Type) -> Type {
        Type::Function(Rc::new(parameter), Rc::new(result))
    }

    /// Whether values can be stored and compared. A stored function could come to call itself, and
    /// comparing trees with shared branches takes exponential time.
    pub fn is_data(&self) -> bool {
        match self {
            Type::Base(_) | Type::Abstract(_) | Type::Letter(_) => true,
            Type::Of("tree" | "lazy_t", _) | Type::Function(..) => false,
            Type::Of(_, element) => element.is_data(),
            Type::Tuple(parts) => parts.iter().all(Type::is_data),
            Type::Record(_, fields) => fields.iter().all(|(field, _)| field.is_data()),
            Type::Variant(_, cases) => cases.iter().flatten().all(Type::is_data),
        }
    }

    /// The plainest expression of this type.
    pub fn plainest(&self) -> String {
        match self {
            Type::Base("int") => "1".into(),
            Type::Base("bool") => "true".into(),
            Type::Base("float") => "1.5".into(),
            Type::Base("int64") => "1L".into(),
            Type::Base("int32") => "1l".into(),
            Type::Base("string") => "\"ab\"".into(),
            Type::Base(_) | Type::Letter(_) => "()".into(),
            Type::Of("list", _) => "[]".into(),
            Type::Of("option", _) => "None".into(),
            Type::Of("tree", _) => "Leaf".into(),
            Type::Of("array", element) => format!("(Array.make 4 {})", element.plainest()),
            Type::Of("ref", element) => format!("(ref {})", element.plainest()),
            Type::Of(_, element) => format!("(lazy {})", element.plainest()),
            Type::Tuple(parts) => tuple(parts.iter().map(Type::plainest)),
            Type::Function(_, result) => format!("(fun _ -> {})", result.plainest()),
            Type::Record(id, fields) => {
                record(*id, fields.iter().map(|(field, _)| field.plainest()))
            }
            Type::Variant(id, cases) => construct(*id, 0, cases[0].iter().map(Type::plainest)),
            Type::Abstract(id) => format!("v{id}"),
        }
    }

    /// An integer expression that depends on all of `value`, which is a name or in parentheses.
    pub fn digest(&self, value: &str) -> String {
        let names = |count: usize| (0..count).map(|index| format!("p{index}"));
        let sum = |parts: &mut dyn Iterator<Item = &Type>, seed: usize| {
            let terms = parts.enumerate();
            let terms = terms
                .map(|(i, part)| format!(" + {} * {}", 2 * i + 3, part.digest(&format!("p{i}"))));
            format!("{seed}{}", terms.collect::<String>())
        };
        match self {
            Type::Base("int") => value.into(),
            Type::Base("bool") => format!("(if {value} then 3 else 2)"),
            Type::Base("float") => format!("(of_float {value})"),
            Type::Base("int64") => format!("(of_int64 {value})"),
            Type::Base("int32") => format!("(Int32.to_int {value})"),
            Type::Base("unit") => format!("({value}; 1)"),
            Type::Base(_) | Type::Abstract(_) | Type::Letter(_) => {
                format!("(Hashtbl.hash {value})")
            }
            Type::Of("ref", element) => element.digest(&format!("(!{value})")),
            Type::Of("lazy_t", element) => element.digest(&format!("(Lazy.force {value})")),
            Type::Of("option", element) => format!(
                "(match {value} with None -> 0 | Some p -> 1 + {})",
                element.digest("p")
            ),
            Type::Of("array", element) => {
                format!("(of_array (fun p -> {}) {value})", element.digest("p"))
            }
            Type::Of("list", element) => {
                format!("(of_list (fun p -> {}) 9 {value})", element.digest("p"))
            }
            Type::Of(_, element) => {
                format!("(of_tree (fun p -> {}) 3 {value})", element.digest("p"))
            }
            Type::Tuple(parts) => format!(
                "(let {} = {value} in {})",
                tuple(names(parts.len())),
                sum(&mut parts.iter(), 0)
            ),
            Type::Function(parameter, result) => {
                result.digest(&format!("({value} {})", parameter.plainest()))
            }
            Type::Record(id, fields) => {
                let total = sum(&mut fields.iter().map(|(field, _)| field), 0);
                format!(
                    "(let {} = {value} in {total})",
                    record(*id, names(fields.len()))
                )
            }
            Type::Variant(id, cases) => {
                let arm = |(index, case): (usize, &Vec<Type>)| {
                    format!(
                        " | {} -> {}",
                        construct(*id, index, names(case.len())),
                        sum(&mut case.iter(), index)
                    )
                };
                format!(
                    "(match {value} with{})",
                    cases.iter().enumerate().map(arm).collect::<String>()
                )
            }
        }
    }
}

pub fn tuple(parts: impl Iterator<Item = String>) -> String {
    format!("({})", parts.collect::<Vec<_>>().join(", "))
}

pub fn record(id: u32, fields: impl Iterator<Item = String>) -> String {
    let fields = fields
        .enumerate()
        .map(|(index, field)| format!("f{id}_{index} = {field}; "));
    format!("{{ {}}}", fields.collect::<String>())
}

pub fn construct(
    id: u32,
    index: usize,
    arguments: impl ExactSizeIterator<Item = String>,
) -> String {
    match arguments.len() {
        0 => format!("C{id}_{index}"),
        _ => format!("(C{id}_{index} {})", tuple(arguments)),
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Base(name) => f.write_str(name),
            Type::Of(constructor, element) => write!(f, "{element} {constructor}"),
            Type::Tuple(parts) => write!(
                f,
                "({})",
                parts
                    .iter()
                    .map(Type::to_string)
                    .collect::<Vec<_>>()
                    .join(" * ")
            ),
            Type::Function(parameter, result) => write!(f, "({parameter} -> {result})"),
            Type::Record(id, _) | Type::Variant(id, _) | Type::Abstract(id) => write!(f, "t{id}"),
            Type::Letter(letter) => write!(f, "{letter}"),
        }
    }
}

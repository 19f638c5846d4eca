//! Random well-typed programs that end, as text.
//!
//! Beneath their `any`s they are simply typed, so only two things could make one run for ever: a
//! `rec`, and a context read from a mutable place. Each first spends a unit of the program's fuel,
//! and takes another way once there is none.

use fastrand::Rng;

use super::types::{ARRAY_LENGTH, Sums, Type};

const PRELUDE: &str = "\
type fuel = [Fuel(@mutable int)]
external lfc_channel_put(int, int): int
external lfc_flush_all(): unit
let fuel = %new[Fuel](60) in
let label finish(status: int) =
  let _ = $lfc_flush_all() in
  <%int.and(status, 63) | exit>
in
";

/// The same seed gives the same program. It writes some bytes that depend on what it computes.
pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut sums = Sums::default();
    let declarations: String = (0..random.u8(..4))
        .map(|_| sums.declare(&mut random))
        .collect();
    let size = random.u32(20..160);
    let mut generator = Generator {
        wildness: [0, 3, 10, 30][random.usize(..4)],
        random,
        sums,
        variables: Vec::new(),
        covariables: vec![("finish".to_owned(), Type::Int)],
        names: 0,
        nesting: 0,
        text: String::new(),
    };
    format!(
        "lfoc 1\n{declarations}{PRELUDE}{}\n",
        generator.command(size)
    )
}

pub(super) type Named = (String, Type);

pub(super) struct Generator {
    pub random: Rng,
    pub sums: Sums,
    /// How often, in a hundred, control goes elsewhere than to the nearest covariable.
    pub wildness: u8,
    pub variables: Vec<Named>,
    pub covariables: Vec<Named>,
    names: u32,
    /// How many values are being built around the current one.
    nesting: u32,
    /// The links of the current command so far.
    pub text: String,
}

/// Past this nesting, values are as small as they can be.
const DEEPEST: u32 = 5;

impl Generator {
    /// About `size` links, then an end.
    pub fn command(&mut self, size: u32) -> String {
        self.scoped(|generator| generator.chain(size))
    }

    /// Gives the links that `write` adds, then the command that it gives. Their names end there.
    pub fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let (mark, covariables) = (self.variables.len(), self.covariables.clone());
        let outer = std::mem::take(&mut self.text);
        let end = write(self);
        self.variables.truncate(mark);
        self.covariables = covariables;
        std::mem::replace(&mut self.text, outer) + &end
    }

    pub fn chain(&mut self, mut size: u32) -> String {
        while size > 3 || (size > 0 && self.chance(70)) {
            let share = self.random.u32(1..=size.min(4 + size / 4));
            size -= self.link(share - 1).min(size);
        }
        self.end(size)
    }

    fn end(&mut self, size: u32) -> String {
        if size > 0 {
            let (name, ty) = self.any_variable();
            return format!("<{name} | {}>", self.binding_context(&ty, size - 1));
        }
        if self.nesting < DEEPEST
            && self.chance(15 + self.wildness)
            && let Some((function, Type::Not(domain))) =
                self.variable_where(|ty| matches!(ty, Type::Not(_)))
            && (self.returns(&domain) || self.chance(self.wildness))
        {
            return format!("<{function} | call({})>", self.fresh_value(&domain, 0));
        }
        let mut targets = self.covariables.clone();
        if self.nesting >= DEEPEST {
            targets.retain(|target| self.sums.is_data(&target.1));
        }
        let index = if self.chance(self.wildness) {
            self.random.usize(..targets.len())
        } else {
            targets.len() - 1
        };
        let (name, ty) = &targets[index];
        format!("<{} | {name}>", self.value(ty, 0))
    }

    /// Whether a function of this domain is given a continuation.
    pub fn returns(&self, domain: &Type) -> bool {
        matches!(domain, Type::Tensor(components) if matches!(components.last(), Some(Type::Not(_))))
    }

    pub fn context(&mut self, ty: &Type, size: u32) -> String {
        if size == 0
            && self.chance(80)
            && let Some((name, _)) = self.covariables.iter().rev().find(|each| each.1 == *ty)
        {
            return name.clone();
        }
        self.binding_context(ty, size)
    }

    /// A context that is not a covariable.
    pub fn binding_context(&mut self, ty: &Type, size: u32) -> String {
        self.scoped(|generator| generator.eliminator(ty, size, Self::chain))
    }

    /// A context whose commands are made by `body`.
    pub fn eliminator(
        &mut self,
        ty: &Type,
        size: u32,
        mut body: impl FnMut(&mut Self, u32) -> String,
    ) -> String {
        let alternatives = self.sums.alternatives(ty);
        if *ty == Type::Int && size > 0 && self.chance(30) {
            let first = self.random.i64(-2..2);
            let keys = (first..self.random.i64(1..6))
                .map(|key| key.to_string())
                .chain(["_".to_owned()]);
            let arm = |key| {
                format!(
                    "| {key}. {}\n",
                    self.scoped(|generator| body(generator, size / 3))
                )
            };
            return format!("mu~: int [{}]", keys.map(arm).collect::<String>());
        }
        if !alternatives.is_empty() && self.nesting < DEEPEST && self.chance(80) {
            let has_default = self.chance(30);
            let mut arms = String::new();
            for alternative in alternatives {
                if has_default && self.chance(40) {
                    continue;
                }
                arms += &self.scoped(|generator| {
                    let fields = alternative.fields.iter().map(|field| {
                        let needs_fuel = field.is_mutable && !generator.sums.is_data(&field.ty);
                        if needs_fuel || generator.chance(15) {
                            "_".to_owned()
                        } else {
                            generator.bind(&field.ty)
                        }
                    });
                    let fields = fields.collect::<Vec<_>>().join(", ");
                    let command = generator.scoped(|generator| body(generator, size / 2));
                    format!("| {}({fields}). {command}\n", alternative.name)
                });
            }
            if has_default {
                arms += &format!(
                    "| _. {}",
                    self.scoped(|generator| body(generator, size / 2))
                );
            }
            return format!("mu~: {ty} [{arms}]");
        }
        let pattern = self.pattern(ty);
        format!(
            "mu~ {pattern}.\n{}",
            self.scoped(|generator| body(generator, size))
        )
    }

    /// Binders for a value. The first of its trailing covariables becomes the nearest.
    pub fn pattern(&mut self, ty: &Type) -> String {
        match ty {
            Type::Tensor(components) if self.returns(ty) || self.chance(85) => {
                let mut binders = Vec::new();
                for (position, component) in components.iter().rev().enumerate() {
                    binders.push(self.binder(component, if position < 2 { 95 } else { 0 }));
                }
                binders
                    .iter()
                    .rev()
                    .fold("(".to_owned(), |text, binder| text + binder + ", ")
                    + ")"
            }
            _ => self.binder(ty, 0),
        }
    }

    fn binder(&mut self, ty: &Type, release: u8) -> String {
        match ty {
            Type::Not(accepted) if self.chance(release + self.wildness) => {
                format!("{}*: {accepted}", self.bind_covariable(accepted))
            }
            _ => format!("{}: {ty}", self.bind(ty)),
        }
    }

    /// A value, which links added to the current command may have prepared.
    pub fn value(&mut self, ty: &Type, size: u32) -> String {
        if (self.nesting >= DEEPEST || self.chance(80))
            && let Some((name, _)) = self.variable_where(|other| other == ty)
        {
            return name;
        }
        self.fresh_value(ty, size)
    }

    pub fn fresh_value(&mut self, ty: &Type, size: u32) -> String {
        self.nesting += 1;
        let value = self.introduction(ty, size);
        self.nesting -= 1;
        value
    }

    fn introduction(&mut self, ty: &Type, size: u32) -> String {
        match ty {
            Type::Int if self.chance(90) => self.random.i64(-3..12).to_string(),
            Type::Int => self
                .pick(&[
                    "4611686018427387903",
                    "-4611686018427387904",
                    "4294967296",
                    "255",
                    "63",
                ])
                .into(),
            Type::Int64 => self
                .pick(&[
                    "0L",
                    "1L",
                    "-7L",
                    "64L",
                    "2147483649L",
                    "-9223372036854775808L",
                ])
                .into(),
            Type::Float => self
                .pick(&["0.0", "-0.0", "1.0", "2.5", "-7.25", "0.1", "3.0", "1e300"])
                .into(),
            // A literal is never written to; `bytes.set8` works on a copy.
            Type::Bytes => self
                .pick(&["\"abcdefgh\"", "\"abcdefghi\"", "\"\\xff\\x00zzzzzz!\""])
                .into(),
            Type::Boxed(scalar) => {
                let mut number = self.value(&Type::unboxed(scalar), 0);
                if *scalar == "int32" {
                    number = self.define(&Type::Int64, format!("%int64.narrow32({number})"));
                }
                self.define(ty, format!("%{scalar}.box({number})"))
            }
            Type::Array(element) => {
                let family = Self::array_family(element);
                if self.chance(50) {
                    let element = self.value(element, size);
                    return self.define(ty, format!("%{family}.make({ARRAY_LENGTH}, {element})"));
                }
                let elements = self.values(&vec![(**element).clone(); ARRAY_LENGTH], size);
                self.define(ty, format!("%{family}.of({elements})"))
            }
            Type::Tensor(components) => format!("({})", self.values(components, size)),
            Type::Not(accepted) => match self.context(accepted, size) {
                name if name.starts_with(['k', 'f']) => format!("{name}*"),
                context => format!("({context})*"),
            },
            Type::Any(hidden) => format!("({} as any)", self.value(hidden, size)),
            Type::Bool | Type::Plus(_) | Type::Sum(_) => {
                let alternatives = self.sums.alternatives(ty);
                let index = if self.nesting >= DEEPEST {
                    0
                } else {
                    self.random.usize(..alternatives.len())
                };
                let alternative = &alternatives[index];
                let types: Vec<Type> = alternative
                    .fields
                    .iter()
                    .map(|field| field.ty.clone())
                    .collect();
                let (constructor, fields) = (&alternative.constructor, self.values(&types, size));
                if alternative.fields.iter().any(|field| field.is_mutable) {
                    return self.define(ty, format!("%new[{constructor}]({fields})"));
                }
                format!("{constructor}({fields})")
            }
        }
    }

    /// Each is followed by a comma.
    pub fn values(&mut self, types: &[Type], size: u32) -> String {
        types
            .iter()
            .map(|ty| self.value(ty, size / types.len() as u32) + ", ")
            .collect()
    }

    pub fn array_family(element: &Type) -> String {
        match element.array_kind() {
            "generic" => "array".to_owned(),
            kind => format!("{kind}_array"),
        }
    }

    /// Adds the link `let x = expression in`, and gives the name.
    pub fn define(&mut self, ty: &Type, expression: impl AsRef<str>) -> String {
        let name = self.bind(ty);
        self.text += &format!("let {name}: {ty} = {} in\n", expression.as_ref());
        name
    }

    pub fn bind(&mut self, ty: &Type) -> String {
        let name = self.name('x');
        self.variables.push((name.clone(), ty.clone()));
        name
    }

    pub fn bind_covariable(&mut self, ty: &Type) -> String {
        let name = self.name('k');
        self.covariables.push((name.clone(), ty.clone()));
        name
    }

    pub fn name(&mut self, initial: char) -> String {
        self.names += 1;
        format!("{initial}{}", self.names)
    }

    /// A variable of a wanted type, more likely a recent one.
    pub fn variable_where(&mut self, is_wanted: impl Fn(&Type) -> bool) -> Option<Named> {
        let candidates: Vec<&Named> = self
            .variables
            .iter()
            .rev()
            .filter(|each| is_wanted(&each.1))
            .collect();
        let reach = if self.random.bool() {
            candidates.len().min(2)
        } else {
            candidates.len()
        };
        (reach > 0).then(|| candidates[self.random.usize(..reach)].clone())
    }

    pub fn any_variable(&mut self) -> Named {
        let wants_structure = self.chance(60);
        self.variable_where(|ty| {
            !wants_structure || !matches!(ty, Type::Int | Type::Float | Type::Int64)
        })
        .unwrap_or_else(|| (self.define(&Type::Int, "%opaque(3)"), Type::Int))
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    pub fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }
}

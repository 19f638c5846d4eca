//! The productions that follow a type's structure, and so cannot be rules of the grammar.

use crate::expression::Expression;
use crate::generate::{Generator, Variable};
use crate::types::{self, BOOL, FLOAT, INT, Type, UNIT};

impl Generator<'_> {
    pub fn some_type(&mut self, is_data: bool, depth: u32) -> Type {
        let inner = depth.saturating_sub(1);
        match self.random.u32(0..if depth == 0 { 17 } else { 34 }) {
            0..6 => INT,
            6..10 => self.float(),
            10 | 11 => Type::Base("int64"),
            12 => self.pick(&[BOOL, BOOL, UNIT, Type::Base("int32"), Type::Base("int32")]),
            13 => Type::Base("string"),
            14..17 if !self.declared.is_empty() => {
                let index = self.random.usize(..self.declared.len());
                Some(self.declared[index].clone())
                    .filter(|ty| !is_data || ty.is_data())
                    .unwrap_or(INT)
            }
            14..17 => self.float(),
            17..21 => Type::Tuple(
                (0..self.random.u32(2..4))
                    .map(|_| self.some_type(is_data, inner))
                    .collect(),
            ),
            21..25 => Type::of(
                self.pick(&["list", "list", "option"]),
                self.some_type(is_data, inner),
            ),
            25..27 => Type::of(self.pick(&["array", "ref"]), self.some_type(true, inner)),
            27 if !is_data => Type::of(
                self.pick(&["tree", "tree", "lazy_t"]),
                self.some_type(true, inner),
            ),
            28..31 if !is_data => {
                Type::function(self.some_type(false, inner), self.some_type(false, inner))
            }
            _ => self
                .some_variable()
                .map(|variable| variable.ty)
                .filter(Type::is_data)
                .unwrap_or(INT),
        }
    }

    fn float(&self) -> Type {
        if self.dialect.has_floats { FLOAT } else { INT }
    }

    /// Declares a record or a variant.
    pub fn declaration(&mut self) -> Expression {
        let mut item = self.start(&UNIT);
        let id = self.fresh_name();
        let count = if self.random.u32(0..12) == 0 {
            18
        } else {
            self.random.usize(1..5)
        };
        let depth = u32::from(count < 5);
        let ty = if self.random.bool() {
            let is_all_float = self.random.u32(0..5) == 0;
            // A wider record of floats hashes differently from OCaml's.
            let count = if is_all_float { count.min(16) } else { count };
            let mut fields = Vec::new();
            item.text(format!("type t{id} = {{"));
            for index in 0..count {
                let is_mutable = self.random.u32(0..3) == 0;
                let ty = if is_all_float {
                    self.float()
                } else {
                    self.some_type(is_mutable, depth)
                };
                item.text(format!(
                    " {}f{id}_{index} : {ty};",
                    if is_mutable { "mutable " } else { "" }
                ));
                fields.push((ty, is_mutable));
            }
            item.text(" }");
            Type::Record(id, fields.into())
        } else {
            let mut cases = Vec::new();
            item.text(format!("type t{id} ="));
            for index in 0..count.min(7) + 1 {
                let case: Vec<Type> = (0..self.random.u32(0..4))
                    .map(|_| self.some_type(false, depth))
                    .collect();
                let arguments: Vec<String> = case.iter().map(Type::to_string).collect();
                item.text(format!(
                    " | C{id}_{index}{}{}",
                    if case.is_empty() { "" } else { " of " },
                    arguments.join(" * ")
                ));
                cases.push(case);
            }
            Type::Variant(id, cases.into())
        };
        self.declared.push(ty);
        item
    }

    /// A variable if possible, so that what was computed reaches the output.
    pub fn leaf(&mut self, result: &mut Expression) {
        if self.random.u32(0..6) > 0 && self.use_variable(result, 1, true) {
            return;
        }
        let conversion = match result.ty {
            Type::Base("int") => "@",
            Type::Base("bool") => "(@ land 2 = 0)",
            Type::Base("unit") => "(note @)",
            Type::Base("float") => "(float (@ mod 1000) /. 8.)",
            Type::Base("int64") => "(Int64.of_int @)",
            Type::Base("int32") => "(Int32.of_int @)",
            Type::Base(_) => "(string_of_int (@ land 255))",
            _ => return self.construction(result, 1),
        };
        match self.some_variable() {
            Some(variable) if self.random.bool() => {
                self.charge(&variable);
                result.text(
                    conversion.replace('@', &variable.ty.digest(&format!("v{}", variable.name))),
                );
            }
            _ => {
                let literal = self.literal(&result.ty);
                result.text(if self.random.u32(0..3) == 0 {
                    format!("(hide {literal})")
                } else {
                    literal
                });
            }
        }
    }

    fn literal(&mut self, ty: &Type) -> String {
        let (suffix, extremes): (_, &[&str]) = match ty {
            Type::Base("int") => (
                "",
                &[
                    "max_int",
                    "min_int",
                    "(-1)",
                    "(-7)",
                    "0x7FFFFFFF",
                    "0x80000000",
                    "0x123456789ABCDEF",
                ],
            ),
            Type::Base("float") => (
                ".25",
                &[
                    "0.", "(-0.)", "nan", "infinity", "1e308", "5e-324", "(-2.5)", "0.1",
                ],
            ),
            Type::Base("int64") => (
                "L",
                &[
                    "Int64.min_int",
                    "Int64.max_int",
                    "(-1L)",
                    "0x4000000000000001L",
                ],
            ),
            Type::Base("int32") => ("l", &["Int32.min_int", "Int32.max_int", "(-1l)"]),
            Type::Base("bool") => return self.random.bool().to_string(),
            Type::Base("string") => {
                return format!("{:?}", self.pick(&["", "a", "ab", "seven 7", "eight 88"]));
            }
            _ => return ty.plainest(),
        };
        match self.random.u32(0..6) {
            0 => self.pick(extremes).into(),
            _ => format!("{}{suffix}", self.random.u32(0..8)),
        }
    }

    /// Builds a value from its parts.
    pub fn construction(&mut self, result: &mut Expression, size: u32) {
        let holes = |count: usize| (0..count).map(|_| "@".to_owned());
        let (pattern, parts) = match &result.ty {
            Type::Tuple(parts) => (types::tuple(holes(parts.len())), parts.clone()),
            Type::Record(id, fields) if size > 2 && fields.len() > 1 && self.random.bool() => {
                let index = self.random.usize(..fields.len());
                (
                    format!("{{ (@) with f{id}_{index} = @ }}"),
                    vec![result.ty.clone(), fields[index].0.clone()],
                )
            }
            Type::Record(id, fields) => (
                types::record(*id, holes(fields.len())),
                fields.iter().map(|(ty, _)| ty.clone()).collect(),
            ),
            Type::Variant(id, cases) => {
                let index = self.random.usize(..cases.len());
                (
                    types::construct(*id, index, holes(cases[index].len())),
                    cases[index].clone(),
                )
            }
            Type::Of(constructor, element) => {
                let pattern = match *constructor {
                    "list" => self.pick(&["[]", "[@]", "[@; @]", "[@; @; @]"]),
                    "option" => self.pick(&["None", "(Some @)", "(Some @)"]),
                    "array" => {
                        self.pick(&["(Array.make 4 @)", "(Array.make 5 @)", "[|@; @; @; @|]"])
                    }
                    "tree" => self.pick(&["Leaf", "(Node (Leaf, @, Leaf))"]),
                    "ref" => "(ref @)",
                    _ => "(lazy @)",
                };
                (
                    pattern.to_owned(),
                    vec![Type::clone(element); pattern.matches('@').count()],
                )
            }
            Type::Function(parameter, body) => {
                let variable = Variable {
                    name: self.fresh_name(),
                    ty: Type::clone(parameter),
                    cost: 5,
                };
                let pattern = format!("(fun v{} -> @)", variable.name);
                let body = self.within(vec![variable], body, size);
                return result.fill(&pattern, vec![body]);
            }
            ty => (ty.plainest(), vec![]),
        };
        let children = self.expressions(&parts, size - 1);
        result.fill(&pattern, children);
    }

    fn expressions(&mut self, types: &[Type], size: u32) -> Vec<Expression> {
        let sizes = self.share(size, types.len());
        types
            .iter()
            .zip(sizes)
            .map(|(ty, size)| self.expression(ty, size))
            .collect()
    }

    /// Takes a variable apart, or calls it, until the wanted type comes out. Unless `is_exact`,
    /// another type will do, whose value is then named for the rest to use.
    pub fn use_variable(&mut self, result: &mut Expression, size: u32, is_exact: bool) -> bool {
        for _ in 0..6 {
            let Some(variable) = self.some_variable() else {
                continue;
            };
            let (mut pattern, mut ty, mut arguments) =
                (format!("v{}", variable.name), variable.ty.clone(), vec![]);
            while ty != result.ty {
                (pattern, ty) = match &ty {
                    Type::Function(parameter, body) if size > 1 => {
                        arguments.push(Type::clone(parameter));
                        let callee = pattern
                            .strip_suffix(" @)")
                            .map_or(format!("({pattern}"), |call| format!("{call} @"));
                        (format!("{callee} @)"), Type::clone(body))
                    }
                    Type::Of("ref", element) => (format!("(!{pattern})"), Type::clone(element)),
                    Type::Of("lazy_t", element) => {
                        (format!("(Lazy.force {pattern})"), Type::clone(element))
                    }
                    Type::Of("array", element) => (
                        format!("({pattern}.({}))", self.random.u32(0..3)),
                        Type::clone(element),
                    ),
                    Type::Record(id, fields) => {
                        let index = self.random.usize(..fields.len());
                        (
                            format!("({pattern}.f{id}_{index})"),
                            fields[index].0.clone(),
                        )
                    }
                    Type::Tuple(parts) => {
                        let index = self.random.usize(..parts.len());
                        let binder = types::tuple(
                            (0..parts.len()).map(|i| if i == index { "p" } else { "_" }.to_owned()),
                        );
                        (
                            format!("(let {binder} = {pattern} in p)"),
                            parts[index].clone(),
                        )
                    }
                    _ => break,
                };
            }
            if ty != result.ty && (is_exact || arguments.is_empty()) {
                continue;
            }
            self.charge(&variable);
            let mut children = self.expressions(&arguments, size / 2);
            if ty != result.ty {
                let named = Variable {
                    name: self.fresh_name(),
                    ty,
                    cost: variable.cost,
                };
                pattern = format!("(let v{} = {pattern} in @)", named.name);
                children.push(self.within(vec![named], &result.ty, size / 2));
            }
            result.fill(&pattern, children);
            return true;
        }
        false
    }

    pub fn assignment(&mut self, result: &mut Expression, size: u32) -> bool {
        for _ in 0..6 {
            let Some(Variable { name, ty, .. }) = self.some_variable() else {
                continue;
            };
            let (pattern, ty) = match &ty {
                Type::Of("ref", element) => (format!("(v{name} := @)"), &**element),
                Type::Of("array", element) => (
                    format!("(v{name}.({}) <- @)", self.random.u32(0..3)),
                    &**element,
                ),
                Type::Record(id, fields) => {
                    let index = self.random.usize(..fields.len());
                    let (ty, true) = &fields[index] else { continue };
                    (format!("(v{name}.f{id}_{index} <- @)"), ty)
                }
                _ => continue,
            };
            result.fill(&pattern, vec![self.expression(ty, size - 1)]);
            return true;
        }
        false
    }

    /// A match with overlapping, nested and guarded patterns, whose last arm takes the rest.
    pub fn match_expression(&mut self, result: &mut Expression, size: u32) {
        let ty = Type::Tuple(vec![self.some_type(false, 1), self.some_type(false, 2)]);
        let arm_count = self.random.u32(1..5);
        let (name, size) = (self.fresh_name(), size / (arm_count + 2));
        result.fill(
            &format!("(let v{name} = @ in match v{name} with"),
            vec![self.expression(&ty, size)],
        );
        for _ in 0..arm_count {
            let mut bound = Vec::new();
            result.text(format!(" | {}", self.pattern(&ty, 3, Some(&mut bound))));
            if self.random.u32(0..4) == 0 {
                result.fill(" when @", vec![self.within(bound.clone(), &BOOL, 1)]);
            }
            let body = self.within(bound, &result.ty, size);
            result.fill(" -> @", vec![body]);
        }
        let body = self.expression(&result.ty, size);
        result.fill(" | _ -> @)", vec![body]);
    }

    fn pattern(&mut self, ty: &Type, depth: u32, mut bound: Option<&mut Vec<Variable>>) -> String {
        let roll = if depth == 3 { 9 } else { self.random.u32(0..9) };
        if depth > 0 && roll == 0 {
            return format!(
                "({} | {})",
                self.pattern(ty, depth - 1, None),
                self.pattern(ty, depth, None)
            );
        }
        if depth > 0 && roll > 2 {
            let choice = self.random.usize(..840);
            let mut inner = |ty: &Type| self.pattern(ty, depth - 1, bound.as_deref_mut());
            match ty {
                Type::Tuple(parts) => return types::tuple(parts.iter().map(inner)),
                Type::Record(id, fields) if fields.len() < 5 => {
                    return types::record(*id, fields.iter().map(|(ty, _)| inner(ty)));
                }
                Type::Variant(id, cases) => {
                    return types::construct(
                        *id,
                        choice % cases.len(),
                        cases[choice % cases.len()].iter().map(inner),
                    );
                }
                Type::Of("list" | "option" | "tree", _) if choice < 200 => return ty.plainest(),
                Type::Of("list", element) => {
                    return format!("({} :: {})", inner(element), inner(ty));
                }
                Type::Of("option", element) => return format!("(Some {})", inner(element)),
                Type::Of("tree", element) => {
                    return format!("(Node ({}, {}, {}))", inner(ty), inner(element), inner(ty));
                }
                Type::Of("array", element) => return format!("[|_; {}; _; _|]", inner(element)),
                Type::Of("ref", element) => return format!("{{ contents = {} }}", inner(element)),
                Type::Base(_) if choice < 400 => {
                    let literal = self.literal(ty);
                    return if literal.contains("_int") || literal.starts_with(['n', 'i']) {
                        "_".into()
                    } else {
                        literal
                    };
                }
                _ => {}
            }
        }
        let Some(bound) = bound else {
            return "_".into();
        };
        let name = self.fresh_name();
        bound.push(Variable {
            name,
            ty: ty.clone(),
            cost: 20,
        });
        format!("v{name}")
    }
}

//! Makes an expression of a wanted type: by a rule of the grammar, or from what is in scope.

use fastrand::Rng;

use crate::dialect::Dialect;
use crate::expression::Expression;
use crate::rule::{self, Hole, Letters, Piece, Rule};
use crate::types::{INT, Type, UNIT};

/// About how many steps one place in a program may cost over the whole run.
const STEP_LIMIT: u32 = 600;

pub struct Generator<'a> {
    pub random: Rng,
    pub dialect: Dialect,
    rules: &'a [Rule],
    pub scope: Vec<Variable>,
    /// The records and variants that the program declares.
    pub declared: Vec<Type>,
    pub next_name: u32,
    habits: Vec<&'static str>,
    /// How often the place being filled may run.
    repeats: u32,
    /// An estimate of the steps that the code made so far takes.
    pub steps: u32,
}

#[derive(Clone)]
pub struct Variable {
    pub name: u32,
    pub ty: Type,
    /// An estimate of the steps of one call, if it holds a function.
    pub cost: u32,
}

/// One use of a rule.
struct Instance {
    letters: Letters,
    names: Vec<(char, u32)>,
    steps_before: u32,
}

impl<'a> Generator<'a> {
    pub fn new(seed: u64, dialect: Dialect, rules: &'a [Rule]) -> Self {
        let random = Rng::with_seed(seed);
        Generator {
            random,
            dialect,
            rules,
            scope: vec![],
            declared: vec![],
            next_name: 0,
            habits: vec![],
            repeats: 1,
            steps: 0,
        }
    }

    /// An expression of about `size` nodes, which is an atom of ML's grammar.
    pub fn expression(&mut self, ty: &Type, size: u32) -> Expression {
        self.steps = self.steps.saturating_add(self.repeats);
        let mut result = self.start(ty);
        let is_built_here = matches!(ty, Type::Tuple(_) | Type::Record(..) | Type::Variant(..));
        match self.random.u32(0..16) {
            _ if size <= 1 => self.leaf(&mut result),
            0..6 if size <= 4 && self.use_variable(&mut result, size, true) => {}
            0..3 if self.use_variable(&mut result, size, false) => {}
            3 if size > 5 => self.match_expression(&mut result, size),
            4..8 if *ty == UNIT && self.assignment(&mut result, size) => {}
            4..9 if is_built_here => self.construction(&mut result, size),
            _ => self.apply_some_rule(&mut result, size),
        }
        result
    }

    pub fn start(&self, ty: &Type) -> Expression {
        Expression {
            ty: ty.clone(),
            first_name: self.next_name,
            parts: vec![],
        }
    }

    pub fn fresh_name(&mut self) -> u32 {
        self.next_name += 1;
        self.next_name - 1
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    /// An expression that may also use `variables`.
    pub fn within(&mut self, variables: Vec<Variable>, ty: &Type, size: u32) -> Expression {
        let outer = self.scope.len();
        self.scope.extend(variables);
        let mut result = self.expression(ty, size);
        for variable in self.scope.split_off(outer) {
            let is_wanted = self.random.u32(0..4) > u32::from(variable.ty.is_data());
            if is_wanted
                && self.can_afford(&variable)
                && !result.mentions(&(variable.name..variable.name + 1))
            {
                result = self.observing(&variable, result);
            }
        }
        result
    }

    /// Most variables would otherwise be dead, and a fault in computing them unseen.
    fn observing(&mut self, variable: &Variable, body: Expression) -> Expression {
        self.charge(variable);
        let pattern = match body.ty {
            Type::Base("int") => "(@ + #)",
            Type::Base("float") => "(@ +. float (# mod 100))",
            _ => "(note #; @)",
        };
        let mut result = Expression {
            ty: body.ty.clone(),
            first_name: body.first_name,
            parts: vec![],
        };
        result.fill(
            &pattern.replace('#', &variable.ty.digest(&format!("v{}", variable.name))),
            vec![body],
        );
        result
    }

    /// A variable that is cheap enough to use here. The latest are the likeliest.
    pub fn some_variable(&mut self) -> Option<Variable> {
        let count = self.scope.len();
        let reach = if self.random.bool() {
            count.min(3)
        } else {
            count
        };
        let variable = self
            .scope
            .get(count.checked_sub(1 + self.random.usize(..reach.max(1)))?)?;
        self.can_afford(variable).then(|| variable.clone())
    }

    fn can_afford(&self, variable: &Variable) -> bool {
        variable.ty.is_data() || variable.cost.saturating_mul(self.repeats) <= STEP_LIMIT * 4
    }

    pub fn charge(&mut self, variable: &Variable) {
        if !variable.ty.is_data() {
            self.steps = self
                .steps
                .saturating_add(variable.cost.saturating_mul(self.repeats));
        }
    }

    fn apply_some_rule(&mut self, result: &mut Expression, size: u32) {
        let weight_of = |rule: &Rule| {
            let is_affordable = rule.repeats * self.repeats <= STEP_LIMIT;
            if !is_affordable || !rule::matches(&rule.result, &result.ty, &mut vec![]) {
                return 0;
            }
            // The rules for every type outnumber the others, and are larger.
            let base = match rule.result {
                Type::Letter(_) if size < 6 => 1,
                Type::Letter(_) => 8,
                _ => 16,
            };
            let factor = match rule.habit {
                None => 4,
                Some(habit) if self.habits.contains(&habit) => 24,
                Some("perform") => 0,
                Some(_) => 1,
            };
            rule.weight * base * factor
        };
        let weights: Vec<u32> = self.rules.iter().map(weight_of).collect();
        let mut ticket = self.random.u32(..weights.iter().sum::<u32>());
        for (rule, weight) in self.rules.iter().zip(weights) {
            if ticket < weight {
                return self.apply(rule, result, size);
            }
            ticket -= weight;
        }
    }

    fn apply(&mut self, rule: &Rule, result: &mut Expression, size: u32) {
        let mut instance = Instance {
            letters: vec![],
            names: vec![],
            steps_before: self.steps,
        };
        rule::matches(&rule.result, &result.ty, &mut instance.letters);
        let mut pieces = Vec::new();
        self.choose(&rule.template, &mut pieces);
        // The names come first, so that a hole's own names are all later than those it can see.
        for piece in &pieces {
            if let Piece::Variable(letter) = piece {
                self.name(*letter, &mut instance);
            }
        }
        let holes = pieces
            .iter()
            .filter(|piece| matches!(piece, Piece::Hole(_)));
        let mut sizes = self.share(size - 1, holes.count()).into_iter();
        for piece in pieces {
            match piece {
                Piece::Text(text) => result.text(*text),
                Piece::Variable(letter) => {
                    result.text(format!("v{}", self.name(*letter, &mut instance)))
                }
                Piece::Number(low, high) => result.text(self.random.u32(low..=high).to_string()),
                Piece::TypeText(ty) => result.text(self.instantiate(ty, &mut instance).to_string()),
                Piece::Digest(letter, ty) => {
                    let name = format!("v{}", self.name(*letter, &mut instance));
                    let mut digest = self.start(&INT);
                    digest.text(self.instantiate(ty, &mut instance).digest(&name));
                    result.child(digest);
                }
                Piece::Hole(hole) => {
                    result.child(self.fill(hole, &mut instance, sizes.next().unwrap_or(1)))
                }
                Piece::Choice(_) => unreachable!("choices are resolved"),
            }
        }
    }

    fn choose<'r>(&mut self, template: &'r [Piece], chosen: &mut Vec<&'r Piece>) {
        for piece in template {
            match piece {
                Piece::Choice(alternatives) => {
                    let index = self.random.usize(..alternatives.len());
                    self.choose(&alternatives[index], chosen);
                }
                _ => chosen.push(piece),
            }
        }
    }

    /// Divides `size` unevenly into `count` parts.
    pub fn share(&mut self, size: u32, count: usize) -> Vec<u32> {
        let shares: Vec<u32> = (0..count).map(|_| self.random.u32(1..6).pow(2)).collect();
        let total: u32 = shares.iter().sum();
        shares.iter().map(|share| size * share / total).collect()
    }

    fn fill(&mut self, hole: &Hole, instance: &mut Instance, size: u32) -> Expression {
        let cost = 5 + (self.steps - instance.steps_before) / self.repeats;
        let mut variables = Vec::new();
        for (letter, ty) in &hole.variables {
            variables.push(Variable {
                name: self.name(*letter, instance),
                ty: self.instantiate(ty, instance),
                cost,
            });
        }
        let ty = self.instantiate(&hole.ty, instance);
        let (repeats, habits) = (self.repeats, self.habits.len());
        self.repeats *= hole.repeats;
        self.habits.extend(&hole.habits);
        let filled = self.within(variables, &ty, size);
        self.repeats = repeats;
        self.habits.truncate(habits);
        filled
    }

    fn name(&mut self, letter: char, instance: &mut Instance) -> u32 {
        if let Some((_, name)) = instance.names.iter().find(|(known, _)| *known == letter) {
            return *name;
        }
        let name = self.fresh_name();
        instance.names.push((letter, name));
        name
    }

    fn instantiate(&mut self, pattern: &Type, instance: &mut Instance) -> Type {
        match pattern {
            Type::Letter('O') => Type::Abstract(self.name('o', instance)),
            Type::Letter(letter) => {
                if let Some((_, ty)) = instance.letters.iter().find(|(known, _)| known == letter) {
                    return ty.clone();
                }
                let ty = self.some_type(matches!(letter, 'D' | 'E'), 2);
                instance.letters.push((*letter, ty.clone()));
                ty
            }
            Type::Of(constructor, element) => {
                Type::of(constructor, self.instantiate(element, instance))
            }
            Type::Tuple(parts) => Type::Tuple(
                parts
                    .iter()
                    .map(|part| self.instantiate(part, instance))
                    .collect(),
            ),
            Type::Function(parameter, result) => Type::function(
                self.instantiate(parameter, instance),
                self.instantiate(result, instance),
            ),
            _ => pattern.clone(),
        }
    }
}

//! `⟨a | μ̃[… | …]⟩`

use lfoc::formula::Tag;
use lfoc::named::{Atom, Atoms, Case, Node, NodeId, Sequence};
use lfoc::primitive::{Operand, Relation};
use lfoc::{Formula, Primitive, Shape};

use super::facts::{Discriminant, Fact, Subject};
use super::lets::{Folded, Site};
use super::{Simplifier, Step};

impl Simplifier<'_> {
    pub(super) fn case(&mut self, before: &mut Sequence, id: NodeId, mut case: Case) -> Step {
        self.look_through_test(
            &mut Site {
                before,
                span: self.program.spans[id],
            },
            &mut case,
        );
        // ⟨inl(V) | μ̃[inl(x₁).c₁ | inr(x₂).c₂]⟩ → c₁[V/x₁]
        if let Some(discriminant) = self.discriminant(case.scrutinee) {
            self.rules.fire("⊕: known case");
            let key = self.key_of(case.formula, discriminant);
            let arm = case
                .arms
                .iter()
                .find(|arm| Some(arm.0) == key)
                .map(|arm| arm.1);
            return arm.or(case.default).map_or(Step::Done(id), Step::Next);
        }
        self.name_last_alternative(&mut case);
        self.drop_unreachable_arms(&mut case);
        if let (&[(_, only)], None) | (&[], Some(only)) = (&case.arms[..], case.default) {
            self.rules.fire("⊕: known case");
            return Step::Next(only);
        }
        let (place, mark) = (self.place, self.facts.mark());
        for (key, body) in &mut case.arms {
            self.enter_block(&[]);
            self.learn_arm(case.scrutinee, case.formula, *key);
            *body = self.tree(*body);
            self.facts.forget_since(mark);
        }
        self.enter_block(&[]);
        case.default = case.default.map(|body| self.tree(body));
        self.place = place;
        if let Some(jump) = self.common_jump(&case) {
            self.rules.fire("η for ⊕");
            return Step::Done(self.keep(id, jump));
        }
        Step::Done(self.keep(id, Node::Case(case)))
    }

    /// A case on `b = false` is a case on `b`, and one on `compare a b` with one arm is a test.
    fn look_through_test(&mut self, site: &mut Site, case: &mut Case) {
        if let (Formula::INT, &[(key, equal)], Some(other)) =
            (case.formula, &case.arms[..], case.default)
            && let Some(folded) = self.fold_test_of_result(case.scrutinee, |result| result == key)
        {
            let scrutinee = match folded {
                Folded::Atom(atom) => atom,
                Folded::Primitive(primitive, operands) => self.emit(site, primitive, &operands),
            };
            self.rules.fire("comparison");
            *case = Case {
                scrutinee,
                formula: Formula::BOOL,
                arms: vec![(0, other), (1, equal)],
                default: None,
            };
        }
        while case.formula == Formula::BOOL
            && let Some((
                Primitive::Compare(Operand::Int, relation @ (Relation::Equal | Relation::NotEqual)),
                operands,
            )) = self.definition(case.scrutinee)
            && self.formula(operands[0]) == Formula::BOOL
            && let Some(constant @ (0 | 1)) = self.integer(operands[1])
        {
            case.scrutinee = operands[0];
            if (relation == Relation::Equal) != (constant == 1) {
                case.arms.iter_mut().for_each(|arm| arm.0 = 1 - arm.0);
            }
            self.rules.fire("comparison");
        }
    }

    /// A default that stands for one alternative becomes its arm, and so learns its tag.
    fn name_last_alternative(&self, case: &mut Case) {
        let Some(sum) = self.program.tables.formulas.sum(case.formula) else {
            return;
        };
        let count = sum.alternatives.len() as i64;
        if case.arms.len() as i64 + 1 >= count
            && let Some(default) = case.default.take()
            && (case.arms.len() as i64) < count
        {
            let missing = count * (count - 1) / 2 - case.arms.iter().map(|arm| arm.0).sum::<i64>();
            case.arms.push((missing, default));
        }
    }

    /// `μ̃[inl(x).c | inr(y).unreachable]` needs no test.
    fn drop_unreachable_arms(&self, case: &mut Case) {
        let is_reachable = |body: &NodeId| !matches!(self.program.nodes[*body], Node::Unreachable);
        let mut reachable = case
            .arms
            .iter()
            .map(|arm| arm.1)
            .chain(case.default)
            .filter(is_reachable);
        if let (Some(only), None) = (reachable.next(), reachable.next()) {
            (case.arms, case.default) = (Vec::new(), Some(only));
        }
    }

    fn learn_arm(&mut self, scrutinee: Atom, formula: Formula, key: i64) {
        if let Atom::Variable(variable) = scrutinee {
            self.facts.add(
                Subject::Tag(variable),
                Fact::Tag(self.discriminant_of(formula, key)),
            );
            self.learn_outcome(scrutinee, key == 1);
        }
    }

    /// `μ̃[inl(x₁).⟨inl(x₁) | e⟩ | inr(x₂).⟨inr(x₂) | e⟩] = e`, once each arm's block has been
    /// recognised as the scrutinee; and likewise a case whose arms are all one jump.
    fn common_jump(&self, case: &Case) -> Option<Node> {
        let arms = case
            .arms
            .iter()
            .map(|&(key, body)| (Some(self.discriminant_of(case.formula, key)), body));
        let mut jumps = Vec::new();
        for (discriminant, body) in arms.chain(case.default.map(|body| (None, body))) {
            let Node::Jump { target, arguments } = &self.program.nodes[body] else {
                return None;
            };
            jumps.push((*target, arguments, discriminant));
        }
        let &(target, first, _) = jumps.first()?;
        if jumps.iter().any(|jump| jump.0 != target) {
            return None;
        }
        let is_scrutinee = |atom: Atom, discriminant: Option<Discriminant>| {
            atom == case.scrutinee
                || self.formula(atom).is_uniform()
                    && discriminant.is_some()
                    && self.integer(atom).map(Discriminant::Immediate) == discriminant
        };
        let common = |index: usize| match first[index] {
            atom if jumps.iter().all(|jump| jump.1[index] == atom) => Some(atom),
            _ => jumps
                .iter()
                .all(|jump| is_scrutinee(jump.1[index], jump.2))
                .then_some(case.scrutinee),
        };
        Some(Node::Jump {
            target,
            arguments: (0..first.len()).map(common).collect::<Option<Atoms>>()?,
        })
    }

    fn discriminant_of(&self, formula: Formula, key: i64) -> Discriminant {
        if formula == Formula::INT {
            return Discriminant::Immediate(key);
        }
        match self
            .program
            .tables
            .formulas
            .tag(Shape::new(formula, key as u32))
        {
            Tag::Immediate(number) => Discriminant::Immediate(number.into()),
            Tag::Block(tag) => Discriminant::Block(tag),
        }
    }

    fn key_of(&self, formula: Formula, discriminant: Discriminant) -> Option<i64> {
        let tag = match discriminant {
            Discriminant::Immediate(number) if formula == Formula::INT => return Some(number),
            Discriminant::Immediate(number) => Tag::Immediate(number.try_into().ok()?),
            Discriminant::Block(tag) => Tag::Block(tag),
        };
        self.program
            .tables
            .formulas
            .alternative_with_tag(formula, tag)
            .map(i64::from)
    }
}

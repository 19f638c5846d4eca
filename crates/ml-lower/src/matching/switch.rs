//! One examination of a value: sorting the rows into branches, and the command that picks one.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::BTreeSet;

use lfoc::formula::Scalar;
use lfoc::primitive::{IntegerOperation, Operand, Relation};
use lfoc::term::{Arm, CommandId, Context};
use lfoc::{Covariable, Formula, Primitive, Shape};
use ml_types::tree::{Constant, Constructor, Pattern, PatternKind};
use rustc_hash::FxHashMap;

use super::patterns::children;
use super::rows::{Head, Row, Rows, Segment, is_product};
use super::{Subject, Tree};
use crate::Lowerer;
use crate::builder::Datum;
use crate::layout::first_field;

/// Up to this many constants are tried in turn; more are halved by a comparison.
const LINEAR_SEARCH: usize = 8;

/// The rows that survive one outcome. Each has the position of the test that it has just passed.
struct Branch<'t> {
    head: Head<'t>,
    rows: Vec<(Row<'t>, Option<usize>)>,
}

impl<'t> Branch<'t> {
    fn patterns(&self) -> impl Iterator<Item = &'t Pattern> {
        let rows = self.rows.iter();
        rows.filter_map(|(row, position)| Some(row.tests[(*position)?].1))
    }
}

/// Sorts the rows by head. The rest are those that survive any other outcome.
fn sort<'t>(segment: Segment<'t>) -> (Vec<Branch<'t>>, Rows<'t>) {
    let has_one_outcome = is_product(segment.example);
    let heads = || segment.rows.iter().filter_map(|(_, own)| Some((*own)?.0));
    // Ranges are cut wherever another begins or ends, so that the pieces are equal or disjoint.
    let mut cuts = BTreeSet::new();
    for head in heads() {
        if let Head::Range(low, high) = head {
            cuts.extend([low, high + 1]);
        }
    }
    let pieces = |head| match head {
        Head::Range(low, high) => {
            let (starts, ends) = (cuts.range(low..=high), cuts.range(low + 1..));
            starts
                .zip(ends)
                .map(|(&start, &end)| Head::Range(start, end - 1))
                .collect()
        }
        _ => vec![head],
    };
    let mut branches = Vec::new();
    let mut indices = FxHashMap::default();
    for head in heads().flat_map(pieces) {
        indices.entry(head).or_insert_with(|| {
            let rows = Vec::new();
            branches.push(Branch { head, rows });
            branches.len() - 1
        });
    }
    let mut rest = Rows::new();
    for (row, own) in segment.rows {
        let Some((head, position)) = own else {
            if has_one_outcome {
                branches[0].rows.push((row, None));
            } else {
                for branch in &mut branches {
                    branch.rows.push((row.clone(), None));
                }
                rest.push_back(row);
            }
            continue;
        };
        let pieces = pieces(head);
        for (piece, row) in pieces.iter().zip(std::iter::repeat_n(row, pieces.len())) {
            branches[indices[piece]].rows.push((row, Some(position)));
        }
    }
    (branches, rest)
}

/// What every branch of a switch shares.
struct Switch<'a, 't> {
    tree: &'a mut Tree<'t>,
    failure: Option<Covariable>,
}

impl<'t> Lowerer<'t> {
    pub(super) fn switch(
        &mut self,
        tree: &mut Tree<'t>,
        segment: Segment<'t>,
        failure: Option<Covariable>,
    ) -> CommandId {
        let (subject, example) = (segment.subject.clone(), segment.example);
        let (mut branches, rest) = sort(segment);
        let switch = &mut Switch { tree, failure };
        let datum = match subject {
            Subject::Whole(datum) => datum,
            Subject::Parts(parts) => {
                return self.enter(switch, branches.remove(0), |_, index, _| parts[index]);
            }
        };
        match &example.kind {
            PatternKind::Tuple(parts) => {
                let shape = self.tuple_shape(parts.len());
                return self.enter_block(switch, branches.remove(0), datum, shape, 0);
            }
            PatternKind::Lazy(_) => {
                let forced = self.call_library("Lfc_lazy", "force", &[datum]);
                return self.enter(switch, branches.remove(0), |_, _, _| forced);
            }
            PatternKind::Construct(constructor, _) if constructor.extension.is_none() => {
                return self.case(switch, datum, constructor, branches, rest);
            }
            _ => {}
        }
        let default = self.fall_back(switch.tree, rest, failure);
        match &example.kind {
            PatternKind::Construct(constructor, _) => {
                self.test_extension(datum, constructor, default);
                let shape = self.shape(&constructor.data, constructor.index);
                self.enter_block(switch, branches.remove(0), datum, shape, 1)
            }
            PatternKind::Variant(..) => self.switch_on_tag(switch, datum, branches, default),
            PatternKind::Array(_) => {
                self.switch_on_length(switch, datum, example, branches, default)
            }
            PatternKind::Constant(constant)
                if !matches!(constant, Constant::Int(_) | Constant::Char(_)) =>
            {
                let (operand, datum) = match constant {
                    Constant::Float(_) => (Operand::Float, self.unboxed(datum, Scalar::Float)),
                    Constant::String(_) => (Operand::Bytes, datum),
                    Constant::Int32(_) => (Operand::Int64, self.unboxed(datum, Scalar::Int32)),
                    Constant::Int64(_) => (Operand::Int64, self.unboxed(datum, Scalar::Int64)),
                    _ => (Operand::Int64, self.unboxed(datum, Scalar::Nativeint)),
                };
                branches.sort_by(|left, right| order(left.head, right.head));
                if operand == Operand::Bytes && branches.len() > LINEAR_SEARCH {
                    return self.switch_on_string(switch, datum, branches, default);
                }
                self.search(switch, operand, datum, branches, default)
            }
            _ => self.switch_on_int(switch, datum, branches, default),
        }
    }

    /// Goes on with a branch's rows. `part` reads a part of the subject, at a formula, if some
    /// row looks at it.
    fn enter(
        &mut self,
        switch: &mut Switch<'_, 't>,
        branch: Branch<'t>,
        mut part: impl FnMut(&mut Self, usize, Formula) -> Datum,
    ) -> CommandId {
        let mut examples: Vec<Option<&Pattern>> = Vec::new();
        for pattern in branch.patterns() {
            examples.resize(children(pattern).len(), None);
            for (example, child) in examples.iter_mut().zip(children(pattern)) {
                if !matches!(child.kind, PatternKind::Any) {
                    example.get_or_insert(child);
                }
            }
        }
        let mut parts = Vec::new();
        for (index, example) in examples.into_iter().enumerate() {
            parts.push(example.map_or(Datum::UNIT, |example| {
                let formula = if switch.tree.has_equations {
                    Formula::ANY
                } else {
                    self.formula(example.ty)
                };
                part(self, index, formula)
            }));
        }
        let advance = |(mut row, position): (Row<'t>, Option<usize>)| {
            if let Some(position) = position {
                let (_, pattern) = row.tests.remove(position);
                let subjects = parts.iter().map(|&part| part.into());
                row.insert_tests(position, subjects.zip(children(pattern)));
            }
            row
        };
        let rows = branch.rows.into_iter().map(advance).collect();
        self.decide(switch.tree, rows, switch.failure)
    }

    /// Enters a branch whose parts are the fields of `block` from `first` on.
    fn enter_block(
        &mut self,
        switch: &mut Switch<'_, 't>,
        branch: Branch<'t>,
        block: Datum,
        shape: Shape,
        first: u32,
    ) -> CommandId {
        self.enter(switch, branch, |this, index, formula| {
            this.operation_as(
                Primitive::Field(shape, first + index as u32),
                &[block],
                formula,
            )
        })
    }

    /// A branch, as a command of its own, whose patterns have no parts.
    fn plain_branch(&mut self, switch: &mut Switch<'_, 't>, branch: Branch<'t>) -> CommandId {
        self.block(|this| this.enter(switch, branch, |_, _, _| Datum::UNIT))
    }

    /// `⟨V | μ̃[C₁(x…).c₁ | … ]⟩`
    fn case(
        &mut self,
        switch: &mut Switch<'_, 't>,
        datum: Datum,
        example: &Constructor,
        mut branches: Vec<Branch<'t>>,
        rest: Rows<'t>,
    ) -> CommandId {
        let data = &example.data;
        let shape = self.shape(data, example.index);
        if data.alternatives.len() == 1 {
            return self.enter_block(switch, branches.remove(0), datum, shape, first_field(data));
        }
        let scrutinee = self.coerce(datum, shape.formula);
        let is_complete = branches.len() == data.alternatives.len();
        let mut arms = Vec::new();
        for branch in branches {
            let Head::Alternative(alternative) = branch.head else {
                continue;
            };
            let shape = Shape::new(shape.formula, alternative as u32);
            let mut fields = Vec::new();
            let body = self.block(|this| {
                this.enter(switch, branch, |this, index, formula| {
                    let declared = this.out.tables.formulas.field(shape, index).formula;
                    let variable = this.temporary(if declared.is_uniform() {
                        formula
                    } else {
                        declared
                    });
                    fields.push((index as u32, variable));
                    this.datum(variable)
                })
            });
            arms.push(Arm {
                alternative: shape.alternative,
                fields,
                body,
            });
        }
        arms.sort_by_key(|arm| arm.alternative);
        let default = (!is_complete)
            .then(|| self.block(|this| this.decide(switch.tree, rest, switch.failure)));
        let formula = shape.formula;
        self.cut(
            scrutinee,
            Context::Case {
                formula,
                arms,
                default,
            },
        )
    }

    /// Goes on if `datum` was made by this extension constructor.
    fn test_extension(
        &mut self,
        datum: Datum,
        constructor: &Constructor,
        default: Option<Covariable>,
    ) {
        let Some(reference) = &constructor.extension else {
            return;
        };
        let expected = self.slot(reference);
        let found = if constructor.alternative().fields.is_empty() {
            datum
        } else {
            self.capture(Formula::ANY, |this, join| {
                let formula = this.extensible_formula();
                let slot = this.temporary(Formula::ANY);
                let applied = Arm {
                    alternative: 0,
                    fields: vec![(0, slot)],
                    body: this.jump(join, &[this.datum(slot)]),
                };
                let (arms, default) = (vec![applied], Some(this.fail(default)));
                let scrutinee = this.coerce(datum, formula);
                this.cut(
                    scrutinee,
                    Context::Case {
                        formula,
                        arms,
                        default,
                    },
                )
            })
        };
        let same = Primitive::Compare(Operand::Any, Relation::Equal);
        let is_same = self.operation(same, &[found, expected]);
        self.check(is_same, true, |this| this.fail(default));
    }

    /// With no default, the last arm needs no test.
    fn switch_command(
        &mut self,
        key: Datum,
        mut arms: Vec<(i64, CommandId)>,
        default: Option<CommandId>,
    ) -> CommandId {
        let default = default.or_else(|| Some(arms.pop()?.1));
        let default = default.unwrap_or_else(|| self.unreachable());
        if arms.is_empty() {
            return default;
        }
        arms.sort_by_key(|&(key, _)| key);
        let key = self.coerce(key, Formula::INT);
        self.cut(key, Context::Switch { arms, default })
    }

    fn jump_to(&mut self, default: Option<Covariable>) -> Option<CommandId> {
        default.map(|label| self.jump(label, &[]))
    }

    /// Single values are keys of a switch, in whose default the wider ranges are tried.
    fn switch_on_int(
        &mut self,
        switch: &mut Switch<'_, 't>,
        datum: Datum,
        branches: Vec<Branch<'t>>,
        default: Option<Covariable>,
    ) -> CommandId {
        let mut otherwise = self.jump_to(default);
        let mut arms = Vec::new();
        for branch in branches {
            let Head::Range(low, high) = branch.head else {
                continue;
            };
            let body = self.plain_branch(switch, branch);
            if low == high {
                arms.push((low, body));
                continue;
            }
            otherwise = Some(otherwise.map_or(body, |outside| {
                self.block(|this| {
                    let subtract = Primitive::Int(IntegerOperation::Subtract);
                    let offset = this.operation(subtract, &[datum, Datum::int(low)]);
                    let width = Datum::int(high - low + 1);
                    let is_inside = this.compare_ints(Relation::Below, offset, width);
                    this.branch(is_inside, |_| body, |_| outside)
                })
            }));
        }
        self.switch_command(datum, arms, otherwise)
    }

    fn switch_on_tag(
        &mut self,
        switch: &mut Switch<'_, 't>,
        datum: Datum,
        branches: Vec<Branch<'t>>,
        default: Option<Covariable>,
    ) -> CommandId {
        let pair = self.tuple_shape(2);
        let (mut constants, mut blocks) = (Vec::new(), Vec::new());
        for branch in branches {
            let Head::Variant(hash, has_argument) = branch.head else {
                continue;
            };
            let body = self.block(|this| this.enter_block(switch, branch, datum, pair, 1));
            if has_argument {
                &mut blocks
            } else {
                &mut constants
            }
            .push((hash, body));
        }
        let is_constant = self.operation(Primitive::IsImmediate, &[datum]);
        self.branch(
            is_constant,
            |this| {
                let default = this.jump_to(default);
                this.switch_command(datum, constants, default)
            },
            |this| {
                let default = this.jump_to(default);
                let hash = this.operation_as(Primitive::Field(pair, 0), &[datum], Formula::INT);
                this.switch_command(hash, blocks, default)
            },
        )
    }

    fn switch_on_length(
        &mut self,
        switch: &mut Switch<'_, 't>,
        array: Datum,
        example: &Pattern,
        branches: Vec<Branch<'t>>,
        default: Option<Covariable>,
    ) -> CommandId {
        let get = Primitive::ArrayGet(self.array_kind(example.ty));
        let mut arms = Vec::new();
        for branch in branches {
            let Head::Length(length) = branch.head else {
                continue;
            };
            let body = self.block(|this| {
                this.enter(switch, branch, |this, index, formula| {
                    this.operation_as(get, &[array, Datum::int(index as i64)], formula)
                })
            });
            arms.push((length as i64, body));
        }
        let length = self.operation(Primitive::ArrayLength, &[array]);
        let default = self.jump_to(default);
        self.switch_command(length, arms, default)
    }

    /// The length leaves few of the sorted strings to try.
    fn switch_on_string(
        &mut self,
        switch: &mut Switch<'_, 't>,
        string: Datum,
        branches: Vec<Branch<'t>>,
        default: Option<Covariable>,
    ) -> CommandId {
        let mut by_length: BTreeMap<usize, Vec<Branch<'t>>> = BTreeMap::new();
        for branch in branches {
            if let Head::String(bytes) = branch.head {
                by_length.entry(bytes.len()).or_default().push(branch);
            }
        }
        let mut arms = Vec::new();
        for (length, branches) in by_length {
            let body =
                self.block(|this| this.search(switch, Operand::Bytes, string, branches, default));
            arms.push((length as i64, body));
        }
        let length = self.operation(Primitive::BytesLength, &[string]);
        let default = self.jump_to(default);
        self.switch_command(length, arms, default)
    }

    /// A binary search among sorted strings, floats or boxed integers.
    fn search(
        &mut self,
        switch: &mut Switch<'_, 't>,
        operand: Operand,
        datum: Datum,
        mut branches: Vec<Branch<'t>>,
        default: Option<Covariable>,
    ) -> CommandId {
        let compare = |this: &mut Self, relation, head| {
            let constant = match head {
                Head::Float(bits) => Datum::float(f64::from_bits(bits)),
                Head::Wide(number) => Datum::wide(Scalar::Int64, number),
                Head::String(bytes) => this.string(bytes),
                _ => Datum::UNIT,
            };
            this.operation(Primitive::Compare(operand, relation), &[datum, constant])
        };
        if branches.len() > LINEAR_SEARCH {
            let upper = branches.split_off(branches.len() / 2);
            let is_lower = compare(self, Relation::Less, upper[0].head);
            self.check(is_lower, false, |this| {
                this.search(switch, operand, datum, branches, default)
            });
            return self.search(switch, operand, datum, upper, default);
        }
        for branch in branches {
            let is_equal = compare(self, Relation::Equal, branch.head);
            self.check(is_equal, false, |this| this.plain_branch(switch, branch));
        }
        self.fail(default)
    }
}

fn order(left: Head, right: Head) -> Ordering {
    match (left, right) {
        (Head::Float(left), Head::Float(right)) => {
            f64::from_bits(left).total_cmp(&f64::from_bits(right))
        }
        (Head::Wide(left), Head::Wide(right)) => left.cmp(&right),
        (Head::String(left), Head::String(right)) => left.cmp(right),
        _ => Ordering::Equal,
    }
}

//! Makes a failing batch small. Each step keeps it well typed and terminating.

use std::collections::VecDeque;

use crate::batch::Batch;
use crate::expression::{Expression, Part};

/// A smaller batch that still `fails`.
pub fn shrink(batch: Batch, fails: impl FnMut(&Batch) -> bool) -> Batch {
    let mut shrinker = Shrinker { batch, fails };
    loop {
        let size = shrinker.batch.to_string().len();
        shrinker.drop_programs();
        for program in 0..shrinker.batch.programs.len() {
            for item in (0..shrinker.batch.programs[program].items.len()).rev() {
                if !shrinker.drop_item(program, item) {
                    shrinker.simplify_item(program, item);
                }
            }
        }
        if shrinker.batch.to_string().len() == size {
            return shrinker.batch;
        }
    }
}

struct Shrinker<F> {
    batch: Batch,
    fails: F,
}

impl<F: FnMut(&Batch) -> bool> Shrinker<F> {
    fn attempt(&mut self, change: impl FnOnce(&mut Batch)) -> bool {
        let mut candidate = self.batch.clone();
        change(&mut candidate);
        let is_kept = (self.fails)(&candidate);
        if is_kept {
            self.batch = candidate;
        }
        is_kept
    }

    /// A fault may need several programs, since they share the prelude and the heap.
    fn drop_programs(&mut self) {
        let mut chunk = self.batch.programs.len() / 2;
        while chunk > 0 {
            let mut start = 0;
            while start < self.batch.programs.len() && chunk < self.batch.programs.len() {
                let stop = self.batch.programs.len().min(start + chunk);
                if !self.attempt(|batch| drop(batch.programs.drain(start..stop))) {
                    start = stop;
                }
            }
            chunk = if chunk == 1 { 0 } else { chunk.div_ceil(2) };
        }
    }

    fn drop_item(&mut self, program: usize, item: usize) -> bool {
        let items = &self.batch.programs[program].items;
        let later = &items[item + 1..];
        let names = items[item].first_name..later.first().map_or(u32::MAX, |next| next.first_name);
        !later.iter().any(|user| user.mentions(&names))
            && self.attempt(|batch| drop(batch.programs[program].items.remove(item)))
    }

    /// Visits the outer expressions first, since replacing one removes the most.
    fn simplify_item(&mut self, program: usize, item: usize) {
        let mut paths = VecDeque::from([vec![]]);
        while let Some(path) = paths.pop_front() {
            let current = |batch: &mut Batch| {
                batch.programs[program].items[item]
                    .at(&path)
                    .expect("the path exists")
                    .clone()
            };
            while !path.is_empty()
                && replacements(&current(&mut self.batch))
                    .into_iter()
                    .any(|replacement| {
                        self.attempt(|batch| {
                            *batch.programs[program].items[item]
                                .at(&path)
                                .expect("the path exists") = replacement
                        })
                    })
            {}
            paths.extend(
                current(&mut self.batch)
                    .children()
                    .map(|(index, _)| [&path[..], &[index]].concat()),
            );
        }
    }
}

/// The plainest value of the type, then the nearest subexpressions that could stand in its place.
fn replacements(expression: &Expression) -> Vec<Expression> {
    let plainest = expression.ty.plainest();
    let mut found = Vec::new();
    if plainest.len() < expression.to_string().len() {
        found.push(Expression {
            ty: expression.ty.clone(),
            first_name: expression.first_name,
            parts: vec![Part::Text(plainest)],
        });
    }
    let mut pending: Vec<&Expression> = expression.children().map(|(_, child)| child).collect();
    while let Some(inner) = pending.pop() {
        if inner.ty == expression.ty && !inner.mentions(&(expression.first_name..inner.first_name))
        {
            found.push(inner.clone());
        } else {
            pending.extend(inner.children().map(|(_, child)| child));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Dialect;

    #[test]
    fn shrinking_keeps_the_cause_and_little_else() {
        let body = |batch: &Batch| {
            batch
                .to_string()
                .split_once("module Program")
                .map(|(_, body)| body.to_owned())
        };
        let fails = |batch: &Batch| body(batch).is_some_and(|body| body.contains("Int64."));
        let batch = Batch::generate(Dialect::PLAIN, 0..60);
        assert!(fails(&batch));
        let small = shrink(batch, fails);
        assert!(fails(&small));
        assert_eq!(small.programs.len(), 1);
        assert!(
            body(&small).is_some_and(|body| body.len() < 1500),
            "{small}"
        );
    }
}

//! Immutable, shared trees. Terms and formulas are both made of them.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use lfc_source::{Diagnostic, Span, deep};

/// Sharing lets a tree grow exponentially; none is walked once it has more nodes than this.
pub(crate) const LARGEST: usize = 2_000_000;

#[derive(Clone)]
pub(crate) struct Tree<L: Label>(Rc<Node<L>>);

pub(crate) trait Label: Copy + Eq + Hash {
    /// What a node remembers about everything below it.
    type Summary;
    fn summarise(self, children: &[Tree<Self>]) -> Self::Summary;
}

struct Node<L: Label> {
    label: L,
    children: Vec<Tree<L>>,
    size: usize,
    span: Span,
    summary: L::Summary,
}

impl<L: Label> Tree<L> {
    pub fn new(label: L, children: impl Into<Vec<Self>>) -> Self {
        Self::located(label, children, Span::NONE)
    }

    pub fn located(label: L, children: impl Into<Vec<Self>>, span: Span) -> Self {
        let children = children.into();
        let sizes = children.iter().map(Tree::size);
        Tree(Rc::new(Node {
            label,
            size: sizes.fold(1, usize::saturating_add),
            summary: label.summarise(&children),
            children,
            span,
        }))
    }

    pub fn label(&self) -> L {
        self.0.label
    }

    pub fn children(&self) -> &[Self] {
        &self.0.children
    }

    /// The label and the children, to match on together.
    pub fn view(&self) -> (L, &[Self]) {
        (self.0.label, &self.0.children)
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn span(&self) -> Span {
        self.0.span
    }

    pub fn summary(&self) -> &L::Summary {
        &self.0.summary
    }

    /// Tells shared nodes from equal ones, for as long as they live.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub fn with_children(&self, children: impl Into<Vec<Self>>) -> Self {
        Self::located(self.label(), children, self.span())
    }

    pub fn with_child(&self, index: usize, child: Self) -> Self {
        let mut children = self.children().to_vec();
        children[index] = child;
        self.with_children(children)
    }

    pub fn map_children(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        let children = self.children().iter().map(|child| deep(|| change(child)));
        self.with_children(children.collect::<Vec<_>>())
    }

    pub fn try_map_children<E>(
        &self,
        mut change: impl FnMut(&Self) -> Result<Self, E>,
    ) -> Result<Self, E> {
        let children = self.children().iter().map(|child| deep(|| change(child)));
        Ok(self.with_children(children.collect::<Result<Vec<_>, E>>()?))
    }

    /// Applies `rule` once to every node, children first. `None` keeps the node.
    pub fn rewrite(&self, rule: &impl Fn(&Self) -> Option<Self>) -> Self {
        let node = self.map_children(|child| child.rewrite(rule));
        rule(&node).unwrap_or(node)
    }

    /// Every subtree, parents first and from left to right.
    pub fn subtrees(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().iter().rev());
            Some(next)
        })
    }

    pub fn within_size_limit(self) -> Result<Self, Diagnostic> {
        if self.size() > LARGEST {
            return Err(too_large(self.span()));
        }
        Ok(self)
    }

    fn outline(&self) -> impl Iterator<Item = (L, usize)> {
        self.subtrees()
            .map(|node| (node.label(), node.children().len()))
    }
}

pub(crate) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("the result has more than {LARGEST} nodes"))
}

impl<L: Label> PartialEq for Tree<L> {
    fn eq(&self, other: &Self) -> bool {
        self.size() == other.size() && self.outline().eq(other.outline())
    }
}

impl<L: Label> Eq for Tree<L> {}

impl<L: Label> Hash for Tree<L> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.outline().for_each(|node| node.hash(state));
    }
}

impl<L: Label> Drop for Node<L> {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.children);
        while let Some(tree) = pending.pop() {
            if let Some(mut node) = Rc::into_inner(tree.0) {
                pending.append(&mut node.children);
            }
        }
    }
}

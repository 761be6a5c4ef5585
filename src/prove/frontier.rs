//! Best-first bisection: the cell with the lowest bound is halved next.

use crate::certificate::tree::{Bisect, Node, Tree};
use std::cmp::Ordering;
use std::collections::BinaryHeap;

struct Open {
    bound: f64,
    slot: usize,
}

impl Ord for Open {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(other.slot.cmp(&self.slot))
    }
}

impl PartialOrd for Open {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Open {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Open {}

enum Slot<C, L> {
    Leaf(Vec<C>, L),
    /// The halves are in `first` and the slot after it.
    Split {
        coordinate: usize,
        first: usize,
    },
}

/// A tree whose leaves each have a bound and some content `L`.
pub struct Frontier<C, L> {
    slots: Vec<Slot<C, L>>,
    open: BinaryHeap<Open>,
}

impl<C: Bisect, L> Frontier<C, L> {
    pub fn new(root: Vec<C>, (bound, content): (f64, L)) -> Self {
        Self { slots: vec![Slot::Leaf(root, content)], open: [Open { bound, slot: 0 }].into() }
    }

    pub fn leaves(&self) -> usize {
        self.open.len()
    }

    /// The leaf with the lowest bound.
    pub fn lowest(&self) -> (f64, &[C], &L) {
        match self.open.peek().map(|open| (open.bound, &self.slots[open.slot])) {
            Some((bound, Slot::Leaf(cell, content))) => (bound, cell, content),
            _ => unreachable!("the heap holds exactly the leaves, and there is always one"),
        }
    }

    pub fn split_lowest(&mut self, coordinate: usize, mut assess: impl FnMut(&[C]) -> (f64, L)) {
        let (mut cell, first) = (self.lowest().1.to_vec(), self.slots.len());
        if let Some(Open { slot, .. }) = self.open.pop() {
            self.slots[slot] = Slot::Split { coordinate, first };
        }
        for half in cell[coordinate].halves() {
            cell[coordinate] = half;
            let (bound, content) = assess(&cell);
            self.open.push(Open { bound, slot: self.slots.len() });
            self.slots.push(Slot::Leaf(cell.clone(), content));
        }
    }

    pub fn preorder(&self) -> Vec<Node<&L>> {
        let (mut nodes, mut pending) = (Vec::new(), vec![0]);
        while let Some(slot) = pending.pop() {
            nodes.push(match &self.slots[slot] {
                Slot::Leaf(_, content) => Node::Leaf(content),
                Slot::Split { coordinate, first } => {
                    pending.extend([first + 1, *first]);
                    Node::Split(*coordinate)
                }
            });
        }
        nodes
    }

    pub fn tree(&self) -> Tree {
        let letter = |node| match node {
            Node::Split(coordinate) => char::from_digit(coordinate as u32, Tree::COORDINATES as u32).unwrap_or('?'),
            Node::Leaf(_) => Tree::LEAF,
        };
        Tree(self.preorder().into_iter().map(letter).collect())
    }
}

//! Bisection trees. The checker does the halving itself, so the leaves always cover the root.

use crate::error::Result;
use crate::limits;
use serde::{Deserialize, Serialize};

/// Something that can be cut in two.
pub trait Bisect: Sized + Clone {
    fn halves(&self) -> [Self; 2];
}

/// A tree in preorder, one character a node: `.` is a leaf, and a digit or letter halves that
/// coordinate, lower half first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Tree(pub String);

impl Default for Tree {
    fn default() -> Self {
        Self(Self::LEAF.into())
    }
}

impl Tree {
    pub const LEAF: char = '.';
    /// Only this many first coordinates can be halved.
    pub const COORDINATES: usize = 36;

    /// Calls `leaf` on each cell, in order.
    pub fn visit<C: Bisect>(&self, root: Vec<C>, mut leaf: impl FnMut(&[C]) -> Result<()>) -> Result<()> {
        let nodes = self.0.chars().map(|letter| match letter.to_digit(Self::COORDINATES as u32) {
            Some(coordinate) => Ok(Node::<()>::Split(coordinate as usize)),
            None if letter == Self::LEAF => Ok(Node::Leaf(())),
            None => Err(error!(Rejected, "a tree holds a character that is neither `.` nor a coordinate")),
        });
        walk(nodes, root, |(), cell| leaf(cell))
    }
}

pub enum Node<L> {
    Split(usize),
    Leaf(L),
}

/// Follows nodes in preorder from a box, and fails unless they make up one whole tree.
pub fn walk<C: Bisect, L>(
    nodes: impl IntoIterator<Item = Result<Node<L>>>,
    root: Vec<C>,
    mut leaf: impl FnMut(L, &[C]) -> Result<()>,
) -> Result<()> {
    let mut pending = vec![(root, 0)];
    for node in nodes {
        let (mut cell, depth) =
            pending.pop().ok_or_else(|| error!(Rejected, "the tree goes on after its last leaf"))?;
        match node? {
            Node::Leaf(content) => leaf(content, &cell)?,
            Node::Split(coordinate) => {
                limits::at_most(depth + 1, limits::TREE_DEPTH, "the depth of a tree")?;
                let side = cell
                    .get(coordinate)
                    .ok_or_else(|| error!(Rejected, "the tree halves coordinate {coordinate}, which does not exist"))?;
                for half in side.halves().into_iter().rev() {
                    cell[coordinate] = half;
                    pending.push((cell.clone(), depth + 1));
                }
            }
        }
    }
    require!(pending.is_empty(), Rejected, "the tree is missing {} piece(s)", pending.len());
    Ok(())
}

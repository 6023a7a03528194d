//! Functions of several arguments, and roots of sums of squares, as nodes of a graph.

use super::graph::{Graph, Id, Node};
use super::{Combination, Function};

/// Nodes that are looked at, to tell whether a value is ever negative.
const MOST_LOOKS: usize = 1000;

impl Graph {
    /// The parser has checked the number of `arguments`.
    pub(super) fn combine(&mut self, combination: Combination, arguments: &[Id]) -> Id {
        match (combination, arguments) {
            (Combination::Atan2, &[y, x]) => self.atan2(y, x),
            (Combination::Min, _) => arguments[1..]
                .iter()
                .fold(arguments[0], |a, &b| self.least(a, b)),
            (Combination::Max, _) => {
                let opposites: Vec<Id> = arguments
                    .iter()
                    .map(|&it| self.subtract(Id::ZERO, it))
                    .collect();
                let least = self.combine(Combination::Min, &opposites);
                self.subtract(Id::ZERO, least)
            }
            (Combination::SmoothMin | Combination::SmoothMax, &[a, b, width]) => {
                let (sum, gap) = (self.add(a, b), self.subtract(a, b));
                let apart = self.norm(&[gap, width]);
                let twice = match combination {
                    Combination::SmoothMin => self.subtract(sum, apart),
                    _ => self.add(sum, apart),
                };
                self.scale(0.5, twice)
            }
            _ => self.norm(arguments),
        }
    }

    pub fn norm(&mut self, parts: &[Id]) -> Id {
        let squares = parts
            .iter()
            .fold(Id::ZERO, |sum, &part| self.add_product(sum, part, part));
        self.call(Function::Norm, squares)
    }

    /// A square root. One of a sum of squares is a norm, and so holds at zero too.
    pub(super) fn root(&mut self, square: Id) -> Id {
        let is_norm = self.value(square).is_none() && self.is_never_negative(square);
        self.call(
            if is_norm {
                Function::Norm
            } else {
                Function::Sqrt
            },
            square,
        )
    }

    fn is_never_negative(&self, root: Id) -> bool {
        let mut open = vec![root];
        for _ in 0..MOST_LOOKS {
            let Some(id) = open.pop() else { return true };
            match self.nodes[id.index()] {
                Node::Multiply(a, b) if a == b => {}
                Node::Add(a, b) | Node::Multiply(a, b) => open.extend([a, b]),
                Node::Constant(constant) if constant.value >= constant.error => {}
                Node::Call(Function::Abs | Function::Norm, _) => {}
                _ => return false,
            }
        }
        false
    }
}

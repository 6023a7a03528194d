//! Collecting like terms. Intervals take each use of a variable to be independent, so v − 0.75 v
//! would be seven times as wide as 0.25 v. A Runge-Kutta step of a lag is full of such sums.

use std::collections::BTreeMap;

use super::constant::Constant;
use super::graph::{Graph, Id, Node};

impl Graph {
    /// The same value as a sum in which each term stands once, if terms of `root` partly cancel.
    pub fn collected(&mut self, root: Id) -> Id {
        // Operands come before their users, so the last node has all of its factor.
        let mut open = BTreeMap::from([(root, Constant::exact(1.0))]);
        let (mut terms, mut cancels) = (Vec::new(), false);
        while let Some((id, factor)) = open.pop_last() {
            let scaled = |by: Id, part: Id| Some(vec![(part, factor.times(self.as_constant(by)?))]);
            let parts = match self.nodes[id.index()] {
                Node::Add(a, b) => Some(vec![(a, factor), (b, factor)]),
                Node::Subtract(a, b) => Some(vec![(a, factor), (b, factor.negated())]),
                Node::Multiply(a, b) => scaled(a, b).or_else(|| scaled(b, a)),
                _ => None,
            };
            if parts.is_none() {
                terms.push((id, factor));
            }
            for (part, more) in parts.into_iter().flatten() {
                let known = open.entry(part).or_insert(Constant::exact(0.0));
                cancels |= known.value * more.value < 0.0 && self.as_constant(part).is_none();
                *known = known.plus(more);
            }
        }
        // A factor of zero would hide its term's singularities.
        let is_plain =
            |(_, factor): &(Id, Constant)| factor.value.is_normal() && factor.error.is_finite();
        if !cancels || !terms.iter().all(is_plain) {
            return root;
        }
        terms.into_iter().fold(Id::ZERO, |sum, (term, factor)| {
            let factor = self.folded(factor);
            self.add_product(sum, factor, term)
        })
    }
}

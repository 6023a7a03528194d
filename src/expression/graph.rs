//! Expressions as a graph in which equal parts are shared and constants are folded.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Function, Scalar};

/// A node of a [`Graph`]; operands come before the nodes that use them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(u32);

impl Id {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub(super) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of the number.
    Constant(u64),
    Variable(usize),
    Add(Id, Id),
    Subtract(Id, Id),
    Multiply(Id, Id),
    Reciprocal(Id),
    Call(Function, Id),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let pair = match self {
            Self::Constant(_) | Self::Variable(_) => [None, None],
            Self::Add(a, b) | Self::Subtract(a, b) | Self::Multiply(a, b) => [Some(a), Some(b)],
            Self::Reciprocal(a) | Self::Call(_, a) => [Some(a), None],
        };
        pair.into_iter().flatten()
    }
}

pub(crate) struct Graph {
    pub(super) nodes: Vec<Node>,
    known: FxHashMap<Node, Id>,
    /// The user's words for the nodes that can be singular.
    pub(super) origins: FxHashMap<Id, Arc<str>>,
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            known: FxHashMap::default(),
            origins: FxHashMap::default(),
        };
        graph.constant(0.0);
        graph.constant(1.0);
        graph
    }

    fn intern(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Id::at(self.nodes.len() - 1)
        })
    }

    /// The node's number, if it is a constant.
    pub fn value(&self, id: Id) -> Option<f64> {
        match self.nodes[id.index()] {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn constant(&mut self, value: f64) -> Id {
        // Adding zero turns -0 into 0.
        self.intern(Node::Constant((value + 0.0).to_bits()))
    }

    pub fn variable(&mut self, slot: usize) -> Id {
        self.intern(Node::Variable(slot))
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => self.constant(a + b),
            _ if a == Id::ZERO => b,
            _ if b == Id::ZERO => a,
            _ => self.intern(Node::Add(a.min(b), a.max(b))),
        }
    }

    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => self.constant(a - b),
            _ if b == Id::ZERO => a,
            _ => self.intern(Node::Subtract(a, b)),
        }
    }

    pub fn multiply(&mut self, a: Id, b: Id) -> Id {
        match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => self.constant(a * b),
            _ if a == Id::ZERO || b == Id::ZERO => Id::ZERO,
            _ if a == Id::ONE => b,
            _ if b == Id::ONE => a,
            _ => self.intern(Node::Multiply(a.min(b), a.max(b))),
        }
    }

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let factor = self.constant(factor);
        self.multiply(factor, a)
    }

    /// `sum + a * b`.
    pub fn add_product(&mut self, sum: Id, a: Id, b: Id) -> Id {
        let product = self.multiply(a, b);
        self.add(sum, product)
    }

    pub fn reciprocal(&mut self, a: Id) -> Id {
        match self.value(a) {
            Some(a) => self.constant(1.0 / a),
            None => self.intern(Node::Reciprocal(a)),
        }
    }

    pub fn call(&mut self, function: Function, a: Id) -> Id {
        match self.value(a) {
            Some(a) => self.constant(a.call(function)),
            None => self.intern(Node::Call(function, a)),
        }
    }

    /// The nodes that `outputs` are computed from, themselves included, in order.
    pub(super) fn ancestry(&self, outputs: &[Id]) -> Vec<Id> {
        let mut needed = vec![false; self.nodes.len()];
        for output in outputs {
            needed[output.index()] = true;
        }
        let mut found = Vec::new();
        for index in (0..self.nodes.len()).rev() {
            if needed[index] {
                found.push(Id::at(index));
                for operand in self.nodes[index].operands() {
                    needed[operand.index()] = true;
                }
            }
        }
        found.reverse();
        found
    }
}

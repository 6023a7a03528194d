//! Expressions as a graph in which equal parts are shared and constants are folded.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Function;
use super::constant::Constant;
use super::spline::{ORDERS, Spline};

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
    Constant(Constant),
    Variable(usize),
    Add(Id, Id),
    Subtract(Id, Id),
    Multiply(Id, Id),
    Least(Id, Id),
    /// Of y and x.
    Atan2(Id, Id),
    Reciprocal(Id),
    Call(Function, Id),
    /// One of the graph's splines, by its number; which derivative of it; and the argument.
    LookUp(u32, u8, Id),
    /// Zero wherever its operand has a value: what is left of a product with zero.
    Domain(Id),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let pair = match self {
            Self::Constant(_) | Self::Variable(_) => [None, None],
            Self::Add(a, b)
            | Self::Subtract(a, b)
            | Self::Multiply(a, b)
            | Self::Least(a, b)
            | Self::Atan2(a, b) => [Some(a), Some(b)],
            Self::Reciprocal(a) | Self::Call(_, a) | Self::LookUp(.., a) | Self::Domain(a) => {
                [Some(a), None]
            }
        };
        pair.into_iter().flatten()
    }
}

pub(crate) struct Graph {
    pub(super) nodes: Vec<Node>,
    known: FxHashMap<Node, Id>,
    /// The user's words for the nodes that can be singular.
    pub(super) origins: FxHashMap<Id, Arc<str>>,
    pub(super) splines: Vec<Arc<Spline>>,
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            known: FxHashMap::default(),
            origins: FxHashMap::default(),
            splines: Vec::new(),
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

    pub(super) fn as_constant(&self, id: Id) -> Option<Constant> {
        match self.nodes[id.index()] {
            Node::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// The node's number, if it is a constant.
    pub fn value(&self, id: Id) -> Option<f64> {
        self.as_constant(id).map(|constant| constant.value)
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.folded(Constant::exact(value))
    }

    pub(super) fn folded(&mut self, constant: Constant) -> Id {
        self.intern(Node::Constant(constant))
    }

    pub fn variable(&mut self, slot: usize) -> Id {
        self.intern(Node::Variable(slot))
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(a), Some(b)) => self.folded(a.plus(b)),
            _ if a == Id::ZERO => b,
            _ if b == Id::ZERO => a,
            _ => self.intern(Node::Add(a.min(b), a.max(b))),
        }
    }

    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(a), Some(b)) => self.folded(a.plus(b.negated())),
            _ if b == Id::ZERO => a,
            _ => self.intern(Node::Subtract(a, b)),
        }
    }

    pub fn multiply(&mut self, a: Id, b: Id) -> Id {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(a), Some(b)) => self.folded(a.times(b)),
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

    pub(super) fn least(&mut self, a: Id, b: Id) -> Id {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(a), Some(b)) => self.folded(a.least(b)),
            _ if a == b => a,
            _ => self.intern(Node::Least(a, b)),
        }
    }

    pub(super) fn atan2(&mut self, y: Id, x: Id) -> Id {
        match (self.as_constant(y), self.as_constant(x)) {
            (Some(y), Some(x)) => self.folded(y.atan2(x)),
            _ => self.intern(Node::Atan2(y, x)),
        }
    }

    pub fn reciprocal(&mut self, a: Id) -> Id {
        match self.as_constant(a) {
            Some(a) => self.folded(a.reciprocal()),
            None => self.intern(Node::Reciprocal(a)),
        }
    }

    pub fn call(&mut self, function: Function, a: Id) -> Id {
        match self.as_constant(a) {
            Some(a) => self.folded(a.call(function)),
            None => self.intern(Node::Call(function, a)),
        }
    }

    /// The spline through a table, at `a`.
    pub(super) fn spline(&mut self, [knots, values]: [Vec<f64>; 2], a: Id) -> Id {
        let spline = Spline::through(&knots, &values);
        let known = self.splines.iter().position(|it| **it == spline);
        let number = known.unwrap_or_else(|| {
            self.splines.push(spline.into());
            self.splines.len() - 1
        });
        self.look_up(number as u32, 0, a)
    }

    pub(super) fn look_up(&mut self, spline: u32, order: u8, a: Id) -> Id {
        match self.as_constant(a) {
            _ if usize::from(order) >= ORDERS => Id::ZERO,
            Some(a) => self.folded(a.look_up(&self.splines[spline as usize], order.into())),
            None => self.intern(Node::LookUp(spline, order, a)),
        }
    }

    /// How many nodes `outputs` are computed from.
    pub fn size_of(&self, outputs: &[Id]) -> usize {
        self.ancestry(outputs).len()
    }

    /// Zero times `a`, which has no value where `a` has none.
    pub(super) fn domain(&mut self, a: Id) -> Id {
        let partial = |id: &Id| match self.nodes[id.index()] {
            Node::Reciprocal(_) | Node::Atan2(..) => true,
            Node::Call(function, _) => {
                matches!(
                    function,
                    Function::Tan | Function::Asin | Function::Log | Function::Sqrt
                )
            }
            Node::Constant(constant) => !constant.error.is_finite(),
            _ => false,
        };
        match self.ancestry(&[a]).iter().any(partial) {
            true => self.intern(Node::Domain(a)),
            false => Id::ZERO,
        }
    }

    /// For each division and tangent in `outputs`, a node that changes sign across its pole, with
    /// the user's words for it.
    pub fn poles(&mut self, outputs: &[Id]) -> Vec<(Id, Arc<str>)> {
        let (mut poles, mut seen) = (Vec::new(), FxHashSet::default());
        for id in self.ancestry(outputs) {
            let divisor = match self.nodes[id.index()] {
                Node::Reciprocal(a) => a,
                Node::Call(Function::Tan, a) => self.call(Function::Cos, a),
                _ => continue,
            };
            let origin = self.origins.get(&id).cloned().unwrap_or_default();
            let mut factors = vec![divisor];
            // A square does not change sign at its zero, but its factors do.
            while let Some(factor) = factors.pop() {
                match self.nodes[factor.index()] {
                    _ if !seen.insert(factor) => {}
                    Node::Multiply(a, b) => factors.extend([a, b]),
                    Node::Constant(_) => {}
                    _ => poles.push((factor, Arc::clone(&origin))),
                }
            }
        }
        poles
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

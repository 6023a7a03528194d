//! Functions that are made of others, and roots of sums of squares, as nodes of a graph.

use std::f64::consts::{FRAC_PI_2, LOG10_E};

use super::constant::Constant;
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
            (Combination::Norm | Combination::SmoothAbs, _) => self.norm(arguments),
            _ => self.compose(combination, arguments[0]),
        }
    }

    /// A function of one argument, by its definition.
    fn compose(&mut self, combination: Combination, x: Id) -> Id {
        match combination {
            Combination::Acos => {
                let right_angle = self.folded(Constant::within(FRAC_PI_2, f64::EPSILON));
                let complement = self.call(Function::Asin, x);
                self.subtract(right_angle, complement)
            }
            Combination::Sinh | Combination::Cosh => {
                let opposite = self.subtract(Id::ZERO, x);
                let [up, down] = [x, opposite].map(|it| self.call(Function::Exp, it));
                let twice = match combination {
                    Combination::Sinh => self.subtract(up, down),
                    _ => self.add(up, down),
                };
                self.scale(0.5, twice)
            }
            Combination::Asinh | Combination::Acosh => {
                let root = match combination {
                    Combination::Asinh => self.norm(&[x, Id::ONE]),
                    _ => {
                        let square = self.multiply(x, x);
                        let less = self.subtract(square, Id::ONE);
                        self.call(Function::Sqrt, less)
                    }
                };
                let sum = self.add(x, root);
                self.call(Function::Log, sum)
            }
            Combination::Atanh => {
                let sides = [self.add(Id::ONE, x), self.subtract(Id::ONE, x)];
                let [above, below] = sides.map(|it| self.call(Function::Log, it));
                let twice = self.subtract(above, below);
                self.scale(0.5, twice)
            }
            Combination::Sec | Combination::Csc | Combination::Cot => {
                let [cos, sin] = [Function::Cos, Function::Sin].map(|it| self.call(it, x));
                let (above, below) = match combination {
                    Combination::Sec => (Id::ONE, cos),
                    Combination::Csc => (Id::ONE, sin),
                    _ => (cos, sin),
                };
                let inverse = self.reciprocal(below);
                self.multiply(above, inverse)
            }
            Combination::Log10 => {
                let factor = self.folded(Constant::within(LOG10_E, f64::EPSILON));
                let natural = self.call(Function::Log, x);
                self.multiply(factor, natural)
            }
            Combination::Log1p => {
                let sum = self.add(Id::ONE, x);
                self.call(Function::Log, sum)
            }
            Combination::Expm1 => {
                let power = self.call(Function::Exp, x);
                self.subtract(power, Id::ONE)
            }
            _ => unreachable!("the others do not take one argument"),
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

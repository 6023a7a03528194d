//! Symbolic derivatives. Those that are zero by structure are left out, which is what makes the
//! solver's matrices sparse.

use super::Function;
use super::graph::{Graph, Id, Node};

/// A matrix entry that is not zero by structure.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Partial {
    pub row: usize,
    pub column: usize,
    pub node: Id,
}

impl Graph {
    /// Each operand of a node, with the node's derivative by it.
    fn slopes(&mut self, id: Id) -> [Option<(Id, Id)>; 2] {
        match self.nodes[id.index()] {
            Node::Constant(_) | Node::Variable(_) | Node::Domain(_) => [None, None],
            Node::Add(a, b) => [Some((a, Id::ONE)), Some((b, Id::ONE))],
            Node::Subtract(a, b) => [Some((a, Id::ONE)), Some((b, self.constant(-1.0)))],
            Node::Multiply(a, b) if a == b => [Some((a, self.add(a, a))), None],
            Node::Multiply(a, b) => [Some((a, b)), Some((b, a))],
            Node::Least(a, b) => {
                let gap = self.subtract(a, b);
                let side = self.call(Function::Sign, gap);
                let (half, lean) = (self.constant(0.5), self.scale(0.5, side));
                [
                    Some((a, self.subtract(half, lean))),
                    Some((b, self.add(half, lean))),
                ]
            }
            Node::Atan2(y, x) => {
                let square = self.multiply(x, x);
                let square = self.add_product(square, y, y);
                let (inverse, down) = (self.reciprocal(square), self.scale(-1.0, y));
                [
                    Some((y, self.multiply(x, inverse))),
                    Some((x, self.multiply(down, inverse))),
                ]
            }
            Node::Reciprocal(a) => {
                let square = self.multiply(id, id);
                [Some((a, self.scale(-1.0, square))), None]
            }
            Node::LookUp(spline, order, a) => [Some((a, self.look_up(spline, order + 1, a))), None],
            Node::Call(function, a) => [Some((a, self.function_slope(function, a, id))), None],
        }
    }

    fn function_slope(&mut self, function: Function, argument: Id, result: Id) -> Id {
        match function {
            Function::Sin => self.call(Function::Cos, argument),
            Function::Cos => {
                let sine = self.call(Function::Sin, argument);
                self.scale(-1.0, sine)
            }
            Function::Tan => self.add_product(Id::ONE, result, result),
            Function::Asin => {
                let (below, above) = (
                    self.subtract(Id::ONE, argument),
                    self.add(Id::ONE, argument),
                );
                let square = self.multiply(below, above);
                let cosine = self.call(Function::Sqrt, square);
                self.reciprocal(cosine)
            }
            Function::Atan => {
                let denominator = self.add_product(Id::ONE, argument, argument);
                self.reciprocal(denominator)
            }
            Function::Tanh => {
                let square = self.multiply(result, result);
                self.subtract(Id::ONE, square)
            }
            Function::Exp => result,
            Function::Log => self.reciprocal(argument),
            Function::Sqrt => {
                let twice = self.add(result, result);
                self.reciprocal(twice)
            }
            Function::Norm => {
                let twice = self.add(result, result);
                self.call(Function::Inverse, twice)
            }
            Function::Abs => self.call(Function::Sign, argument),
            Function::Sign => Id::ZERO,
            Function::Inverse => {
                let square = self.multiply(result, result);
                self.scale(-1.0, square)
            }
        }
    }

    fn chain(&mut self, sum: Id, slope: Id, change: Id) -> Id {
        match self.value(slope) {
            Some(-1.0) => self.subtract(sum, change),
            _ => self.add_product(sum, slope, change),
        }
    }

    /// The derivatives of `outputs` by the first `variables` variables, column by column.
    pub fn jacobian(&mut self, outputs: &[Id], variables: usize) -> Vec<Partial> {
        let ancestry = self.ancestry(outputs);
        let slopes: Vec<_> = ancestry.iter().map(|&id| self.slopes(id)).collect();
        let mut changes = vec![Id::ZERO; self.nodes.len()];
        let mut partials = Vec::new();
        for column in 0..variables {
            for (&id, slopes) in ancestry.iter().zip(&slopes) {
                let seed = self.nodes[id.index()] == Node::Variable(column);
                let mut change = if seed { Id::ONE } else { Id::ZERO };
                for &(operand, slope) in slopes.iter().flatten() {
                    if changes[operand.index()] != Id::ZERO {
                        change = self.chain(change, slope, changes[operand.index()]);
                    }
                }
                changes[id.index()] = change;
            }
            for (row, output) in outputs.iter().enumerate() {
                let node = changes[output.index()];
                if node != Id::ZERO {
                    partials.push(Partial { row, column, node });
                }
            }
        }
        partials
    }

    /// The derivatives of one output by the first `variables` variables, in reverse mode.
    pub fn gradient(&mut self, output: Id, variables: usize) -> Vec<Id> {
        let mut adjoints = vec![Id::ZERO; self.nodes.len()];
        adjoints[output.index()] = Id::ONE;
        let mut gradient = vec![Id::ZERO; variables];
        for id in self.ancestry(&[output]).into_iter().rev() {
            let adjoint = adjoints[id.index()];
            match self.nodes[id.index()] {
                Node::Variable(slot) if slot < variables => gradient[slot] = adjoint,
                _ => {}
            }
            for (operand, slope) in self.slopes(id).into_iter().flatten() {
                adjoints[operand.index()] = self.chain(adjoints[operand.index()], slope, adjoint);
            }
        }
        gradient
    }

    /// The lower triangle of the second derivatives of one output.
    pub fn hessian(&mut self, output: Id, variables: usize) -> Vec<Partial> {
        let gradient = self.gradient(output, variables);
        let mut partials = self.jacobian(&gradient, variables);
        partials.retain(|partial| partial.row >= partial.column);
        partials
    }
}

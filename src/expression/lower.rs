//! From the user's text to nodes of a graph.

use rustc_hash::FxHashMap;

use super::constant::Constant;
use super::graph::{Graph, Id};
use super::{Combination, Expr, Function, Operator, Term};
use crate::Error;

/// What each name stands for.
pub(crate) type Scope = FxHashMap<String, Id>;

/// Whole powers up to this are products, and so hold for a negative base too.
const LARGEST_WHOLE_POWER: f64 = 1024.0;

/// The logarithm of no double is larger than this in size.
const LARGEST_LOGARITHM: f64 = 745.0;

/// A parsed expression, with what is needed to name its parts in a message.
pub(crate) struct Source {
    pub field: String,
    pub text: String,
    pub tree: Expr,
}

impl Source {
    pub fn expression(field: String, text: &str) -> Result<Self, Error> {
        Self::new(field, text, super::parse(text))
    }

    pub fn inequality(field: String, text: &str) -> Result<Self, Error> {
        Self::new(field, text, super::parse_inequality(text))
    }

    fn new(field: String, text: &str, tree: Result<Expr, Error>) -> Result<Self, Error> {
        let text = text.to_owned();
        match tree {
            Ok(tree) => Ok(Self { field, text, tree }),
            Err(error) => Err(Error { field, ..error }),
        }
    }

    fn excerpt(&self, part: &Expr) -> String {
        let characters = self.text.chars().skip(part.span.start);
        characters.take(part.span.len()).collect()
    }

    fn error(&self, part: &Expr, problem: &str, cure: &str) -> Error {
        let message = format!("`{}` {problem}", self.excerpt(part));
        Error {
            span: Some([part.span.start as u32, part.span.end as u32]),
            ..Error::new(&self.field, message, cure)
        }
    }
}

impl Graph {
    pub fn lower(&mut self, source: &Source, scope: &Scope) -> Result<Id, Error> {
        self.lower_part(&source.tree, source, scope)
    }

    fn lower_part(&mut self, part: &Expr, source: &Source, scope: &Scope) -> Result<Id, Error> {
        let mut lower = |operand: &Expr| self.lower_part(operand, source, scope);
        let operands = match &part.term {
            Term::Number(_) | Term::Name(_) => Vec::new(),
            Term::Negate(a) | Term::Call(_, a) => vec![lower(a)?],
            Term::Binary(_, a, b) => vec![lower(a)?, lower(b)?],
            Term::Combine(Combination::Spline, all) => vec![lower(&all[0])?],
            Term::Combine(_, all) => all.iter().map(lower).collect::<Result<_, _>>()?,
        };
        let first_new = self.nodes.len();
        let id = match &part.term {
            Term::Name(name) => *scope.get(name).ok_or_else(|| {
                source.error(
                    part,
                    "is not known here",
                    "Use a name that the model declares.",
                )
            })?,
            term => self.apply(term, &operands),
        };
        let created = (first_new..self.nodes.len()).map(Id::at);
        if created
            .clone()
            .chain([id])
            .any(|id| self.value(id).is_some_and(|v| !v.is_finite()))
        {
            let cure = "Change the numbers or parameters in it.";
            return Err(source.error(part, "has no finite value", cure));
        }
        if let Term::Call(..)
        | Term::Combine(..)
        | Term::Binary(Operator::Divide | Operator::Power, ..) = part.term
        {
            let origin = format!("`{}` in {}", source.excerpt(part), source.field).into();
            self.origins
                .extend(created.map(|id| (id, Clone::clone(&origin))));
        }
        Ok(id)
    }

    fn apply(&mut self, term: &Term, operands: &[Id]) -> Id {
        let [a, b] = [0, 1].map(|k| operands.get(k).copied().unwrap_or(Id::ZERO));
        match *term {
            Term::Number(value) => self.constant(value),
            Term::Name(_) => a,
            Term::Negate(_) => self.subtract(Id::ZERO, a),
            Term::Combine(Combination::Spline, ref all) => self.spline(Expr::table(all), a),
            Term::Combine(combination, _) => self.combine(combination, operands),
            Term::Call(Function::Sqrt, _) => self.root(a),
            Term::Call(function, _) => self.call(function, a),
            Term::Binary(Operator::Add, ..) => self.add(a, b),
            Term::Binary(Operator::Subtract, ..) => self.subtract(a, b),
            Term::Binary(Operator::Multiply, ..) => self.typed_product(a, b),
            Term::Binary(Operator::Divide, ..) => {
                let reciprocal = self.reciprocal(b);
                self.typed_product(a, reciprocal)
            }
            Term::Binary(Operator::Power, ..) => self.power(a, b),
        }
    }

    /// A product in which a factor of zero does not hide the other's singularities.
    fn typed_product(&mut self, a: Id, b: Id) -> Id {
        match (a, b) {
            (Id::ZERO, other) | (other, Id::ZERO) => self.domain(other),
            _ => self.multiply(a, b),
        }
    }

    fn power(&mut self, base: Id, exponent: Id) -> Id {
        let simple = |power: &Constant| {
            let whole = power.value.fract() == 0.0 && power.value.abs() <= LARGEST_WHOLE_POWER;
            whole || power.value == 0.5
        };
        let Some(Constant { value, error }) = self.as_constant(exponent).filter(simple) else {
            return self.real_power(base, exponent);
        };
        let result = match value {
            0.5 => self.root(base),
            0.0 => {
                let domain = self.domain(base);
                self.add(Id::ONE, domain)
            }
            ..0.0 => {
                let product = self.whole_power(base, -value as u32);
                self.reciprocal(product)
            }
            _ => self.whole_power(base, value as u32),
        };
        // An exponent such as 6/3 is whole only up to its rounding.
        let doubt = Constant::within(1.0, libm::expm1(LARGEST_LOGARITHM * error));
        let doubt = self.folded(doubt);
        self.multiply(doubt, result)
    }

    fn real_power(&mut self, base: Id, exponent: Id) -> Id {
        if base == Id::ZERO && self.value(exponent).is_some_and(|power| power > 0.0) {
            return Id::ZERO;
        }
        let logarithm = self.call(Function::Log, base);
        let scaled = self.typed_product(exponent, logarithm);
        self.call(Function::Exp, scaled)
    }

    fn whole_power(&mut self, base: Id, exponent: u32) -> Id {
        if exponent == 0 {
            return Id::ONE;
        }
        let root = self.whole_power(base, exponent / 2);
        let square = self.multiply(root, root);
        match exponent % 2 {
            0 => square,
            _ => self.multiply(square, base),
        }
    }
}

//! The units of a model's states, inputs and parameters, as far as they can be known.

use super::{Model, Named};
use crate::expression::{Expr, Function, Term, parse};
use crate::input::{Dimension, Unit};

impl Model {
    /// Position and heading have their units, then come those under `units`. Of the rest, a name
    /// under `sin`, `cos` or `tan` is an angle, and the derivative of a state is its rate.
    pub(super) fn known_units(&self) -> Named<Unit> {
        let declared = self.units.iter();
        let declared = declared.filter_map(|(name, it)| Some((name.clone(), Unit::read(it)?)));
        let mut units: Named<Unit> = declared.collect();
        let position = self.position.iter().map(|name| (name, Dimension::LENGTH));
        let pose = position.chain(self.heading.iter().map(|name| (name, Dimension::ANGLE)));
        units.extend(pose.map(|(name, dimension)| (name.clone(), Unit::si(dimension))));

        let mut angles = Vec::new();
        let texts = self.definitions.values().chain(self.equations.values());
        for expr in texts.filter_map(|text| parse(text).ok()) {
            collect_angles(&expr, &mut angles);
        }
        let mut infer = |name: &str, dimension: &dyn Fn(&Named<Unit>) -> Option<Dimension>| {
            let is_open = !units.contains_key(name) && !self.units.contains_key(name);
            if let Some(dimension) = dimension(&units).filter(|_| is_open) {
                units.insert(name.to_owned(), Unit::si(dimension));
            }
        };
        for name in angles.iter().filter(|name| *name != "t") {
            infer(name, &|_| Some(Dimension::ANGLE));
        }
        // Each pass follows every chain of derivatives at least one link further.
        for _ in self.states.iter().filter(|_| !self.discrete) {
            for state in &self.states {
                let rate = self.equations.get(state).map_or("", |text| text.trim());
                if self.states.iter().chain(&self.inputs).any(|it| it == rate) {
                    infer(rate, &|units| {
                        let unit = units.get(state).filter(|unit| unit.is_si())?;
                        Some(unit.dimension.per_second())
                    });
                }
            }
        }
        units
    }
}

fn collect_angles(expr: &Expr, angles: &mut Vec<String>) {
    match &expr.term {
        Term::Number(_) | Term::Name(_) => {}
        Term::Call(Function::Sin | Function::Cos | Function::Tan, inner)
            if let Term::Name(name) = &inner.term =>
        {
            angles.push(name.clone());
        }
        Term::Negate(inner) | Term::Call(_, inner) => collect_angles(inner, angles),
        Term::Combine(_, all) => all.iter().for_each(|it| collect_angles(it, angles)),
        Term::Binary(_, left, right) => {
            collect_angles(left, angles);
            collect_angles(right, angles);
        }
    }
}

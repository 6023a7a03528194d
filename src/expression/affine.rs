//! Affine arithmetic: a bound on the error of linearisation that remembers what is correlated.
//!
//! A value is `centre + ℓ(e) + Σ aᵢ ηᵢ` to within `slack`, with each |ηᵢ| ≤ 1. An operation passes on ℓ
//! and the aᵢ through its slopes, so what cancels does cancel, and adds one η for its own remainder. That
//! comes from [`Enclosure`], over no more than the operands can reach in the set of deviations e.

use super::enclosure::{ALLOWANCE, ROUNDING, UNDERFLOW, asin_slope};
use super::tape::{Instruction, Operation};
use super::{Enclosure, Function, Scalar, Tape};

/// The most that the deviations can reach along a direction, given as its components.
type Support<'a> = &'a dyn Fn(&[(usize, f64)]) -> f64;

#[derive(Debug, Clone, Default)]
struct Form {
    centre: f64,
    /// The slopes of ℓ, and then the aᵢ. Those left out are zero.
    terms: Vec<f64>,
    slack: f64,
    /// A bound on the sum of the terms' sizes, had nothing cancelled.
    size: f64,
    range: [f64; 2],
    /// Whether the range has been cut down to what the terms can reach.
    narrowed: bool,
}

/// A tape, and the registers to run it in.
pub(crate) struct Affine<'a> {
    tape: &'a Tape,
    /// The registers, and then one for a result on its way.
    forms: Vec<Form>,
    /// The variables of the linearisation, which are the first; and the terms so far.
    width: usize,
    terms: usize,
    spare: Vec<f64>,
    direction: Vec<(usize, f64)>,
}

impl<'a> Affine<'a> {
    pub fn new(tape: &'a Tape, width: usize) -> Self {
        let constant = |value: Enclosure| Form {
            centre: value.centre,
            slack: value.remainder,
            range: [value.low, value.high],
            narrowed: true,
            ..Form::default()
        };
        let presets = tape
            .presets
            .iter()
            .map(|preset| constant(preset.as_scalar()));
        let forms = presets.chain([Form::default()]).collect();
        Self {
            tape,
            forms,
            width,
            terms: width,
            spare: Vec::new(),
            direction: Vec::new(),
        }
    }

    /// Lets a variable be anywhere within `radius` of `centre`. One beyond the linearisation is an unknown.
    pub fn set(&mut self, slot: usize, centre: f64, radius: f64) {
        let (index, factor) = match slot < self.width {
            true => (slot, 1.0),
            false => (self.terms, radius),
        };
        self.terms = self.terms.max(index + 1);
        let (form, value) = (&mut self.forms[slot], Enclosure::variable(centre, radius));
        form.terms.clear();
        if radius != 0.0 {
            form.terms.resize(index, 0.0);
            form.terms.push(factor);
        }
        (form.centre, form.range, form.size) = (centre, [value.low, value.high], radius);
        (form.slack, form.narrowed) = (0.0, true);
    }

    /// Every variable must be set anew before each run.
    pub fn run(&mut self, support: Support) {
        for instruction in &self.tape.instructions {
            self.execute(instruction, support);
        }
        self.terms = self.width;
    }

    /// How far an output can be from `centre` plus these `slopes` times the deviations, which are within
    /// `bounds`. NaN if it may have no value.
    pub fn remainder(&self, output: usize, centre: f64, slopes: &[f64], bounds: &[f64]) -> f64 {
        let form = &self.forms[self.tape.outputs[output] as usize];
        let misfit = |k: usize| (form.terms.get(k).unwrap_or(&0.0) - slopes[k]).abs() * bounds[k];
        let linear: f64 = (0..self.width).map(misfit).sum();
        ALLOWANCE * ((form.centre - centre).abs() + linear + self.unknowns(form))
    }

    fn unknowns(&self, form: &Form) -> f64 {
        form.terms
            .iter()
            .skip(self.width)
            .map(|it| it.abs())
            .sum::<f64>()
            + form.slack
    }

    fn value(&self, register: usize) -> Enclosure {
        Enclosure::between(self.forms[register].centre, self.forms[register].range)
    }

    /// As [`Self::value`], over no more than its terms can reach.
    fn narrow(&mut self, register: usize, support: Support) -> Enclosure {
        if !self.forms[register].narrowed {
            let form = &self.forms[register];
            let slopes = form.terms.iter().copied().take(self.width).enumerate();
            self.direction.clear();
            self.direction.extend(slopes.filter(|slope| slope.1 != 0.0));
            let reach = ALLOWANCE * (support(&self.direction) + self.unknowns(form))
                + ROUNDING * form.centre.abs();
            let form = &mut self.forms[register];
            form.range = [
                form.range[0].max(form.centre - reach),
                form.range[1].min(form.centre + reach),
            ];
            form.narrowed = true;
        }
        self.value(register)
    }

    fn execute(&mut self, instruction: &Instruction, support: Support) {
        let ([a, b, c], result) = (
            instruction.operands.map(|it| it as usize),
            instruction.result as usize,
        );
        let passing = self.forms.len() - 1;
        match instruction.operation {
            Operation::Add => self.sum(result, a, (b, 1.0)),
            Operation::Subtract => self.sum(result, a, (b, -1.0)),
            Operation::Multiply => self.product(result, [a, b], support),
            Operation::MultiplyAdd => {
                self.product(passing, [a, b], support);
                self.sum(result, passing, (c, 1.0));
            }
            Operation::Square => {
                let x = self.narrow(a, support);
                self.store(result, x.square(), &[(a, 2.0 * x.centre)], true);
            }
            Operation::Least => {
                let (x, y) = (self.narrow(a, support), self.narrow(b, support));
                let lean = 0.5 * (x.centre - y.centre).call(Function::Sign);
                self.store(
                    result,
                    x.least(y),
                    &[(a, 0.5 - lean), (b, 0.5 + lean)],
                    true,
                );
            }
            Operation::Atan2 => {
                let (y, x) = (self.narrow(a, support), self.narrow(b, support));
                let distance = libm::hypot(y.centre, x.centre);
                let slopes = [
                    (a, x.centre / distance / distance),
                    (b, -y.centre / distance / distance),
                ];
                self.store(result, y.angle(x), &slopes, true);
            }
            Operation::Reciprocal => self.call(result, Function::Inverse, a, support),
            Operation::Call(function) => self.call(result, function, a, support),
            Operation::LookUp(order) => {
                let (spline, order) = (&self.tape.splines[b], usize::from(order));
                let x = self.narrow(a, support);
                let slope = spline.at(order + 1, x.centre);
                self.store(result, x.look_up(spline, order), &[(a, slope)], true);
            }
            Operation::Domain => self.store(result, self.value(a).domain(), &[], false),
            Operation::SinCos => {
                self.call(result, Function::Sin, a, support);
                self.call(b, Function::Cos, a, support);
            }
        }
    }

    fn sum(&mut self, result: usize, a: usize, (b, sign): (usize, f64)) {
        let (x, y) = (self.value(a), self.value(b));
        let value = if sign > 0.0 { x.plus(y) } else { x.minus(y) };
        self.store(result, value, &[(a, 1.0), (b, sign)], false);
    }

    fn product(&mut self, result: usize, [a, b]: [usize; 2], support: Support) {
        let curved = [a, b].iter().all(|&it| !self.forms[it].terms.is_empty());
        let [x, y] = [a, b].map(|it| {
            if curved {
                self.narrow(it, support)
            } else {
                self.value(it)
            }
        });
        self.store(result, x.times(y), &[(a, y.centre), (b, x.centre)], curved);
    }

    fn call(&mut self, result: usize, function: Function, a: usize, support: Support) {
        let x = self.narrow(a, support);
        let value = x.call(function);
        let (at, y) = (x.centre, value.centre);
        let slope = match function {
            Function::Sin => at.call(Function::Cos),
            Function::Cos => -at.call(Function::Sin),
            Function::Tan => 1.0 + y * y,
            Function::Asin => asin_slope(at),
            Function::Atan => 1.0 / (1.0 + at * at),
            Function::Tanh => 1.0 - y * y,
            Function::Exp => y,
            Function::Log => 1.0 / at,
            Function::Sqrt | Function::Norm => (2.0 * y).call(Function::Inverse),
            Function::Abs => at.call(Function::Sign),
            Function::Sign => 0.0,
            Function::Inverse => -y * y,
        };
        self.store(result, value, &[(a, slope)], true);
    }

    /// Sets a register to an operation's `value`, given its slope by each operand. If it is `curved`, its
    /// own remainder becomes a new unknown; otherwise that is only rounding.
    fn store(&mut self, result: usize, value: Enclosure, slopes: &[(usize, f64)], curved: bool) {
        let (mut terms, mut slack, mut size) = (std::mem::take(&mut self.spare), 0.0, 0.0);
        terms.clear();
        for &(operand, slope) in slopes {
            let form = &self.forms[operand];
            terms.resize(terms.len().max(form.terms.len()), 0.0);
            terms
                .iter_mut()
                .zip(&form.terms)
                .for_each(|(sum, term)| *sum += slope * term);
            slack += slope.abs() * form.slack;
            size += slope.abs() * form.size;
        }
        // A term that underflows is lost in full, times a deviation that may be large.
        slack += ROUNDING * (size + slack) + UNDERFLOW * 1e20;
        if curved {
            terms.resize(self.terms, 0.0);
            terms.push(value.remainder);
            (self.terms, size) = (self.terms + 1, size + value.remainder);
        } else {
            slack += value.remainder;
        }
        let range = [value.low, value.high];
        let form = Form {
            centre: value.centre,
            terms,
            slack,
            size,
            range,
            narrowed: false,
        };
        self.spare = std::mem::replace(&mut self.forms[result], form).terms;
    }
}

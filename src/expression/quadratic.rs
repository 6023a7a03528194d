//! Taylor models of the second order: a bound on the error of linearisation for long formulas.
//!
//! Intervals add up the curvature of every operation by its size, which for the hundreds of units of a
//! network is many times that of the whole. Here a value is a quadratic in the variables ξ ∈ [−1, 1], to
//! within a `slack`. So curvature cancels where it does cancel, and only the third order adds up.

use super::enclosure::{ALLOWANCE, ROUNDING, UNDERFLOW};
use super::tape::{Instruction, Operation};
use super::{Ball, Enclosure, Function, Jet, Scalar, Tape};

/// A sum that is read so often gets a term for its slack, up to so many in a run. The inputs of a network are
/// such sums, and their slack would otherwise grow with the sizes of all its weights, in every stage of a step.
const WIDELY_READ: usize = 16;
const MOST_PROMOTED: usize = 64;

/// A register, but for its terms.
#[derive(Debug, Clone, Copy, Default)]
struct Head {
    centre: f64,
    /// NaN if the value may not exist.
    slack: f64,
    /// A bound on the sum of the terms' sizes, had nothing cancelled. If it is zero, it has no terms.
    size: f64,
}

/// A tape, and the registers to run it in.
pub(crate) struct Quadratic<'a> {
    tape: &'a Tape,
    variables: usize,
    /// The registers, and then two for results on their way.
    heads: Vec<Head>,
    /// For each that has any: the factor of each ξᵢ, and then of each ξᵢ ξⱼ with j ≤ i, and then of
    /// further unknowns in [−1, 1]. Those left out are zero.
    terms: Vec<Vec<f64>>,
    /// The instructions whose slack becomes one of those unknowns, in order.
    promoted: Vec<usize>,
    spare: Vec<f64>,
}

impl<'a> Quadratic<'a> {
    /// The first registers of the `tape` are its `variables`.
    pub fn new(tape: &'a Tape, variables: usize) -> Self {
        let presets = tape.presets.iter().map(|preset| Head {
            centre: preset.value,
            slack: preset.error,
            size: 0.0,
        });
        let heads: Vec<_> = presets.chain([Head::default(); 2]).collect();
        Self {
            tape,
            variables,
            terms: vec![Vec::new(); heads.len()],
            heads,
            promoted: widely_read_sums(tape),
            spare: Vec::new(),
        }
    }

    /// Lets a variable be anywhere within `radius` of `centre`.
    pub fn set(&mut self, slot: usize, centre: f64, radius: f64) {
        self.terms[slot].clear();
        self.terms[slot].resize(self.variables * (self.variables + 3) / 2, 0.0);
        self.terms[slot][slot] = radius;
        self.heads[slot] = Head {
            centre,
            slack: 0.0,
            size: radius,
        };
    }

    pub fn run(&mut self) {
        let (first, mut count) = (self.variables * (self.variables + 3) / 2, 0);
        for (index, instruction) in self.tape.instructions.iter().enumerate() {
            self.execute(instruction);
            if self.promoted.get(count) == Some(&index) {
                let result = instruction.result as usize;
                let (head, terms) = (&mut self.heads[result], &mut self.terms[result]);
                terms.resize(first + count, 0.0);
                terms.push(head.slack);
                // A value that may not exist stays one.
                (head.size, head.slack) = (head.size + head.slack, 0.0 * head.slack);
                count += 1;
            }
        }
    }

    /// How far an output can be from `centre` plus the deviations of the first variables times these
    /// `slopes`. NaN if it may have no value.
    pub fn remainder(&self, output: usize, centre: f64, slopes: &[f64]) -> f64 {
        let register = self.tape.outputs[output] as usize;
        let (head, terms) = (self.heads[register], self.terms_of(register));
        let misfit = |(k, slope): (usize, &f64)| {
            let known = slope * self.heads[k].size;
            (terms.get(k).unwrap_or(&0.0) - known).abs() + ROUNDING * known.abs() + UNDERFLOW
        };
        let linear: f64 = slopes.iter().enumerate().map(misfit).sum();
        let others: f64 = terms.iter().skip(slopes.len()).map(|it| it.abs()).sum();
        ALLOWANCE * ((head.centre - centre).abs() + linear + others + head.slack)
    }

    fn terms_of(&self, register: usize) -> &[f64] {
        match self.heads[register].size {
            0.0 => &[],
            _ => &self.terms[register],
        }
    }

    /// The most that the linear terms of a register reach, and that all else does.
    fn reaches(&self, register: usize) -> [f64; 2] {
        let terms = self.terms_of(register);
        let (linear, square) = terms.split_at(self.variables.min(terms.len()));
        let [linear, square] = [linear, square].map(|it| it.iter().map(|it| it.abs()).sum::<f64>());
        [linear, square + self.heads[register].slack].map(|it| ALLOWANCE * it)
    }

    fn enclosure(&self, register: usize) -> Enclosure {
        let (centre, [linear, rest]) = (self.heads[register].centre, self.reaches(register));
        Enclosure::unknown(centre, linear + rest + ROUNDING * centre.abs())
    }

    fn execute(&mut self, instruction: &Instruction) {
        let [a, b, c] = instruction.operands.map(|it| it as usize);
        let (result, passing) = (instruction.result as usize, self.heads.len() - 2);
        let centre = |register: usize| self.heads[register].centre;
        match instruction.operation {
            Operation::Add => self.store(result, centre(a) + centre(b), &[(a, 1.0), (b, 1.0)], 0.0),
            Operation::Subtract => {
                self.store(result, centre(a) - centre(b), &[(a, 1.0), (b, -1.0)], 0.0)
            }
            Operation::Multiply => self.product(result, [a, b], None),
            Operation::MultiplyAdd => self.product(result, [a, b], Some(c)),
            Operation::Square => self.product(result, [a, a], None),
            // Half of the sum less the size of the difference.
            Operation::Least => {
                let (x, y) = (centre(a), centre(b));
                self.store(passing, x - y, &[(a, 1.0), (b, -1.0)], 0.0);
                self.apply(passing + 1, passing, |it| it.call(Function::Abs));
                let centre = 0.5 * (x + y - self.heads[passing + 1].centre);
                self.store(
                    result,
                    centre,
                    &[(a, 0.5), (b, 0.5), (passing + 1, -0.5)],
                    0.0,
                );
            }
            Operation::Atan2 => self.level(result, self.enclosure(a).angle(self.enclosure(b))),
            Operation::Domain => self.level(result, self.enclosure(a).domain()),
            Operation::Reciprocal => self.apply(result, a, Jet::reciprocal),
            Operation::Call(function) => self.apply(result, a, |it| it.call(function)),
            Operation::LookUp(order) => {
                let spline = &self.tape.splines[b];
                self.apply(result, a, |it| it.look_up(spline, order.into()));
            }
            Operation::SinCos => {
                self.apply(result, a, |it| it.call(Function::Sin));
                self.apply(b, a, |it| it.call(Function::Cos));
            }
        }
    }

    /// A value of which only the range is known.
    fn level(&mut self, result: usize, value: Enclosure) {
        self.store(result, value.centre, &[], value.spread());
    }

    /// a b, plus any `addend`.
    fn product(&mut self, result: usize, [a, b]: [usize; 2], addend: Option<usize>) {
        let (x, y) = (self.heads[a], self.heads[b]);
        let centre = x.centre * y.centre + addend.map_or(0.0, |it| self.heads[it].centre);
        let parts = [(a, y.centre), (b, x.centre), (addend.unwrap_or(a), 1.0)];
        let parts = &parts[..2 + usize::from(addend.is_some())];
        if x.size == 0.0 || y.size == 0.0 {
            let slack = ALLOWANCE * (x.slack * (y.size + y.slack) + y.slack * x.size);
            return self.store(result, centre, parts, slack);
        }
        let ([x_linear, x_rest], [y_linear, y_rest]) = (self.reaches(a), self.reaches(b));
        let slack = x_linear * y_rest + x_rest * (y_linear + y_rest);
        // The result of a product and a sum may take the register of a factor.
        let passing = self.heads.len() - 1;
        self.store(passing, centre, parts, slack);
        self.add_square_terms(passing, [a, b], 1.0);
        self.heads.swap(passing, result);
        self.terms.swap(passing, result);
    }

    /// A `function` of a register, to the highest order that it has over the register's range.
    fn apply(&mut self, result: usize, a: usize, function: impl Fn(Jet<4>) -> Jet<4>) {
        let series = |value| function(Jet::line(value, Ball::ONE));
        let over = series(self.enclosure(a));
        let [value, slope, bend, _] = series(Enclosure::constant(self.heads[a].centre)).terms;
        let [linear, rest] = self.reaches(a);
        let reach = linear + rest;
        // An undefined value anywhere in the range leaves no bound.
        let lost = value.radius
            + over.value.domain().centre
            + UNDERFLOW * (1.0 + reach * (1.0 + reach * (1.0 + reach)));
        let higher = slope.radius + reach * (bend.radius + reach * over.terms[3].size());
        let second_order = lost + reach * higher + bend.centre.abs() * rest * (linear + reach);
        // Across a kink, the first term holds every slope.
        let first_order = lost + reach * over.terms[1].radius;
        if second_order.is_finite() {
            self.store(result, value.centre, &[(a, slope.centre)], second_order);
            self.add_square_terms(result, [a, a], bend.centre);
        } else if first_order.is_finite() {
            self.store(
                result,
                value.centre,
                &[(a, over.terms[1].centre)],
                first_order,
            );
        } else {
            self.level(result, over.value);
        }
    }

    /// Adds a `factor` times the product of the linear terms of two other registers.
    fn add_square_terms(&mut self, result: usize, [a, b]: [usize; 2], factor: f64) {
        let size = factor.abs() * self.reaches(a)[0] * self.reaches(b)[0];
        if size == 0.0 || size.is_nan() {
            self.heads[result].slack += ALLOWANCE * size;
            return;
        }
        let mut terms = std::mem::take(&mut self.terms[result]);
        let (x, y) = (&self.terms[a], &self.terms[b]);
        let pairs = (0..self.variables).flat_map(|i| (0..=i).map(move |j| (i, j)));
        for (term, (i, j)) in terms[self.variables..].iter_mut().zip(pairs) {
            *term += factor * (x[i] * y[j] + if i == j { 0.0 } else { x[j] * y[i] });
        }
        self.terms[result] = terms;
        let head = &mut self.heads[result];
        head.size += size;
        head.slack += ROUNDING * head.size + UNDERFLOW * (1.0 + factor.abs());
    }

    /// Sets a register to a `centre`, plus each part's deviation from its own times a factor, to within a `slack`.
    fn store(&mut self, result: usize, centre: f64, parts: &[(usize, f64)], mut slack: f64) {
        let (mut terms, mut size, mut centres) =
            (std::mem::take(&mut self.spare), 0.0, centre.abs());
        terms.clear();
        for &(register, factor) in parts {
            let (head, own) = (self.heads[register], self.terms_of(register));
            let (shared, further) = own.split_at(terms.len().min(own.len()));
            (terms.iter_mut().zip(shared)).for_each(|(sum, term)| *sum += factor * term);
            terms.extend(further.iter().map(|term| factor * term));
            slack += factor.abs() * head.slack;
            size += factor.abs() * head.size;
            centres += (factor * head.centre).abs();
        }
        slack += ROUNDING * (centres + size + slack) + UNDERFLOW;
        // Terms whose factor is zero stay, so that square terms can be added to them.
        size += UNDERFLOW * f64::from(!terms.is_empty());
        self.heads[result] = Head {
            centre,
            slack,
            size,
        };
        self.spare = std::mem::replace(&mut self.terms[result], terms);
    }
}

fn widely_read_sums(tape: &Tape) -> Vec<usize> {
    let (mut readers, mut found) = (vec![0; tape.presets.len()], Vec::new());
    for (index, instruction) in tape.instructions.iter().enumerate().rev() {
        let count = std::mem::take(&mut readers[instruction.result as usize]);
        let (operands, is_sum) = match instruction.operation {
            Operation::MultiplyAdd => (3, true),
            Operation::Add | Operation::Subtract | Operation::Multiply => (2, true),
            _ => (1, false),
        };
        for &operand in &instruction.operands[..operands] {
            readers[operand as usize] += 1;
        }
        found.extend((is_sum && count >= WIDELY_READ).then_some(index));
    }
    found.into_iter().rev().take(MOST_PROMOTED).collect()
}

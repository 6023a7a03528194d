//! The scenario's expressions, evaluated just as they were typed. Nothing is folded, shared or
//! simplified, so a mistake in compiling them for the proof does not come back here.

use std::array;

use super::table::Table;
use crate::expression::{BATCH, Batch, Combination, Expr, Function, Operator, Scalar, Term};

/// An expression whose names are slots in a list of values.
pub(super) enum Typed {
    Number(f64),
    Slot(usize),
    Negate(Box<Typed>),
    Binary(Operator, Box<[Typed; 2]>),
    Call(Function, Box<Typed>),
    Combine(Combination, Vec<Typed>),
    LookUp(Table, Box<Typed>),
}

impl Typed {
    /// A name that is not among `names` has no value.
    pub fn new(expr: &Expr, names: &[String]) -> Self {
        let part = |expr| Self::new(expr, names);
        match &expr.term {
            Term::Number(value) => Self::Number(*value),
            Term::Name(name) => (names.iter().position(|known| known == name))
                .map_or(Self::Number(f64::NAN), Self::Slot),
            Term::Negate(a) => Self::Negate(part(a).into()),
            Term::Binary(operator, a, b) => Self::Binary(*operator, [part(a), part(b)].into()),
            Term::Call(function, a) => Self::Call(*function, part(a).into()),
            Term::Combine(Combination::Spline, all) => {
                Self::LookUp(Table::new(Expr::table(all)), part(&all[0]).into())
            }
            Term::Combine(combination, all) => {
                Self::Combine(*combination, all.iter().map(part).collect())
            }
        }
    }

    pub fn value(&self, slots: &[Batch]) -> Batch {
        match self {
            Self::Number(value) => Batch::constant(*value),
            Self::Slot(slot) => slots[*slot],
            Self::Negate(a) => Batch(a.value(slots).0.map(|a| -a)),
            Self::LookUp(table, a) => Batch(a.value(slots).0.map(|a| table.at(a))),
            Self::Call(function, a) => Batch(a.value(slots).0.map(match function {
                Function::Sin => libm::sin,
                Function::Cos => libm::cos,
                Function::Tan => libm::tan,
                Function::Asin => libm::asin,
                Function::Atan => libm::atan,
                Function::Tanh => libm::tanh,
                Function::Exp => libm::exp,
                Function::Log => libm::log,
                Function::Sqrt => f64::sqrt,
                Function::Abs => f64::abs,
                Function::Norm | Function::Sign | Function::Inverse => {
                    unreachable!("these cannot be typed")
                }
            })),
            Self::Combine(combination, all) => {
                let all: Vec<Batch> = all.iter().map(|it| it.value(slots)).collect();
                by_lane(|k| {
                    combined(
                        *combination,
                        &all.iter().map(|it| it.0[k]).collect::<Vec<_>>(),
                    )
                })
            }
            Self::Binary(operator, operands) => {
                let (a, b) = (operands[0].value(slots), operands[1].value(slots));
                match operator {
                    Operator::Add => by_lane(|k| a.0[k] + b.0[k]),
                    Operator::Subtract => by_lane(|k| a.0[k] - b.0[k]),
                    Operator::Multiply => by_lane(|k| a.0[k] * b.0[k]),
                    Operator::Divide => by_lane(|k| quotient(a.0[k], b.0[k])),
                    Operator::Power => by_lane(|k| power(a.0[k], b.0[k])),
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn by_lane(value: impl Fn(usize) -> f64) -> Batch {
    Batch(array::from_fn::<_, BATCH, _>(value))
}

/// Adds `factor` times `values` to `sum`.
#[inline(always)]
pub(super) fn add_scaled(sum: &mut Batch, factor: f64, values: &Batch) {
    for lane in 0..BATCH {
        sum.0[lane] += factor * values.0[lane];
    }
}

/// An infinity could be divided away again; a NaN stays.
#[inline(always)]
fn quotient(a: f64, b: f64) -> f64 {
    if b == 0.0 { f64::NAN } else { a / b }
}

fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        2.0 => base * base,
        _ if base.is_nan() || exponent.is_nan() => f64::NAN,
        _ => libm::pow(base, exponent),
    }
}

fn combined(combination: Combination, values: &[f64]) -> f64 {
    let all = values.iter().copied();
    let rounding = || 0.5 * libm::hypot(values[0] - values[1], values[2]);
    match combination {
        _ if values.iter().any(|it| it.is_nan()) => f64::NAN,
        Combination::Atan2 => libm::atan2(values[0], values[1]),
        Combination::Norm | Combination::SmoothAbs => all.fold(0.0, libm::hypot),
        Combination::Min => all.fold(f64::INFINITY, f64::min),
        Combination::Max => all.fold(f64::NEG_INFINITY, f64::max),
        Combination::SmoothMin => values[0].midpoint(values[1]) - rounding(),
        Combination::SmoothMax => values[0].midpoint(values[1]) + rounding(),
        Combination::Acos => libm::acos(values[0]),
        Combination::Sinh => libm::sinh(values[0]),
        Combination::Cosh => libm::cosh(values[0]),
        Combination::Asinh => libm::asinh(values[0]),
        Combination::Acosh => libm::acosh(values[0]),
        Combination::Atanh => libm::atanh(values[0]),
        Combination::Sec => quotient(1.0, libm::cos(values[0])),
        Combination::Csc => quotient(1.0, libm::sin(values[0])),
        Combination::Cot => quotient(1.0, libm::tan(values[0])),
        Combination::Log10 => libm::log10(values[0]),
        Combination::Log1p => libm::log1p(values[0]),
        Combination::Expm1 => libm::expm1(values[0]),
        Combination::Spline => unreachable!("it is a look-up"),
    }
}

//! The names of the functions, with those that SymPy, CasADi and NumPy give them.

use std::ops::{Range, RangeInclusive};

use super::token::at;
use super::{Combination, Function, Operator};
use crate::Error;
use crate::input::unknown_name;

/// No model may use these names for its own.
const RESERVED: [(&str, Function); 8] = [
    ("sin", Function::Sin),
    ("cos", Function::Cos),
    ("tan", Function::Tan),
    ("atan", Function::Atan),
    ("tanh", Function::Tanh),
    ("exp", Function::Exp),
    ("log", Function::Log),
    ("sqrt", Function::Sqrt),
];

const MOST_ARGUMENTS: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Call(Function),
    Combine(Combination),
    Binary(Operator),
    /// Its one argument to this power.
    Power(f64),
}

/// A name that is a function only before a bracket.
#[derive(Clone)]
pub(super) struct Signature {
    pub meaning: Meaning,
    pub counts: RangeInclusive<usize>,
    /// Its arguments, as an example writes them.
    pub arguments: &'static str,
}

/// The spellings of each, and its meaning.
const OTHERS: [(&[&str], Meaning); 28] = {
    use Combination as C;
    use Meaning::{Binary, Call, Combine, Power};
    [
        (&["abs", "Abs", "fabs"], Call(Function::Abs)),
        (&["asin", "arcsin"], Call(Function::Asin)),
        (&["arctan"], Call(Function::Atan)),
        (&["ln"], Call(Function::Log)),
        (&["acos", "arccos"], Combine(C::Acos)),
        (&["atan2", "arctan2"], Combine(C::Atan2)),
        (&["norm", "hypot"], Combine(C::Norm)),
        (&["min", "Min", "fmin", "minimum"], Combine(C::Min)),
        (&["max", "Max", "fmax", "maximum"], Combine(C::Max)),
        (&["smooth_abs"], Combine(C::SmoothAbs)),
        (&["smooth_min"], Combine(C::SmoothMin)),
        (&["smooth_max"], Combine(C::SmoothMax)),
        (&["sinh"], Combine(C::Sinh)),
        (&["cosh"], Combine(C::Cosh)),
        (&["asinh", "arcsinh"], Combine(C::Asinh)),
        (&["acosh", "arccosh"], Combine(C::Acosh)),
        (&["atanh", "arctanh"], Combine(C::Atanh)),
        (&["sec"], Combine(C::Sec)),
        (&["csc"], Combine(C::Csc)),
        (&["cot"], Combine(C::Cot)),
        (&["log10"], Combine(C::Log10)),
        (&["log1p"], Combine(C::Log1p)),
        (&["expm1"], Combine(C::Expm1)),
        (&["spline"], Combine(C::Spline)),
        (
            &["pow", "Pow", "power", "constpow"],
            Binary(Operator::Power),
        ),
        (&["Rational"], Binary(Operator::Divide)),
        (&["sq", "square"], Power(2.0)),
        (&["inv"], Power(-1.0)),
    ]
};

pub(super) fn reserved(name: &str) -> Option<Function> {
    let found = RESERVED.iter().find(|(known, _)| *known == name);
    found.map(|&(_, function)| function)
}

/// That of a function whose `name` is not reserved, and stands at `span`.
pub(super) fn signature(name: &str, span: &Range<usize>) -> Result<Signature, Error> {
    use Combination as C;
    let found = OTHERS.iter().find(|(names, _)| names.contains(&name));
    let &(_, meaning) = found.ok_or_else(|| at(span, unknown(name)))?;
    let (counts, arguments) = match meaning {
        Meaning::Combine(C::Atan2) => (2..=2, "y, x"),
        Meaning::Combine(C::Norm) => (1..=MOST_ARGUMENTS, "x, y"),
        Meaning::Combine(C::Min | C::Max) => (2..=MOST_ARGUMENTS, "x, y"),
        Meaning::Combine(C::SmoothAbs) => (2..=2, "x, width"),
        Meaning::Combine(C::SmoothMin | C::SmoothMax) => (3..=3, "x, y, width"),
        Meaning::Binary(_) => (2..=2, "x, y"),
        _ => (1..=1, "x"),
    };
    Ok(Signature {
        meaning,
        counts,
        arguments,
    })
}

fn unknown(name: &str) -> Error {
    let known = RESERVED.map(|it| it.0).into_iter();
    let mut error = unknown_name("", "function", name, known.chain(OTHERS.map(|it| it.0[0])));
    let cure = match name {
        "sign" | "Heaviside" | "Piecewise" | "if_else" | "floor" | "ceil" | "ceiling" => {
            "The proof needs functions without a jump: use a form such as tanh(10*x)."
        }
        "table" | "interp" | "interp1" | "interp1d" | "interpolant" | "lookup" => {
            "Write a table as spline(x, [0, 1, 2], [0, 0.5, 0.7])."
        }
        _ => return error,
    };
    error.cure = cure.to_owned();
    error
}

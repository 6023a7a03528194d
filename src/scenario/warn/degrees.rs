//! Angles and turn rates that are too large to be meant as radians.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::short;
use crate::Warning;
use crate::expression::{Expr, Operator, Term, parse_inequality};
use crate::input::{Dimension, Unit, field};
use crate::scenario::check::Robot;
use crate::scenario::{
    Agent, Bounds, Formula, Named, Noise, Parameter, TimedLimits, Vector, Waypoint,
};

/// Above a whole turn, even one that is rounded up to 6.3.
const TURN: f64 = TAU + 0.02;
/// In rad, or rad/s: a disturbance of this size in one step leaves nothing to plan.
const WILD_NOISE: f64 = 0.5;
/// A limit beyond this stands for no bound, in any unit.
const NO_BOUND: f64 = 999.0;

/// What a number says of its variable.
#[derive(Clone, Copy)]
enum Role {
    Value,
    Bound,
    Noise,
}

impl Role {
    /// The sizes that look like degrees.
    fn suspect(self, dimension: Dimension, number: f64) -> RangeInclusive<f64> {
        // A measured heading may have wound past a turn, but is then no round number.
        let is_round = (2.0 * number).fract() == 0.0;
        let turns = match dimension == Dimension::ANGLE && is_round {
            true => TURN,
            false => 2.0 * TURN,
        };
        match self {
            Self::Value => turns..=f64::MAX,
            Self::Bound => turns..=NO_BOUND,
            Self::Noise => WILD_NOISE..=f64::MAX,
        }
    }
}

/// A number in a field of a robot.
struct Entry<'a> {
    /// Its path within the robot.
    path: String,
    name: &'a str,
    number: f64,
    role: Role,
}

pub(super) fn suspected(robot: &Robot, units: &Named<Unit>) -> Vec<Warning> {
    let mut warnings: Vec<Warning> = Vec::new();
    let mut look = |owner: &str, written: &Agent, entry: Entry| {
        let unit = units.get(entry.name).filter(|unit| unit.is_si());
        let Some(dimension) = unit.map(|it| it.dimension).filter(|it| it.is_angular()) else {
            return;
        };
        let (number, field) = (entry.number, format!("{owner}.{}", entry.path));
        if !entry
            .role
            .suspect(dimension, number)
            .contains(&number.abs())
            || written.remarks.with_unit.contains(&entry.path)
            || warnings.last().is_some_and(|last| last.field == field)
        {
            return;
        }
        let per = if dimension == Dimension::ANGLE {
            ""
        } else {
            "/s"
        };
        let (degrees, shown) = (number.to_degrees().round(), short(number));
        let cure = match entry.path.starts_with("constraints") {
            true => format!("{shown} deg"),
            false => format!("\"{shown} deg{per}\""),
        };
        let message = format!(
            "{shown} is read as radians, which is {degrees}°{per}. For degrees, write {cure}."
        );
        warnings.push(Warning { field, message });
    };
    macro_rules! look_in {
        ($($key:ident: $entries:ident,)*) => {$(
            let (owner, written) = robot.source(|agent| &agent.$key);
            if let Some(value) = &written.$key {
                $entries(stringify!($key), value, &mut |entry| look(owner, written, entry));
            }
        )*};
    }
    look_in! {
        params: params,
        start: state,
        goal: state,
        waypoints: waypoints,
        limits: limits,
        timed_limits: timed_limits,
        constraints: constraints,
        noise: noise,
        noise_matrix: noise_matrix,
        start_error: errors,
        measurement_error: errors,
    }
    warnings
}

type Look<'a> = &'a mut dyn FnMut(Entry);

fn each<T, N: IntoIterator<Item = f64>>(
    path: &str,
    map: &Named<T>,
    role: Role,
    numbers: impl Fn(&T) -> N,
    look: Look,
) {
    for (name, value) in map {
        for number in numbers(value) {
            let path = field(path, name);
            look(Entry {
                path,
                name,
                number,
                role,
            });
        }
    }
}

fn params(path: &str, params: &Named<Parameter>, look: Look) {
    let ends = |parameter: &Parameter| match *parameter {
        Parameter::Known(value) => [value; 2],
        Parameter::Range(range) => range,
    };
    each(path, params, Role::Value, ends, look);
}

fn state(path: &str, state: &Named<f64>, look: Look) {
    each(path, state, Role::Value, |&value| [value], look);
}

fn waypoints(path: &str, waypoints: &[Waypoint], look: Look) {
    for (i, waypoint) in waypoints.iter().enumerate() {
        state(&format!("{path}[{i}].state"), &waypoint.state, look);
    }
}

fn limits(path: &str, limits: &Named<Bounds>, look: Look) {
    let ends = |&[low, high]: &Bounds| high.into_iter().chain(low);
    each(path, limits, Role::Bound, ends, look);
}

fn timed_limits(path: &str, entries: &[TimedLimits], look: Look) {
    for (i, timed) in entries.iter().enumerate() {
        limits(&format!("{path}[{i}].limits"), &timed.limits, look);
    }
}

/// Those that compare one name with one plain number.
fn constraints(path: &str, constraints: &[String], look: Look) {
    for (i, text) in constraints.iter().enumerate() {
        let Ok(Term::Binary(Operator::Subtract, left, right)) =
            parse_inequality(text).map(|it| it.term)
        else {
            continue;
        };
        for (variable, bound) in [(&left, &right), (&right, &left)] {
            if let (Term::Name(name), Some(number)) = (&variable.term, literal(bound))
                && !text.contains("deg")
                && !text.contains('°')
            {
                look(Entry {
                    path: format!("{path}[{i}]"),
                    name,
                    number,
                    role: Role::Bound,
                });
            }
        }
    }
}

fn literal(expr: &Expr) -> Option<f64> {
    match &expr.term {
        Term::Number(number) => Some(*number),
        Term::Negate(inner) => literal(inner).map(|number| -number),
        _ => None,
    }
}

fn constant(formula: &Formula) -> Option<f64> {
    match formula {
        Formula::Number(number) => Some(*number),
        Formula::Text(_) => None,
    }
}

fn noise(path: &str, noise: &Noise, look: Look) {
    if let Noise::Each(formulas) = noise {
        each(path, formulas, Role::Noise, constant, look);
    }
}

fn noise_matrix(path: &str, rows: &Named<Vec<Formula>>, look: Look) {
    let constants = |row: &Vec<Formula>| row.iter().filter_map(constant).collect::<Vec<_>>();
    each(path, rows, Role::Noise, constants, look);
}

fn errors(path: &str, sizes: &Vector, look: Look) {
    if let Vector::Each(sizes) = sizes {
        each(path, sizes, Role::Noise, |&size| [size], look);
    }
}

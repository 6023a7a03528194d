//! The controllers and estimators as C99, with no dependencies and no allocation.

use std::fmt::Write;

use super::{printable, robots};
use crate::dynamics::{Jacobians, System};
use crate::input::unknown_name;
use crate::plan::{AgentPlan, Policy};
use crate::problem::Robot;
use crate::verdict::prove;
use crate::{Error, Plan, Status};

/// The parts that are the same for every plan. Their names begin with `leeway_`, in either case.
const HEADER: &str = include_str!("controller.h");
const SOURCE: &str = include_str!("controller.c");

/// The two files of [`c`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CFiles {
    /// The header.
    pub header: String,
    /// The source, which includes the header as `NAME.h`.
    pub source: String,
    /// Each robot's name, and the bytes of constants that it takes.
    pub sizes: Vec<(String, usize)>,
}

/// The plan's controllers as C99, in double precision as the proof assumes: those of all robots, or `only`
/// of one. The files are to be called `name` with the endings `.h` and `.c`, and their symbols begin with it.
///
/// # Errors
///
/// If the plan is `unsafe` or its claim does not hold, it has no such robot, or the name cannot be that of a header.
pub fn c(plan: &Plan, name: &str, only: Option<&str>) -> Result<CFiles, Error> {
    let prefix = prefix_of(name)?;
    robots(plan)?;
    let names = || plan.agents.iter().map(|it| it.name.as_str());
    if let Some(only) = only.filter(|only| names().all(|name| name != *only)) {
        return Err(unknown_name("robot", "robot", only, names()));
    }
    let (problem, policies, proof) = prove(plan)?;
    let promise = promise(plan, proof.status(&problem).max(plan.status))?;
    let chosen = |robot: &&Robot| only.is_none_or(|only| only == robot.name);
    let tables = |robot| {
        Tables::new(
            &prefix,
            robot,
            &policies[robot.index],
            &plan.agents[robot.index],
        )
    };
    let all: Vec<_> = problem.robots.iter().filter(chosen).map(tables).collect();
    let most = |size: fn(&Tables) -> usize| all.iter().map(size).fold(1, usize::max).to_string();
    let each =
        |part: for<'t> fn(&'t Tables<'t>) -> &'t str| all.iter().map(part).collect::<String>();
    let list: String = all
        .iter()
        .map(|it| format!("    &{},\n", it.symbol))
        .collect();
    let blanks = [
        ("TITLE", commented(&plan.scenario.name)),
        ("PROMISE", promise),
        ("NAME", name.to_owned()),
        ("STEPS", problem.steps.to_string()),
        ("DT", format!("{:?}", problem.dt)),
        ("ROBOTS", all.len().to_string()),
        ("STATES", most(|it| it.robot.system.n)),
        ("INPUTS", most(|it| it.robot.system.m)),
        ("HISTORY", most(|it| it.history)),
        ("DECLARATIONS", each(|it| &it.declaration)),
        ("TABLES", each(|it| &it.definition)),
        ("LIST", list),
    ];
    Ok(CFiles {
        header: filled(HEADER, &blanks, &prefix),
        source: filled(SOURCE, &blanks, &prefix),
        sizes: all
            .iter()
            .map(|it| (it.robot.name.clone(), it.bytes))
            .collect(),
    })
}

/// What the symbols in files of this `name` begin with.
fn prefix_of(name: &str) -> Result<String, Error> {
    let is_allowed = |c: char| c.is_alphanumeric() || "_-.+ ".contains(c);
    if name.is_empty() || !name.chars().all(is_allowed) {
        let cure = "Use letters, digits, _ and -, as in controller.c.";
        return Err(Error::new(
            "name",
            "C cannot include a header of this name",
            cure,
        ));
    }
    let prefix = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    Ok(
        match prefix.starts_with(|c: char| c.is_ascii_alphabetic()) {
            true => prefix,
            false => format!("plan_{prefix}"),
        },
    )
}

/// What the header says of a plan whose claim of this `status` holds.
fn promise(plan: &Plan, status: Status) -> Result<String, Error> {
    Ok(match status {
        Status::Certified => plan.scenario.coverage()?.join("\n * "),
        Status::Linearized => "The plan is linearized: there is NO PROOF that it is safe.".into(),
        Status::Nominal => {
            "The plan is nominal: it ignores noise, and there is NO PROOF that it is safe.".into()
        }
        Status::Unsafe => {
            let message =
                "the plan is unsafe, or its claim does not hold, so it must not drive a robot";
            return Err(Error::new("status", message, "Verify it to see why."));
        }
    })
}

/// A `template` with its blanks `@NAME@` filled in, and its symbols renamed. What fills a blank is not read again.
fn filled(template: &str, blanks: &[(&str, String)], prefix: &str) -> String {
    let part = |(index, part): (usize, &str)| match blanks.iter().find(|it| it.0 == part) {
        Some((_, text)) if index % 2 == 1 => text.clone(),
        _ => {
            let pieces = part
                .split("LEEWAY_")
                .map(|it| it.replace("leeway_", &format!("{prefix}_")));
            Vec::from_iter(pieces).join(&format!("{}_", prefix.to_uppercase()))
        }
    };
    template.split('@').enumerate().map(part).collect()
}

/// One robot's constants.
struct Tables<'a> {
    robot: &'a Robot,
    symbol: String,
    declaration: String,
    definition: String,
    bytes: usize,
    /// The numbers that it must remember of earlier steps.
    history: usize,
}

impl<'a> Tables<'a> {
    fn new(prefix: &str, robot: &'a Robot, policy: &Policy, plan: &AgentPlan) -> Self {
        let (system, steps) = (&*robot.system, plan.inputs.len());
        let (measured, delay) = match &robot.sensor {
            Some(sensor) => (sensor.measured.clone(), sensor.delay),
            None => ((0..system.n).collect(), 0),
        };
        let names = |indices: &mut dyn Iterator<Item = usize>| {
            commented(&Vec::from_iter(indices.map(|k| system.names[k].as_str())).join(", "))
        };
        let symbol = format!("{prefix}_robot_{}", robot.index);
        let declaration = format!(
            "/* {}\n *   states:   {}\n *   measures: {}{}\n *   inputs:   {} */\nextern const {prefix}_robot {symbol};\n",
            commented(&robot.name),
            names(&mut (0..system.n)),
            names(&mut measured.iter().copied()),
            if delay > 0 {
                format!(", as they were {delay} steps ago")
            } else {
                String::new()
            },
            names(&mut (system.n..system.width())),
        );
        let mut this = Self {
            robot,
            symbol,
            declaration,
            definition: String::new(),
            bytes: 0,
            history: match (&plan.response, &plan.observer) {
                (Some(_), _) => steps * system.n,
                (None, Some(_)) => (delay + 1) * system.m,
                (None, None) => 0,
            },
        };
        let mut fields = vec![
            format!("{}, {}, {}", system.n, system.m, measured.len()),
            format!("{delay}, {}", system.heading.map_or(-1, |k| k as i32)),
            this.table("unsigned char", "measured", [measured]),
            this.table("double", "states", &plan.states),
            this.table("double", "inputs", &plan.inputs),
            this.table("double", "gains", plan.gains.iter().flatten()),
            this.table(
                "double",
                "response",
                plan.response.iter().flatten().flatten(),
            ),
            this.table("double", "observer", plan.observer.iter().flatten()),
        ];
        let (places, slopes) = match this.history {
            0 => Default::default(),
            _ => linearised(system, policy),
        };
        fields.extend([
            places.len().to_string(),
            this.table("unsigned char", "places", places),
            this.table("double", "slopes", slopes),
        ]);
        let (symbol, fields) = (&this.symbol, fields.join(",\n    "));
        this.definition += &format!("const {prefix}_robot {symbol} = {{\n    {fields}\n}};\n\n");
        this
    }

    /// Writes an array with a line for each row, and returns what points to it.
    fn table<T: std::fmt::Debug>(
        &mut self,
        kind: &str,
        name: &str,
        rows: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> String {
        let mut lines = String::new();
        for row in rows {
            // The shortest digits that give the same double again.
            for line in row.as_ref().chunks(48) {
                lines += "   ";
                for value in line {
                    let _ = write!(lines, " {value:?},");
                }
                lines += "\n";
            }
            self.bytes += row.as_ref().len() * if kind == "double" { 8 } else { 1 };
        }
        if lines.is_empty() {
            return "0".into();
        }
        let name = format!("robot_{}_{name}", self.robot.index);
        self.definition += &format!("static const {kind} {name}[] = {{\n{lines}}};\n");
        name
    }
}

/// The row and the column of each entry of [A B] that is not always zero, and its values step by step.
fn linearised(system: &System, policy: &Policy) -> (Vec<[usize; 2]>, Vec<Vec<f64>>) {
    let mut jacobians = Jacobians::default();
    system.linearize(&policy.path, &mut jacobians);
    let entries = |t| jacobians.at(&system.pattern, t).entries();
    let values = (0..policy.path.steps()).map(|t| entries(t).map(|it| it.2).collect());
    (
        entries(0).map(|it| [it.0, it.1]).collect(),
        values.collect(),
    )
}

/// A user's text, such that it cannot end a comment, begin one, join lines or make a trigraph.
fn commented(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || " _-+.,:;()'#".contains(c);
    printable(text).replace(|c| !is_plain(c), "_")
}

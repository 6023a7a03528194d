//! The margins of a proof in words: the tightest constraints, and why it fails.

use super::UNBOUNDED;
use crate::constraint::{Check, Ledger, View};
use crate::geometry::ground;
use crate::plan::{ConstraintKind, Failure, Margin};
use crate::problem::{Problem, Robot};

const LISTED: usize = 10;

pub(super) struct Verdict<'a> {
    problem: &'a Problem,
    robots: &'a [View<'a>],
    checks: Vec<&'a Check>,
}

fn failure(message: String, cure: &str, at: Option<Margin>) -> Failure {
    let cure = cure.to_owned();
    Failure {
        message,
        cure,
        at,
        noise_fraction: None,
    }
}

/// A number to three digits, without an exponent.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

impl<'a> Verdict<'a> {
    pub fn new(problem: &'a Problem, robots: &'a [View<'a>], ledgers: &'a [Ledger]) -> Self {
        let checks = ledgers.iter().flat_map(|ledger| &ledger.checks);
        let checks = checks.filter(|check| check.least.0.is_finite()).collect();
        Self {
            problem,
            robots,
            checks,
        }
    }

    fn when(&self, step: usize) -> String {
        format!("{} s (step {step})", rounded(step as f64 * self.problem.dt))
    }

    pub fn tightest(&self) -> Vec<Margin> {
        let mut checks = self.checks.clone();
        checks.sort_by(|a, b| a.least.0.total_cmp(&b.least.0));
        let margins = checks.iter().map(|check| self.describe(check, check.least));
        let mut listed: Vec<Margin> = Vec::new();
        for margin in margins {
            // The parts of one obstacle share a label.
            if listed.iter().all(|other| other.label != margin.label) {
                listed.push(margin);
            }
            if listed.len() == LISTED {
                break;
            }
        }
        listed
    }

    pub fn stray(&self, robot: &Robot, step: usize) -> Failure {
        let (name, when) = (&robot.name, self.when(step));
        let message =
            format!("The state of {name} at {when} is not what its start and inputs give.");
        failure(
            message,
            "Solve the scenario again; a plan's paths cannot be edited.",
            None,
        )
    }

    /// Whether a start, with its error, breaks a constraint that no input can mend.
    pub fn broken_at_start(&self) -> bool {
        let fixed = |check: &Check| match check.kind {
            ConstraintKind::Limit => {
                let robot = self.robots[check.robot].robot;
                robot.limits[check.subject].component < robot.system.n
            }
            ConstraintKind::Proximity | ConstraintKind::Sight => true,
            _ => false,
        };
        self.checks
            .iter()
            .any(|check| check.broken.is_some_and(|(_, step)| step == 0) && fixed(check))
    }

    /// The most telling cause: a path that strays, a singularity, a tube too wide for its limit,
    /// else the first constraint to break. A tube that was lost on the way is named too.
    pub fn failure(&self, stray: Option<Failure>) -> Option<Failure> {
        let singular = |view: &View| {
            view.tube
                .fault
                .as_ref()
                .is_some_and(|f| f.singularity.is_some())
        };
        if stray.is_some() {
            return if self.robots.iter().any(singular) {
                self.lost_tube()
            } else {
                stray
            };
        }
        let broken = self
            .checks
            .iter()
            .filter_map(|&check| Some((check, check.broken?)));
        let first = broken.min_by_key(|(_, (_, step))| *step);
        let singular = self.checks.iter().find(|check| check.singularity.is_some());
        let worst = first.map(|(check, first)| {
            let lost = check.least.0 <= -0.1 * UNBOUNDED;
            self.breach(
                check,
                if lost || first.1 == 0 {
                    first
                } else {
                    check.least
                },
            )
        });
        let constraint = singular
            .map(|check| self.singular(check))
            .or_else(|| self.squeeze())
            .or(worst);
        match (constraint, self.lost_tube()) {
            (Some(a), Some(b)) if a.at.as_ref().is_some_and(|at| at.margin > -0.1 * UNBOUNDED) => {
                Some(Failure {
                    message: format!("{} {}", a.message, b.message),
                    ..a
                })
            }
            (Some(a), Some(b)) => Some(Failure { at: a.at, ..b }),
            (a, b) => a.or(b),
        }
    }

    fn singular(&self, check: &Check) -> Failure {
        let at = self.describe(check, check.least);
        let expression = check.singularity.as_deref().unwrap_or_default();
        let (agents, when) = (at.agents.join(" and "), self.when(at.step));
        let message =
            format!("At {when} the tube of {agents} reaches a singularity of {expression}.");
        failure(message, SINGULARITY_CURE, Some(at))
    }

    fn lost_tube(&self) -> Option<Failure> {
        let faults = self
            .robots
            .iter()
            .filter_map(|view| Some((view.robot, view.tube.fault.as_ref()?)));
        let (robot, fault) =
            faults.min_by_key(|(_, fault)| (fault.singularity.is_none(), fault.step))?;
        let (name, when) = (&robot.name, self.when(fault.step));
        Some(match &fault.singularity {
            Some(expression) => failure(
                format!("At {when} the tube of {name} reaches a singularity of {expression}."),
                SINGULARITY_CURE,
                None,
            ),
            None => failure(
                format!("The tube of {name} grows without bound by {when}."),
                "Lower the noise, shorten the horizon, or change the robot's feedback weights.",
                None,
            ),
        })
    }

    /// The first limit whose whole range is narrower than the tube.
    fn squeeze(&self) -> Option<Failure> {
        let limits = self
            .checks
            .iter()
            .filter(|c| c.kind == ConstraintKind::Limit && c.broken.is_some());
        let squeezes = limits.filter_map(|check| {
            let view = &self.robots[check.robot];
            let limit = &view.robot.limits[check.subject];
            let room = 0.5 * (limit.bounds[1] - limit.bounds[0]);
            let tube = |t: usize| view.tube.bounds.stage(t)[limit.component];
            let step = limit
                .steps
                .clone()
                .find(|&t| tube(t) > room && tube(t) < UNBOUNDED)?;
            Some((check, step, tube(step), room))
        });
        let (check, step, tube, room) = squeezes.min_by_key(|squeeze| squeeze.1)?;
        let at = self.describe(check, (room - tube, step));
        let message = format!(
            "The tube cannot fit {} at {}: it needs ±{}, and there is room for ±{}.",
            at.label,
            self.when(step),
            rounded(tube),
            rounded(room),
        );
        Some(failure(
            message,
            "Lower the noise or widen that limit.",
            Some(at),
        ))
    }

    fn breach(&self, check: &Check, margin: (f64, usize)) -> Failure {
        let at = self.describe(check, margin);
        let (unit, cure) = match check.kind {
            _ if at.step == 0 && at.margin < 0.0 => {
                ("", "Move the start, or lower the start error and noise.")
            }
            ConstraintKind::Limit => ("", "Widen the limit, lower the noise, or allow more steps."),
            ConstraintKind::Obstacle => {
                (" m", "Leave more room at the obstacle, or lower the noise.")
            }
            ConstraintKind::Collision => (
                " m",
                "Give the robots more room or more steps, or lower the noise.",
            ),
            ConstraintKind::Proximity => (" m", "Raise max_distance, or lower the noise."),
            ConstraintKind::Sight => (" m", "Widen half_angle, or lower the noise."),
            ConstraintKind::Own | ConstraintKind::Pair => {
                ("", "Ease the constraint, or lower the noise.")
            }
        };
        let (label, when, by) = (&at.label, self.when(at.step), rounded(-at.margin));
        failure(
            format!("At {when}, {label} can be broken by {by}{unit}."),
            cure,
            Some(at),
        )
    }

    fn describe(&self, check: &Check, (margin, step): (f64, usize)) -> Margin {
        let (problem, view) = (self.problem, &self.robots[check.robot]);
        let (robot, subject) = (view.robot, check.subject);
        let partner = match check.kind {
            ConstraintKind::Collision => Some(subject),
            ConstraintKind::Proximity | ConstraintKind::Sight => {
                Some(problem.links[subject].leader)
            }
            ConstraintKind::Pair => Some(problem.pair_inequalities[subject].robots[1]),
            ConstraintKind::Limit | ConstraintKind::Obstacle | ConstraintKind::Own => None,
        };
        let partner = partner.map(|index| &problem.robots[index].name);
        let (name, other) = (&robot.name, partner.map_or("", |name| name));
        let label = match check.kind {
            ConstraintKind::Limit => {
                let limit = &robot.limits[subject];
                match (limit.wall, &robot.system.names[limit.component]) {
                    (true, axis) => format!("the arena's {axis} range for {name}"),
                    (false, component) => format!("the {component} limit of {name}"),
                }
            }
            ConstraintKind::Obstacle => {
                format!(
                    "the clearance of {name} from obstacles[{}]",
                    problem.parts[subject].obstacle
                )
            }
            ConstraintKind::Own => {
                format!("`{}` for {name}", robot.system.inequalities[subject].text)
            }
            ConstraintKind::Collision => format!("the clearance between {name} and {other}"),
            ConstraintKind::Proximity => format!("the distance from {name} to its leader {other}"),
            ConstraintKind::Sight => format!("the line of sight from {name} to {other}"),
            ConstraintKind::Pair => {
                let text = &problem.pair_inequalities[subject].inequality.text;
                format!("`{text}` for {name} and {other}")
            }
        };
        Margin {
            kind: check.kind,
            label,
            agents: [name].into_iter().chain(partner).cloned().collect(),
            step,
            time: step as f64 * problem.dt,
            position: ground(view.footprint.places[step]),
            margin,
        }
    }
}

const SINGULARITY_CURE: &str =
    "Add a limit that keeps the robot away from it, or rewrite the expression.";

//! The margins of a proof in words: the tightest constraints, and why it fails.

use super::{UNBOUNDED, label};
use crate::constraint::{Check, Ledger, View};
use crate::number::rounded;
use crate::plan::{ConstraintKind, Failure, Margin};
use crate::problem::{Problem, Robot};

const LISTED: usize = 10;

/// What is to blame for a failed proof, and so what a solver might change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// Nothing would help.
    Start,
    /// A tube is too wide for any path.
    Tube,
    Path,
}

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
        checks.sort_by(|a, b| a.telling().0.total_cmp(&b.telling().0));
        let margins = checks
            .iter()
            .map(|check| self.describe(check, check.telling()));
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

    /// Whether a check is broken at the start, where no input can mend it.
    fn is_doomed(&self, check: &Check) -> bool {
        let robot = self.robots[check.robot].robot;
        check.broken.is_some_and(|(_, step)| step == 0)
            && match check.kind {
                ConstraintKind::Limit => robot.limits[check.subject].component < robot.system.n,
                ConstraintKind::Proximity | ConstraintKind::Sight => true,
                _ => false,
            }
    }

    /// The most telling reason why the proof fails, if it does. A tube that was lost is named too.
    pub fn failure(&self, stray: Option<Failure>) -> Option<(Cause, Failure)> {
        let lost = self.lost_tube();
        let singular = |view: &View| {
            view.tube
                .fault
                .as_ref()
                .is_some_and(|f| f.singularity.is_some())
        };
        if let Some(stray) = stray {
            return Some((
                Cause::Path,
                lost.filter(|_| self.robots.iter().any(singular))
                    .unwrap_or(stray),
            ));
        }
        let broken = || {
            self.checks
                .iter()
                .filter_map(|&check| Some((check, check.broken?)))
        };
        let doomed = broken().find(|(check, _)| self.is_doomed(check));
        let undefined = broken().find(|(check, _)| check.singularity.is_some());
        let worst = broken()
            .map(|(check, _)| (check, check.telling()))
            .min_by(|a, b| a.1.0.total_cmp(&b.1.0));
        let found = (doomed.map(|(check, first)| (Cause::Start, self.breach(check, first))))
            .or_else(|| undefined.map(|(check, _)| (Cause::Path, self.singular(check))))
            .or_else(|| Some((Cause::Tube, self.squeeze()?)))
            .or_else(|| worst.map(|(check, margin)| (Cause::Path, self.breach(check, margin))));
        match (found, lost) {
            (Some((cause, first)), Some(lost)) => {
                let cause = if cause == Cause::Start {
                    cause
                } else {
                    Cause::Tube
                };
                let bounded = first
                    .at
                    .as_ref()
                    .is_some_and(|at| at.margin > -0.1 * UNBOUNDED);
                Some(match bounded {
                    true => (
                        cause,
                        Failure {
                            message: format!("{} {}", first.message, lost.message),
                            ..first
                        },
                    ),
                    false => (
                        cause,
                        Failure {
                            at: first.at,
                            ..lost
                        },
                    ),
                })
            }
            (found, lost) => found.or(lost.map(|lost| (Cause::Tube, lost))),
        }
    }

    /// The other constraints that leave the robots of a broken one no room at about that time.
    fn conflicts(&self, broken: &Margin) -> Vec<String> {
        let pressing = |check: &&&Check| {
            check.telling().0 < 1e-3 && check.telling().1.abs_diff(broken.step) <= 3
        };
        let margins = self
            .checks
            .iter()
            .filter(pressing)
            .map(|check| self.describe(check, check.telling()));
        let shares_a_robot =
            |other: &Margin| other.agents.iter().any(|name| broken.agents.contains(name));
        let mut labels: Vec<_> = margins
            .filter(shares_a_robot)
            .map(|other| other.label)
            .collect();
        labels.dedup();
        labels.retain(|label| *label != broken.label);
        labels.truncate(3);
        labels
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
        let mut message = format!("At {when}, {label} can be broken by {by}{unit}.");
        let conflicts = if at.step == 0 {
            Vec::new()
        } else {
            self.conflicts(&at)
        };
        if !conflicts.is_empty() {
            message += &format!(" It conflicts with {}.", conflicts.join(", and with "));
        }
        failure(message, cure, Some(at))
    }

    fn describe(&self, check: &Check, margin: (f64, usize)) -> Margin {
        label::describe(self.problem, &self.robots[check.robot], check, margin)
    }
}

const SINGULARITY_CURE: &str =
    "Add a limit that keeps the robot away from it, or rewrite the expression.";

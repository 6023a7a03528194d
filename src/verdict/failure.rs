//! Why a proof fails, in words.

use super::{Verdict, telling};
use crate::constraint::{Check, Reading};
use crate::number::rounded;
use crate::plan::{ConstraintKind, Failure, Margin};
use crate::problem::{Robot, Role};
use crate::tube::{Fault, NoStop, Remainders, UNBOUNDED};

/// How a cure ends if less noise may help too.
pub(crate) const LESS_NOISE: &str = ", or lower the noise.";
const SINGULARITY_CURE: &str =
    "Add a limit that keeps the robot away from it, or rewrite the expression.";

/// What is to blame for a failed proof, and so what a solver might change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// Nothing would help.
    Start,
    /// A tube is too wide for any path.
    Tube,
    Path,
}

impl<'a> Verdict<'a> {
    /// The most telling reason why the proof fails, if it does. A tube that was lost is named too.
    pub fn failure(self) -> Option<(Cause, Failure)> {
        if self.proof.holds() {
            return None;
        }
        let first_fault = (self.problem.robots.iter())
            .filter_map(|robot| Some((robot, self.fault(robot)?)))
            .min_by_key(|(_, fault)| (fault.singularity.is_none(), fault.step));
        let singular = (first_fault.as_ref()).is_some_and(|(_, fault)| fault.singularity.is_some());
        let lost = first_fault.map(|(robot, fault)| self.lost_tube(robot, &fault));
        if let Some(stray) = self.stray() {
            return Some((Cause::Path, lost.filter(|_| singular).unwrap_or(stray)));
        }
        let Some((cause, broken)) = self.broken_constraint() else {
            return lost.map(|lost| (Cause::Tube, lost));
        };
        let Some(lost) = lost else {
            return Some((cause, broken));
        };
        let bounded = (broken.at.as_ref()).is_some_and(|at| at.margin > -0.1 * UNBOUNDED);
        let both = match bounded {
            true => Failure {
                message: format!("{} {}", broken.message, lost.message),
                ..broken
            },
            false => Failure {
                at: broken.at,
                ..lost
            },
        };
        Some((
            if cause == Cause::Start {
                cause
            } else {
                Cause::Tube
            },
            both,
        ))
    }

    fn when(self, step: usize) -> String {
        format!("{} s (step {step})", rounded(step as f64 * self.problem.dt))
    }

    fn broken(self) -> impl Iterator<Item = (&'a Check, Reading)> {
        self.checks()
            .filter_map(|check| Some((check, check.broken?)))
    }

    fn broken_constraint(self) -> Option<(Cause, Failure)> {
        if let Some((check, first)) = self.broken().find(|(check, _)| self.is_doomed(check)) {
            return Some((Cause::Start, self.breach(check, first)));
        }
        if let Some((check, _)) = self.broken().find(|(check, _)| check.singularity.is_some()) {
            return Some((Cause::Path, self.singular(check)));
        }
        if let Some((check, _)) = self.broken().find(|(check, _)| self.cannot_stop(check)) {
            return Some(self.no_stop(check));
        }
        if let Some(overfull) = self.overfull_limit() {
            return Some((Cause::Tube, overfull));
        }
        let checks = self.broken().map(|(check, _)| check);
        let worst = checks.min_by(|a, b| telling(a).margin.total_cmp(&telling(b).margin))?;
        Some((Cause::Path, self.breach(worst, telling(worst))))
    }

    fn stray(self) -> Option<Failure> {
        let mut strays = self.problem.robots.iter().zip(&self.proof.strays);
        let (name, step) = strays.find_map(|(robot, &step)| Some((&robot.name, step?)))?;
        let when = self.when(step);
        let message =
            format!("The state of {name} at {when} is not what its start and inputs give.");
        let cure = "Solve the scenario again; a plan's paths cannot be edited.";
        Some(Failure::new(message, cure, None))
    }

    /// Where a robot's tube was lost. A singular path spoils the controller and with it the whole
    /// tube, which would hide the cause, so the path is looked at too.
    fn fault(self, robot: &Robot) -> Option<Fault> {
        let fault = self.proof.tubes[robot.index].fault.clone();
        let unexplained = fault.as_ref().is_some_and(|it| it.singularity.is_none());
        if !unexplained && self.proof.strays[robot.index].is_none() {
            return fault;
        }
        let mut remainders = Remainders::new(self.problem, &robot.system);
        remainders.certified = true;
        let singular = (0..self.problem.steps).find(|&t| {
            remainders.bound(&self.policies[robot.index].path, t, None);
            !remainders.values.iter().all(|r| r.is_finite())
        });
        let on_path = singular.map(|t| Fault {
            step: fault.as_ref().map_or(t + 1, |fault| fault.step.min(t + 1)),
            singularity: remainders.singularity(),
        });
        on_path.or(fault)
    }

    fn lost_tube(self, robot: &Robot, fault: &Fault) -> Failure {
        let (name, when) = (&robot.name, self.when(fault.step));
        match &fault.singularity {
            Some(expression) => Failure::new(
                format!("At {when} the tube of {name} reaches a singularity of {expression}."),
                SINGULARITY_CURE,
                None,
            ),
            // Nothing has had time to grow, so the gains themselves are out of range.
            None if fault.step == 0 => Failure::new(
                format!("No controller was found that gives {name} a bounded tube."),
                &format!("Give it more room, or change its feedback weights{LESS_NOISE}"),
                None,
            ),
            None => Failure::new(
                format!("The tube of {name} grows without bound by {when}."),
                &format!("Shorten the horizon, or change the robot's feedback weights{LESS_NOISE}"),
                None,
            ),
        }
    }

    /// Whether a check is broken at the start, where no input can mend it.
    fn is_doomed(self, check: &Check) -> bool {
        let robot = &self.problem.robots[check.robot];
        check.broken.is_some_and(|first| first.step == 0)
            && match check.kind {
                ConstraintKind::Limit => robot.limits[check.subject].component < robot.system.n,
                ConstraintKind::Proximity | ConstraintKind::Sight => true,
                _ => false,
            }
    }

    /// A robot that ends far from rest is told that, rather than that it is too fast to stop.
    fn cannot_stop(self, check: &Check) -> bool {
        let n = self.problem.robots[check.robot].system.n;
        let is_far = |(other, _): (&Check, _)| {
            (other.kind, other.robot) == (check.kind, check.robot) && other.subject < n
        };
        let too_fast = self.proof.tubes[check.robot].no_stop == Some(NoStop::TooFast);
        (check.kind, check.subject) == (ConstraintKind::Rest, n)
            && !(too_fast && self.broken().any(is_far))
    }

    fn no_stop(self, check: &Check) -> (Cause, Failure) {
        let at = self.describe(check, check.least);
        let name = &at.agents[0];
        let (cause, message, cure) = match self.proof.tubes[check.robot].no_stop {
            None | Some(NoStop::NoRest) => (
                Cause::Path,
                format!(
                    "{name} cannot stand still where the plan ends: no input within its limits holds it there."
                ),
                "Turn off end_at_rest, or widen the limits so that the robot can stand.",
            ),
            Some(NoStop::NoBrakes) => (
                Cause::Path,
                format!(
                    "No stop was proved for {name}: with the inputs that can go both ways from rest, and the states that it measures, its motion does not die away."
                ),
                "Turn off end_at_rest, or let its inputs brake both ways and measure what they must hold.",
            ),
            Some(NoStop::Overpowered) => (
                Cause::Path,
                format!(
                    "No stop was proved for {name}: at rest, its noise and uncertain parameters can ask more of its inputs than their limits and own constraints leave."
                ),
                "Widen those limits, narrow the parameters' ranges or turn off end_at_rest, or lower the noise.",
            ),
            Some(NoStop::TooFast) => (
                Cause::Tube,
                format!(
                    "No stop was proved for {name}: it can end the plan too fast for the brakes that its limits and own constraints leave."
                ),
                "Widen those limits or raise its feedback weights on speed, or lower the noise.",
            ),
        };
        (cause, Failure::new(message, cure, Some(at)))
    }

    /// The other constraints that leave the robots of a broken one no room at about that time.
    fn conflicts(self, broken: &Margin) -> Vec<String> {
        let pressing = |check: &&Check| {
            telling(check).margin < 1e-3 && telling(check).step.abs_diff(broken.step) <= 3
        };
        let shares_a_robot =
            |other: &Margin| other.agents.iter().any(|name| broken.agents.contains(name));
        let mut labels: Vec<_> = (self.checks().filter(pressing))
            .map(|check| self.describe(check, telling(check)))
            .filter(shares_a_robot)
            .map(|other| other.label)
            .collect();
        labels.dedup();
        labels.retain(|label| *label != broken.label);
        labels.truncate(3);
        labels
    }

    fn singular(self, check: &Check) -> Failure {
        let at = self.describe(check, check.least);
        let expression = check.singularity.as_deref().unwrap_or_default();
        let (agents, when) = (at.agents.join(" and "), self.when(at.step));
        let message =
            format!("At {when} the tube of {agents} reaches a singularity of {expression}.");
        Failure::new(message, SINGULARITY_CURE, Some(at))
    }

    /// The first limit whose whole range is narrower than the tube.
    fn overfull_limit(self) -> Option<Failure> {
        let limits = self
            .broken()
            .filter(|(check, _)| check.kind == ConstraintKind::Limit);
        let overfull = limits.filter_map(|(check, _)| {
            let limit = &self.problem.robots[check.robot].limits[check.subject];
            let bounds = &self.proof.tubes[check.robot].bounds;
            let tube = |t: usize| bounds.stage(t)[limit.component];
            let too_wide = |&t: &usize| limit.fill(bounds, t) > 1.0 && tube(t) < UNBOUNDED;
            let step = limit.steps.clone().find(too_wide)?;
            Some((
                check,
                step,
                tube(step),
                0.5 * (limit.bounds[1] - limit.bounds[0]),
            ))
        });
        let (check, step, tube, room) = overfull.min_by_key(|found| found.1)?;
        let at = self.describe(
            check,
            Reading {
                margin: room - tube,
                step,
            },
        );
        let message = format!(
            "The tube cannot fit {} at {}: it needs ±{}, and there is room for ±{}.",
            at.label,
            self.when(step),
            rounded(tube),
            rounded(room),
        );
        Some(Failure::new(
            message,
            &format!("Widen that limit{LESS_NOISE}"),
            Some(at),
        ))
    }

    fn breach(self, check: &Check, reading: Reading) -> Failure {
        let at = self.describe(check, reading);
        let robot = &self.problem.robots[check.robot];
        let cure = match check.kind {
            _ if self.is_doomed(check) && at.step == 0 => {
                "Move the start, or lower the start error"
            }
            ConstraintKind::Limit => match robot.limits[check.subject].role {
                Role::Goal { .. } => "Widen goal_tolerance",
                Role::Wall => "Enlarge the arena",
                Role::Bound => "Widen the limit",
            },
            ConstraintKind::Obstacle => "Leave more room at the obstacle",
            ConstraintKind::Collision => "Give the robots more room",
            ConstraintKind::Mover => {
                "A mover's reach grows with time: tighten its bounds, or react to it in a closed loop"
            }
            ConstraintKind::Goal if check.subject < robot.waypoints.len() => {
                "Give it more time, or raise that waypoint's within"
            }
            ConstraintKind::Goal => "Give it more time, or enlarge the region",
            ConstraintKind::Proximity => "Raise max_distance",
            ConstraintKind::Sight => "Widen half_angle",
            ConstraintKind::Rest => "Give it more steps to stop in, or turn off end_at_rest",
            ConstraintKind::Own | ConstraintKind::Pair => "Ease the constraint",
        };
        let unit = at
            .unit
            .as_ref()
            .map_or(String::new(), |it| format!(" {it}"));
        let (label, when, by) = (&at.label, self.when(at.step), rounded(-at.margin));
        let mut message = match at.margin > -UNBOUNDED {
            true => format!("At {when}, {label} can be broken by {by}{unit}."),
            false => format!("At {when}, no bound could be found for {label}."),
        };
        let conflicts = if at.step == 0 {
            Vec::new()
        } else {
            self.conflicts(&at)
        };
        if !conflicts.is_empty() {
            message += &format!(" It conflicts with {}.", conflicts.join(", and with "));
        }
        Failure::new(message, &format!("{cure}{LESS_NOISE}"), Some(at))
    }
}

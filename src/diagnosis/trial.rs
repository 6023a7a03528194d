//! Plays of a scene with one thing changed.

use super::goal_weight;
use crate::game::{Monitor, Outcome, Until};
use crate::problem::{Problem, Robot};
use crate::tuning::diagnosis::{MOST_STAGES, STEPS_PRECISION};
use crate::{Mode, Scenario};

/// Whoever holds the solve's budget.
pub(crate) trait Trials {
    /// One play, in which each of the `problems` has its first opening and a floor of its own. An outcome
    /// is `None`, or left out at the end, if the budget or the time did not last for it.
    fn play_each(
        &mut self,
        problems: Vec<Problem>,
        until: Until,
        monitor: Monitor<'_>,
    ) -> impl Future<Output = Vec<Option<Outcome>>> + Send;
}

/// Another horizon.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stretch {
    pub steps: usize,
    /// Whether the waypoints' times grow in proportion.
    pub waypoints: bool,
}

impl Stretch {
    fn apply(self, scenario: &mut Scenario) {
        let waypoints = scenario
            .agents
            .iter_mut()
            .flat_map(|agent| agent.waypoints.iter_mut().flatten());
        for waypoint in waypoints.filter(|_| self.waypoints) {
            waypoint.time *= self.steps as f64 / scenario.steps as f64;
        }
        (scenario.steps, scenario.horizon) = (self.steps, None);
    }

    /// What a user would pose who changed the horizon.
    pub fn of(self, problem: &Problem) -> Problem {
        problem.edited(|scenario| self.apply(scenario))
    }
}

/// What is asked next of a robot that misses something. Each is played with the floor to itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    /// Does it arrive without noise, under a high weight on its goal?
    InTime,
    /// Does it then if there are no movers?
    WithoutMovers,
    /// Does it then with more steps? It does not with `few`, and does with `enough`.
    Steps { few: usize, enough: Option<usize> },
    /// Does it under the noise?
    UnderNoise,
    /// Does it under its own cost too?
    AsItIs,
}

/// What the answers have shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Finding {
    /// It arrives with so many steps, and not with those that it has.
    Time(usize),
    Movers,
    Noise,
    Cost,
    /// Alone, nothing holds it back.
    Others,
}

impl Question {
    /// The horizon that it is asked with, in a scene of so many `steps`. `None` if that would be too long.
    pub fn steps(self, steps: usize, scenario: &Scenario) -> Option<usize> {
        let most = MOST_STAGES.min(scenario.most_steps());
        match self {
            Self::Steps { few, enough: None } => (few < most).then(|| most.min(2 * few)),
            Self::Steps {
                few,
                enough: Some(enough),
            } => Some(few.midpoint(enough)),
            _ => Some(steps),
        }
    }

    /// `path_cost` is what the robot pays in the plan, apart from its targets.
    pub fn pose(
        self,
        problem: &Problem,
        robot: &Robot,
        stretch: Stretch,
        path_cost: f64,
    ) -> Problem {
        let mut alone = problem.edited(|scenario| {
            scenario.agents = vec![scenario.agents.swap_remove(robot.index)];
            (
                scenario.follow,
                scenario.pair_constraints,
                scenario.interactions,
            ) = Default::default();
            if self == Self::WithoutMovers {
                scenario.movers.clear();
            }
            stretch.apply(scenario);
        });
        alone.retuned = problem.retuned;
        alone.robots[0].feedback.clone_from(&robot.feedback);
        alone.robots[0]
            .terminal_feedback
            .clone_from(&robot.terminal_feedback);
        if !matches!(self, Self::UnderNoise | Self::AsItIs) {
            alone.mode = Mode::Nominal;
        }
        if self != Self::AsItIs {
            alone.robots[0].cost = goal_weight::cost(&alone.robots[0], path_cost);
        }
        alone
    }

    /// What it shows that the robot `arrives`, or does not, with so many `steps`; and what to ask next.
    pub fn answer(
        self,
        steps: usize,
        arrives: bool,
        has_movers: bool,
    ) -> (Option<Finding>, Option<Self>) {
        match (self, arrives) {
            (Self::InTime, true) => (None, Some(Self::UnderNoise)),
            (Self::InTime, false) if has_movers => (None, Some(Self::WithoutMovers)),
            (Self::WithoutMovers, true) => (Some(Finding::Movers), None),
            (Self::InTime | Self::WithoutMovers, false) => (
                None,
                Some(Self::Steps {
                    few: steps,
                    enough: None,
                }),
            ),
            (Self::Steps { few, enough }, _) => {
                let (few, enough) = if arrives {
                    (few, Some(steps))
                } else {
                    (steps, enough)
                };
                let is_coarse =
                    enough.is_none_or(|it| it - few > 1 + (STEPS_PRECISION * it as f64) as usize);
                (
                    enough.map(Finding::Time),
                    is_coarse.then_some(Self::Steps { few, enough }),
                )
            }
            (Self::UnderNoise, true) => (None, Some(Self::AsItIs)),
            (Self::UnderNoise, false) => (Some(Finding::Noise), None),
            (Self::AsItIs, true) => (Some(Finding::Others), None),
            (Self::AsItIs, false) => (Some(Finding::Cost), None),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is found of a robot in a scene of 40 steps, and by how many trials.
    fn inquire(arrives: impl Fn(Question, usize) -> bool) -> (Option<Finding>, usize) {
        inquire_among(false, arrives)
    }

    fn inquire_among(
        movers: bool,
        arrives: impl Fn(Question, usize) -> bool,
    ) -> (Option<Finding>, usize) {
        let (mut found, mut trials, mut next) = (None, 0, Some(Question::InTime));
        while let Some((question, steps)) =
            next.and_then(|it| Some((it, it.steps(40, &Scenario::default())?)))
        {
            (found, next) = question.answer(steps, arrives(question, steps), movers);
            trials += 1;
        }
        (found, trials)
    }

    #[test]
    fn time_is_blamed_only_once_more_of_it_has_brought_the_robot_there() {
        let (found, trials) = inquire(|_, steps| steps >= 100);
        assert!(
            matches!(found, Some(Finding::Time(100..=110))) && trials <= 7,
            "{found:?} {trials}"
        );
        assert_eq!(inquire(|_, _| false).0, None);
    }

    #[test]
    fn movers_are_blamed_only_if_the_robot_arrives_without_them() {
        let unhindered = |it, _| it == Question::WithoutMovers;
        assert_eq!(inquire_among(true, unhindered), (Some(Finding::Movers), 2));
        let (found, _) = inquire_among(true, |_, steps| steps >= 100);
        assert!(matches!(found, Some(Finding::Time(_))), "{found:?}");
    }

    #[test]
    fn noise_and_cost_are_blamed_for_the_trial_that_they_spoil() {
        assert_eq!(
            inquire(|it, _| it == Question::InTime).0,
            Some(Finding::Noise)
        );
        assert_eq!(
            inquire(|it, _| it != Question::AsItIs).0,
            Some(Finding::Cost)
        );
        assert_eq!(inquire(|_, _| true), (Some(Finding::Others), 3));
    }
}

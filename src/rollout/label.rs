//! A rule's margin in words.

use super::closed_loop::Run;
use super::rule::{Rule, Test};
use crate::plan::Margin;
use crate::problem::Problem;

impl Rule {
    fn label(&self, problem: &Problem) -> String {
        let [a, b] = self.robots.map(|robot| &problem.robots[robot].name);
        let system = &problem.robots[self.robots[0]].system;
        match &self.test {
            Test::Defined => format!("the state of {a}"),
            Test::Stands => format!("the standstill of {a} under its brakes"),
            Test::Limit { wall: true, .. } | Test::Edge { .. } => {
                format!("the clearance of {a} from the arena's edge")
            }
            Test::Goal { component, .. } => {
                format!("the goal's {} tolerance of {a}", system.names[*component])
            }
            Test::Limit {
                component, side, ..
            } => {
                let end = if *side > 0.0 { "upper" } else { "lower" };
                format!("the {end} {} limit of {a}", system.names[*component])
            }
            Test::Obstacle { index: None, .. } => {
                format!("the clearance of {a} from the walls of its lane")
            }
            Test::Obstacle {
                index: Some(index), ..
            } => format!("the clearance of {a} from obstacles[{index}]"),
            Test::Own { index, .. } => format!("`{}` for {a}", system.inequalities[*index].text),
            Test::Waypoint { index, .. } => format!("the reach of waypoint {} of {a}", index + 1),
            Test::Region { .. } => format!("the goal region of {a}"),
            Test::Mover { index, .. } => format!(
                "the clearance of {a}, while it moves, from the reach of {}",
                problem.movers.label(*index)
            ),
            Test::Collision { .. } => format!("the clearance between {a} and {b}"),
            Test::Proximity { .. } => format!("the distance from {a} to its leader {b}"),
            Test::Sight { .. } => format!("the line of sight from {a} to {b}"),
            Test::Pair { text, .. } => format!("`{text}` for {a} and {b}"),
        }
    }

    fn unit<'a>(&self, problem: &'a Problem) -> Option<&'a str> {
        match self.test {
            Test::Limit { component, .. } | Test::Goal { component, .. } => {
                problem.unit_of(&problem.robots[self.robots[0]], component)
            }
            Test::Defined | Test::Own { .. } | Test::Pair { .. } => None,
            Test::Stands => Some("m/s"),
            Test::Sight { .. } => Some("rad"),
            _ => Some("m"),
        }
    }

    /// The rule's margin in one lane, in words and with its place.
    pub fn describe(&self, problem: &Problem, runs: &[Run], t: usize, lane: usize) -> Margin {
        let sample = self.sample(problem, runs, t);
        let axes = &problem.robots[self.robots[0]].system.position;
        Margin {
            kind: self.kind(),
            label: self.label(problem),
            agents: self
                .bound()
                .iter()
                .map(|&robot| problem.robots[robot].name.clone())
                .collect(),
            step: t,
            time: t as f64 * problem.dt,
            position: [0, 1]
                .map(|axis| axes.get(axis).map_or(0.0, |&k| sample.stages[0][k].0[lane])),
            margin: self.margins(problem, sample)[lane],
            unit: self.unit(problem).map(String::from),
        }
    }
}

//! One robot of a problem.

use std::sync::Arc;

use super::limit::limits;
use super::task::{self, Target};
use super::{Barrier, Cost, Limit, Part, Piece, Rest, Role, Sensor};
use crate::Scenario;
use crate::dynamics::System;
use crate::scenario::{Midline, Vector};

#[derive(Debug, Clone)]
pub(crate) struct Robot {
    pub index: usize,
    pub name: String,
    /// That of the disc or ball that holds its body.
    pub radius: f64,
    /// The half width of its thinnest piece, but no less than a fifth of that.
    pub girth: f64,
    pub pieces: Vec<Piece>,
    /// Whether its body is other than that disc or ball.
    pub shaped: bool,
    /// Of a ground robot; infinite where it is not given.
    pub height: f64,
    pub system: Arc<System>,
    pub start: Vec<f64>,
    pub start_error: Vec<f64>,
    /// A further error of each state at the start, which may all be met at once; or empty.
    pub start_box: Vec<f64>,
    pub sensor: Option<Sensor>,
    /// Given if the plan is to end at rest.
    pub rest: Option<Rest>,
    pub waypoints: Vec<Target>,
    pub goal: Option<Target>,
    /// The first step at which it counts as arrived.
    pub earliest_arrival: usize,
    /// Of its lane: the middle, and the stretches of the walls.
    pub midline: Option<Arc<Midline>>,
    pub fence: Arc<Barrier>,
    /// The metres of all its laps.
    pub distance_to_lap: Option<f64>,
    pub limits: Vec<Limit>,
    pub cost: Cost,
    /// Weights of the tube cost on a stage.
    pub feedback: Vec<f64>,
    pub terminal_feedback: Vec<f64>,
    /// The most that its position may move in one Newton step, if the search says so.
    pub trust_radius: Option<f64>,
    hurries: bool,
}

/// A vector's value for each of `names`.
pub(super) fn components(vector: &Option<Vector>, names: &[String]) -> Vec<f64> {
    let value = |name| match vector {
        None => 0.0,
        Some(Vector::All(value)) => *value,
        Some(Vector::Each(values)) => values.get(name).copied().unwrap_or(0.0),
    };
    names.iter().map(value).collect()
}

/// A robot's name, states and inputs, what it measures and how late. One of another scenario is the same robot if it has the same.
pub(crate) type Wiring = (String, Vec<String>, Option<(Vec<usize>, usize)>);

impl Robot {
    pub fn wiring(&self) -> Wiring {
        (
            self.name.clone(),
            self.system.names.clone(),
            self.sensor
                .as_ref()
                .map(|it| (it.measured.clone(), it.delay)),
        )
    }

    pub(super) fn new(scenario: &Scenario, index: usize, system: Arc<System>) -> Self {
        let agent = &scenario.agents[index];
        let (states, inputs) = system.names.split_at(system.n);
        let start = components(&agent.start.clone().map(Vector::Each), states);
        let weights = agent.cost.clone().unwrap_or_default();
        let hurries = weights.time.is_some_and(|price| price > 0.0);
        let track = components(&weights.track, states);
        let goal = task::goal(scenario, agent, &system, &start);
        let waypoints = task::waypoints(scenario, agent, &system, &start, goal.as_ref());
        let midline = agent.lane.as_ref().map(|lane| Arc::new(lane.midline()));
        let feedback = agent.feedback.clone().unwrap_or_default();
        let (pieces, radius) = (Piece::all(agent, &system), agent.radius.unwrap_or_default());
        let mut robot = Self {
            index,
            girth: pieces
                .iter()
                .map(Piece::half_width)
                .fold(radius, f64::min)
                .max(0.2 * radius),
            pieces,
            shaped: agent.body.is_some(),
            height: agent.height.unwrap_or(f64::INFINITY),
            hurries: hurries || system.position.iter().any(|&k| track[k] > 0.0),
            trust_radius: None,
            name: agent.name.clone().unwrap_or_default(),
            radius,
            start_error: components(&agent.start_error, states),
            start_box: Vec::new(),
            sensor: Sensor::of(agent, &system),
            rest: None,
            distance_to_lap: agent
                .lane
                .as_ref()
                .zip(midline.as_ref())
                .and_then(|(lane, it)| Some(lane.laps? * it.length())),
            midline,
            fence: Barrier::new(agent.lane.as_ref().map_or(Vec::new(), Part::of_lane)).into(),
            limits: limits(scenario, index, &system, goal.as_ref()),
            cost: Cost::of_agent(agent, &system, scenario.steps, (&waypoints, goal.as_ref())),
            feedback: [
                components(&feedback.state, states),
                components(&feedback.input, inputs),
            ]
            .concat(),
            terminal_feedback: components(&feedback.terminal, states),
            earliest_arrival: waypoints
                .iter()
                .map(|it| it.step)
                .chain(
                    agent
                        .goal_time
                        .map(|it| scenario.steps_within(it)[0].min(scenario.steps)),
                )
                .max()
                .unwrap_or(0),
            start,
            waypoints,
            goal,
            system,
        };
        robot.price_time(agent.cost.as_ref().and_then(|cost| cost.time), scenario);
        robot.rest = scenario
            .end_at_rest
            .then(|| Rest::new(agent, &robot, scenario.steps));
        robot
    }

    /// Whether its way follows from a lane or from expressions, rather than from its goal alone.
    pub fn finds_own_way(&self) -> bool {
        self.midline.is_some() || (self.goal.is_none() && !self.cost.expressions.is_empty())
    }

    /// Whether it pays for arriving late.
    pub fn hurries(&self) -> bool {
        self.hurries
    }

    /// The tightest bounds that hold for a component at every step.
    pub fn lasting_bounds(&self, component: usize, steps: usize) -> [f64; 2] {
        let lasting = |limit: &&Limit| {
            let always = limit.steps.start == 0
                && limit.steps.end >= steps + usize::from(component < self.system.n);
            limit.component == component && always && matches!(limit.role, Role::Bound | Role::Wall)
        };
        let narrow = |[low, high]: [f64; 2], limit: &Limit| {
            [low.max(limit.bounds[0]), high.min(limit.bounds[1])]
        };
        self.limits
            .iter()
            .filter(lasting)
            .fold([f64::NEG_INFINITY, f64::INFINITY], narrow)
    }

    /// Where a target is, taking the coordinates that it leaves free from `otherwise`.
    pub fn place_of(&self, target: &Target, mut otherwise: [f64; 3]) -> [f64; 3] {
        for (slot, &axis) in otherwise.iter_mut().zip(&self.system.position) {
            *slot = target.state[axis].unwrap_or(*slot);
        }
        if let Some(area) = target.area().filter(|it| it.point == [0.0; 2]) {
            [otherwise[0], otherwise[1]] = area.nearest([otherwise[0], otherwise[1]]);
        }
        otherwise
    }

    /// Its waypoints, and then its goal.
    pub fn targets(&self) -> impl Iterator<Item = &Target> {
        self.waypoints.iter().chain(&self.goal)
    }

    /// A feedback weight so small beside the robot's others that it stands for zero.
    pub fn feedback_floor(&self) -> f64 {
        let largest = self
            .feedback
            .iter()
            .chain(&self.terminal_feedback)
            .copied()
            .fold(0.0, f64::max);
        1e-9 * if largest > 0.0 { largest } else { 1.0 }
    }

    /// The distance from a state to the goal.
    pub fn goal_miss(&self, state: &[f64]) -> Option<f64> {
        let at = self.system.place(state);
        let goal = self.place_of(self.goal.as_ref()?, at);
        Some(crate::geometry::distance(at, goal))
    }

    /// A path that ends this near the goal has found its way there, though it may not yet arrive.
    pub fn homing_distance(&self) -> f64 {
        let journey = self.goal_miss(&self.start).unwrap_or(0.0);
        self.radius.max(0.03 * journey).max(1e-3)
    }
}

//! A scenario compiled to numbers and tapes: what the optimiser and the certificate both read.

mod arrival;
mod body;
pub(crate) mod brakes;
mod compile;
mod cost;
mod expression_term;
mod limit;
mod motion;
mod mover;
mod obstacle;
mod rest;
mod robot;
mod sensor;
mod substeps;
mod task;
mod time_cost;
mod zone;

pub(crate) use arrival::Offset;
pub(crate) use body::Piece;
pub(crate) use cost::{Cost, Term};
pub(crate) use expression_term::{Expansion, ExpressionTerm};
pub(crate) use limit::{Limit, Role};
pub(crate) use mover::{Movers, Speedometer};
pub(crate) use obstacle::{Barrier, Part, SegmentGap};
pub(crate) use rest::{CREEP, NEAR_REST, Rest};
pub(crate) use robot::{Robot, Wiring};
pub(crate) use sensor::Sensor;
pub(crate) use task::Target;
pub(crate) use time_cost::TimeCost;
pub(crate) use zone::{Area, Zone};

use std::sync::Arc;

use crate::dynamics::{Inequality, System};
use crate::halt::Halt;
use crate::layers::Layers;
use crate::scenario::{NoiseSet, PairCosts};
use crate::work::Meter;
use crate::{Mode, Scenario, limits};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    pub follower: usize,
    pub leader: usize,
    pub max_distance: Option<f64>,
    pub half_angle: Option<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct PairInequality {
    pub robots: [usize; 2],
    pub inequality: Arc<Inequality>,
}

#[derive(Debug, Clone)]
pub(crate) struct Problem {
    /// What it was compiled from.
    pub scenario: Arc<Scenario>,
    pub dt: f64,
    pub steps: usize,
    pub mode: Mode,
    pub noise_set: NoiseSet,
    /// The share of the noise and start error to plan for: 1, except in diagnosing a failure.
    pub noise_scale: f64,
    /// Tubes of more steps than this have a window.
    pub exact_steps: usize,
    /// Whether remainders are also bounded by affine arithmetic, which is tighter and dearer.
    pub correlated: bool,
    /// Whether the robots' feedback weights were chosen for feasibility. Each controller is then their LQR.
    pub retuned: bool,
    /// Whether to leave out what plans without `substeps` never proved: the stop, and the error of
    /// integration and the noise within a step.
    pub lapsed: bool,
    pub halt: Halt,
    pub meter: Meter,
    pub layers: Layers,
    /// Whether an automatic horizon was cut short for want of memory.
    pub cramped: bool,
    pub between_steps: bool,
    pub robots: Vec<Robot>,
    pub largest_radius: f64,
    /// The convex parts of all obstacles, as flyers meet them.
    pub parts: Arc<Barrier>,
    /// The same for each height of ground robot; empty if all obstacles are pillars.
    pub sections: Vec<(f64, Arc<Barrier>)>,
    pub movers: Arc<Movers>,
    /// Whether each robot is proved against what all others are bound to, and so answers for every
    /// constraint that it shares. Otherwise the first of the two does.
    pub in_turns: bool,
    pub links: Vec<Link>,
    pub pair_inequalities: Vec<PairInequality>,
    pub pair_costs: PairCosts,
}

impl Problem {
    /// Gives a robot the goal that it has in a resolved `scenario`, and leaves its cost and limits.
    pub fn aim(&mut self, scenario: &Scenario, index: usize) {
        let robot = &mut self.robots[index];
        robot.goal = task::goal(
            scenario,
            &scenario.agents[index],
            &robot.system,
            &robot.start,
        );
    }

    /// The same, with the waypoints as an `other` has them.
    pub fn with_waypoints_of(&self, other: &Self) -> Self {
        self.edited(|scenario| {
            let pairs = scenario.agents.iter_mut().zip(&other.scenario.agents);
            pairs.for_each(|(agent, other)| agent.waypoints.clone_from(&other.waypoints));
        })
    }

    /// Its scenario, with a time for every waypoint.
    pub fn timed_scenario(&self) -> Scenario {
        let mut scenario = Scenario::clone(&self.scenario);
        for (agent, robot) in scenario.agents.iter_mut().zip(&self.robots) {
            let mut before = f64::NEG_INFINITY;
            for (waypoint, target) in agent.waypoints.iter_mut().flatten().zip(&robot.waypoints) {
                // Several may share a step, but no two a time.
                let is_taken = |it: &Target| it.is_timed && it.step == target.step;
                let lead = 0.25 * self.dt * f64::from(robot.waypoints.iter().any(is_taken));
                let chosen = (target.step as f64 * self.dt - lead).max(0.0);
                before = waypoint
                    .due()
                    .unwrap_or(chosen.max(before + 2.0 * limits::SMALLEST));
                waypoint.time = before;
            }
        }
        scenario
    }

    /// The same, but that no schedule may choose another horizon.
    pub fn with_fixed_horizon(mut self) -> Self {
        Arc::make_mut(&mut self.scenario).horizon = None;
        self
    }

    /// How many steps a clearance is measured from.
    pub fn swept_steps(&self) -> usize {
        self.steps + usize::from(!self.between_steps)
    }

    /// Whether a robot's tube answers for all that it does within a step.
    pub fn flows(&self, system: &System) -> bool {
        self.scenario.continuous && system.flows && self.mode == Mode::Certified && !self.lapsed
    }

    pub fn is_correlated(&self) -> bool {
        self.correlated && self.mode == Mode::Certified
    }

    /// Whether its tubes bound old disturbances by ellipsoids.
    pub fn is_windowed(&self) -> bool {
        self.steps > self.exact_steps && self.mode != Mode::Nominal
    }

    /// Whether robot `me` proves a constraint that it shares, in which robot `first` comes first.
    pub fn answers_for(&self, me: usize, first: usize) -> bool {
        self.in_turns || me == first
    }

    /// Whether anything but the robots moves, appears or leaves.
    pub fn has_traffic(&self) -> bool {
        !self.movers.reports.is_empty() || self.parts.iter().any(Part::moves)
    }

    /// What a metre between the heights of two robots counts for in their distance.
    pub fn weight_of_height(&self, a: &Robot, b: &Robot) -> f64 {
        match (a.system.flies(), b.system.flies()) {
            (true, true) => {
                (self.scenario).weight_of_height([a, b].map(|it| &self.scenario.agents[it.index]))
            }
            (a, b) => f64::from(a != b),
        }
    }

    /// The parts of obstacles that a robot can meet.
    pub fn parts_for(&self, robot: &Robot) -> &Barrier {
        match robot.system.flies() {
            true => &self.parts,
            false => self.parts_below(robot.height),
        }
    }

    /// The same for the height of one of its ground robots.
    pub fn parts_below(&self, height: f64) -> &Barrier {
        let section = self.sections.iter().find(|it| it.0 == height);
        section.map_or(&self.parts, |it| &it.1)
    }

    /// The unit of one of a robot's states or inputs, if its model gives one.
    pub fn unit_of(&self, robot: &Robot, component: usize) -> Option<&str> {
        let system = &robot.system;
        let model = self
            .scenario
            .agents
            .get(robot.index)?
            .model_in(&self.scenario)?;
        let given = model.units.get(&system.names[component]);
        let angle = (system.heading == Some(component)).then_some("rad");
        let length = system.position.contains(&component).then_some("m");
        given.map(String::as_str).or(angle).or(length)
    }

    /// Whether any obstacle has a height.
    pub fn has_solids(&self) -> bool {
        self.parts.has_volumes
    }

    /// Whether two robots are kept apart by the shapes of their bodies, rather than by their radii.
    pub fn by_shape(&self, a: &Robot, b: &Robot) -> bool {
        (a.shaped || b.shaped) && !(a.system.flies() || b.system.flies())
    }

    /// What a robot keeps clear of, each with the number of its first part: obstacles, and then the
    /// walls of its lane. The arena's come after those.
    pub fn barriers<'a>(&'a self, robot: &'a Robot) -> [(usize, &'a Barrier); 2] {
        let parts = self.parts_for(robot);
        [(0, parts), (parts.len(), &robot.fence)]
    }

    /// Each wall of the arena as its inward normal n, and the least nᵀp of a point p inside.
    pub fn walls(&self) -> impl Iterator<Item = ([f64; 2], f64)> {
        self.scenario.arena.iter().flat_map(|arena| {
            let ([west, east], [south, north]) = (arena.x, arena.y);
            [
                ([1.0, 0.0], west),
                ([-1.0, 0.0], -east),
                ([0.0, 1.0], south),
                ([0.0, -1.0], -north),
            ]
        })
    }

    /// Whether a robot leads, follows, or shares an own constraint or cost.
    pub fn is_linked(&self, robot: usize) -> bool {
        let name = &self.robots[robot].name;
        if self
            .scenario
            .interactions
            .iter()
            .any(|it| it.a == *name || it.b == *name)
        {
            return true;
        }
        let links = self.links.iter().map(|link| [link.follower, link.leader]);
        let mut pairs = links.chain(self.pair_inequalities.iter().map(|pair| pair.robots));
        pairs.any(|pair| pair.contains(&robot))
    }

    /// What each of two robots pays for a unit of their distance, or of its square.
    pub fn distance_price(&self, a: usize, b: usize) -> f64 {
        let joins = |link: &Link| [[a, b], [b, a]].contains(&[link.follower, link.leader]);
        let linked = self.pair_costs.cohesion != 0.0 && self.links.iter().any(joins);
        let cohesion = if linked {
            self.pair_costs.cohesion
        } else {
            0.0
        };
        let price = cohesion - self.pair_costs.spread;
        if price == 0.0 || [a, b].iter().all(|&it| self.robots[it].system.has_body()) {
            price
        } else {
            0.0
        }
    }
}

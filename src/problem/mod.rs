//! A scenario compiled to numbers and tapes: what the optimiser and the certificate both read.

mod arrival;
mod body;
pub(crate) mod brakes;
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
mod unit;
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

use crate::dynamics::{Formula, Inequality, System};
use crate::halt::Halt;
use crate::layers::Layers;
use crate::limits;
use crate::scenario::{Agent, NoiseSet, Obstacle, PairCosts};
use crate::work::Meter;
use crate::{Error, Mode, Scenario};

/// Up to so many steps, a window would save little.
const EXACT_STEPS: usize = 128;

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
    /// Compiles a scenario that [`Scenario::resolved`] returned.
    pub fn new(scenario: &Scenario, mode: Mode) -> Result<Self, Error> {
        Self::compile(Arc::new(scenario.clone()), mode, None)
    }

    /// For unit tests: that of a scenario in JSON, in the certified mode.
    #[cfg(test)]
    pub fn of(scenario: serde_json::Value) -> Self {
        let scenario = Scenario::from_value(scenario).unwrap().resolved().unwrap();
        Self::new(&scenario, Mode::Certified).unwrap()
    }

    /// The problem of its scenario after an `edit`, which must keep it resolved and leave models,
    /// the step, its substeps, `continuous` and noise zones alone.
    pub fn edited(&self, edit: impl FnOnce(&mut Scenario)) -> Self {
        let mut scenario = Scenario::clone(&self.scenario);
        edit(&mut scenario);
        let edited = Self::compile(Arc::new(scenario), self.mode, Some(self));
        Self {
            noise_scale: self.noise_scale,
            cramped: self.cramped,
            correlated: self.correlated,
            ..edited.expect("its expressions compiled before")
        }
    }

    /// One robot with the floor to itself for so many `steps`, and nowhere to go.
    pub fn of_one(&self, robot: &Robot, steps: usize) -> Self {
        let agent = Agent {
            goal: None,
            goal_tolerance: None,
            goal_region: None,
            body_goal: None,
            goal_time: None,
            waypoints: None,
            lane: None,
            cost: None,
            timed_limits: None,
            start_error: None,
            ..self.scenario.agents[robot.index].clone()
        };
        let scenario = Scenario {
            steps,
            dt: self.dt,
            substeps: self.scenario.substeps,
            noise_set: self.noise_set,
            agents: vec![agent],
            ..Scenario::default()
        };
        let alone = Self::compile(Arc::new(scenario), self.mode, Some(self));
        Self {
            noise_scale: self.noise_scale,
            ..alone.expect("its system is compiled already")
        }
    }

    /// [`Self::new`], with the compiled systems that it has in common with this problem.
    pub fn next(&self, scenario: &Scenario) -> Result<Self, Error> {
        let (a, mut b) = (&*self.scenario, scenario.clone());
        let alike = (&a.models, a.dt, a.continuous, &a.noise_zones)
            == (&b.models, b.dt, b.continuous, &b.noise_zones)
            && b.substeps.is_none_or(|it| it == a.substeps.unwrap_or(1));
        if alike {
            b.substeps = a.substeps.or(Some(1));
        }
        let next = Self::compile(Arc::new(b), self.mode, alike.then_some(self))?.with_substeps()?;
        Ok(Self {
            exact_steps: EXACT_STEPS,
            halt: Halt::default(),
            meter: Meter::default(),
            ..next
        })
    }

    fn compile(source: Arc<Scenario>, mode: Mode, earlier: Option<&Self>) -> Result<Self, Error> {
        let (scenario, mut robots) = (&*source, Vec::<Robot>::new());
        for (index, agent) in scenario.agents.iter().enumerate() {
            let compiled = earlier
                .iter()
                .flat_map(|it| it.scenario.agents.iter().zip(&it.robots));
            let twin = compiled
                .chain(scenario.agents.iter().zip(&robots))
                .find(|(other, _)| same_system(other, agent));
            let system = match twin {
                Some((_, twin)) => twin.system.clone(),
                None => Arc::new(System::compile(scenario, index)?),
            };
            robots.push(Robot::new(scenario, index, system));
        }
        let find = |name: &String| {
            robots
                .iter()
                .position(|robot| robot.name == *name)
                .ok_or_else(|| {
                    Error::new(
                        "agents",
                        format!("no robot is named {name}"),
                        "Name a robot.",
                    )
                })
        };
        let links = scenario.follow.iter().map(|link| {
            Ok(Link {
                follower: find(&link.follower)?,
                leader: find(&link.leader)?,
                max_distance: link.max_distance,
                half_angle: link.half_angle,
            })
        });
        let pair_inequalities = scenario
            .pair_constraints
            .iter()
            .enumerate()
            .map(|(k, pair)| {
                let both = [find(&pair.a)?, find(&pair.b)?];
                let field = format!("pair_constraints[{k}].constraint");
                let systems = both.map(|index| &*robots[index].system);
                Ok(PairInequality {
                    robots: both,
                    inequality: Arc::new(Inequality::on_pair(field, &pair.constraint, systems)?),
                })
            });
        let (links, pair_inequalities) = (
            links.collect::<Result<_, Error>>()?,
            pair_inequalities.collect::<Result<_, Error>>()?,
        );
        for (payer, term, weight) in expressions(scenario, &robots, find)? {
            let cost = &mut robots[payer].cost;
            cost.scale = cost.scale.max(weight);
            cost.expressions.push(term);
        }
        Ok(Self {
            dt: scenario.dt,
            steps: scenario.steps,
            mode,
            noise_set: scenario.noise_set,
            noise_scale: 1.0,
            exact_steps: earlier.map_or(EXACT_STEPS, |it| it.exact_steps),
            cramped: false,
            correlated: false,
            retuned: false,
            lapsed: false,
            halt: earlier.map(|it| it.halt.clone()).unwrap_or_default(),
            meter: earlier.map(|it| it.meter.clone()).unwrap_or_default(),
            layers: earlier.map(|it| it.layers).unwrap_or_default(),
            between_steps: scenario.between_steps || scenario.continuous,
            parts: Barrier::new(Part::all(scenario, None)).into(),
            sections: sections(scenario, &robots),
            movers: Movers::new(scenario.movers.clone(), scenario.dt, scenario.steps).into(),
            in_turns: false,
            links,
            pair_inequalities,
            pair_costs: scenario.pair_costs.clone().unwrap_or_default(),
            largest_radius: robots.iter().map(|it| it.radius).fold(0.0, f64::max),
            robots,
            scenario: source.clone(),
        })
    }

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
                let chosen = (target.step as f64 * self.dt
                    - 0.25
                        * self.dt
                        * f64::from(
                            robot
                                .waypoints
                                .iter()
                                .any(|it| it.is_timed && it.step == target.step),
                        ))
                .max(0.0);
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

fn sections(scenario: &Scenario, robots: &[Robot]) -> Vec<(f64, Arc<Barrier>)> {
    let mut sections = Vec::<(f64, _)>::new();
    if scenario.obstacles.iter().any(Obstacle::has_height) {
        for Robot { height, .. } in robots.iter().filter(|it| !it.system.flies()) {
            if sections.iter().all(|it| it.0 != *height) {
                sections.push((
                    *height,
                    Barrier::new(Part::all(scenario, Some(*height))).into(),
                ));
            }
        }
    }
    sections
}

/// Each term of a scenario, with its payer and its weight. `find` gives the index of a named robot.
fn expressions(
    scenario: &Scenario,
    robots: &[Robot],
    find: impl Fn(&String) -> Result<usize, Error>,
) -> Result<Vec<(usize, ExpressionTerm, f64)>, Error> {
    let mut found = Vec::new();
    let mut add = |parties: &[&Robot], formulas| {
        if let Some(term) = ExpressionTerm::new(parties[0], parties.get(1).copied(), formulas) {
            found.push((parties[0].index, term.clone(), term.weight(parties)));
        }
    };
    for robot in robots {
        add(&[robot], Formula::own(scenario, robot.index)?);
    }
    for (k, interaction) in scenario.interactions.iter().enumerate() {
        let both = [find(&interaction.a)?, find(&interaction.b)?];
        for (side, (key, pays)) in [
            ("a_pays", &interaction.a_pays),
            ("b_pays", &interaction.b_pays),
        ]
        .into_iter()
        .enumerate()
        {
            let Some(pays) = pays else { continue };
            let formula = |part: &str, text: &Option<String>| match text {
                Some(text) => Formula::on_pair(
                    scenario,
                    both,
                    side,
                    (format!("interactions[{k}].{key}.{part}"), text),
                ),
                None => Ok(None),
            };
            add(
                &[&robots[both[side]], &robots[both[1 - side]]],
                [
                    formula("running", &pays.running)?,
                    formula("final", &pays.last)?,
                ],
            );
        }
    }
    Ok(found)
}

fn same_system(a: &Agent, b: &Agent) -> bool {
    a.model == b.model
        && a.params == b.params
        && a.noise == b.noise
        && a.noise_matrix == b.noise_matrix
        && a.slip == b.slip
        && a.constraints == b.constraints
}

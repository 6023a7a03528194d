//! From a resolved scenario to its problem. Robots of one kind share a compiled system.

use std::sync::Arc;

use super::{Barrier, ExpressionTerm, Link, Movers, PairInequality, Part, Problem, Robot};
use crate::dynamics::{Formula, Inequality, System};
use crate::halt::Halt;
use crate::scenario::{Agent, Obstacle, Payment};
use crate::work::Meter;
use crate::{Error, Mode, Scenario};

/// Up to so many steps, a window would save little.
const EXACT_STEPS: usize = 128;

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
        let scenario = &*source;
        let mut robots = robots(scenario, earlier)?;
        let links = links(scenario, &robots)?;
        let pair_inequalities = pair_inequalities(scenario, &robots)?;
        for (payer, term, weight) in expressions(scenario, &robots)? {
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
}

fn robots(scenario: &Scenario, earlier: Option<&Problem>) -> Result<Vec<Robot>, Error> {
    let mut robots = Vec::<Robot>::new();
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
    Ok(robots)
}

fn index_of(robots: &[Robot], name: &str) -> Result<usize, Error> {
    let index = robots.iter().position(|robot| robot.name == name);
    index.ok_or_else(|| {
        Error::new(
            "agents",
            format!("no robot is named {name}"),
            "Name a robot.",
        )
    })
}

fn links(scenario: &Scenario, robots: &[Robot]) -> Result<Vec<Link>, Error> {
    let links = scenario.follow.iter().map(|link| {
        Ok(Link {
            follower: index_of(robots, &link.follower)?,
            leader: index_of(robots, &link.leader)?,
            max_distance: link.max_distance,
            half_angle: link.half_angle,
        })
    });
    links.collect()
}

fn pair_inequalities(scenario: &Scenario, robots: &[Robot]) -> Result<Vec<PairInequality>, Error> {
    let pairs = scenario.pair_constraints.iter().enumerate();
    let pairs = pairs.map(|(k, pair)| {
        let both = [index_of(robots, &pair.a)?, index_of(robots, &pair.b)?];
        let field = format!("pair_constraints[{k}].constraint");
        let systems = both.map(|index| &*robots[index].system);
        Ok(PairInequality {
            robots: both,
            inequality: Arc::new(Inequality::on_pair(field, &pair.constraint, systems)?),
        })
    });
    pairs.collect()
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

/// Each term of a scenario, with its payer and its weight.
fn expressions(
    scenario: &Scenario,
    robots: &[Robot],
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
        let both = [
            index_of(robots, &interaction.a)?,
            index_of(robots, &interaction.b)?,
        ];
        for (side, key, pays) in [
            (0, "a_pays", &interaction.a_pays),
            (1, "b_pays", &interaction.b_pays),
        ] {
            let Some(Payment { running, last }) = pays else {
                continue;
            };
            let formula = |part: &str, text: &Option<String>| {
                let field = format!("interactions[{k}].{key}.{part}");
                text.as_deref().map_or(Ok(None), |text| {
                    Formula::on_pair(scenario, both, side, (field, text))
                })
            };
            let formulas = [formula("running", running)?, formula("final", last)?];
            add(&[&robots[both[side]], &robots[both[1 - side]]], formulas);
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

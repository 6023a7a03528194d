//! The common practice: plan with no noise for larger robots, and track the path with an LQR.

use crate::geometry::Point;
use crate::plan::{Law, Policy};
use crate::problem::Problem;
use crate::rollout::Simulator;
use crate::scenario::BodyPart;
use crate::trajectory::Optimizer;
use crate::{Error, Mode, Options, Plan, Scenario, sls};

/// The random rollouts by which a margin is chosen.
const TRIALS: usize = 100;
/// How often a chosen margin is halved, if robots that large would overlap at the start.
const HALVINGS: usize = 12;

/// The plan for robots that are a `margin` larger, with their true bodies and an LQR.
pub(super) fn solve(scenario: &Scenario, options: &Options, margin: f64) -> Result<Plan, Error> {
    let scenario = scenario.resolved()?;
    let mut plan = crate::solve(&inflated(&scenario, margin), options)?;
    for (agent, written) in plan.scenario.agents.iter_mut().zip(scenario.agents) {
        (agent.radius, agent.body) = (written.radius, written.body);
    }
    with_lqr(plan)
}

/// The furthest that an LQR strays from a `nominal` plan in some random rollouts, or as much of that
/// as the starts have room for.
pub(super) fn margin(scenario: &Scenario, nominal: &Plan, seed: u64) -> Result<f64, Error> {
    let (plan, mut furthest) = (with_lqr(nominal.clone())?, 0.0_f64);
    let problem = Problem::new(&plan.scenario, Mode::Nominal)?;
    let simulator = Simulator::new(&plan)?;
    // Other noise than the comparison's own, and fewer rollouts where they would not fit in memory.
    let cloud = |count| simulator.cloud(!seed, count);
    for trace in cloud(TRIALS).or_else(|_| cloud(1))? {
        for ((robot, planned), driven) in problem.robots.iter().zip(&plan.agents).zip(trace.agents)
        {
            for (planned, state) in planned.states.iter().zip(driven.states) {
                let offsets = robot.system.position.iter().map(|&k| state[k] - planned[k]);
                furthest = furthest.max(offsets.fold(0.0, libm::hypot));
            }
        }
    }
    let scenario = scenario.resolved()?;
    let mut margins = (0..HALVINGS).map(|k| furthest / f64::from(1 << k));
    let fits = |margin: &f64| inflated(&scenario, *margin).resolved_to_solve().is_ok();
    Ok(margins.find(fits).unwrap_or(0.0))
}

/// Gives each robot the LQR of its `feedback` weights, and a Kalman filter if it has sensors.
fn with_lqr(mut plan: Plan) -> Result<Plan, Error> {
    let problem = Problem::new(&plan.scenario, Mode::Certified)?;
    for robot in &problem.robots {
        let Policy { path, .. } =
            Policy::read(&plan, robot.index, &robot.system, robot.sensor.as_ref())?;
        let by_step = |all: &[f64]| {
            let rows = all.chunks_exact(all.len() / problem.steps);
            Some(rows.map(<[f64]>::to_vec).collect())
        };
        let agent = &mut plan.agents[robot.index];
        (agent.gains, agent.observer) =
            match sls::regulator(&problem, robot, &Optimizer::new(robot, path)) {
                Law::Gains(gains) => (by_step(&gains), None),
                Law::Output(law) => (by_step(&law.gains), by_step(&law.observer)),
                _ => unreachable!("a regulator has one gain for each step"),
            };
    }
    Ok(plan)
}

/// `scenario` is resolved.
fn inflated(scenario: &Scenario, margin: f64) -> Scenario {
    let mut scenario = scenario.clone();
    for agent in &mut scenario.agents {
        agent.radius = agent.radius.map(|radius| radius + margin);
        for part in agent.body.iter_mut().flatten() {
            match part {
                BodyPart::Circle { radius, .. } => *radius += margin,
                BodyPart::Polygon { points, .. } => *points = offset(points, margin),
            }
        }
    }
    scenario
}

/// The outline whose sides are each a `margin` further out.
fn offset(corners: &[Point], margin: f64) -> Vec<Point> {
    let corner = |k: usize| corners[k % corners.len()];
    let sides = (0..corners.len()).map(|k| (corner(k), corner(k + 1)));
    let area: f64 = sides.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
    let outward = |k: usize| {
        let ([x, y], [to_x, to_y]) = (corner(k), corner(k + 1));
        let length = libm::hypot(to_x - x, to_y - y).copysign(area);
        [(to_y - y) / length, (x - to_x) / length].map(|it| if it.is_nan() { 0.0 } else { it })
    };
    let moved = |k: usize| {
        let (before, after) = (outward(k + corners.len() - 1), outward(k));
        let share = margin / (1.0 + before[0] * after[0] + before[1] * after[1]);
        [0, 1].map(|axis| corner(k)[axis] + share * (before[axis] + after[axis]))
    };
    (0..corners.len()).map(moved).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_outline_grows_outward_in_either_order() {
        let mut corners = vec![[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]];
        let mut grown = vec![[-0.5, -0.5], [2.5, -0.5], [2.5, 1.5], [-0.5, 1.5]];
        for _ in 0..2 {
            assert_eq!(super::offset(&corners, 0.5), grown);
            corners.reverse();
            grown.reverse();
        }
    }
}

//! Puts the climb and the descent of an identified flyer into its plan, which then begins and ends
//! just above the floor. Only that last hop is left to the flyer's own controller.

use leeway::scenario::{Agent, Named, Vector, Waypoint};
use leeway::{Plan, Scenario};

use super::vehicle::model_name;
use crate::lab::geometry::{apart, ground_gap, is_between, ring};
use crate::lab::kinematics::Drive;
use crate::lab::mission::given;
use crate::lab::orders::Point;

/// The room left for a tube: at least so many metres, and so many times the sensor's error.
const TUBE_ROOM: f64 = 0.15;
const SENSOR_ERRORS: f64 = 4.0;
/// A place to land is sought on so many rings round a goal, half a flyer's room apart.
const RINGS: u32 = 24;
/// Those that wait at their goals may be in the way of the last, which gets so many times as long.
const DETOURS: f64 = 1.6;

/// A flyer's heights and widths, with room for its tube.
#[derive(Clone, Copy)]
struct Size {
    /// The height at which its plan begins and ends.
    hop: f64,
    reach: f64,
}

/// Gives the flyers whose goals are in the air, and have become their last waypoints.
pub(super) fn from_floor_to_floor(scenario: &mut Scenario) -> Vec<usize> {
    let flyers: Vec<_> = (0..scenario.agents.len())
        .filter_map(|index| Some((index, size(scenario, &scenario.agents[index])?)))
        .collect();
    let mut aloft = Vec::new();
    for &(index, Size { hop, .. }) in &flyers {
        let goal = given(scenario, &scenario.agents[index], |it| &it.goal).cloned();
        let agent = &mut scenario.agents[index];
        agent.start.get_or_insert_default().insert("z".into(), hop);
        let Some(mut goal) = goal else { continue };
        let asked = goal.insert("z".into(), hop).filter(|&z| z > hop);
        aloft.extend(asked.map(|z| (index, z)));
        agent.goal = Some(goal);
    }
    // The lowest goal has the first claim to the floor beneath it.
    aloft.sort_by(|a, b| a.1.total_cmp(&b.1));
    let ends = (0..scenario.agents.len()).filter(|index| aloft.iter().all(|it| it.0 != *index));
    let mut taken: Vec<_> = ends
        .filter_map(|index| end_of(scenario, &scenario.agents[index]))
        .collect();
    let mut visitors = Vec::new();
    for (index, z) in aloft {
        let agent = &scenario.agents[index];
        let (Some(size), Some(at)) = (size(scenario, agent), agent.goal.as_ref().and_then(ground))
        else {
            continue;
        };
        let pad = pad(scenario, at, size, &taken);
        taken.push((pad, size.reach));
        let mut visit = Waypoint::new(f64::INFINITY, [("x", at[0]), ("y", at[1]), ("z", z)]);
        let tolerances = given(scenario, agent, |it| &it.goal_tolerance)
            .into_iter()
            .flatten();
        visit.within = tolerances
            .filter(|it| visit.state.contains_key(it.0))
            .map(|it| *it.1)
            .reduce(f64::min);
        let mut waypoints = given(scenario, agent, |it| &it.waypoints)
            .cloned()
            .unwrap_or_default();
        waypoints.push(visit);
        visitors.push(index);
        let agent = &mut scenario.agents[index];
        agent.waypoints = Some(waypoints);
        agent
            .goal
            .get_or_insert_default()
            .extend([("x".into(), pad[0]), ("y".into(), pad[1])]);
    }
    visitors
}

/// Has the `visitors` hover at their goals together for so many seconds, from when the last got to its own in a `plan`.
pub(super) fn hover_together(
    scenario: &mut Scenario,
    visitors: &[usize],
    plan: &Plan,
    seconds: f64,
) -> Option<()> {
    let time_of =
        |&index: &usize| Some(plan.scenario.agents[index].waypoints.as_ref()?.last()?.time);
    let time = DETOURS * visitors.iter().filter_map(time_of).reduce(f64::max)?;
    for &index in visitors {
        let waypoints = scenario.agents[index].waypoints.as_mut()?;
        let mut visit = waypoints.pop()?;
        for offset in [0.0, seconds.max(scenario.dt)] {
            visit.time = time + offset;
            waypoints.push(visit.clone());
        }
    }
    Some(())
}

/// None unless it is a flyer with the lab's model, and has no timetable that a climb would upset.
fn size(scenario: &Scenario, agent: &Agent) -> Option<Size> {
    let mut waypoints = given(scenario, agent, |it| &it.waypoints)
        .into_iter()
        .flatten();
    let is_timed = scenario.horizon.is_none()
        || waypoints.any(|it| it.time.is_finite())
        || given(scenario, agent, |it| &it.goal_time).is_some();
    // Goals that are exchanged or open do not say where it is to land.
    let is_open = scenario.assign_goals || given(scenario, agent, |it| &it.goal_region).is_some();
    if is_timed || is_open || agent.model.as_deref() != Some(model_name(Drive::Flyer)) {
        return None;
    }
    let error = match given(scenario, agent, |it| &it.measurement_error)? {
        Vector::Each(errors) => errors.values().copied().fold(0.0, f64::max),
        Vector::All(error) => *error,
        _ => 0.0,
    };
    let (room, radius) = (
        TUBE_ROOM.max(SENSOR_ERRORS * error),
        *given(scenario, agent, |it| &it.radius)?,
    );
    let floor = scenario
        .arena
        .as_ref()
        .and_then(|it| it.z)
        .map(|[floor, _]| floor + radius);
    let lowest = agent.limits.as_ref()?.get("z")?[0]
        .into_iter()
        .chain(floor)
        .fold(0.0, f64::max);
    Some(Size {
        hop: ((lowest + room) * 100.0).round() / 100.0,
        reach: radius + room,
    })
}

fn ground(state: &Named<f64>) -> Option<Point> {
    Some([*state.get("x")?, *state.get("y")?])
}

/// Where a robot ends on the floor, and the radius that it takes there.
fn end_of(scenario: &Scenario, agent: &Agent) -> Option<(Point, f64)> {
    let place = given(scenario, agent, |it| &it.goal).or(agent.start.as_ref())?;
    let radius = given(scenario, agent, |it| &it.radius)
        .copied()
        .unwrap_or_default();
    Some((ground(place)?, radius + TUBE_ROOM))
}

/// The free place to land that is nearest to the floor beneath a goal. With none it is that floor, and the solver says what is wrong with it.
fn pad(
    scenario: &Scenario,
    goal: Point,
    Size { hop, reach }: Size,
    taken: &[(Point, f64)],
) -> Point {
    let is_free = |&at: &Point| {
        let mut walls = scenario.arena.iter().flat_map(|it| [it.x, it.y]).zip(at);
        let mut low = scenario
            .obstacles
            .iter()
            .filter(|it| is_between(it, [0.0, hop + reach]));
        walls.all(|([from, to], at)| from + reach <= at && at <= to - reach)
            && taken
                .iter()
                .all(|&(other, its)| apart(at, other) >= reach + its - TUBE_ROOM)
            && low.all(|it| ground_gap(it, (&[at], reach), [f64::MAX; 2]) >= 0.0)
    };
    let rings = (1..=RINGS).flat_map(|k| ring(goal, f64::from(k) * reach / 2.0, 6 * k));
    [goal]
        .into_iter()
        .chain(rings.map(|at| at.map(|it| (it * 1e3).round() / 1e3)))
        .find(is_free)
        .unwrap_or(goal)
}

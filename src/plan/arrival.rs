//! What a path misses of its waypoints and goal, as a plan reports it.

use super::{GoalMiss, MissCause, Plan, Policy, StateMiss, Status};
use crate::dynamics::Path;
use crate::geometry::distance;
use crate::number::{finite, rounded};
use crate::problem::{Offset, Problem, Robot};
use crate::{Error, Mode};

/// Waypoints that are named in one message.
const MOST_TOLD: usize = 3;

/// `None` if the robot has neither goal nor waypoints. The cause of a miss is left unknown.
pub(crate) fn judge_arrival(robot: &Robot, path: &Path) -> Option<GoalMiss> {
    let last = robot.goal.as_ref().or(robot.waypoints.last())?;
    let place = robot.system.place(path.state(last.step));
    let misses = robot.misses(path);
    let reported = |offset: &Offset| StateMiss {
        waypoint: offset.waypoint,
        state: offset.state.map(|k| robot.system.names[k].clone()),
        offset: finite(offset.size),
        tolerance: offset.tolerance,
    };
    Some(GoalMiss {
        agent: robot.name.clone(),
        distance: finite(
            misses
                .iter()
                .filter(|it| it.is_lap)
                .fold(distance(place, robot.place_of(last, place)), |most, it| {
                    most.max(it.size)
                }),
        ),
        reached: misses.is_empty(),
        arrival_time: robot
            .arrival(path)
            .map(|step| step as f64 * robot.system.dt),
        missed: misses.iter().map(reported).collect(),
        cause: misses.first().map(|_| MissCause::Unknown),
        message: misses.first().map(|_| tell(robot, &misses)),
        cure: None,
    })
}

fn tell(robot: &Robot, misses: &[Offset]) -> String {
    let part = |offset: &Offset| {
        let (size, tolerance) = (rounded(finite(offset.size)), rounded(offset.tolerance));
        if offset.is_lap {
            return format!("{size} m that are left of its laps");
        }
        if offset.state.is_none() && offset.tolerance == 0.0 {
            return format!("{size} m, outside its region");
        }
        let (name, unit) = match offset.state {
            None => ("position", " m"),
            Some(k) if robot.system.heading == Some(k) => (&*robot.system.names[k], " rad"),
            Some(k) => (&*robot.system.names[k], ""),
        };
        format!("{size}{unit} in {name} (tolerance {tolerance})")
    };
    let target = |offsets: &[Offset]| {
        let parts: Vec<_> = offsets.iter().map(part).collect();
        let name =
            (offsets[0].waypoint).map_or("its goal".to_owned(), |k| format!("waypoint {}", k + 1));
        format!("{name} by {}", parts.join(" and "))
    };
    let mut targets: Vec<_> = (misses.chunk_by(|a, b| a.waypoint == b.waypoint))
        .map(target)
        .collect();
    if targets.len() > MOST_TOLD + 1 {
        let untold = format!("{} more waypoints", targets.len() - MOST_TOLD);
        targets.splice(MOST_TOLD - 1..targets.len() - 1, [untold]);
    }
    format!("{} misses {}.", robot.name, targets.join(", and "))
}

impl Plan {
    /// `arrived` and `goal_misses` as the paths give them, whatever the plan claims.
    pub(crate) fn judged_arrival(&self) -> Result<(bool, Vec<GoalMiss>), Error> {
        let problem = Problem::new(&self.scenario.resolved()?, Mode::Nominal)?;
        let mut misses = Vec::new();
        for robot in &problem.robots {
            let Policy { path, .. } =
                Policy::read(self, robot.index, &robot.system, robot.sensor.as_ref())?;
            misses.extend(judge_arrival(robot, &path));
        }
        let arrived = self.status != Status::Unsafe && misses.iter().all(|miss| miss.reached);
        Ok((arrived, misses))
    }
}

//! How hard a robot can speed up, brake and turn at each speed, from its equations, limits and own constraints.

use super::controls::Controls;
use super::envelope::farthest_allowed;
use super::gait::Gait;
use super::itinerary::lane_speed;
use crate::geometry::{bearing, bearing_vector, dot, ground, length};
use crate::problem::{Limit, Problem, Robot};
use crate::tuning::drive::{GRIP_SHARE, SPEED_SHARE};

/// Speeds at which it is tried.
const SPEEDS: usize = 24;
/// Seconds over which a rate is measured.
const INSTANT: f64 = 1e-4;

/// What it can do at one speed.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Grip {
    pub accel: f64,
    pub brake: f64,
    /// To the right and to the left.
    pub curvatures: [f64; 2],
    /// The most change of curvature in a second.
    pub swerve: f64,
}

impl Grip {
    pub fn sharpest(&self) -> f64 {
        self.curvatures[0].max(self.curvatures[1])
    }
}

#[derive(Debug, Clone)]
pub(super) struct Handling {
    /// The range of the speeds that it is scheduled at.
    pub least: f64,
    pub top: f64,
    /// Its speed at the start, and the way that it then moves.
    pub start: f64,
    pub bearing: f64,
    /// The least and most that it may end with, if its task says.
    pub end: Option<[f64; 2]>,
    /// Whether speeding up and turning draw on one limit, as with a friction circle.
    pub is_coupled: bool,
    grips: Vec<Grip>,
}

impl Handling {
    /// At a `share` of what it can do. `None` unless it has a lane, or is a car that does not both start and end at rest.
    pub fn of(problem: &Problem, robot: &Robot, gait: &Gait, share: f64) -> Option<Self> {
        if robot.midline.is_none() && !gait.is_car() {
            return None;
        }
        let (mut controls, pose) = (Controls::new(problem, robot), gait.start(robot));
        let velocity = controls.start_velocity();
        let is_aligned = robot.system.heading.is_some() && gait.sideways == 0.0;
        let start = if is_aligned {
            dot(velocity, bearing_vector(pose.heading)).max(0.0)
        } else {
            length(velocity)
        };
        let wished = lane_speed(problem, robot).unwrap_or(0.0);
        let top = if gait.top_speed.is_finite() {
            share * SPEED_SHARE * gait.forward
        } else {
            gait.forward.max(start).max(wished)
        };
        let least = (gait.least / SPEED_SHARE).min(top);
        let mut handling = Self {
            least,
            top,
            start,
            bearing: if is_aligned || start == 0.0 {
                pose.heading
            } else {
                bearing(velocity)
            },
            end: final_speeds(&mut controls, gait).or_else(|| final_limits(robot, problem.steps)),
            is_coupled: false,
            grips: Vec::new(),
        };
        if robot.midline.is_none()
            && least == 0.0
            && start == 0.0
            && handling.end.is_none_or(|it| it[0] <= 0.0)
        {
            return None;
        }
        for k in 0..SPEEDS {
            let speed = least + (top - least) * (k as f64).max(0.5) / (SPEEDS - 1) as f64;
            let (grip, is_coupled) = grip(&mut controls, gait, speed);
            let share = share * GRIP_SHARE;
            handling.is_coupled |= is_coupled;
            handling.grips.push(Grip {
                accel: share * grip.accel,
                brake: share * grip.brake,
                curvatures: grip
                    .curvatures
                    .map(|it| if is_coupled { share } else { GRIP_SHARE } * it),
                swerve: share * grip.swerve,
            });
        }
        Some(handling)
    }

    pub fn at(&self, speed: f64) -> Grip {
        let place = ((speed - self.least) / (self.top - self.least).max(1e-9)).clamp(0.0, 1.0)
            * (SPEEDS - 1) as f64;
        let k = (place as usize).min(SPEEDS - 2);
        let (low, high) = (self.grips[k], self.grips[k + 1]);
        let mix = |a: f64, b: f64| a + (place - k as f64) * (b - a);
        Grip {
            accel: mix(low.accel, high.accel),
            brake: mix(low.brake, high.brake),
            // A turning radius is nearer to linear in the speed.
            curvatures: [0, 1]
                .map(|side| 1.0 / mix(1.0 / low.curvatures[side], 1.0 / high.curvatures[side])),
            swerve: mix(low.swerve, high.swerve),
        }
    }

    /// The share of its power to change speed that a curve leaves it.
    pub fn left_by(&self, grip: &Grip, speed: f64, curvature: f64) -> f64 {
        let most = self.at(self.top).curvatures[0] * self.top * self.top;
        let used = (curvature * speed * speed / most.max(grip.curvatures[0] * speed * speed)).abs();
        if self.is_coupled {
            (1.0 - used * used).max(0.04).sqrt()
        } else {
            1.0
        }
    }
}

/// The range of speeds that its stop or its goal asks it to end with.
fn final_speeds(controls: &mut Controls, gait: &Gait) -> Option<[f64; 2]> {
    let robot = controls.robot;
    if robot.rest.is_some() {
        return Some([0.0; 2]);
    }
    let (goal, mut stage) = (robot.goal.as_ref()?, gait.rest.clone());
    let speeds: Vec<_> = robot
        .system
        .speeds
        .iter()
        .filter(|k| goal.judged.contains(k))
        .collect();
    speeds
        .iter()
        .for_each(|&&k| stage[k] = goal.state[k].unwrap_or(0.0));
    let room = 0.5
        * speeds
            .iter()
            .map(|&&k| goal.tolerances[k].unwrap_or(0.0))
            .reduce(f64::min)?;
    let speed = length(ground(controls.twist(&stage)));
    Some([speed - room, speed + room])
}

/// The middle half of a timed limit on its one speed that holds at the last step.
fn final_limits(robot: &Robot, steps: usize) -> Option<[f64; 2]> {
    let is_final = |it: &&Limit| {
        robot.system.speeds == [it.component] && it.steps.start > 0 && it.steps.contains(&steps)
    };
    let [low, high] = robot.limits.iter().find(is_final)?.bounds;
    let room = 0.25 * (high - low.max(0.0)).min(low.abs().max(high.abs()).min(4.0));
    Some([low + room, high - room])
}

/// What it can do at a speed, and whether an own constraint is what limits its turns.
fn grip(controls: &mut Controls, gait: &Gait, speed: f64) -> (Grip, bool) {
    let (robot, system) = (controls.robot, &controls.robot.system);
    let (pose, lasting) = (
        gait.facing_east(robot),
        controls.lasting_constraints(&gait.rest),
    );
    let turning = |controls: &mut Controls, curvature: f64| {
        let mut stage = gait.rest.clone();
        gait.command(controls, &mut stage, pose, [speed, 0.0, speed * curvature]);
        stage
    };
    // Whatever is an input itself changes within a step.
    let at_once = [gait.forward, 1.0 / robot.girth.max(1e-3)].map(|range| range / system.dt);
    let (cruising, mut grip) = (turning(controls, 0.0), Grip::default());
    let steady = controls.twist(&cruising);
    for input in system.n..system.width() {
        for bound in controls.bounds[input] {
            let mut stage = cruising.clone();
            stage[input] = controls.full_input(&cruising, input, bound);
            let now = controls.twist(&stage);
            let rates: Vec<_> = (0..system.n).map(controls.rates(&stage)).collect();
            controls
                .others()
                .filter(|&k| k < system.n)
                .for_each(|k| stage[k] += INSTANT * rates[k]);
            let later = controls.twist(&stage);
            let [push, turn] =
                [0, 2].map(|k| (later[k] - now[k]) / INSTANT + (now[k] - steady[k]) / system.dt);
            (grip.accel, grip.brake) = (grip.accel.max(push), grip.brake.max(-push));
            grip.swerve = grip.swerve.max(turn.abs() / speed);
        }
    }
    // What no input moves directly gets the gait's pace.
    let slow = gait.forward / gait.speeding.max(system.dt);
    (grip.accel, grip.brake) = (
        grip.accel.clamp(0.05 * slow, at_once[0].max(slow)),
        if grip.brake > 0.0 {
            grip.brake.min(at_once[0])
        } else {
            slow
        },
    );
    let (sharpest, mut is_coupled) = (2.0 / robot.girth.max(1e-3), false);
    grip.curvatures = [-1.0, 1.0].map(|side| match gait.sideways > 0.0 {
        true => (grip.brake / (speed * speed)).min(sharpest),
        false => farthest_allowed(0.0, sharpest, |curvature| {
            let stage = turning(controls, side * curvature);
            let twist = controls.twist(&stage);
            let is_able = side * twist[2] >= 0.995 * speed * curvature && twist[0] >= 0.99 * speed;
            is_coupled |= is_able && !controls.meets(&lasting, &stage);
            is_able && controls.meets(&lasting, &stage)
        })
        .max(1e-6),
    });
    if grip.swerve == 0.0 || gait.sideways > 0.0 {
        grip.swerve = grip.curvatures[1] / gait.steering.max(system.dt);
    }
    (grip, is_coupled)
}

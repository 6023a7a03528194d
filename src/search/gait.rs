//! How a robot can move over the ground, from its own equations and limits.

use super::attitude::Attitude;
use super::controls::{Controls, rate_of};
use super::pose::{Destination, Pose};
use super::track::resting_stage;
use crate::dynamics::Rate;
use crate::geometry::{Place, ground, length};
use crate::problem::{Problem, Robot, Target};
use crate::tuning::search::TILTING_SHARE;

/// Every combination of the low, zero and high value of so many commands is tried.
const MOST_COMMANDS: usize = 6;
/// The size that a command is tried at where it has no limit, in its own unit.
const UNLIMITED: f64 = 1.0;
/// Seconds to reach a command's limit, where no input moves it directly.
const INDIRECT_RAMP: f64 = 1.0;
/// A speed or turn rate below this share of the highest counts as none.
const SLIGHT: f64 = 0.02;

/// Speeds are in the robot's frame. One that it cannot reach is 0.
#[derive(Debug, Clone)]
pub(crate) struct Gait {
    pub forward: f64,
    pub(super) backward: f64,
    pub sideways: f64,
    /// Straight up or down, whichever is slower; and the seconds from rest to that.
    pub(super) rise: f64,
    pub(super) rising: f64,
    /// Whether it can do that at its full speed forward too.
    pub(super) rises_freely: bool,
    /// The turn rate on the spot.
    pub spin: f64,
    /// The least forward speed, of one that cannot stop.
    pub(super) least: f64,
    /// Whether its heading is a tilt, by which it must lean to speed up.
    pub(super) leans: bool,
    /// Those of its sharpest curves to the right and to the left, if it does not spin.
    pub(super) curvatures: [f64; 2],
    /// The most in any direction; infinite if no limit bounds it.
    pub top_speed: f64,
    /// Seconds from rest to full speed, and from straight ahead to a full turn.
    pub(super) speeding: f64,
    pub steering: f64,
    /// The states and inputs on which the pose's rates depend.
    pub(super) commands: Vec<usize>,
    /// The others on which the rate of its height depends.
    pub(super) lift: Vec<usize>,
    /// Of one that must tilt to speed up.
    pub(super) attitude: Option<Attitude>,
    /// The state that is [`Pose::joint`].
    pub(super) joint: Option<usize>,
    /// A stage at rest, facing east.
    pub(super) rest: Vec<f64>,
}

impl Gait {
    /// `None` if the robot cannot get anywhere.
    pub fn of(problem: &Problem, robot: &Robot) -> Option<Self> {
        if !robot.system.has_body() {
            return None;
        }
        let (system, mut controls) = (&robot.system, Controls::new(problem, robot));
        let pose: Vec<usize> = system.position[..2]
            .iter()
            .copied()
            .chain(system.heading)
            .collect();
        let commands = controls
            .others()
            .filter(|&k| pose.iter().any(|&state| controls.depends(state, k)));
        let commands: Vec<usize> = commands.take(MOST_COMMANDS).collect();
        let mut rest = resting_stage(robot);
        system.heading.into_iter().for_each(|k| rest[k] = 0.0);
        commands
            .iter()
            .for_each(|&k| rest[k] = controls.allowed(k, 0.0));

        let leans = system.position.len() == 2
            && system.heading.is_some_and(|k| {
                let mut pushed = commands.iter().filter(|&&it| it < system.n);
                pushed.any(|&it| controls.depends(it, k))
                    && !pose[..2].iter().any(|&it| controls.depends(it, k))
            });
        if leans {
            let inputs: Vec<_> = (system.n..system.width()).collect();
            let speeds: Vec<_> = commands.iter().copied().filter(|&k| k < system.n).collect();
            controls.settle(&mut rest, &inputs, &speeds);
        }
        let attitude = match system.heading.filter(|_| leans) {
            Some(tilt) => Some(Attitude::in_the_plane(&mut controls, tilt, &commands)),
            None => Attitude::of_flyer(&mut controls, &mut rest),
        };
        controls.keep_to_sustainable(&rest, &commands);
        let mut twists = extreme_twists(&mut controls, &rest, &commands);
        twists.extend(trimmed_twists(&mut controls, &rest, &commands, &twists));
        let most = |value: &dyn Fn(&[f64; 3]) -> f64| twists.iter().map(value).fold(0.0, f64::max);
        let (fastest, sharpest) = (most(&|it| length(ground(*it))), most(&|it| it[2].abs()));
        let straight = |axis: usize, sign: f64| {
            most(&|it| sign * it[axis] * f64::from(it[2].abs() <= SLIGHT * sharpest))
        };
        let stands = |twist: &[f64; 3]| length(ground(*twist)) <= SLIGHT * fastest;
        let spin = |sign: f64| most(&|it| sign * it[2] * f64::from(stands(it)));
        let curvature = |sign: f64| {
            most(&|it| {
                if stands(it) {
                    0.0
                } else {
                    sign * it[2] / it[0]
                }
            })
        };

        let mut gait = Self {
            forward: straight(0, 1.0),
            backward: straight(0, -1.0),
            sideways: straight(1, 1.0).min(straight(1, -1.0)),
            spin: spin(1.0).min(spin(-1.0)),
            curvatures: [-1.0, 1.0].map(curvature),
            leans,
            least: match twists.iter().any(stands) {
                true => 0.0,
                false => twists.iter().map(|it| it[0]).fold(f64::MAX, f64::min),
            },
            top_speed: fastest,
            speeding: 0.0,
            steering: 0.0,
            joint: None,
            rise: 0.0,
            rising: 0.0,
            rises_freely: false,
            lift: Vec::new(),
            attitude,
            commands,
            rest,
        };
        if gait.sideways.min(gait.backward) <= SLIGHT * fastest {
            gait.sideways = 0.0;
        }
        if leans {
            gait.spin = 0.0;
        }
        gait.time_commands(&mut controls);
        gait.try_lift(&mut controls);
        gait.joint = gait.passive_state(&mut controls);
        let steers =
            gait.sideways > 0.0 || gait.spin > 0.0 || gait.curvatures.iter().any(|&it| it > 0.0);
        (gait.least >= 0.0 && gait.forward > SLIGHT * fastest && steers).then_some(gait)
    }

    /// The seconds that one which starts tilted is given to come upright, and to make up for its fall.
    pub(super) fn righting(&self) -> f64 {
        let slowest = self.speeding.max(self.rising);
        self.attitude.as_ref().map_or(0.0, |it| slowest * it.upset)
    }

    /// Whether it must drive in order to turn.
    pub fn is_car(&self) -> bool {
        self.sideways == 0.0 && self.spin == 0.0
    }

    /// Finds how long the commands take to change, and whether the speed has a limit.
    fn time_commands(&mut self, controls: &mut Controls) {
        let still = ground(controls.twist(&self.rest));
        for &k in &self.commands {
            let mut stage = self.rest.clone();
            stage[k] += 0.1;
            let drives = ground(controls.twist(&stage)) != still;
            if drives && controls.bounds[k].iter().any(|bound| bound.is_infinite()) {
                self.top_speed = f64::INFINITY;
            }
            let slot = if drives {
                &mut self.speeding
            } else {
                &mut self.steering
            };
            *slot = slot.max(ramp(controls, &self.rest, k));
        }
    }

    /// Finds how a flyer changes its height while it hovers.
    fn try_lift(&mut self, controls: &mut Controls) {
        let system = &controls.robot.system;
        let Some(&up) = system.position.get(2) else {
            return;
        };
        let others = controls.others().filter(|k| !self.commands.contains(k));
        self.lift = others.filter(|&k| controls.depends(up, k)).collect();
        self.lift
            .iter()
            .for_each(|&k| self.rest[k] = controls.allowed(k, 0.0));
        controls.keep_to_sustainable(&self.rest, &self.lift);
        // The most that some components can make of a state's rate, both up and down.
        let reach = |controls: &mut Controls, free: &[usize], state: usize| {
            let towards = |sign: f64| {
                let mut stage = self.rest.clone();
                for &k in free {
                    let slope = sign * controls.slope(&self.rest, state, k);
                    let bound = controls.bounds[k][usize::from(slope > 0.0)];
                    stage[k] = match slope.abs() {
                        ..1e-9 => self.rest[k],
                        _ if state == up => tried(bound),
                        _ => controls.full_input(&self.rest, k, bound),
                    };
                }
                sign * controls.rate(&stage, state)
            };
            [-1.0, 1.0]
                .map(towards)
                .into_iter()
                .fold(f64::MAX, f64::min)
                .max(0.0)
        };
        let rise = reach(controls, &self.lift, up);
        let inputs: Vec<_> = (system.n..system.width()).collect();
        let ramp = |&k: &usize| seconds_to(rise, reach(controls, &inputs, k));
        let held = self.lift.iter().filter(|&&k| k < system.n);
        (self.rise, self.rising) = (rise, held.map(ramp).fold(0.0, f64::max));
        let wanted = [rate_of(system.position[0], self.forward), rate_of(up, rise)];
        let mut both = self.rest.clone();
        controls.fit(
            &mut both,
            &[&self.commands[..], &self.lift].concat(),
            &wanted,
        );
        self.rises_freely = controls.meets(&controls.lasting_constraints(&self.rest), &both)
            && wanted
                .iter()
                .all(|it| controls.rate(&both, it.state) >= (1.0 - SLIGHT) * it.value);
        if let Some(attitude) = &self.attitude {
            let speeding = self.forward / attitude.most_acceleration(controls, &self.rest);
            self.speeding = self.speeding.max(speeding / TILTING_SHARE);
            self.rising /= TILTING_SHARE;
        }
    }

    /// Its commands and its lift, as far as they are states.
    pub(super) fn held(&self, robot: &Robot) -> impl Iterator<Item = usize> + Clone {
        let states = robot.system.n;
        self.commands
            .iter()
            .chain(&self.lift)
            .copied()
            .filter(move |&k| k < states)
    }

    /// A state that driving moves and that feeds on itself, as the hitch of a trailer does.
    fn passive_state(&self, controls: &mut Controls) -> Option<usize> {
        let states = controls.robot.system.n;
        let mut idle = controls
            .others()
            .filter(|k| *k < states && !self.commands.contains(k) && !self.lift.contains(k));
        let passive = |&k: &usize| {
            controls.depends(k, k) && self.commands.iter().any(|&it| controls.depends(k, it))
        };
        idle.find(passive).filter(|_| self.sideways == 0.0)
    }

    pub(super) fn start(&self, robot: &Robot) -> Pose {
        self.pose(robot, &robot.start)
    }

    /// At its start, but straight and facing east.
    pub(super) fn facing_east(&self, robot: &Robot) -> Pose {
        Pose {
            heading: 0.0,
            joint: 0.0,
            ..self.start(robot)
        }
    }

    pub fn pose(&self, robot: &Robot, state: &[f64]) -> Pose {
        let value = |k: Option<usize>| k.map_or(0.0, |k| state[k]);
        Pose {
            at: ground(robot.system.place(state)),
            height: robot.system.place(state)[2],
            heading: value(robot.system.heading.filter(|_| !self.leans)),
            joint: value(self.joint),
        }
    }

    /// The pose of a `target`, whose free coordinates are those of the place that the robot comes `from`.
    pub(super) fn destination(&self, robot: &Robot, target: &Target, from: Place) -> Destination {
        let judged = |k: Option<usize>| {
            k.and_then(|k| target.state[k].filter(|_| target.judged.contains(&k)))
        };
        Destination {
            heading: judged(robot.system.heading).filter(|_| !self.leans),
            joint: judged(self.joint),
            ..Destination::anyhow(robot.place_of(target, from))
        }
    }

    /// Puts a stage in a pose, with the commands that give it this `twist`.
    pub(super) fn command(
        &self,
        controls: &mut Controls,
        stage: &mut [f64],
        pose: Pose,
        twist: [f64; 3],
    ) {
        self.place(controls.robot, stage, pose);
        let (system, lever) = (&controls.robot.system, controls.robot.radius.max(0.01));
        let states = system.position[..2].iter().copied().chain(system.heading);
        let rate = |(k, state): (usize, usize)| Rate {
            state,
            value: twist[k],
            weight: if k < 2 { 1.0 } else { 0.01 * lever * lever },
        };
        let wanted: Vec<_> = states.enumerate().map(rate).collect();
        controls.fit(stage, &self.commands, &wanted);
    }

    pub(super) fn place(&self, robot: &Robot, stage: &mut [f64], pose: Pose) {
        let system = &robot.system;
        (system.position.iter().zip(pose.place())).for_each(|(&k, value)| stage[k] = value);
        for (k, angle) in [(system.heading, pose.heading), (self.joint, pose.joint)] {
            k.into_iter().for_each(|k| stage[k] = angle);
        }
    }
}

fn tried(bound: f64) -> f64 {
    if bound.is_finite() {
        bound
    } else {
        UNLIMITED.copysign(bound)
    }
}

/// The twists with each command at rest or at a limit.
fn extreme_twists(controls: &mut Controls, rest: &[f64], commands: &[usize]) -> Vec<[f64; 3]> {
    let mut stage = rest.to_vec();
    let twist = |mut digits: usize| {
        for &k in commands {
            let [low, high] = controls.bounds[k].map(tried);
            stage[k] = controls.allowed(k, [rest[k], low, high][digits % 3]);
            digits /= 3;
        }
        controls.twist(&stage)
    };
    let twists = (0..3_usize.pow(commands.len() as u32)).map(twist);
    twists
        .filter(|twist| twist.iter().all(|rate| rate.is_finite()))
        .collect()
}

/// A robot that veers goes neither straight nor round on the spot with its commands at their limits. These
/// are the twists that it lacks, with the commands trimmed for them.
fn trimmed_twists(
    controls: &mut Controls,
    rest: &[f64],
    commands: &[usize],
    extremes: &[[f64; 3]],
) -> Vec<[f64; 3]> {
    let system = &controls.robot.system;
    let Some(heading) = system.heading else {
        return Vec::new();
    };
    let most = |axis: usize| {
        extremes
            .iter()
            .map(|it| it[axis].abs())
            .fold(1e-9, f64::max)
    };
    let mut found = Vec::new();
    for (axis, other, sign) in [(0, 2, 1.0), (0, 2, -1.0), (2, 0, 1.0), (2, 0, -1.0)] {
        let is_pure = |it: &[f64; 3]| {
            sign * it[axis] > SLIGHT * most(axis) && it[other].abs() <= SLIGHT * most(other)
        };
        // The nearest to it: with the most of the one, for the least of the other.
        let merit = |it: &&[f64; 3]| sign * it[axis] / most(axis) - it[other].abs() / most(other);
        let nearest = extremes.iter().max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let Some(nearest) = nearest.filter(|it| !is_pure(it) && merit(it) > 0.5) else {
            continue;
        };
        let rate = |k: usize, value: f64| Rate {
            state: if k == 0 { system.position[0] } else { heading },
            value,
            weight: most(k).powi(-2),
        };
        let mut stage = rest.to_vec();
        controls.fit(
            &mut stage,
            commands,
            &[
                rate(
                    axis,
                    nearest[axis] - sign * most(axis) * nearest[other].abs() / most(other),
                ),
                rate(other, 0.0),
            ],
        );
        found.extend(Some(controls.twist(&stage)).filter(is_pure));
    }
    found
}

/// The seconds that command `k` takes from rest to its limit.
fn ramp(controls: &mut Controls, rest: &[f64], k: usize) -> f64 {
    let system = &controls.robot.system;
    if k >= system.n {
        return 0.0;
    }
    let mut quickest = [0.0_f64; 2];
    for input in system.n..system.width() {
        for bound in controls.bounds[input] {
            let mut stage = rest.to_vec();
            stage[input] = controls.full_input(rest, input, bound);
            let rate = controls.rate(&stage, k);
            quickest = [quickest[0].max(-rate), quickest[1].max(rate)];
        }
    }
    let [low, high] = controls.bounds[k].map(tried);
    seconds_to(low.abs().max(high.abs()), quickest[0].min(quickest[1]))
}

/// From rest to a `value`, at the `rate` that the inputs give directly.
fn seconds_to(value: f64, rate: f64) -> f64 {
    match rate {
        ..1e-9 => INDIRECT_RAMP,
        rate => value / rate,
    }
}

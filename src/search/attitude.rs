//! Robots that must tilt to speed up: how they hover, how hard they can push, and how they come upright.

use std::f64::consts::TAU;

use super::controls::{Controls, rate_of};
use super::envelope::farthest_allowed;
use super::gait::Gait;
use crate::dynamics::{Path, Rate};
use crate::problem::{Problem, Robot};
use crate::tuning::search::{RIGHTING_SHARE, SPACE_RIGHTING_SHARE};

/// In m/s².
const GRAVITY: f64 = 9.81;
/// A smaller slope of an acceleration, or miss of one, counts as none.
const SLIGHT: f64 = 0.02;

#[derive(Debug, Clone)]
pub(super) struct Attitude {
    /// Each state that says how it is turned, with its nearest value that is upright.
    upright: Vec<(usize, f64)>,
    /// The states that are their rates.
    spins: Vec<usize>,
    /// How far from upright it starts, from 0 to 1 for upside down.
    pub upset: f64,
    /// Of a flyer: its tilts and inputs, and the states whose rates those can set. Feedback has to turn it from one tilt to the next.
    pub steering: Vec<usize>,
    pub steered: Vec<usize>,
}

impl Attitude {
    /// That of a robot in the plane whose heading is its `tilt`.
    pub fn in_the_plane(controls: &mut Controls, tilt: usize, commands: &[usize]) -> Self {
        let start = controls.robot.start[tilt];
        let spins = commands
            .iter()
            .copied()
            .filter(|&k| controls.depends(tilt, k));
        Self {
            upright: vec![(tilt, start - libm::remainder(start, TAU))],
            spins: spins.take(1).collect(),
            upset: 0.5 * (1.0 - libm::cos(start)),
            steering: Vec::new(),
            steered: Vec::new(),
        }
    }

    /// `None` unless it is a flyer that tilts. If it is, `rest` becomes a hover.
    pub fn of_flyer(controls: &mut Controls, rest: &mut [f64]) -> Option<Self> {
        let (robot, system) = (controls.robot, &controls.robot.system);
        if !system.flies() {
            return None;
        }
        let states: Vec<_> = (0..system.n)
            .filter(|k| !system.position.contains(k))
            .collect();
        let (speeds, others): (Vec<usize>, Vec<_>) = (states.iter())
            .partition(|&&k| system.position.iter().any(|&it| controls.depends(it, k)));
        let inputs: Vec<_> = (system.n..system.width()).collect();
        let (spins, angles): (Vec<usize>, Vec<_>) =
            (others.iter().filter(|&&k| system.heading != Some(k)))
                .partition(|&&k| inputs.iter().any(|&it| controls.depends(k, it)));

        // It may start in any attitude, but its goal names one that it can hold.
        let mut hover = rest.to_vec();
        if let Some(goal) = robot
            .goal
            .as_ref()
            .filter(|it| angles.iter().any(|k| it.judged.contains(k)))
        {
            angles
                .iter()
                .for_each(|&k| hover[k] = goal.state[k].unwrap_or(hover[k]));
        }
        (speeds.iter().chain(&spins)).for_each(|&k| hover[k] = controls.allowed(k, 0.0));
        (inputs.iter()).for_each(|&k| hover[k] = controls.middle(k).unwrap_or(hover[k]));
        controls.settle(&mut hover, &inputs, &states);
        let level = &system.position[..2];
        let across: Vec<_> = (speeds.iter().copied())
            .filter(|&k| {
                level
                    .iter()
                    .any(|&it| controls.slope(&hover, it, k).abs() > SLIGHT)
            })
            .collect();
        let is_tilt = |k: &usize| {
            across
                .iter()
                .any(|&it| controls.slope(&hover, it, *k).abs() > SLIGHT)
        };
        let tilts: Vec<_> = others.into_iter().filter(is_tilt).collect();
        if tilts.is_empty() {
            return None;
        }
        let steering = [&tilts[..], &inputs].concat();
        controls.settle(&mut hover, &steering, &states);
        rest.copy_from_slice(&hover);

        // With the thrust of a hover, a tilt θ leaves it falling at g (1 − cos θ).
        let mut tilted = hover.clone();
        angles.iter().for_each(|&k| tilted[k] = robot.start[k]);
        let falls = speeds.iter().copied().filter(|k| !across.contains(k));
        let fall = falls.map(controls.rates(&tilted)).fold(0.0, libm::hypot);
        Some(Self {
            upright: angles.iter().map(|&k| (k, hover[k])).collect(),
            spins,
            upset: (0.5 * fall / GRAVITY).min(1.0),
            steered: states.into_iter().filter(|k| !tilts.contains(k)).collect(),
            steering,
        })
    }

    /// The most with which a flyer can speed up on the level, from a `hover`.
    pub fn most_acceleration(&self, controls: &mut Controls, hover: &[f64]) -> f64 {
        let east = controls.robot.system.position[0];
        let mut steered = self.steered.iter().copied();
        let speed = steered.find(|&k| controls.slope(hover, east, k).abs() > SLIGHT);
        let most = farthest_allowed(0.0, 2.0 * GRAVITY, |acceleration| {
            let wanted = |&k: &usize| rate_of(k, acceleration * f64::from(Some(k) == speed));
            let (mut stage, wanted) = (
                hover.to_vec(),
                self.steered.iter().map(wanted).collect::<Vec<_>>(),
            );
            controls.meet(&mut stage, &self.steering, &wanted);
            let rates = controls.rates(&stage);
            wanted
                .iter()
                .all(|it| (rates(it.state) - it.value).abs() < SLIGHT)
        });
        most.max(SLIGHT)
    }

    /// Sets a flyer's inputs low or high, whichever leaves it falling less in its attitude. A robot in the
    /// plane has no `lift`, and keeps its inputs.
    fn throttle(controls: &mut Controls, hover: &[f64], lift: &[usize], stage: &mut [f64]) {
        let (system, Some(&climb)) = (&controls.robot.system, lift.first()) else {
            return;
        };
        let [low, high] = [0, 1].map(|side| {
            let mut stage = stage.to_vec();
            for k in (system.n..system.width()).filter(|&k| hover[k] != 0.0) {
                let bound = controls.bounds[k][side]
                    .clamp(hover[k] - hover[k].abs(), hover[k] + hover[k].abs());
                stage[k] = hover[k] + SPACE_RIGHTING_SHARE * (bound - hover[k]);
            }
            stage
        });
        let is_upright = controls.rate(&high, climb) > controls.rate(&low, climb);
        stage.copy_from_slice(if is_upright { &high } else { &low });
    }

    /// Puts a stage at a `share` of a turn to upright that takes so many `seconds`.
    fn turn(&self, controls: &mut Controls, stage: &mut [f64], share: f64, seconds: f64) {
        let (start, mut wanted) = (&controls.robot.start, Vec::new());
        for &(k, upright) in &self.upright {
            stage[k] = start[k] + share * (upright - start[k]);
            wanted.push(rate_of(k, (upright - start[k]) / seconds));
        }
        controls.meet(stage, &self.spins, &wanted);
    }

    /// The seconds that such a turn takes at least. One so slow that no limit cuts its rates tells that.
    fn quickest_turn(&self, controls: &mut Controls, stage: &[f64]) -> f64 {
        let (mut halfway, slow) = (stage.to_vec(), 1e3);
        self.turn(controls, &mut halfway, 0.5, slow);
        let share = match controls.robot.system.flies() {
            true => SPACE_RIGHTING_SHARE,
            false => RIGHTING_SHARE,
        };
        let needs = |&k: &usize| {
            let [low, high] = controls.bounds[k];
            slow * halfway[k].abs() / (share * high.min(-low))
        };
        self.spins.iter().map(needs).fold(0.0, f64::max)
    }

    /// Begins the reference of a robot that starts tilted with how it would come upright, and fall meanwhile.
    pub fn right(&self, problem: &Problem, robot: &Robot, gait: &Gait, path: &mut Path) {
        let (system, dt, mut controls) = (&robot.system, problem.dt, Controls::new(problem, robot));
        let steps = ((gait.righting() / dt) as usize).min(problem.steps);
        let mut fallen = robot.start.clone();
        fallen.extend((system.n..system.width()).map(|k| controls.allowed(k, 0.5 * gait.rest[k])));
        let quickest = self.quickest_turn(&mut controls, &fallen);
        let flip = ((quickest / dt).ceil() as usize).clamp(2, steps.max(2));
        let commands = [&gait.commands[..], &gait.lift].concat();
        for t in 0..=problem.steps {
            let stage = path.stage_mut(t);
            (self.upright.iter()).for_each(|&(k, upright)| stage[k] += upright - gait.rest[k]);
            if t < flip {
                let share = t as f64 / flip as f64;
                self.turn(&mut controls, &mut fallen, share, flip as f64 * dt);
                Self::throttle(&mut controls, &gait.rest, &gait.lift, &mut fallen);
                stage.copy_from_slice(&fallen);
                let rates: Vec<_> = (0..system.n).map(controls.rates(&fallen)).collect();
                (fallen.iter_mut().zip(rates)).for_each(|(value, rate)| *value += dt * rate);
            } else if t < steps {
                let seconds = (steps - flip) as f64 * dt;
                let share = (t - flip) as f64 / (steps - flip) as f64;
                let wanted = climb_back(&mut controls, &fallen, stage, share, seconds);
                controls.fit(stage, &commands, &wanted);
            }
        }
    }
}

/// Puts a stage at a `share` of a cubic of so many `seconds`, which leaves a `fallen` stage at its speed
/// and comes to rest where the track waits. Returns the rates of its position there.
fn climb_back(
    controls: &mut Controls,
    fallen: &[f64],
    stage: &mut [f64],
    share: f64,
    seconds: f64,
) -> Vec<Rate> {
    let (position, left) = (&controls.robot.system.position, 1.0 - share);
    let speed = controls.rates(fallen);
    let along = |&k: &usize| {
        let (gap, push) = (fallen[k] - stage[k], speed(k) * seconds);
        stage[k] += left * left * (gap * (1.0 + 2.0 * share) + push * share);
        rate_of(
            k,
            left * (push * (1.0 - 3.0 * share) - 6.0 * gap * share) / seconds,
        )
    };
    position.iter().map(along).collect()
}

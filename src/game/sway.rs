//! A wheeled robot at rest cannot correct sideways noise, so its tube widens for as long as it stands.
//! Where there is no room for that, one that turns on the spot sways to and fro, so that feedback on
//! its speed can work sideways too.
//!
//! A sway one way serves as well as one the other, so the tube has no slope by it at rest, and no
//! optimiser would find it. It is therefore pinned, and widened only until the tube fits.

use std::f64::consts::PI;
use std::ops::Range;

use crate::dynamics::Path;
use crate::geometry::distance;
use crate::layers::Layer;
use crate::plan::ConstraintKind::{Collision, Limit, Obstacle};
use crate::problem::{Problem, Robot, Role};
use crate::search::{Gait, planar_noise};
use crate::trajectory::{Optimizer, Pin, Row, Rows};
use crate::tube::Tube;
use crate::tuning::sway::{
    DRIVING, FULL, GROWTH, LEAST_STROKE, RATE_SHARE, ROOM_SHARE, STANDING, WIDEST,
};

/// How one robot sways where it must.
#[derive(Debug, Clone)]
pub(super) struct Sway {
    heading: usize,
    /// In radians; zero while it need not.
    amplitude: f64,
    widest: f64,
    /// Steps from one peak to the next.
    stroke: usize,
    /// A step at its top speed.
    stride: f64,
    /// The radius that its tube may reach while it stands.
    room: f64,
}

impl Sway {
    /// `None` for a robot that can move sideways, or cannot turn on the spot.
    pub fn of(problem: &Problem, robot: &Robot) -> Option<Self> {
        let heading = robot
            .system
            .heading
            .filter(|_| problem.layers.has(Layer::Swaying))?;
        let gait = Gait::of(problem, robot).filter(|it| it.sideways == 0.0 && it.spin > 0.0)?;
        let tolerance = |k: usize| {
            let goal = robot.goal.as_ref().filter(|goal| goal.judged.contains(&k));
            goal.map(|goal| ROOM_SHARE * robot.tolerance(goal, k))
        };
        let free = WIDEST
            * if robot.shaped {
                0.5 * robot.girth / robot.radius
            } else {
                1.0
            };
        let widest = tolerance(heading).map_or(free, |most| most.min(free));
        // A turn rate that is a state has a tolerance too, and takes time to change.
        let tolerances = robot.system.speeds.iter().filter_map(|&k| tolerance(k));
        let rate =
            (tolerances.filter(|_| gait.steering > 0.0)).fold(RATE_SHARE * gait.spin, f64::min);
        let frequency =
            (rate / widest).min((RATE_SHARE * gait.spin / gait.steering / widest).sqrt());
        let stroke = (PI / frequency / problem.dt)
            .ceil()
            .min(crate::limits::STEPS as f64);
        Some(Self {
            heading,
            amplitude: 0.0,
            widest,
            stroke: (stroke as usize).max(LEAST_STROKE),
            stride: gait.forward * problem.dt,
            room: f64::INFINITY,
        })
    }

    /// That of a robot whose earlier `path` sways, with the pins that keep it so.
    pub fn seen_in(problem: &Problem, robot: &Robot, path: &Path) -> Option<(Self, Vec<Pin>)> {
        let turns: Vec<f64> = path.changes(robot.system.heading?).collect();
        let reversals = |span: &Range<usize>| {
            let turns = &turns[span.start..span.end - 1];
            turns
                .windows(2)
                .filter(|pair| pair[0] * pair[1] < -1e-9)
                .count()
        };
        let mut sway =
            (reversals(&(0..turns.len() + 1)) > 2).then(|| Self::of(problem, robot))??;
        let mut pins = Vec::new();
        for stand in sway.stands(robot, path) {
            if reversals(&stand) > 2.max(stand.len() / (2 * sway.stroke)) {
                let travel: f64 = sway.pinned_steps(&stand).map(|t| turns[t].abs()).sum();
                let strokes = (sway.pinned_steps(&stand).len() / sway.stroke).max(1);
                sway.amplitude = (0.5 * travel / strokes as f64).clamp(sway.amplitude, sway.widest);
                pins.extend(sway.pinned_steps(&stand));
            }
        }
        let pins: Vec<_> = pins.into_iter().map(|step| sway.pin(step)).collect();
        (!pins.is_empty()).then_some((sway, pins))
    }

    /// Keeps its tube within the gaps that these `rows`, which know of no tubes, leave it where it stands.
    pub fn leave_room(&mut self, robot: &Robot, (path, tube): (&Path, &Tube), rows: &Rows) {
        for stand in self.stands(robot, path).iter().filter(|it| grows(tube, it)) {
            let near = rows
                .list
                .iter()
                .filter(|row| is_clearance(robot, row) && stand.contains(&row.key.step()));
            let gap = |row: &Row| row.margin * if row.partner.is_some() { 0.5 } else { 1.0 };
            let binding = near.filter(|row| gap(row) < tube.radii[row.key.step()]);
            // Rows reach as far as two girths, and the other half of that may be another's.
            let room = ROOM_SHARE * binding.map(gap).fold(robot.girth, f64::min);
            self.room = self.room.min(room.max(GROWTH * tube.radii[stand.start]));
        }
    }

    /// Whether its tube, swollen by standing, takes room from a clearance that `matters` by its row and multiplier.
    pub fn is_in_the_way(
        &self,
        robot: &Robot,
        optimizer: &Optimizer,
        tube: &Tube,
        matters: impl Fn(&Row, f64) -> bool,
    ) -> bool {
        let stands = self.stands(robot, optimizer.path());
        let swollen = |t: usize| {
            stands
                .iter()
                .any(|it| it.contains(&t) && grows(tube, &(it.start..t + 1)))
        };
        (optimizer.multipliers()).any(|(row, multiplier)| {
            matters(row, multiplier) && is_clearance(robot, row) && swollen(row.key.step())
        })
    }

    /// Brings the optimiser's pins up to date with its path and, if there is one that was made for that
    /// path, its `tube`. True if the sway has widened or spread.
    pub fn adjust(
        &mut self,
        problem: &Problem,
        robot: &Robot,
        optimizer: &mut Optimizer,
        tube: Option<&Tube>,
    ) -> bool {
        let (path, stands) = (optimizer.path(), self.stands(robot, optimizer.path()));
        let arrival = robot.arrival(path).unwrap_or(usize::MAX);
        let mut pinned = vec![false; problem.steps + 1];
        for pin in optimizer.pins() {
            pinned[pin.step] =
                pin.step >= arrival || step_length(robot, path, pin.step) < DRIVING * self.stride;
        }
        let is_pinned = |stand: &Range<usize>| pinned[stand.clone()].contains(&true);
        let sways: Vec<bool> = stands.iter().map(is_pinned).collect();
        let swells = |k: usize| tube.filter(|it| sways[k] || grows(it, &stands[k]));
        // An earlier stand can be to blame too, as when it steps aside for another robot and returns.
        if let Some(tube) = (0..stands.len()).find_map(swells) {
            self.fit_goal(robot, tube);
        }
        let (before, mut spread) = (self.amplitude, false);
        for (k, stand) in stands.iter().enumerate() {
            let (swaying, excess) = (sways[k], swells(k).map_or(0.0, |it| self.excess(it, stand)));
            if excess > 1.0 && !self.pinned_steps(stand).is_empty() {
                // Feedback takes a sideways error away at about the amplitude, in 1/s.
                let first = planar_noise(problem, robot) / problem.dt / self.room;
                let wider = if swaying {
                    before * excess.min(2.0)
                } else {
                    first
                };
                self.amplitude = self.amplitude.max(wider).min(self.widest);
                spread |= !swaying;
            }
            if swaying || excess > 1.0 {
                pinned[self.pinned_steps(stand)].fill(true);
            }
        }
        optimizer.set_pins(
            (0..problem.steps)
                .filter(|&t| pinned[t])
                .map(|t| self.pin(t))
                .collect(),
        );
        spread || self.amplitude > before
    }

    /// Narrows its room if the `tube` is too wide for its goal's tolerance.
    fn fit_goal(&mut self, robot: &Robot, tube: &Tube) {
        let fill = goal_fill(robot, tube);
        if fill > FULL {
            // Whichever way it comes to face.
            let last = tube.bounds.state(tube.radii.len() - 1);
            let widths = robot.system.position.iter().map(|&k| last[k]);
            self.room = (self.room).min(ROOM_SHARE * widths.fold(0.0, f64::max) / fill);
        }
    }

    /// How many times too wide a `tube` gets in a stand; at most 1 if it will do.
    fn excess(&self, tube: &Tube, stand: &Range<usize>) -> f64 {
        let excess = tube.radii[stand.end - 1] / self.room;
        if excess > FULL / ROOM_SHARE {
            excess
        } else {
            0.0
        }
    }

    /// The spans of steps in which it has arrived, or hardly moves.
    fn stands(&self, robot: &Robot, path: &Path) -> Vec<Range<usize>> {
        let arrival = robot.arrival(path).unwrap_or(path.steps());
        let stands =
            |&t: &usize| t >= arrival || step_length(robot, path, t) < STANDING * self.stride;
        let mut spans: Vec<Range<usize>> = Vec::new();
        for t in (0..=path.steps()).filter(stands) {
            match spans.last_mut() {
                Some(span) if span.end == t => span.end += 1,
                _ => spans.push(t..t + 1),
            }
        }
        spans
    }

    /// Whole strokes, with time to get to the first and away from the last.
    fn pinned_steps(&self, stand: &Range<usize>) -> Range<usize> {
        let stroke = self.stroke;
        let end = stand.end.saturating_sub(1 + stroke / 2) / stroke * stroke;
        ((stand.start + stroke / 2).div_ceil(stroke) * stroke).min(end)..end
    }

    fn pin(&self, step: usize) -> Pin {
        let wave = |t: usize| self.amplitude * libm::cos(PI * t as f64 / self.stroke as f64);
        Pin {
            step,
            component: self.heading,
            change: wave(step + 1) - wave(step),
            unit: self.amplitude,
        }
    }
}

/// The widest turn one way, in radians, that a path makes during its `pins`.
pub(super) fn swing(path: &Path, pins: &[Pin]) -> f64 {
    let turn =
        |pin: &Pin| path.state(pin.step + 1)[pin.component] - path.state(pin.step)[pin.component];
    let strokes = pins.chunk_by(|a, b| b.step == a.step + 1 && turn(a) * turn(b) > 0.0);
    strokes
        .map(|it| it.iter().map(turn).sum::<f64>().abs())
        .fold(0.0, f64::max)
}

/// Whether a robot's tube leaves it next to none of its goal's tolerance.
pub(super) fn overfills_goal(robot: &Robot, tube: &Tube) -> bool {
    goal_fill(robot, tube) > FULL
}

fn goal_fill(robot: &Robot, tube: &Tube) -> f64 {
    let on_goal = robot
        .limits
        .iter()
        .filter(|it| matches!(it.role, Role::Goal { .. }));
    let on_place = on_goal.filter(|it| robot.system.position.contains(&it.component));
    on_place
        .map(|it| it.fill(&tube.bounds, it.steps.start))
        .fold(0.0, f64::max)
}

fn step_length(robot: &Robot, path: &Path, t: usize) -> f64 {
    let [from, to] = [t, t + 1].map(|t| robot.system.place(path.state(t)));
    distance(from, to)
}

fn grows(tube: &Tube, span: &Range<usize>) -> bool {
    tube.radii[span.end - 1] > GROWTH * tube.radii[span.start]
}

/// Whether a row keeps the robot from an obstacle, a wall of the arena or another robot.
fn is_clearance(robot: &Robot, row: &Row) -> bool {
    let limit = robot
        .limits
        .get(row.key.subject_index())
        .filter(|_| row.key.kind_is(Limit));
    row.key.kind_is(Obstacle)
        || row.key.kind_is(Collision)
        || limit.is_some_and(|it| it.role == Role::Wall)
}

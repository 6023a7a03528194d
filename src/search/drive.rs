//! A track at speed along a road, through traffic: a beam search over time. In each beat a robot picks a line
//! to hold and how hard to press on, and pure pursuit steers it within its handling. While the way ahead is
//! clear, the beam is one state wide. As in `sipp`, a meeting is dear but not forbidden.

use rustc_hash::FxHashMap;

use super::cover::placed;
use super::handling::Handling;
use super::itinerary::{lane_speed, races};
use super::pose::{Pose, Track};
use super::profile::Profile;
use super::road::{Gate, Road};
use super::traffic::{Spacing, Traffic};
use super::walls::Walls;
use crate::geometry::{bearing, bearing_vector, difference, dot, rightward, shifted};
use crate::problem::Problem;
use crate::scenario::Cursor;
use crate::tuning::drive::{BEAM, CROWDING, MEETING, MISS, OFF_LINE, SIDESTEPS, SPEED_BANDS};

/// Expansions of `sipp` that one step of a state counts as.
const WORK: usize = 2;

#[derive(Debug, Clone, Copy)]
enum Pedal {
    /// Towards the speed that it wants.
    Settle,
    Press,
    Ease,
    Brake,
}

/// How a beat is driven. The line is in sidesteps to the left.
type Action = (i32, Pedal);

#[derive(Debug, Clone, Copy)]
struct State {
    /// Its heading is the way that it moves.
    pose: Pose,
    speed: f64,
    curvature: f64,
    cursor: Cursor,
    progress: f64,
    offset: f64,
    line: i32,
    step: usize,
    /// In seconds that were lost, and whether any of that was for coming too near something.
    cost: f64,
    hindered: bool,
    /// The index of the beat that led here.
    beat: Option<usize>,
}

pub(super) struct Drive<'a> {
    problem: &'a Problem,
    profile: &'a Profile<'a>,
    handling: &'a Handling,
    road: &'a Road,
    walls: &'a Walls<'a>,
    traffic: &'a Traffic,
    spacing: &'a [Spacing],
    /// The speed that it likes, and the seconds that it looks ahead in steering.
    cruise: f64,
    foresight: f64,
    /// Steps in a beat.
    beat: usize,
    /// Every beat that was kept: the one before it, and its action.
    beats: Vec<(Option<usize>, Action)>,
    /// The best end so far: its cost, its last beat and its step.
    finish: Option<(f64, (Option<usize>, Action), usize)>,
    work: usize,
}

impl<'a> Drive<'a> {
    pub fn new(
        problem: &'a Problem,
        profile: &'a Profile,
        road: &'a Road,
        (walls, traffic, spacing): (&'a Walls, &'a Traffic, &'a [Spacing]),
    ) -> Option<Self> {
        let (robot, handling) = (profile.robot, profile.handling.as_ref()?);
        let cruise = match lane_speed(problem, robot) {
            Some(speed) => speed,
            None if robot.hurries() || races(problem, robot) => handling.top,
            None if handling.start > 0.0 => handling.start,
            None => 0.5 * handling.top,
        };
        let grip = handling.at(cruise);
        let sideways = (grip.sharpest() * cruise * cruise).min(grip.brake);
        let foresight = (4.0 * road.sidestep / sideways.max(1e-9))
            .sqrt()
            .min(6.0 * profile.radius() / cruise.max(0.1 * handling.top) + 1.0);
        Some(Self {
            beat: ((0.8 * foresight / problem.dt).round() as usize).max(1),
            cruise: cruise.clamp(handling.least, handling.top),
            problem,
            profile,
            handling,
            road,
            walls,
            traffic,
            spacing,
            foresight,
            beats: Vec::new(),
            finish: None,
            work: 0,
        })
    }

    /// The track, and its cost in seconds.
    pub fn best(mut self, expansions: &mut usize) -> Option<(Track, f64)> {
        let (dt, times) = (self.problem.dt, self.road.end.times);
        let stopping = self.cruise.max(self.handling.start) / self.handling.at(self.cruise).brake;
        let lookout = ((stopping + 4.0 * self.foresight) / (self.beat as f64 * dt))
            .ceil()
            .min(40.0) as usize;
        // One that is this late is stuck.
        let last = times[1].min(
            times[0]
                .max(4.0 * self.road.least_time(self.cruise) + 10.0 * (stopping + self.foresight)),
        );
        let mut beam = vec![self.start()];
        let (mut clear, mut ahead) = (0, beam[0]);
        while (beam[0].step as f64 + 0.5) * dt < last && !self.problem.halt.is_overdue() {
            let is_past = |it: &State| {
                it.progress > self.road.end.span[1] + self.road.sidestep && it.speed > 0.0
            };
            if self.finish.is_some_and(|finish| {
                beam.iter()
                    .all(|it| it.cost >= finish.0 - 1e-9 || is_past(it))
            }) {
                break;
            }
            while clear < lookout && !ahead.hindered {
                ahead = self.advance(ahead, self.plain(&ahead), false, |_| ());
                clear += usize::from(!ahead.hindered);
            }
            if clear >= lookout {
                let action = self.plain(&beam[0]);
                let next = self.advance(beam[0], action, true, |_| ());
                (beam, clear) = (vec![self.keep(next, action)], clear - 1);
            } else {
                beam = self.widen(&beam);
                (clear, ahead) = (
                    0,
                    State {
                        hindered: false,
                        ..beam[0]
                    },
                );
            }
        }
        *expansions += WORK * self.work;
        let (cost, last, step) = self.finish?;
        let track = self.track(last, step);
        let cost = track.duration() + cost;
        Some((track, cost))
    }

    fn start(&self) -> State {
        let (at, midline) = (self.profile.start.at, &self.road.midline);
        let mut cursor = midline.nearest(at);
        let [progress, offset] = midline.follow(&mut cursor, at).values;
        let along = bearing(difference(
            midline.place(progress + self.profile.girth, 0.0),
            midline.place(progress, 0.0),
        ));
        let is_free = self.profile.gait.sideways > 0.0 && self.handling.start == 0.0;
        State {
            pose: Pose {
                heading: if is_free {
                    along
                } else {
                    self.handling.bearing
                },
                ..self.profile.start
            },
            speed: self.handling.start.max(self.handling.least),
            line: ((offset / self.road.sidestep).round() as i32).clamp(-SIDESTEPS, SIDESTEPS),
            curvature: 0.0,
            cursor,
            progress,
            offset,
            step: 0,
            cost: 0.0,
            hindered: false,
            beat: None,
        }
    }

    /// What it does with nothing in its way.
    fn plain(&self, state: &State) -> Action {
        (state.line - state.line.signum(), Pedal::Settle)
    }

    fn keep(&mut self, state: State, action: Action) -> State {
        self.beats.push((state.beat, action));
        State {
            beat: Some(self.beats.len() - 1),
            hindered: false,
            ..state
        }
    }

    /// The best states a beat later, best first. Each line and band of speed keeps its own best, since the
    /// fastest may all be about to hit something.
    fn widen(&mut self, beam: &[State]) -> Vec<State> {
        let mut found = Vec::new();
        for state in beam {
            for line in (state.line - 1..=state.line + 1).filter(|it| it.abs() <= SIDESTEPS) {
                for pedal in [Pedal::Settle, Pedal::Press, Pedal::Ease, Pedal::Brake] {
                    let next = self.advance(*state, (line, pedal), true, |_| ());
                    let lag = next.speed - self.wanted_speed(&next);
                    let rank = next.cost
                        + lag * lag / (2.0 * self.handling.at(next.speed).accel * self.scale());
                    found.push((rank, next, (line, pedal)));
                }
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (least, band) = (found[0].0, self.scale() / SPEED_BANDS);
        let mut cells = FxHashMap::<_, Vec<f64>>::default();
        let seconds = self.beat as f64 * self.problem.dt;
        let mut kept: Vec<_> = found
            .into_iter()
            .take_while(|it| it.0 < least + MEETING)
            .filter_map(|(_, state, action)| {
                let places = cells
                    .entry((state.line, (state.speed / band).ceil() as i32))
                    .or_default();
                let is_new = places.iter().all(|it| {
                    (it - state.progress).abs() > self.profile.robot.radius.max(band * seconds)
                });
                places.extend(is_new.then_some(state.progress));
                is_new.then_some((places.len(), state, action))
            })
            .collect();
        kept.sort_by_key(|it| it.0);
        kept.into_iter()
            .take(BEAM)
            .map(|(_, state, action)| self.keep(state, action))
            .collect()
    }

    /// The speed by which lost metres are counted as seconds.
    fn scale(&self) -> f64 {
        self.cruise
            .max(self.handling.start)
            .max(0.1 * self.handling.top)
    }

    fn next_gate(&self, state: &State) -> &Gate {
        let gates = &self.road.gates;
        gates
            .get(gates.partition_point(|it| it.span[1] < state.progress))
            .unwrap_or(&self.road.end)
    }

    /// Its own, unless the next gate's times, the road or the end ask for another.
    fn wanted_speed(&self, state: &State) -> f64 {
        let (time, dt, grip) = (
            state.step as f64 * self.problem.dt,
            self.problem.dt,
            self.handling.at(state.speed),
        );
        let (gate, end) = (self.next_gate(state), &self.road.end);
        let final_speeds = self.handling.end.unwrap_or([0.0, f64::INFINITY]);
        let mut speed = self.cruise;
        for _ in 0..2 {
            // What it will lose by slowing down for the end.
            let excess = if std::ptr::eq(gate, end) {
                (speed - final_speeds[1]).max(0.0)
            } else {
                0.0
            };
            let loss = excess * excess / grip.brake;
            let least = (gate.span[0] + loss - state.progress) / (gate.times[1] - time).max(dt);
            let most = (gate.span[1] + loss - state.progress) / (gate.times[0] - time).max(1e-9);
            speed = self
                .cruise
                .min(most.max(0.0))
                .max(least)
                .min(self.handling.top);
        }
        let (metres, seconds) = (
            (end.span[1] - state.progress).max(0.0),
            (end.times[1] - time).max(0.0),
        );
        let slowing = (final_speeds[1].powi(2) + grip.brake * metres)
            .sqrt()
            .min(final_speeds[1] + 0.5 * grip.brake * seconds);
        let speeding = (final_speeds[0].max(0.0).powi(2) - grip.accel * metres)
            .max(0.0)
            .sqrt()
            .max(final_speeds[0] - 0.5 * grip.accel * seconds);
        speed
            .max(speeding)
            .min(slowing)
            .min(self.road.speed_limit(state.progress + state.speed * dt))
            .max(self.handling.least)
    }

    /// One beat on. Calls `visit` at each step, and notes the best end if it `counts`.
    fn advance(
        &mut self,
        mut state: State,
        action: Action,
        counts: bool,
        mut visit: impl FnMut(&State),
    ) -> State {
        let (dt, end) = (self.problem.dt, self.road.end);
        state.cost += OFF_LINE * self.foresight * f64::from((action.0 - state.line).abs());
        state.line = action.0;
        for _ in 0..self.beat {
            let wanted = self.wanted_speed(&state);
            let parts = (state.speed * dt / (self.profile.radius() * 1.5))
                .ceil()
                .clamp(1.0, 8.0);
            for part in 1..=parts as usize {
                self.steer(&mut state, action.1, wanted, dt / parts);
                let time = (state.step as f64 + part as f64 / parts) * dt;
                if time <= end.times[1] + 0.5 * dt {
                    let trouble = self.trouble(&state, time);
                    (state.cost, state.hindered) = (
                        state.cost + trouble * dt / parts / self.foresight,
                        state.hindered || trouble > 0.0,
                    );
                }
            }
            (state.step, self.work) = (state.step + 1, self.work + 1);
            state.cost += dt
                * ((state.speed - wanted).abs() / self.scale()
                    + OFF_LINE * f64::from(state.line.abs()));
            visit(&state);
            let time = state.step as f64 * dt;
            if counts && end.times[0] - 0.5 * dt < time && time < end.times[1] + 0.5 * dt {
                let cost = state.cost + MISS * self.miss(&state) / self.scale();
                if self.finish.is_none_or(|best| cost < best.0) {
                    self.finish = Some((cost, (state.beat, action), state.step));
                }
            }
        }
        state
    }

    /// In metres, how far a state is from what the task asks of the last.
    fn miss(&self, state: &State) -> f64 {
        let (end, outside) = (self.road.end, |[low, high]: [f64; 2], value: f64| {
            (low - value).max(value - high).max(0.0)
        });
        let aside = if end.span[1].is_finite() {
            (state.offset - end.offset).abs()
        } else {
            0.0
        };
        outside(end.span, state.progress)
            + aside
            + self.foresight * self.handling.end.map_or(0.0, |it| outside(it, state.speed))
    }

    fn steer(&self, state: &mut State, pedal: Pedal, wanted: f64, seconds: f64) {
        let (road, grip, gate) = (
            self.road,
            self.handling.at(state.speed),
            self.next_gate(state),
        );
        let sharpest = self.handling.at(0.0).sharpest();
        let reach = (state.speed * self.foresight)
            .max(0.6 / sharpest)
            .max(2.0 * self.profile.girth);
        let reach = reach.max(libm::cbrt(4.0 * road.sidestep * state.speed / grip.swerve));
        let nearness = (2.0 - (gate.span[0] - state.progress) / (3.0 * reach)).clamp(0.0, 1.0);
        let offset = nearness * gate.offset + f64::from(state.line) * road.sidestep;
        let (aim, facing) = (
            difference(
                road.midline.place(state.progress + reach, offset),
                state.pose.at,
            ),
            bearing_vector(state.pose.heading),
        );
        let side = -dot(aim, rightward(facing));
        let wish = if dot(aim, facing) > 0.0 {
            2.0 * side / dot(aim, aim)
        } else {
            sharpest.copysign(side)
        };
        let swerve = grip.swerve * seconds;
        state.curvature = wish
            .clamp(state.curvature - swerve, state.curvature + swerve)
            .clamp(-grip.curvatures[0], grip.curvatures[1]);

        let left = self.handling.left_by(&grip, state.speed, state.curvature) * seconds;
        let speed = match pedal {
            Pedal::Settle => wanted,
            Pedal::Press => (state.speed + 0.5 * left * grip.accel)
                .min(road.speed_limit(state.progress + state.speed * seconds)),
            Pedal::Ease => {
                (state.speed - 0.3 * left * grip.brake).min(road.speed_limit(state.progress))
            }
            Pedal::Brake => 0.0,
        };
        let speed = speed
            .clamp(
                state.speed - left * grip.brake,
                state.speed + left * grip.accel,
            )
            .max(self.handling.least);
        let metres = seconds * speed.midpoint(state.speed);
        let turn = state.curvature * metres;
        state.pose.at = shifted(
            state.pose.at,
            metres,
            bearing_vector(state.pose.heading + 0.5 * turn),
        );
        (state.pose.heading, state.speed) = (state.pose.heading + turn, speed);
        [state.progress, state.offset] =
            road.midline.follow(&mut state.cursor, state.pose.at).values;
    }

    /// What it costs to be so near to walls and traffic.
    fn trouble(&self, state: &State, time: f64) -> f64 {
        let (profile, pose) = (self.profile, state.pose);
        let (mut soft, mut hard) = (0.0_f64, 0.0_f64);
        if self.walls.solid_gap(pose.at) < profile.robot.radius + profile.tube {
            let gaps = placed(
                profile.cover.discs.iter().chain(&profile.cover.corners),
                pose,
            )
            .map(|(at, radius)| self.walls.solid_gap(at) - radius);
            hard = -gaps.fold(f64::MAX, f64::min);
            soft = hard + 1.5 * profile.tube;
        }
        let curfews = profile
            .itinerary
            .curfews
            .iter()
            .filter(|it| it.times[0] <= time && time <= it.times[1]);
        hard = curfews
            .map(|it| -it.depth(pose.at))
            .chain(self.walls.forbidden(pose.place()).map(|it| -it.gap))
            .fold(hard, f64::max);
        for disc in placed(&profile.cover.discs, pose).filter(|_| !self.spacing.is_empty()) {
            let [near, inside] =
                self.traffic
                    .intrusion(disc, pose.height, time - profile.lead, self.spacing);
            (soft, hard) = (soft.max(near), hard.max(inside));
        }
        CROWDING * soft.max(0.0) / profile.comfort()
            + if hard > 0.0 {
                MEETING * (1.0 + hard / profile.girth)
            } else {
                0.0
            }
    }

    /// The track that is `done` at a step of the `last` beat.
    fn track(&mut self, last: (Option<usize>, Action), done: usize) -> Track {
        let mut actions: Vec<_> = std::iter::successors(Some(last), |it| Some(self.beats[it.0?]))
            .map(|it| it.1)
            .collect();
        let (mut state, dt, lead) = (self.start(), self.problem.dt, self.profile.lead);
        let (heading, is_aligned) = (
            self.profile.start.heading,
            self.profile.gait.sideways == 0.0,
        );
        let knot = |it: &State| {
            (
                it.step as f64 * dt - lead,
                Pose {
                    heading: if is_aligned { it.pose.heading } else { heading },
                    ..it.pose
                },
            )
        };
        let before = shifted(
            state.pose.at,
            -state.speed * dt,
            bearing_vector(state.pose.heading),
        );
        let mut knots = vec![
            (
                -dt - lead,
                Pose {
                    at: before,
                    ..knot(&state).1
                },
            ),
            knot(&state),
        ];
        while state.step <= done + 1 {
            let action = actions.pop().unwrap_or((state.line, Pedal::Settle));
            state = self.advance(state, action, false, |it| knots.push(knot(it)));
        }
        Track {
            knots,
            done: Some(done as f64 * dt - lead),
        }
    }
}

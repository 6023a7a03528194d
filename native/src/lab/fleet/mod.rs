//! The mind of a lab at work. At each step it turns the station's briefing into commands: it sees what is in the room,
//! hands out tasks, and runs the real-time loop for the robots that are fit to drive. It has no socket, file or clock.

mod aims;
mod chart;
mod clutter;
mod desk;
mod lookout;
mod member;
mod odometer;
mod people;
mod queue;
mod team;
#[cfg(test)]
mod tests;
mod view;

use leeway::Error;
use leeway::mpc::{Changes, Intention, Scheduling, State, Step};
use leeway::scenario::{Mover, Obstacle};

use super::file::{Identified, Lab};
use super::geometry::apart;
use super::kinematics::Motion;
use super::log::{Record, StepRecord};
use super::orders::{Block, Disc, Happening, Notice, Overview, Point, Role, Seen, Worker};
use super::station::{Briefing, Bulletin, Cause, Decision, GRACE};
use chart::Chart;
use lookout::Lookout;
use member::{Member, Standing};
use odometer::sensor_errors;
use people::Sighting;
use queue::Queue;
use team::Team;
use view::View;

const STEP: f64 = Identified::SPAN;
/// The seconds that are left for working out a step.
const THINKING: f64 = 0.06;
/// A tube at rest, with the room that the loop leaves round it: so many times the sensor's error, and so many metres.
const STANDING_TUBE: [f64; 2] = [2.2, 0.03];
/// The steps with no proof after which a robot gives up its berth, and the metres that it drives before it takes it again.
const CRAMPED_AFTER: usize = 4;
const CRAMPED_FOR: f64 = 0.3;
/// A robot stands at its aim if it hopes to move no more than these metres.
const SETTLED: f64 = 0.02;
/// The steps for which a robot looks round before it sets off, to tell what moves.
const FIRST_LOOK: usize = 3;
/// The echoes of a scan that are shown.
const SHOWN_ECHOES: usize = 120;

pub(crate) struct Fleet {
    /// Its floor has the edges of its area.
    lab: Lab,
    chart: Chart,
    members: Vec<Member>,
    /// For each, why the loop can never drive it.
    unfit: Vec<Option<Error>>,
    least_room: f64,
    team: Team,
    is_regrouped: bool,
    lookout: Lookout,
    things: Vec<Block>,
    people: Vec<Disc>,
    queue: Queue,
    /// When the last step began.
    from: f64,
    notices: Vec<Notice>,
}

/// The longest of any robot that can work.
fn lead(lab: &Lab) -> f64 {
    lab.robots
        .iter()
        .filter(|it| it.can_work())
        .map(|it| it.lead)
        .fold(0.0, f64::max)
}

impl Fleet {
    /// Fails if the loop can drive none of the lab's robots.
    pub fn new(mut lab: Lab, scheduling: Scheduling) -> Result<Self, Error> {
        lab.floor = lab.surroundings().into();
        let mut members: Vec<_> = lab.robots.iter().cloned().map(Member::new).collect();
        let (mut unfit, mut thinnest, mut least_room) = (Vec::new(), f64::INFINITY, f64::INFINITY);
        for (index, entry) in lab.robots.iter().enumerate() {
            let refusal = |message: &str, cure: &str| {
                Error::new("robot", format!("{} {message}", entry.name), cure)
            };
            let radius = match &entry.model {
                _ if entry.flies() => Err(refusal(
                    "flies, and only ground robots work in the loop",
                    "Give it a whole plan.",
                )),
                None => Err(refusal(
                    "has no model",
                    "Run `leeway identify`, and use the lab file that it writes.",
                )),
                Some(_) => team::planned_radius(&lab, &members, index).map_err(|it| {
                    refusal(
                        &format!("cannot work in the loop: {}", it.message),
                        "Identify it again.",
                    )
                }),
            };
            match &radius {
                Ok(radius) => {
                    members[index].room =
                        radius + STANDING_TUBE[0] * sensor_errors(entry)[0] + STANDING_TUBE[1];
                    (thinnest, least_room) = (
                        thinnest.min(entry.radius),
                        least_room.min(members[index].room),
                    );
                }
                Err(error) => {
                    members[index].standing =
                        Standing::Off(format!("{}. {}", error.message, error.cure), false)
                }
            }
            unfit.push(radius.err());
        }
        if unfit.iter().all(Option::is_some) {
            return Err(unfit
                .into_iter()
                .flatten()
                .next()
                .unwrap_or_else(|| Error::new("robots", "there are none", "Add one.")));
        }
        let mut queue = Queue::default();
        queue.radius = thinnest;
        let heights = lab
            .robots
            .iter()
            .filter(|it| it.can_work())
            .map(|it| it.height.unwrap_or(f64::INFINITY));
        let tallest = heights.fold(0.0, f64::max);
        Ok(Self {
            chart: Chart::new(
                &lab.floor,
                tallest,
                members.iter().map(|it| 3.0 * it.room).fold(0.5, f64::max),
            ),
            lab,
            members,
            unfit,
            least_room,
            team: Team::new(scheduling),
            is_regrouped: false,
            lookout: Lookout::default(),
            things: Vec::new(),
            people: Vec::new(),
            queue,
            from: f64::NEG_INFINITY,
            notices: Vec::new(),
        })
    }

    /// When it should next be briefed.
    pub fn due(&self) -> f64 {
        self.from + STEP - lead(&self.lab) - THINKING
    }

    /// The radius that a place must have free for a robot to stand there.
    pub fn room(&self, robot: usize) -> f64 {
        self.members[robot].room
    }

    pub fn think(&mut self, briefing: Briefing) -> Decision {
        let Briefing {
            now,
            robots: mut news,
            people,
        } = briefing;
        let is_late = now > self.due() + THINKING + GRACE;
        self.from = if is_late || self.team.roster.is_empty() {
            now + THINKING + lead(&self.lab)
        } else {
            self.from + STEP
        };
        for (index, (member, news)) in self.members.iter_mut().zip(&mut news).enumerate() {
            if is_late && member.driven().is_some() {
                news.fault.get_or_insert_with(|| {
                    Cause::CompanionFault.because(format!(
                        "The loop had no command for {} in time.",
                        member.entry.name
                    ))
                });
            }
            // One that has just left has yet to be halted.
            news.stand.take_if(|_| {
                member.driven().is_none() && self.team.roster.iter().any(|it| it.0 == index)
            });
            self.is_regrouped |= member.update(now, &self.lab, news, &mut self.notices);
            if member.driven().is_none() {
                self.lookout.forget(index);
            }
        }
        self.look(now, &news, people);
        self.queue
            .assign(now, &self.chart, &self.members, &mut self.notices);
        self.choose_aims(now);

        let mut decision = Decision {
            span: [self.from, self.from + STEP],
            motions: vec![None; news.len()],
            records: Vec::new(),
        };
        let mut is_there = vec![false; news.len()];
        match self.step(&news) {
            Ok(Some((measurements, step, intentions))) => {
                for (slot, intention) in intentions.into_iter().enumerate() {
                    let index = self.team.roster[slot].0;
                    let ends = [intention.ahead.first(), intention.ahead.last()]
                        .map(|it| it.copied().unwrap_or_default());
                    is_there[index] = step.arrived[slot] && apart(ends[0], ends[1]) < SETTLED;
                    self.obey(
                        index,
                        (&step, slot),
                        intention,
                        measurements[slot],
                        &mut decision,
                    );
                }
            }
            Ok(None) => {}
            Err(error) => {
                for member in self.members.iter_mut().filter(|it| it.driven().is_some()) {
                    self.notices.push(member.halt(
                        now,
                        &self.lab,
                        Cause::NotReady.because(format!("The loop cannot go on: {error}")),
                    ));
                }
                self.is_regrouped = true;
            }
        }
        self.queue.advance(
            now,
            &self.chart,
            &self.members,
            &is_there,
            &mut self.notices,
        );
        decision.records.push(Record::Seen(self.seen()));
        decision
            .records
            .extend(self.notices.drain(..).map(Record::Notice));
        decision
    }

    fn look(&mut self, now: f64, news: &[Bulletin], people: Vec<(f64, Vec<Point>)>) {
        let bounds = &self.lab.people;
        for (time, places) in people {
            let sightings: Vec<_> = places
                .into_iter()
                .map(|at| Sighting { at, is_new: true })
                .collect();
            self.lookout
                .crowd
                .see(bounds, time - bounds.delay, &sightings, true);
        }
        let view = |(index, (member, news)): (usize, (&Member, &Bulletin))| {
            let ((time, scan), lidar, [metres, radians]) = (
                news.scan.clone()?,
                member.entry.lidar.as_ref()?,
                sensor_errors(&member.entry),
            );
            let view = View {
                time,
                pose: member.driven()?.odometer.pose(time).to_scene(lidar.mount),
                scan,
                errors: [lidar.error, metres, radians],
            };
            self.lookout
                .newest(index)
                .is_none_or(|it| it.time < time)
                .then_some((index, view))
        };
        let mut views: Vec<_> = self
            .members
            .iter()
            .zip(news)
            .enumerate()
            .filter_map(view)
            .collect();
        views.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));
        for (index, view) in views {
            let robots: Vec<_> = self
                .members
                .iter()
                .enumerate()
                .filter(|it| it.0 != index)
                .filter_map(|it| it.1.body(view.time))
                .collect();
            self.lookout
                .look((index, view), &self.chart, &robots, bounds);
        }
        self.lookout.crowd.tidy(now);
        self.things = self.lookout.clutter.blocks();
    }

    fn movers(&self) -> Vec<Mover> {
        let people = self.lookout.crowd.movers(&self.lab.people, self.from);
        people
            .into_iter()
            .chain(self.members.iter().filter_map(|it| it.moved.clone()))
            .collect()
    }

    fn obstacles(&self) -> Vec<Obstacle> {
        // A block is coarser than the echoes, which still keep a cramped robot off the thing itself.
        let cramped = self
            .members
            .iter()
            .filter(|it| it.entry.lidar.is_some())
            .filter_map(|it| Some((it.driven()?.cramped?, it.room)));
        let blocks = self
            .things
            .iter()
            .filter(|block| cramped.clone().all(|(at, room)| block.distance(at) > room));
        let parked = self
            .members
            .iter()
            .filter_map(|it| it.parked)
            .map(|it| Obstacle::circle([it.x, it.y], it.radius));
        blocks
            .map(|it| Obstacle::polygon(it.corners()))
            .chain(parked)
            .collect()
    }

    #[expect(clippy::type_complexity, reason = "it has one caller")]
    fn step(
        &mut self,
        news: &[Bulletin],
    ) -> Result<Option<(Vec<[f64; 3]>, Step, Vec<Intention>)>, Error> {
        if std::mem::take(&mut self.is_regrouped) {
            self.team.regroup(&self.lab, &self.members, self.from)?;
        }
        let measure = |(&(index, _), &delay): (&(usize, _), &usize)| {
            let pose = self.members[index].driven().and_then(|it| {
                it.odometer
                    .measure(&news[index].fixes, self.from - STEP * delay as f64)
            });
            pose.map_or([f64::NAN; 3], |it| [it.x, it.y, it.heading])
        };
        let measurements: Vec<_> = self
            .team
            .roster
            .iter()
            .zip(&self.team.delays)
            .map(measure)
            .collect();
        let (mut changes, movers) = (Changes::default(), self.movers());
        self.people = movers
            .iter()
            .map(|it| Disc {
                x: it.position[0],
                y: it.position[1],
                radius: it.radius + it.position_error,
            })
            .collect();
        (changes.movers, changes.obstacles) = (Some(movers), Some(self.obstacles()));
        let (members, lookout, from) = (&self.members, &self.lookout, self.from);
        let is_in_sight = |index: usize, stop: &[[f64; 3]]| {
            let (entry, driven) = (&members[index].entry, members[index].driven());
            let sight = driven
                .filter(|it| it.steps >= FIRST_LOOK)
                .zip(lookout.newest(index));
            entry.lidar.is_none()
                || sight.is_some_and(|(driven, view)| {
                    let here = driven.odometer.pose(from);
                    view.holds([here.x, here.y], entry.radius, stop)
                })
        };
        let answer = self
            .team
            .step(members, &measurements, changes, is_in_sight)?;
        Ok(answer.map(|(step, intentions)| (measurements, step, intentions)))
    }

    /// Turns the input of the robot in a `slot` of the loop into its command.
    fn obey(
        &mut self,
        index: usize,
        (step, slot): (&Step, usize),
        intention: Intention,
        measured: [f64; 3],
        decision: &mut Decision,
    ) {
        let Member {
            entry,
            standing: Standing::Driven(driven),
            room,
            ..
        } = &mut self.members[index]
        else {
            return;
        };
        let inputs = entry.drive().channels().iter().zip(&step.inputs[slot]);
        let motion =
            entry
                .drive()
                .steered(inputs.fold(Motion::default(), |motion, (&it, &value)| {
                    motion.with(it, entry.clamp(it.name(), value))
                }));
        if driven.steps == 0 {
            driven.odometer.drive(entry, self.from, Motion::default());
        }
        driven.odometer.drive(entry, self.from + STEP, motion);
        decision.motions[index] = Some(motion);
        decision.records.push(Record::Step(StepRecord {
            robot: entry.name.clone(),
            step: driven.steps,
            state: measured.into_iter().filter(|it| it.is_finite()).collect(),
            tube_share: step.tube_shares[slot],
            disturbance: None,
            noise_share: Some(step.noise_shares[slot]),
            start_share: None,
        }));

        (driven.steps, driven.proof, driven.intention) =
            (driven.steps + 1, step.states[slot], Some(intention));
        driven.unproved = if driven.proof == State::Uncovered {
            driven.unproved + 1
        } else {
            0
        };
        if driven.unproved == 1 {
            let is_first = !step.states[..slot].contains(&State::Uncovered);
            let reason = step
                .reason
                .clone()
                .filter(|_| is_first)
                .unwrap_or_else(|| format!("{} has no proved stop.", entry.name));
            self.notices
                .push(Happening::Uncovered.said(Some(&entry.name), reason));
        }
        let pose = driven.odometer.pose(self.from);
        let (here, was_cramped) = ([pose.x, pose.y], driven.cramped.is_some());
        let is_clear = || {
            self.chart.clearance(here) >= *room
                && self.things.iter().all(|it| it.distance(here) >= *room)
        };
        if driven.unproved >= CRAMPED_AFTER
            && driven.cramped.is_none_or(|it| apart(it, here) > SETTLED)
        {
            driven.cramped = Some(here);
        }
        driven
            .cramped
            .take_if(|it| apart(*it, here) > CRAMPED_FOR && is_clear());
        self.is_regrouped |= was_cramped != driven.cramped.is_some();
    }

    fn seen(&self) -> Seen {
        Seen {
            people: self.people.clone(),
            things: self.things.clone(),
            parked: self.members.iter().filter_map(|it| it.parked).collect(),
        }
    }

    pub fn overview(&self) -> Overview {
        let worker = |(index, member): (usize, &Member)| {
            let (role, reason) = match &member.standing {
                Standing::Off(reason, _) => (Role::Off, Some(reason.clone())),
                Standing::Waiting(reason) => (Role::Waiting, Some(reason.clone())),
                Standing::Halted(reason) => (Role::Halted, Some(reason.clone())),
                Standing::Driven(_) if self.queue.stop_of(index).is_some() => (Role::Working, None),
                Standing::Driven(_) => (Role::Idle, None),
            };
            let (driven, echoes): (_, Vec<_>) = (
                member.driven(),
                self.lookout
                    .newest(index)
                    .iter()
                    .flat_map(|it| it.echoes(f64::MAX))
                    .collect(),
            );
            let (ahead, stop) = driven
                .and_then(|it| it.intention.clone())
                .map(|it| (it.ahead, it.stop))
                .unwrap_or_default();
            Worker {
                name: member.entry.name.clone(),
                role,
                reason,
                fault: member.fault.filter(|_| driven.is_none()),
                proof: driven.map(|it| it.proof),
                gain: member.gains[0],
                ahead,
                stop,
                echoes: echoes
                    .iter()
                    .step_by(1 + echoes.len() / SHOWN_ECHOES)
                    .map(|it| it.0.map(|it| it as f32))
                    .collect(),
            }
        };
        Overview {
            robots: self.members.iter().enumerate().map(worker).collect(),
            tasks: self.queue.tasks().cloned().collect(),
            seen: self.seen(),
        }
    }
}

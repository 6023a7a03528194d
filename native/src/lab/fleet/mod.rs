//! A lab at work. At each step it turns the station's briefing into commands: it sees what is in the room,
//! hands out tasks, and runs the real-time loop for the robots that are fit to drive. It has no socket, file or clock.

mod chart;
mod clutter;
mod desk;
mod destinations;
mod driving;
mod lookout;
mod member;
mod odometer;
mod overview;
mod people;
mod queue;
mod surroundings;
mod team;
#[cfg(test)]
mod tests;
mod view;

use leeway::Error;
use leeway::mpc::Scheduling;

use super::file::{Identified, Lab};
use super::log::Record;
use super::orders::{Block, Disc, Notice};
use super::station::{Briefing, Bulletin, Cause, Decision, GRACE, late_command};
use chart::Chart;
use lookout::Lookout;
use member::{Member, Standing};
use odometer::sensor_errors;
use queue::Queue;
use team::Team;

const STEP: f64 = Identified::SPAN;
/// The seconds that are left for working out a step.
const THINKING: f64 = 0.06;
/// A tube at rest is so many times the sensor's error, and the loop leaves so many metres round it.
const STANDING_TUBE: f64 = 2.2;
const STANDING_BERTH: f64 = 0.03;

pub(crate) struct Fleet {
    /// Its floor has the edges of its area.
    lab: Lab,
    chart: Chart,
    members: Vec<Member>,
    /// For each, why the loop can never drive it.
    unfit: Vec<Option<Error>>,
    least_room: f64,
    team: Team,
    /// Whether the loop's robots, or their models, have changed since its last step.
    must_regroup: bool,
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

/// The radius that a place must have free for a robot to stand there. Fails if the loop cannot drive it.
fn standing_room(lab: &Lab, members: &[Member], index: usize) -> Result<f64, Error> {
    let entry = &lab.robots[index];
    let refusal =
        |message: &str, cure: &str| Error::new("robot", format!("{} {message}", entry.name), cure);
    if entry.flies() {
        let message = "flies, and only ground robots work in the loop";
        return Err(refusal(message, "Give it a whole plan."));
    } else if entry.model.is_none() {
        let cure = "Run `leeway identify`, and use the lab file that it writes.";
        return Err(refusal("has no model", cure));
    }
    let radius = team::planned_radius(lab, members, index).map_err(|it| {
        let message = format!("cannot work in the loop: {}", it.message);
        refusal(&message, "Identify it again.")
    })?;
    Ok(radius + STANDING_TUBE * sensor_errors(entry)[0] + STANDING_BERTH)
}

impl Fleet {
    /// Fails if the loop can drive none of the lab's robots.
    pub fn new(mut lab: Lab, scheduling: Scheduling) -> Result<Self, Error> {
        lab.floor = lab.surroundings().into();
        let mut members: Vec<_> = lab.robots.iter().cloned().map(Member::new).collect();
        let (mut unfit, mut thinnest, mut least_room) = (Vec::new(), f64::INFINITY, f64::INFINITY);
        for (index, entry) in lab.robots.iter().enumerate() {
            let room = standing_room(&lab, &members, index);
            match &room {
                &Ok(room) => {
                    members[index].room = room;
                    thinnest = thinnest.min(entry.radius);
                    least_room = least_room.min(room);
                }
                Err(error) => {
                    members[index].standing = Standing::Off {
                        reason: format!("{}. {}", error.message, error.cure),
                        gone: false,
                    }
                }
            }
            unfit.push(room.err());
        }
        if let Some(Some(error)) = unfit.first()
            && unfit.iter().all(Option::is_some)
        {
            return Err(error.clone());
        }
        let workers = lab.robots.iter().filter(|it| it.can_work());
        let heights = workers.map(|it| it.height.unwrap_or(f64::INFINITY));
        let ample = members.iter().map(|it| 3.0 * it.room).fold(0.5, f64::max);
        Ok(Self {
            chart: Chart::new(&lab.floor, heights.fold(0.0, f64::max), ample),
            lab,
            members,
            unfit,
            least_room,
            team: Team::new(scheduling),
            must_regroup: false,
            lookout: Lookout::default(),
            things: Vec::new(),
            people: Vec::new(),
            queue: Queue::new(thinnest),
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
        let (now, mut news) = (briefing.now, briefing.robots);
        let is_late = now > self.due() + THINKING + GRACE;
        self.from = if is_late || self.team.roster.is_empty() {
            now + THINKING + lead(&self.lab)
        } else {
            self.from + STEP
        };
        self.update_members(now, &mut news, is_late);
        self.look(now, &news, briefing.people);
        self.queue
            .assign(now, &self.chart, &self.members, &mut self.notices);
        self.choose_destinations(now);

        let mut decision = Decision {
            span: [self.from, self.from + STEP],
            motions: vec![None; news.len()],
            records: Vec::new(),
        };
        let is_there = self.drive(&news, &mut decision).unwrap_or_else(|error| {
            self.halt_all(now, &error);
            vec![false; news.len()]
        });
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

    fn update_members(&mut self, now: f64, news: &mut [Bulletin], is_late: bool) {
        for (index, (member, news)) in self.members.iter_mut().zip(news).enumerate() {
            if is_late && member.driven().is_some() {
                news.fault
                    .get_or_insert_with(|| late_command(&member.entry.name));
            }
            // One that has just left has yet to be halted.
            if member.driven().is_none() && self.team.roster.iter().any(|it| it.0 == index) {
                news.stand = None;
            }
            self.must_regroup |= member.update(now, &self.lab, news, &mut self.notices);
            if member.driven().is_none() {
                self.lookout.forget(index);
            }
        }
    }

    fn halt_all(&mut self, now: f64, error: &Error) {
        let fault = Cause::NotReady.because(format!("The loop cannot go on: {error}"));
        for member in self.members.iter_mut().filter(|it| it.driven().is_some()) {
            self.notices
                .push(member.halt(now, &self.lab, fault.clone()));
        }
        self.must_regroup = true;
    }
}

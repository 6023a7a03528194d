//! Gives the station a real clock, and carries its orders to the drivers and its records to the
//! log. Every socket calls in directly, so no queue stands between a fault and the stop.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use leeway::Plan;
use tokio::sync::mpsc;
use tokio::time::Instant;

use super::file::{Driver, Lab};
use super::log::{LogWriter, Report};
use super::mission::Mission;
use super::protocol::Order;
use super::station::{Cause, News, Operator, Phase, Station, Stop, Ticket, Trials};
use super::timebase::Timebase;
use crate::terminal;

/// How long the companion, before it exits, waits to see every robot at rest.
const LAST_CALL: Duration = Duration::from_secs(15);
/// A stop that takes this much longer than it should is worth a word.
const SLOW_STOP: Duration = Duration::from_secs(1);

/// A longer sleep could miss a change in a simulation's pace.
pub(crate) const LONGEST_SLEEP: Duration = Duration::from_millis(10);

pub(crate) struct Companion {
    epoch: Instant,
    shared: Mutex<Shared>,
    /// The station's count of stops, for work that asks too often to take the lock.
    stops: Arc<AtomicU64>,
}

struct Shared {
    station: Station,
    time: Timebase,
    /// The way to each robot's driver, while it is linked.
    links: Vec<Option<mpsc::UnboundedSender<Order>>>,
    /// Counts the labs, so that a link cannot outlive its own.
    generation: u64,
    log: Option<LogWriter>,
    report: Option<Report>,
}

impl Shared {
    fn dispatch(&mut self) {
        for (robot, order) in self.station.outbox.orders.drain(..) {
            if let Some(link) = &self.links[robot] {
                // A driver that has gone reports that itself.
                let _ = link.send(order);
            }
        }
        for (time, record) in self.station.outbox.records.drain(..) {
            if let (Some(log), Some(report)) = (&self.log, &mut self.report) {
                report.add(&record);
                log.add(time, record);
            }
        }
    }
}

impl Companion {
    pub fn new(lab: Lab) -> Arc<Self> {
        let links = vec![None; lab.robots.len()];
        let shared = Shared {
            station: Station::new(lab),
            time: Timebase::default(),
            links,
            generation: 0,
            log: None,
            report: None,
        };
        Arc::new(Self {
            epoch: Instant::now(),
            shared: Mutex::new(shared),
            stops: Arc::default(),
        })
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(|poisoned| {
            self.shared.clear_poison();
            let mut shared = poisoned.into_inner();
            let now = shared.time.now(self.wall());
            shared.station.stop(
                now,
                Cause::CompanionFault.because("The companion hit a bug."),
            );
            shared
        })
    }

    fn wall(&self) -> f64 {
        self.epoch.elapsed().as_secs_f64()
    }

    fn update<R>(&self, change: impl FnOnce(&mut Shared, f64) -> R) -> R {
        let mut shared = self.lock();
        let now = shared.time.now(self.wall());
        let result = change(&mut shared, now);
        shared.dispatch();
        self.stops.store(shared.station.stops, Ordering::Relaxed);
        result
    }

    pub fn stop_count(&self) -> Arc<AtomicU64> {
        self.stops.clone()
    }

    /// Calls the station with the time, and delivers whatever comes of it.
    pub fn with<R>(&self, call: impl FnOnce(&mut Station, f64) -> R) -> R {
        self.update(|shared, now| call(&mut shared.station, now))
    }

    /// By the wall, until the station's clock reads `time`.
    pub fn time_until(&self, time: f64) -> Duration {
        let seconds = self.with(|station, now| (time - now) / station.pace.max(1e-3));
        Duration::try_from_secs_f64(seconds).unwrap_or_default()
    }

    pub async fn keep_time(self: Arc<Self>) {
        loop {
            let next = self.with(Station::tick);
            tokio::time::sleep(self.time_until(next).min(LONGEST_SLEEP)).await;
        }
    }

    /// Arms, if the checks pass and the run can be logged.
    pub fn arm(&self, operator: Operator, mission: Arc<Mission>) -> Result<(), String> {
        self.arm_unless_stopped(operator, mission, self.with(|station, _| station.stops))
    }

    /// Arms, unless there has been a stop since the station's count of them was `stops`.
    pub fn arm_unless_stopped(
        &self,
        operator: Operator,
        mission: Arc<Mission>,
        stops: u64,
    ) -> Result<(), String> {
        self.begin(
            Some(&mission.plan),
            |station, now| {
                station
                    .not_stopped_since(stops)
                    .and_then(|()| station.may_arm(now, &mission))
            },
            |station, now| station.arm(now, operator, mission.clone()),
        )
    }

    /// Begins to move each robot a little, if there is room and that can be logged.
    pub fn identify(&self, operator: Operator, trials: &Trials) -> Result<(), String> {
        self.begin(
            None,
            |station, now| station.may_identify(now, trials),
            |station, now| station.identify(now, operator, trials),
        )
    }

    /// Begins a shift, unless there has been a stop since the station's count of them was `stops`.
    pub fn begin_shift(&self, operator: Operator, stops: u64) -> Result<Ticket, String> {
        self.begin(
            None,
            |station, _| station.may_change_since(stops),
            |station, now| {
                station.begin_shift(now, operator)?;
                Ok(station.ticket())
            },
        )
    }

    /// The log is opened outside the lock, since the disk may be slow. A stop meanwhile cancels the work.
    fn begin<R>(
        &self,
        plan: Option<&Plan>,
        check: impl FnOnce(&Station, f64) -> Result<(), String>,
        begin: impl FnOnce(&mut Station, f64) -> Result<R, String>,
    ) -> Result<R, String> {
        let (lab, stops) = self.with(|station, now| {
            check(station, now).map(|()| (station.lab.clone(), station.stops))
        })?;
        let log = LogWriter::create(&lab, plan, self.with(|_, now| now)).map_err(|error| {
            format!("No log can be written in {}: {error}.", lab.logs.display())
        })?;
        let mut unused = Some(log);
        let outcome = self.update(|shared, now| {
            shared.station.not_stopped_since(stops)?;
            let begun = begin(&mut shared.station, now)?;
            shared.log = unused.take();
            shared.report = shared
                .log
                .as_ref()
                .map(|log| Report::new(log.path.display().to_string()));
            Ok(begun)
        });
        unused.into_iter().for_each(LogWriter::discard);
        outcome
    }

    pub fn stop(&self, stop: Stop) {
        self.with(|station, now| station.stop(now, stop));
    }

    /// The verdict on the present or the last run.
    pub fn report(&self) -> Option<Report> {
        let shared = self.lock();
        let mut report = shared.report.clone()?;
        report.log_failure = shared.log.as_ref().and_then(LogWriter::failure);
        Some(report)
    }

    /// Waits until the robots are at rest and the log is whole, and gives the last verdict.
    pub async fn wind_down(&self) -> Option<Report> {
        let (mut waiting, mut told) = (None::<Instant>, Vec::new());
        let restless = loop {
            let (is_over, restless) = self.with(|station, now| {
                let is_over = station.phase() == Phase::Idle
                    && station.is_quiet()
                    && !station.has_robots_to_stop();
                (is_over, station.restless(now))
            });
            let waited =
                (!restless.is_empty()).then(|| waiting.get_or_insert_with(Instant::now).elapsed());
            if is_over || waited.is_some_and(|it| it >= LAST_CALL) {
                break restless;
            }
            for name in restless {
                if waited.is_some_and(|it| it >= SLOW_STOP) && !told.contains(&name) {
                    terminal::note(&format!(
                        "{name} has not been seen at rest. It is told to stop for up to {} s; use its own stop too.",
                        LAST_CALL.as_secs()
                    ));
                    told.push(name);
                }
            }
            tokio::time::sleep(Duration::from_millis(20)).await;
        };
        for name in &restless {
            terminal::note(&format!(
                "warning: {name} was never seen at rest, and may still be moving."
            ));
        }
        let (mut report, log) = (self.report()?, self.lock().log.take()?);
        report.restless = restless;
        report.log_failure = log.finish();
        Some(report)
    }

    /// Swaps the robots for others, and drops every link.
    pub fn replace_lab(&self, lab: Lab) -> Result<(), String> {
        self.update(|shared, _| {
            shared.station.may_change()?;
            shared.links = vec![None; lab.robots.len()];
            shared.generation += 1;
            shared.station = shared.station.succeeded_by(lab);
            Ok(())
        })
    }

    /// Claims the robot `name` for a driver of the given kind, until the link is dropped.
    pub fn link(
        self: &Arc<Self>,
        name: &str,
        driver: Driver,
    ) -> Result<(Link, mpsc::UnboundedReceiver<Order>), String> {
        self.update(|shared, now| {
            let lab = &shared.station.lab;
            let robot = lab
                .robot(name)
                .filter(|robot| lab.robots[*robot].driver == driver);
            let robot =
                robot.ok_or("The lab file has no robot of that name with the json driver.")?;
            if shared.links[robot].is_some() {
                return Err("That robot is connected already.".into());
            }
            let (sender, orders) = mpsc::unbounded_channel();
            shared.links[robot] = Some(sender);
            shared.station.receive(now, robot, News::Linked);
            let reason = "the connection closed".into();
            Ok((
                Link {
                    companion: self.clone(),
                    generation: shared.generation,
                    robot,
                    reason,
                },
                orders,
            ))
        })
    }
}

/// A driver's hold on its robot. However the driver ends, the station hears of it.
pub(crate) struct Link {
    companion: Arc<Companion>,
    generation: u64,
    robot: usize,
    reason: String,
}

impl Link {
    pub fn report(&self, news: News) {
        self.companion.update(|shared, mut now| {
            if shared.generation != self.generation {
                return;
            }
            if shared.station.lab.simulated_time
                && let News::Pose(sample) = &news
                && let Some(stamp) = sample.stamp
            {
                let wall = self.companion.wall();
                shared.time.follow(wall, stamp);
                (now, shared.station.pace) = (shared.time.now(wall), shared.time.pace());
                shared.station.tick(now);
            }
            if matches!(news, News::Unlinked(_)) {
                shared.links[self.robot] = None;
            }
            shared.station.receive(now, self.robot, news);
        });
    }

    pub fn close(mut self, reason: String) {
        self.reason = reason;
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.report(News::Unlinked(self.reason.clone()));
    }
}

//! Runs a fleet on a thread of its own, so that no step and no request can delay a stop.

use std::sync::mpsc::{Receiver, SyncSender, TrySendError, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};

use leeway::Error;
use leeway::mpc::Scheduling;
use tokio::sync::{broadcast, oneshot, watch};

use super::companion::{Companion, LONGEST_SLEEP};
use super::fleet::Fleet;
use super::orders::{Happening, Notice, Overview, Point, Request, are_plausible};
use super::station::{Cause, Operator, Ticket};

/// Requests that may wait for the fleet, and notices that may wait for a listener.
const REQUESTS: usize = 256;
const NOTICES: usize = 4096;
const MOST_PEOPLE: usize = 200;

/// The number of the task that a request made, if any.
type Answer = Result<Option<u64>, Error>;
type Asked = (Request, oneshot::Sender<Answer>);

pub(crate) struct Foreman {
    companion: Arc<Companion>,
    /// The way to the newest shift's fleet.
    requests: Mutex<Option<(Ticket, SyncSender<Asked>)>>,
    /// `None` while there is no shift.
    pub overview: watch::Sender<Option<Arc<Overview>>>,
    pub notices: broadcast::Sender<Notice>,
}

fn not_at_work() -> Error {
    Error::new(
        "",
        "the robots are not at work",
        "Start them first. A stop ends their work, and cancels every task.",
    )
}

/// However a fleet's thread ends, the robots stop and the listeners hear of it.
struct ShiftGuard {
    foreman: Arc<Foreman>,
    ticket: Ticket,
}

impl ShiftGuard {
    fn run(&self, mut fleet: Fleet, requests: &Receiver<Asked>) {
        let (companion, ticket) = (&self.foreman.companion, self.ticket);
        let is_running = || companion.with(|station, _| station.is_running(ticket));
        while is_running() {
            let wait = companion.time_until(fleet.due());
            // One at least in each step, even if the steps leave no time.
            if let Ok((request, answer)) = requests.recv_timeout(wait.min(LONGEST_SLEEP)) {
                let _ = answer.send(match is_running() {
                    true => fleet.order(request),
                    false => Err(not_at_work()),
                });
            }
            if wait.is_zero() {
                self.step(&mut fleet);
            }
        }
    }

    fn step(&self, fleet: &mut Fleet) {
        let (foreman, companion, ticket) = (&self.foreman, &self.foreman.companion, self.ticket);
        let Some(briefing) = companion.with(|station, now| station.brief(now, ticket)) else {
            return;
        };
        let decision = fleet.think(briefing);
        let notices = decision.notices();
        companion.with(|station, now| station.carry_out(now, ticket, decision));
        foreman.overview.send_replace(Some(fleet.overview().into()));
        notices.into_iter().for_each(|it| foreman.tell(it));
    }
}

impl Drop for ShiftGuard {
    fn drop(&mut self) {
        let Self { foreman, ticket } = self;
        foreman.companion.with(|station, now| {
            if station.is_running(*ticket) {
                station.stop(now, Cause::CompanionFault.because("The loop hit a bug."));
            }
        });
        let stop = foreman.companion.report().and_then(|it| it.stop);
        foreman.overview.send_replace(None);
        foreman.tell(Happening::Stopped.said(
            None,
            stop.map_or("The work has ended.".into(), |it| it.message),
        ));
    }
}

impl Foreman {
    pub fn new(companion: Arc<Companion>) -> Arc<Self> {
        Arc::new(Self {
            companion,
            requests: Mutex::default(),
            overview: watch::Sender::default(),
            notices: broadcast::Sender::new(NOTICES),
        })
    }

    pub fn tell(&self, notice: Notice) {
        // There may be nobody to hear it.
        let _ = self.notices.send(notice);
    }

    /// Sets all the lab's robots to work, unless there has been a stop since the station's count was `stops`. It blocks.
    pub fn start(self: &Arc<Self>, operator: Operator, stops: u64) -> Result<(), Error> {
        let refused = |reason: String| {
            Error::new(
                "",
                reason.trim_end_matches('.'),
                "Ask again when the robots are idle.",
            )
        };
        let lab = self
            .companion
            .with(|station, _| station.may_change().map(|()| station.lab.clone()))
            .map_err(refused)?;
        self.employ(Fleet::new(lab, Scheduling::Background)?, operator, stops)
            .map_err(refused)
    }

    pub fn employ(
        self: &Arc<Self>,
        fleet: Fleet,
        operator: Operator,
        stops: u64,
    ) -> Result<(), String> {
        let (sender, requests) = sync_channel(REQUESTS);
        let guard = ShiftGuard {
            foreman: self.clone(),
            ticket: self.companion.begin_shift(operator, stops)?,
        };
        *self.requests.lock().unwrap_or_else(PoisonError::into_inner) =
            Some((guard.ticket, sender));
        self.overview.send_replace(Some(fleet.overview().into()));
        let thread = std::thread::Builder::new().spawn(move || guard.run(fleet, &requests));
        thread
            .map(drop)
            .map_err(|error| format!("The loop did not start: {error}."))
    }

    /// Acts on a request at once, or passes it on at once. Only its answer is waited for.
    pub fn ask(
        self: &Arc<Self>,
        operator: Operator,
        request: Request,
    ) -> impl Future<Output = Answer> + use<> {
        let (sender, answer) = oneshot::channel();
        let (stops, ticket) = self.companion.with(|station, now| {
            station.hear(now, operator);
            (station.stops, station.ticket())
        });
        let at_once = match request {
            Request::Beat {} => Some(Ok(None)),
            Request::Stop {} => {
                self.companion.stop(
                    Cause::StopPressed.because(format!("A {} asked for a stop.", operator.kind())),
                );
                Some(Ok(None))
            }
            Request::People { people } => Some(self.note_people(people).map(|()| None)),
            Request::Start {} => {
                let foreman = self.clone();
                tokio::task::spawn_blocking(move || {
                    sender.send(foreman.start(operator, stops).map(|()| None))
                });
                None
            }
            request => self.pass_on(ticket, (request, sender)).err().map(Err),
        };
        async move {
            match at_once {
                Some(answer) => answer,
                None => answer.await.unwrap_or_else(|_| Err(not_at_work())),
            }
        }
    }

    fn note_people(&self, people: Vec<Point>) -> Result<(), Error> {
        if people.len() > MOST_PEOPLE || !are_plausible(people.as_flattened()) {
            return Err(Error::new(
                "people",
                "these are not places of people",
                format!("Give at most {MOST_PEOPLE} pairs of x and y, in metres."),
            ));
        }
        self.companion
            .with(|station, now| station.glimpse(now, people));
        Ok(())
    }

    /// If that shift has no fleet, the request is dropped, which answers it.
    fn pass_on(&self, ticket: Ticket, asked: Asked) -> Result<(), Error> {
        let requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        let fleet = requests.as_ref().filter(|it| it.0 == ticket);
        match fleet.map(|it| it.1.try_send(asked)) {
            Some(Err(TrySendError::Full(_))) => Err(Error::new(
                "",
                "too many requests are waiting",
                "Wait for their answers.",
            )),
            _ => Ok(()),
        }
    }
}

//! Runs a fleet on a thread of its own, so that no step and no request can delay a stop.

use std::sync::mpsc::{Receiver, SyncSender, TrySendError, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};

use leeway::Error;
use leeway::mpc::Scheduling;
use tokio::sync::{broadcast, oneshot, watch};

use super::companion::{Companion, LONGEST_SLEEP};
use super::fleet::Fleet;
use super::log::Record;
use super::orders::{Happening, Notice, Overview, Request};
use super::station::{Cause, Operator, Ticket};

/// Requests that may wait for the fleet, and notices that may wait for a listener.
const REQUESTS: usize = 256;
const NOTICES: usize = 4096;
const MOST_PEOPLE: usize = 200;

/// The number of the task that a request made, if any.
pub(crate) type Answer = Result<Option<u64>, Error>;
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
struct Vigil(Arc<Foreman>, Ticket);

impl Vigil {
    fn run(&self, mut fleet: Fleet, requests: &Receiver<Asked>) {
        let (foreman, ticket) = (&self.0, self.1);
        while foreman
            .companion
            .with(|station, _| station.is_running(ticket))
        {
            let wait = foreman.companion.time_until(fleet.due());
            // One at least in each step, even if the steps leave no time.
            if let Ok((request, answer)) = requests.recv_timeout(wait.min(LONGEST_SLEEP)) {
                let is_running = foreman
                    .companion
                    .with(|station, _| station.is_running(ticket));
                let _ = answer.send(if is_running {
                    fleet.order(request)
                } else {
                    Err(not_at_work())
                });
            }
            let Some(briefing) = wait
                .is_zero()
                .then(|| {
                    foreman
                        .companion
                        .with(|station, now| station.brief(now, ticket))
                })
                .flatten()
            else {
                continue;
            };
            let decision = fleet.think(briefing);
            let notice = |record: &Record| match record {
                Record::Notice(notice) => Some(notice.clone()),
                _ => None,
            };
            let notices: Vec<_> = decision.records.iter().filter_map(notice).collect();
            foreman
                .companion
                .with(|station, now| station.carry_out(now, ticket, decision));
            foreman.overview.send_replace(Some(fleet.overview().into()));
            notices.into_iter().for_each(|it| foreman.tell(it));
        }
    }
}

impl Drop for Vigil {
    fn drop(&mut self) {
        let Self(foreman, ticket) = self;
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
        let vigil = Vigil(self.clone(), self.companion.begin_shift(operator, stops)?);
        *self.requests.lock().unwrap_or_else(PoisonError::into_inner) = Some((vigil.1, sender));
        self.overview.send_replace(Some(fleet.overview().into()));
        let thread = std::thread::Builder::new().spawn(move || vigil.run(fleet, &requests));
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
            Request::People { people }
                if people.len() > MOST_PEOPLE
                    || people
                        .iter()
                        .flatten()
                        .any(|it| it.is_nan() || it.abs() > 1e6) =>
            {
                Some(Err(Error::new(
                    "people",
                    "these are not places of people",
                    format!("Give at most {MOST_PEOPLE} pairs of x and y, in metres."),
                )))
            }
            Request::People { people } => {
                self.companion
                    .with(|station, now| station.glimpse(now, people));
                Some(Ok(None))
            }
            Request::Start {} => {
                let foreman = self.clone();
                tokio::task::spawn_blocking(move || {
                    sender.send(foreman.start(operator, stops).map(|()| None))
                });
                None
            }
            request => {
                let requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
                match requests
                    .as_ref()
                    .filter(|it| it.0 == ticket)
                    .map(|it| it.1.try_send((request, sender)))
                {
                    Some(Err(TrySendError::Full(_))) => Some(Err(Error::new(
                        "",
                        "too many requests are waiting",
                        "Wait for their answers.",
                    ))),
                    _ => None,
                }
            }
        };
        async move {
            match at_once {
                Some(answer) => answer,
                None => answer.await.unwrap_or_else(|_| Err(not_at_work())),
            }
        }
    }
}

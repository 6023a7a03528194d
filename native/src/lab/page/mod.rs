//! One page's connection. Listening, speaking and slow work go on side by side, so that neither
//! a large answer nor a proof delays a stop.

mod journey;
mod messages;
mod slow_requests;

pub(crate) use messages::{FromPage, ToPage};

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::extract::{Path, Query, State};
use axum::response::Response;
use leeway::Scenario;
use tokio::sync::{mpsc, watch};
use tokio::task::spawn_blocking;
use tokio::time::MissedTickBehavior;

use super::access::{Caller, Denial};
use super::jobs::{redirect, shortfall};
use super::log;
use super::mission::Mission;
use super::orders::Request;
use super::service::Service;
use super::socket::{self, Incoming, Outgoing};
use super::station::{Cause, Check, Health, Operator, Phase, Ticket, Trials};
use journey::Journey;
use messages::{Drawing, LabStatus};

const LARGEST_PLAN: usize = 256 << 20;
const LARGEST_TEXT: usize = 4 << 20;
const MOST_MESSAGES_A_SECOND: f64 = 100.0;
const STATUS_PERIOD: Duration = Duration::from_millis(50);
/// Slow requests, or answers, that may wait.
const QUEUE: usize = 8;

/// Seconds that the first plan under way is expected to take.
const FIRST_REDIRECTION: f64 = 0.4;

static PAGES: AtomicU64 = AtomicU64::new(0);

pub(crate) async fn accept(
    State(service): State<Arc<Service>>,
    Path(version): Path<String>,
    Query(caller): Query<Caller>,
    upgrade: WebSocketUpgrade,
) -> Result<Response, Denial> {
    let seat = service.seat(&caller, &version)?;
    let upgrade = upgrade
        .max_message_size(LARGEST_PLAN)
        .max_frame_size(LARGEST_PLAN);
    Ok(upgrade.on_upgrade(async |socket| {
        converse(service, socket).await;
        drop(seat);
    }))
}

/// The newest plan that a page has sent.
#[derive(Clone, Default)]
struct Offer {
    number: u64,
    file: Bytes,
    /// None until it has been examined.
    verdict: Option<Result<Arc<Mission>, String>>,
}

struct Page {
    service: Arc<Service>,
    operator: Operator,
    offer: watch::Sender<Offer>,
    answers: mpsc::Sender<ToPage>,
    /// How this page's run was planned, if the companion planned it.
    journey: watch::Sender<Option<Journey>>,
    /// The newest scene that is to take over under way. Older ones are dropped.
    edit: watch::Sender<(Ticket, String)>,
    /// The same once the station has been told of it, which no solve may hold up.
    announced: watch::Sender<(Ticket, Arc<Scenario>)>,
}

/// A request, and the station's count of stops when it came.
type SlowRequest = (FromPage, u64);

async fn converse(service: Arc<Service>, socket: WebSocket) {
    let (mut incoming, mut outgoing) = socket::split(socket, MOST_MESSAGES_A_SECOND);
    let (answers, unsent) = mpsc::channel(QUEUE);
    let (queue, undone) = mpsc::channel(QUEUE);
    let operator = Operator::Page(PAGES.fetch_add(1, Ordering::Relaxed));
    let page = Page {
        service,
        operator,
        offer: watch::Sender::default(),
        answers,
        journey: watch::Sender::default(),
        edit: watch::Sender::default(),
        announced: watch::Sender::default(),
    };
    let (edits, announced) = (page.edit.subscribe(), page.announced.subscribe());
    let Err(reason) = tokio::select! {
        end = page.listen(&mut incoming, queue) => end,
        end = page.speak(&mut outgoing, unsent) => end,
        end = page.examine_plans() => end,
        end = page.serve_slow_requests(undone) => end,
        end = page.announce_edits(edits) => end,
        end = page.follow_edits(announced) => end,
    };
    page.service
        .companion
        .with(|station, now| station.leave(now, operator));
    outgoing.close(&reason).await;
}

impl Page {
    async fn listen(
        &self,
        incoming: &mut Incoming,
        queue: mpsc::Sender<SlowRequest>,
    ) -> Result<Infallible, String> {
        let companion = &self.service.companion;
        loop {
            let request = match incoming.next().await? {
                Message::Text(text) if text.len() > LARGEST_TEXT => {
                    return Err("a message was too long".into());
                }
                Message::Text(text) => serde_json::from_str(&text)
                    .map_err(|error| format!("a bad message: {error}"))?,
                plan => {
                    let file = plan.into_data();
                    self.offer.send_modify(|offer| {
                        *offer = Offer {
                            number: offer.number + 1,
                            file,
                            verdict: None,
                        }
                    });
                    continue;
                }
            };
            let (stops, ticket, in_control) = companion.with(|station, now| {
                station.hear(now, self.operator);
                (
                    station.stops,
                    station.ticket(),
                    station.is_controlled_by(self.operator),
                )
            });
            let busy = "The companion is busy. Try again.";
            let outcome = match request {
                FromPage::Beat => continue,
                FromPage::Stop => {
                    companion.stop(Cause::StopPressed.because("STOP was pressed."));
                    continue;
                }
                FromPage::Work { request } => {
                    self.pass_on(request);
                    continue;
                }
                FromPage::Arm { plan } => self
                    .mission(plan)
                    .and_then(|mission| companion.arm(self.operator, mission))
                    .map(|()| drop(self.journey.send_replace(None))),
                FromPage::Run => companion.with(|station, now| station.start(now, self.operator)),
                FromPage::Redirect { scenario } if in_control => {
                    self.edit.send_replace((ticket, scenario));
                    continue;
                }
                FromPage::Redirect { .. } => {
                    Err("Only the page in control can change a run.".into())
                }
                // At once, and not from the queue, where a stop could overtake it.
                FromPage::Identify => {
                    (queue.try_reserve().map_err(|_| busy.into())).and_then(|place| {
                        companion
                            .identify(self.operator, &self.trials())
                            .map(|()| place.send((request, stops)))
                    })
                }
                slow => queue.try_send((slow, stops)).map_err(|_| busy.into()),
            };
            if let Err(message) = outcome {
                // A page that does not read its answers loses some; it must still be heard.
                let _ = self.answers.try_send(ToPage::Refused { message });
            }
        }
    }

    /// Gives a request to the foreman. Only a refusal is answered.
    fn pass_on(&self, request: Request) {
        let asked = self.service.foreman.ask(self.operator, request);
        let answers = self.answers.clone();
        tokio::spawn(async move {
            if let Err(error) = asked.await {
                let message = format!("Not done: {}. {}", error.message, error.cure);
                let _ = answers.try_send(ToPage::Refused { message });
            }
        });
    }

    /// Of the robots that are switched on.
    fn trials(&self) -> Trials {
        let status = self
            .service
            .companion
            .with(|station, now| station.status(now, self.operator));
        let robots = status
            .robots
            .into_iter()
            .filter(|it| it.health != Health::Offline);
        Trials {
            robots: robots.map(|it| it.name).collect(),
            ..Trials::default()
        }
    }

    fn mission(&self, number: u64) -> Result<Arc<Mission>, String> {
        let offer = self.offer.borrow();
        let verdict = offer.verdict.clone().filter(|_| offer.number == number);
        verdict.unwrap_or_else(|| Err("The companion has not certified that plan.".into()))
    }

    async fn examine_plans(&self) -> Result<Infallible, String> {
        let mut offers = self.offer.subscribe();
        loop {
            let unexamined = offers.wait_for(|offer| offer.number > 0 && offer.verdict.is_none());
            let Offer { number, file, .. } =
                unexamined.await.map_err(|error| error.to_string())?.clone();
            let verdict = spawn_blocking(move || Mission::new(leeway::Plan::read(&file)?)).await;
            let verdict = verdict
                .map_err(|error| error.to_string())?
                .map(Arc::new)
                .map_err(|refusal| refusal.to_string());
            self.offer.send_modify(|offer| {
                if offer.number == number {
                    *offer = Offer {
                        number,
                        file: Bytes::new(),
                        verdict: Some(verdict),
                    };
                }
            });
        }
    }

    async fn serve_slow_requests(
        &self,
        mut undone: mpsc::Receiver<SlowRequest>,
    ) -> Result<Infallible, String> {
        loop {
            let (slow, stops) = undone.recv().await.ok_or("the page has gone")?;
            let (service, operator) = (self.service.clone(), self.operator);
            let work = match slow {
                FromPage::Go {
                    scenario,
                    to_starts,
                } => {
                    let (journey, slot) = (
                        Journey::new(&service.companion, to_starts),
                        self.journey.clone(),
                    );
                    spawn_blocking(move || {
                        let companion = &service.companion;
                        companion.with(|station, _| station.may_change_since(stops))?;
                        slot.send_replace(Some(journey.clone()));
                        let problem = journey.set_off(companion, operator, &scenario, stops)?;
                        Ok(Some(ToPage::Redirected { problem }))
                    })
                }
                slow => spawn_blocking(move || slow_requests::perform(&service, slow)),
            };
            let outcome = work.await.map_err(|error| error.to_string())?;
            if let Some(answer) =
                outcome.unwrap_or_else(|message| Some(ToPage::Refused { message }))
            {
                self.answers
                    .send(answer)
                    .await
                    .map_err(|error| error.to_string())?;
            }
        }
    }

    async fn announce_edits(
        &self,
        mut edits: watch::Receiver<(Ticket, String)>,
    ) -> Result<Infallible, String> {
        loop {
            edits.changed().await.map_err(|error| error.to_string())?;
            let (ticket, scene) = edits.borrow_and_update().clone();
            let (companion, journey) = (
                self.service.companion.clone(),
                self.journey.borrow().clone(),
            );
            let work = spawn_blocking(move || {
                journey::announce(&companion, ticket, journey.as_ref(), &scene)
            });
            match work.await.map_err(|error| error.to_string())? {
                Ok(scenario) => drop(self.announced.send_replace((ticket, scenario))),
                Err(reason) => self.answer_edit(ticket, Err(reason)).await?,
            }
        }
    }

    async fn follow_edits(
        &self,
        mut edits: watch::Receiver<(Ticket, Arc<Scenario>)>,
    ) -> Result<Infallible, String> {
        let mut seconds = FIRST_REDIRECTION;
        loop {
            edits.changed().await.map_err(|error| error.to_string())?;
            let (ticket, scenario) = edits.borrow_and_update().clone();
            let companion = self.service.companion.clone();
            let work = spawn_blocking(move || {
                let mission = redirect(&companion, ticket, &scenario, &mut seconds);
                (mission.map(|it| shortfall(&it.plan)), seconds)
            });
            // The next run's edits do not wait for a solve that is of no more use.
            let ended = async {
                while self.is_running(ticket) {
                    tokio::time::sleep(STATUS_PERIOD).await;
                }
            };
            tokio::select! {
                done = work => {
                    let (outcome, took) = done.map_err(|error| error.to_string())?;
                    seconds = took;
                    self.answer_edit(ticket, outcome).await?;
                }
                () = ended => seconds = FIRST_REDIRECTION,
            }
        }
    }

    fn is_running(&self, ticket: Ticket) -> bool {
        self.service
            .companion
            .with(|station, _| station.is_running(ticket))
    }

    /// If the run has ended, its report says why.
    async fn answer_edit(
        &self,
        ticket: Ticket,
        outcome: Result<Option<String>, String>,
    ) -> Result<(), String> {
        if !self.is_running(ticket) {
            return Ok(());
        }
        let problem = outcome
            .unwrap_or_else(|reason| Some(format!("The robots keep to the old plan. {reason}")));
        (self.answers.send(ToPage::Redirected { problem }).await).map_err(|error| error.to_string())
    }

    async fn speak(
        &self,
        outgoing: &mut Outgoing,
        mut unsent: mpsc::Receiver<ToPage>,
    ) -> Result<Infallible, String> {
        let mut ticks = tokio::time::interval(STATUS_PERIOD);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        // The log of the run that the page has been told of, once it has been told anything.
        let mut told = None;
        let mut hand_overs = 0;
        let (mut overviews, mut notices) = (
            self.service.foreman.overview.subscribe(),
            self.service.foreman.notices.subscribe(),
        );
        let mut knows_floor = false;
        overviews.mark_changed();
        loop {
            tokio::select! {
                Some(answer) = unsent.recv() => outgoing.send(&answer).await?,
                Ok(notice) = notices.recv() => outgoing.send(&ToPage::Event(notice)).await?,
                Ok(()) = overviews.changed() => {
                    let overview = overviews.borrow_and_update().clone();
                    if !std::mem::replace(&mut knows_floor, overview.is_some()) && knows_floor {
                        let floor = self.service.companion.with(|station, _| station.lab.clone()).surroundings();
                        outgoing.send(&ToPage::Floor { scenario: serde_json::json!(floor).to_string() }).await?;
                    }
                    outgoing.send(&ToPage::Work { overview }).await?;
                }
                _ = ticks.tick() => {
                    let status = self.status();
                    let run = status.report.as_ref().map(|report| report.log.clone());
                    let count = status.report.as_ref().map_or(0, |report| report.hand_overs);
                    if told.replace(run.clone()) != Some(run) {
                        self.announce_run(outgoing).await?;
                    } else if let Some(drawing) = (count != hand_overs).then(|| self.drawing()).flatten() {
                        outgoing.send(&ToPage::HandedOver { drawing }).await?;
                    }
                    hand_overs = count;
                    outgoing.send(&ToPage::Status(status)).await?;
                }
            }
        }
    }

    fn drawing(&self) -> Option<Drawing> {
        let (mission, first_step) = self
            .service
            .companion
            .with(|station, _| (station.mission().cloned(), station.first_step()));
        Some(Drawing::new(&*mission?, first_step))
    }

    async fn announce_run(&self, outgoing: &mut Outgoing) -> Result<(), String> {
        if let Some(drawing) = self.drawing() {
            outgoing.send(&ToPage::Armed { drawing }).await?;
        }
        let folder = self
            .service
            .companion
            .with(|station, _| station.lab.logs.clone());
        let runs = spawn_blocking(move || log::list(&folder))
            .await
            .unwrap_or_default();
        outgoing.send(&ToPage::Runs { runs }).await
    }

    fn status(&self) -> LabStatus {
        let Offer {
            number, verdict, ..
        } = self.offer.borrow().clone();
        let mut warnings = Vec::new();
        let (lab, station, checks) = self.service.companion.with(|station, now| {
            let checks = match (station.phase(), station.mission(), &verdict) {
                (Phase::Armed, Some(mission), _) | (Phase::Idle, _, Some(Ok(mission))) => {
                    warnings = mission.warnings();
                    station.checks(now, mission)
                }
                (Phase::Idle, _, Some(Err(refusal))) => {
                    vec![Check::certified(Some(refusal.clone()))]
                }
                _ => Vec::new(),
            };
            (
                station.lab.name.clone(),
                station.status(now, self.operator),
                checks,
            )
        });
        let (demo, report) = (self.service.demo.is_some(), self.service.companion.report());
        LabStatus {
            lab,
            demo,
            physical: self
                .service
                .demo
                .as_ref()
                .is_some_and(|demo| demo.is_physical()),
            warnings,
            station,
            plan: verdict.map(|_| number),
            checks,
            report,
        }
    }
}

//! One page's connection. Listening, speaking and slow work go on side by side, so that neither
//! a large answer nor a proof delays a stop.

mod chores;
mod messages;

pub(crate) use messages::{FromPage, ToPage};

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::response::Response;
use tokio::sync::{mpsc, watch};
use tokio::task::spawn_blocking;
use tokio::time::MissedTickBehavior;

use super::access::{Caller, Denial};
use super::log;
use super::mission::Mission;
use super::service::Service;
use super::socket::{self, Incoming, Outgoing};
use super::station::{Cause, Check, Operator, Phase};
use messages::{Drawing, LabStatus};

const LARGEST_PLAN: usize = 256 << 20;
const LARGEST_TEXT: usize = 4 << 20;
const MOST_MESSAGES_A_SECOND: f64 = 100.0;
const STATUS_PERIOD: Duration = Duration::from_millis(50);
/// Chores, or answers, that may wait.
const QUEUE: usize = 8;

static PAGES: AtomicU64 = AtomicU64::new(0);

pub(crate) async fn accept(
    State(service): State<Arc<Service>>,
    Path(version): Path<String>,
    Query(caller): Query<Caller>,
    upgrade: WebSocketUpgrade,
) -> Result<Response, Denial> {
    caller.check(&version, &service.access.page_token)?;
    let seat = service.seats.clone().try_acquire_owned();
    let seat = seat.map_err(|_| {
        (
            StatusCode::SERVICE_UNAVAILABLE,
            "Too many pages are connected.".into(),
        )
    })?;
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
}

async fn converse(service: Arc<Service>, socket: WebSocket) {
    let (mut incoming, mut outgoing) = socket::split(socket, MOST_MESSAGES_A_SECOND);
    let (answers, unsent) = mpsc::channel(QUEUE);
    let (chores, undone) = mpsc::channel(QUEUE);
    let operator = Operator::Page(PAGES.fetch_add(1, Ordering::Relaxed));
    let page = Page {
        service,
        operator,
        offer: watch::Sender::default(),
        answers,
    };
    let Err(reason) = tokio::select! {
        end = page.listen(&mut incoming, chores) => end,
        end = page.speak(&mut outgoing, unsent) => end,
        end = page.examine_plans() => end,
        end = page.do_chores(undone) => end,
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
        chores: mpsc::Sender<FromPage>,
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
            companion.with(|station, now| station.hear(now, self.operator));
            let outcome = match request {
                FromPage::Beat => continue,
                FromPage::Stop => {
                    companion.stop(Cause::StopPressed.because("STOP was pressed."));
                    continue;
                }
                FromPage::Arm { plan } => self
                    .mission(plan)
                    .and_then(|mission| companion.arm(self.operator, mission)),
                FromPage::Run => companion.with(|station, now| station.start(now, self.operator)),
                chore => chores
                    .try_send(chore)
                    .map_err(|_| "The companion is busy. Try again.".into()),
            };
            if let Err(message) = outcome {
                // A page that does not read its answers loses some; it must still be heard.
                let _ = self.answers.try_send(ToPage::Refused { message });
            }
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

    async fn do_chores(&self, mut undone: mpsc::Receiver<FromPage>) -> Result<Infallible, String> {
        loop {
            let (chore, service) = (
                undone.recv().await.ok_or("the page has gone")?,
                self.service.clone(),
            );
            let outcome = spawn_blocking(move || chores::perform(&service, chore))
                .await
                .map_err(|error| error.to_string())?;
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

    async fn speak(
        &self,
        outgoing: &mut Outgoing,
        mut unsent: mpsc::Receiver<ToPage>,
    ) -> Result<Infallible, String> {
        let mut ticks = tokio::time::interval(STATUS_PERIOD);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        // The log of the run that the page has been told of, once it has been told anything.
        let mut told = None;
        loop {
            tokio::select! {
                Some(answer) = unsent.recv() => outgoing.send(&answer).await?,
                _ = ticks.tick() => {
                    let status = self.status();
                    let run = status.report.as_ref().map(|report| report.log.clone());
                    if told.replace(run.clone()) != Some(run) {
                        self.announce_run(outgoing).await?;
                    }
                    outgoing.send(&ToPage::Status(status)).await?;
                }
            }
        }
    }

    async fn announce_run(&self, outgoing: &mut Outgoing) -> Result<(), String> {
        let (mission, folder) = self
            .service
            .companion
            .with(|station, _| (station.mission().cloned(), station.lab.logs.clone()));
        if let Some(mission) = mission {
            outgoing
                .send(&ToPage::Armed {
                    drawing: Drawing::new(&mission),
                })
                .await?;
        }
        let runs = spawn_blocking(move || log::list(&folder))
            .await
            .unwrap_or_default();
        outgoing.send(&ToPage::Runs { runs }).await
    }

    fn status(&self) -> LabStatus {
        let Offer {
            number, verdict, ..
        } = self.offer.borrow().clone();
        let (lab, station, checks) = self.service.companion.with(|station, now| {
            let checks = match (station.phase(), station.mission(), &verdict) {
                (Phase::Armed, Some(mission), _) | (Phase::Idle, _, Some(Ok(mission))) => {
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
            station,
            plan: verdict.map(|_| number),
            checks,
            report,
        }
    }
}

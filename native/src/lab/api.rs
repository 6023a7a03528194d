//! A program's connection. Listening goes on beside speaking, so that a client that does not read can still stop the robots.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::extract::{Path, Query, State};
use axum::response::Response;
use leeway::Error;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;
use tokio::sync::{broadcast, mpsc};
use tokio::time::MissedTickBehavior;

use super::access::{Caller, Denial};
use super::orders::{Notice, Overview, Request};
use super::service::Service;
use super::socket::{self, Incoming, Outgoing};
use super::station::{Operator, Status};

const LARGEST_MESSAGE: usize = 64 << 10;
const MOST_MESSAGES_A_SECOND: f64 = 200.0;
const STATE_PERIOD: Duration = Duration::from_millis(200);
/// Answers that may wait to be sent, and the time that the client has to take a message.
const ANSWERS: usize = 512;
const SLOWEST_READER: Duration = Duration::from_secs(5);
const TOO_SLOW: &str = "it does not read what it is sent";

static PROGRAMS: AtomicU64 = AtomicU64::new(0);

/// What the companion sends to a program.
#[derive(Serialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum ToProgram {
    /// Five times a second.
    State {
        station: Status,
        /// `null` while the robots are not at work.
        work: Option<Arc<Overview>>,
    },
    Event(Notice),
    /// To a request that had an `id`.
    Answer {
        id: Value,
        /// The task that it made.
        task: Option<u64>,
    },
    Refused {
        id: Value,
        field: String,
        message: String,
        cure: String,
    },
}

pub(crate) async fn accept(
    State(service): State<Arc<Service>>,
    Path(version): Path<String>,
    Query(caller): Query<Caller>,
    upgrade: WebSocketUpgrade,
) -> Result<Response, Denial> {
    let seat = service.seat(&caller, &version)?;
    let upgrade = upgrade
        .max_message_size(LARGEST_MESSAGE)
        .max_frame_size(LARGEST_MESSAGE);
    Ok(upgrade.on_upgrade(async move |socket| {
        converse(&service, socket).await;
        drop(seat);
    }))
}

async fn converse(service: &Service, socket: WebSocket) {
    let (mut incoming, mut outgoing) = socket::split(socket, MOST_MESSAGES_A_SECOND);
    let (operator, notices) = (
        Operator::Program(PROGRAMS.fetch_add(1, Ordering::Relaxed)),
        service.foreman.notices.subscribe(),
    );
    let (answers, unsent) = mpsc::channel(ANSWERS);
    let Err(reason) = tokio::select! {
        end = listen(service, operator, &mut incoming, answers) => end,
        end = speak(service, operator, &mut outgoing, unsent, notices) => end,
    };
    service
        .companion
        .with(|station, now| station.leave(now, operator));
    outgoing.close(&reason).await;
}

/// A request and its `id`, which may be known even if the rest is wrong.
pub(super) fn read(message: Message) -> (Value, Result<Request, Error>) {
    let wrong = |message: String| {
        Error::new(
            "",
            message,
            "Send one JSON object, with a \"type\", in each text message.",
        )
    };
    let mut value = match message {
        Message::Text(text) => serde_json::from_str::<Value>(&text)
            .map_err(|error| wrong(format!("this is not JSON: {error}"))),
        _ => Err(wrong("this message is binary".into())),
    };
    let id = value
        .as_mut()
        .ok()
        .and_then(|it| it.as_object_mut()?.remove("id"))
        .unwrap_or_default();
    // The second reader is slower, and names the field.
    (
        id,
        value.and_then(|it| {
            serde_json::from_value(it.clone()).or_else(|_| leeway::input::from_value(it))
        }),
    )
}

async fn listen(
    service: &Service,
    operator: Operator,
    incoming: &mut Incoming,
    answers: mpsc::Sender<ToProgram>,
) -> Result<Infallible, String> {
    loop {
        let (id, request) = read(incoming.next().await?);
        let asked = request.map(|it| service.foreman.ask(operator, it));
        let place = answers.clone().try_reserve_owned().map_err(|_| TOO_SLOW)?;
        tokio::spawn(async move {
            match async { asked?.await }.await {
                Ok(_) if id.is_null() => {}
                Ok(task) => drop(place.send(ToProgram::Answer { id, task })),
                Err(Error {
                    field,
                    message,
                    cure,
                    ..
                }) => drop(place.send(ToProgram::Refused {
                    id,
                    field,
                    message,
                    cure,
                })),
            }
        });
    }
}

async fn speak(
    service: &Service,
    operator: Operator,
    outgoing: &mut Outgoing,
    mut unsent: mpsc::Receiver<ToProgram>,
    mut notices: broadcast::Receiver<Notice>,
) -> Result<Infallible, String> {
    let mut ticks = tokio::time::interval(STATE_PERIOD);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        let message = tokio::select! {
            biased;
            _ = ticks.tick() => ToProgram::State {
                station: service.companion.with(|station, now| station.status(now, operator)),
                work: service.foreman.overview.borrow().clone(),
            },
            Some(answer) = unsent.recv() => answer,
            notice = notices.recv() => ToProgram::Event(notice.map_err(|_| TOO_SLOW)?),
        };
        tokio::time::timeout(SLOWEST_READER, outgoing.send(&message))
            .await
            .map_err(|_| TOO_SLOW)??;
    }
}

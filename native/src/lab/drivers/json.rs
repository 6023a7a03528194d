//! Robots that call the companion and speak its own protocol.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::ws::{Message, WebSocketUpgrade};
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::response::Response;
use tokio::sync::mpsc::UnboundedReceiver;

use crate::lab::access::{Caller, Denial};
use crate::lab::companion::Link;
use crate::lab::file::Driver;
use crate::lab::kinematics::Pose;
use crate::lab::protocol::{FromRobot, Order};
use crate::lab::service::Service;
use crate::lab::socket::{self, Incoming, Outgoing};
use crate::lab::station::{News, Sample};

const LARGEST_MESSAGE: usize = 4096;
const MOST_MESSAGES_A_SECOND: f64 = 1000.0;

pub(crate) async fn accept(
    State(service): State<Arc<Service>>,
    Path(version): Path<String>,
    Query(caller): Query<Caller>,
    upgrade: WebSocketUpgrade,
) -> Result<Response, Denial> {
    caller.check(&version, &service.access.robot_token)?;
    let companion = &service.companion;
    let (link, orders) = companion
        .link(&caller.name, Driver::Json)
        .map_err(|reason| (StatusCode::CONFLICT, reason))?;
    let patience = companion.with(|station, _| super::patience(&station.lab.safety));
    let upgrade = upgrade
        .max_message_size(LARGEST_MESSAGE)
        .max_frame_size(LARGEST_MESSAGE)
        .read_buffer_size(LARGEST_MESSAGE);
    Ok(upgrade.on_upgrade(move |socket| async move {
        let (mut incoming, mut outgoing) = socket::split(socket, MOST_MESSAGES_A_SECOND);
        let Err(reason) = tokio::select! {
            end = listen(&mut incoming, &link, patience) => end,
            end = forward(orders, &mut outgoing) => end,
        };
        link.close(reason.clone());
        outgoing.close(&reason).await;
    }))
}

async fn listen(
    incoming: &mut Incoming,
    link: &Link,
    patience: Duration,
) -> Result<Infallible, String> {
    loop {
        let message = tokio::time::timeout(patience, incoming.next()).await;
        match message.map_err(|_| "it fell silent")?? {
            Message::Text(text) => link.report(read(&text)?),
            _ => return Err("it sent a binary message".into()),
        }
    }
}

async fn forward(
    mut orders: UnboundedReceiver<Order>,
    outgoing: &mut Outgoing,
) -> Result<Infallible, String> {
    loop {
        outgoing
            .send(&orders.recv().await.ok_or("the lab has changed")?)
            .await?;
    }
}

pub(crate) fn read(text: &str) -> Result<News, String> {
    match serde_json::from_str(text).map_err(|error| format!("it sent a bad message: {error}"))? {
        FromRobot::Fault { reason } => Ok(News::Fault(reason)),
        FromRobot::Pose {
            time,
            x,
            y,
            z,
            heading,
        } => {
            let pose = || {
                Some(Pose {
                    x: x?,
                    y: y?,
                    z: z?,
                    heading: heading?,
                })
            };
            Ok(News::Pose(Sample {
                stamp: Some(time),
                pose: pose(),
            }))
        }
    }
}

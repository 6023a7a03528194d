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
use crate::lab::file::{Driver, Lidar};
use crate::lab::kinematics::Pose;
use crate::lab::protocol::{FromRobot, Order};
use crate::lab::service::Service;
use crate::lab::socket::{self, Incoming, Outgoing};
use crate::lab::station::{News, Sample, Station};

const LARGEST_MESSAGE: usize = 4096;
/// From a robot with a lidar. A scan counts as so many messages.
const LARGEST_SCAN: usize = 128 << 10;
const MESSAGES_A_SCAN: f64 = 20.0;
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
    let (patience, lidar) = companion.with(|Station { lab, .. }, _| {
        (
            super::patience(&lab.safety),
            lab.robot(&caller.name)
                .and_then(|it| lab.robots[it].lidar.clone()),
        )
    });
    let largest = lidar.as_ref().map_or(LARGEST_MESSAGE, |_| LARGEST_SCAN);
    let upgrade = upgrade
        .max_message_size(largest)
        .max_frame_size(largest)
        .read_buffer_size(LARGEST_MESSAGE);
    Ok(upgrade.on_upgrade(move |socket| async move {
        let (mut incoming, mut outgoing) = socket::split(socket, MOST_MESSAGES_A_SECOND);
        let Err(reason) = tokio::select! {
            end = listen(&mut incoming, &link, patience, lidar.as_ref()) => end,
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
    lidar: Option<&Lidar>,
) -> Result<Infallible, String> {
    loop {
        let message = tokio::time::timeout(patience, incoming.next()).await;
        match message.map_err(|_| "it fell silent")?? {
            Message::Text(text) => {
                let news = read(&text, lidar)?;
                if matches!(news, News::Scan(..)) || text.len() > LARGEST_MESSAGE {
                    incoming.count(MESSAGES_A_SCAN - 1.0).map_err(|_| {
                        format!(
                            "more than {} scans a second",
                            MOST_MESSAGES_A_SECOND / MESSAGES_A_SCAN
                        )
                    })?;
                }
                link.report(news);
            }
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

pub(crate) fn read(text: &str, lidar: Option<&Lidar>) -> Result<News, String> {
    match serde_json::from_str(text).map_err(|error| format!("it sent a bad message: {error}"))? {
        FromRobot::Scan { time, sweep } => {
            let lidar = lidar.ok_or("it sent a scan; give it a lidar in the lab file")?;
            Ok(News::Scan(
                Some(time),
                Ok(sweep.checked(lidar.zero_is_clear)?),
            ))
        }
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

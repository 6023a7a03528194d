//! Robots behind a rosbridge server, each on a connection of its own.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use futures_util::stream::{SplitSink, SplitStream};
use futures_util::{SinkExt, StreamExt};
use tokio::sync::{mpsc::UnboundedReceiver, watch};
use tokio_tungstenite::tungstenite::Message;

use super::tf::{FrameTree, StaticFrames};
use super::{Client, RECONNECT_DELAY, connect, crazyswarm, ros_messages};
use crate::lab::companion::{Companion, Link};
use crate::lab::file::{Driver, RobotEntry};
use crate::lab::protocol::{Command, Order};
use crate::lab::station::News;

/// The silence after which a subscription is made anew. Older servers fix its quality of service by the
/// publishers that there are, and so never hear a best-effort one that starts later.
const RESUBSCRIBE_AFTER: Duration = Duration::from_secs(2);

/// Keeps the lab's robot number `robot` connected to `url`, for ever.
pub(crate) async fn maintain(
    companion: Arc<Companion>,
    robot: usize,
    url: String,
    statics: StaticFrames,
) {
    let (entry, patience) = companion.with(|station, _| {
        (
            station.lab.robots[robot].clone(),
            super::patience(&station.lab.safety),
        )
    });
    loop {
        if let Err(reason) = converse(&companion, &entry, &url, patience, &statics).await {
            companion.with(|station, now| {
                station.receive(now, robot, News::Unlinked(format!("{url}: {reason}")))
            });
        }
        tokio::time::sleep(RECONNECT_DELAY).await;
    }
}

/// Fails if no link came about; a link reports its own end.
async fn converse(
    companion: &Arc<Companion>,
    entry: &RobotEntry,
    url: &str,
    patience: Duration,
    statics: &StaticFrames,
) -> Result<(), String> {
    let mut topics = connect(url).await.map_err(|error| error.to_string())?;
    // A service call holds up all publishing on its connection.
    let services = match entry.driver {
        Driver::Crazyswarm => Some(connect(url).await.map_err(|error| error.to_string())?),
        _ => None,
    };
    for operation in [
        vec![ros_messages::advertisement(entry)],
        ros_messages::subscriptions(entry, false),
    ]
    .concat()
    {
        topics
            .send(Message::text(operation.to_string()))
            .await
            .map_err(|error| error.to_string())?;
    }
    let (link, orders) = companion.link(&entry.name, entry.driver)?;
    let (sink, stream) = topics.split();
    let (latest, wanted) = watch::channel(Command::Stop);
    let manoeuvres = async {
        match services {
            Some(services) => crazyswarm::manoeuvre(services, entry, &link, wanted).await,
            None => std::future::pending().await,
        }
    };
    let has_heard = AtomicBool::new(true);
    let Err(reason) = tokio::select! {
        end = listen(stream, entry, &link, patience, statics, &has_heard) => end,
        end = publish(sink, entry, orders, &latest, &has_heard) => end,
        end = manoeuvres => end,
    };
    link.close(reason);
    Ok(())
}

async fn listen(
    mut stream: SplitStream<Client>,
    entry: &RobotEntry,
    link: &Link,
    patience: Duration,
    statics: &StaticFrames,
    has_heard: &AtomicBool,
) -> Result<Infallible, String> {
    let frames = entry.fixed_frame.as_ref().zip(entry.robot_frame.as_ref());
    let mut tree = frames.map(|(fixed, robot)| FrameTree::new(fixed, robot, statics.clone()));
    loop {
        let message = tokio::time::timeout(patience, stream.next())
            .await
            .map_err(|_| "rosbridge fell silent")?;
        let message = message
            .ok_or("rosbridge closed the connection")?
            .map_err(|error| error.to_string())?;
        if let Message::Text(text) = message
            && let Some(sample) = tree
                .as_mut()
                .map_or_else(|| ros_messages::sample(&text), |tree| tree.sample(&text))
        {
            has_heard.store(true, Ordering::Relaxed);
            link.report(News::Pose(sample));
        }
    }
}

async fn publish(
    mut sink: SplitSink<Client, Message>,
    entry: &RobotEntry,
    mut orders: UnboundedReceiver<Order>,
    latest: &watch::Sender<Command>,
    has_heard: &AtomicBool,
) -> Result<Infallible, String> {
    // The answers tell a server with no poses from a dead one.
    let mut pings = tokio::time::interval(Duration::from_secs(1));
    let mut checks = tokio::time::interval(RESUBSCRIBE_AFTER);
    checks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    let text = |operation: serde_json::Value| Message::text(operation.to_string());
    loop {
        let messages: Vec<_> = tokio::select! {
            _ = pings.tick() => vec![Message::Ping(Default::default())],
            _ = checks.tick() => match has_heard.swap(false, Ordering::Relaxed) {
                true => Vec::new(),
                false => ros_messages::subscriptions(entry, true).into_iter().map(text).collect(),
            },
            order = orders.recv() => {
                let mut order = order.ok_or("the lab has changed")?;
                // ROS commands do not expire, so one that has been overtaken must not go out.
                while let Ok(newer) = orders.try_recv() {
                    order = newer;
                }
                latest.send_if_modified(|known| std::mem::replace(known, order.command.clone()) != order.command);
                ros_messages::publication(entry, &order.command).into_iter().map(text).collect()
            }
        };
        for message in messages {
            sink.send(message)
                .await
                .map_err(|error| error.to_string())?;
        }
    }
}

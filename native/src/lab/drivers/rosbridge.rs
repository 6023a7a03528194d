//! Robots behind a rosbridge server, each on a connection of its own.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use futures_util::stream::{SplitSink, SplitStream};
use futures_util::{SinkExt, StreamExt};
use tokio::sync::{mpsc::UnboundedReceiver, watch};
use tokio_tungstenite::tungstenite::Message;

use super::{Client, RECONNECT_DELAY, connect, crazyswarm, ros_messages};
use crate::lab::companion::{Companion, Link};
use crate::lab::file::{Driver, RobotEntry};
use crate::lab::protocol::{Command, Order};
use crate::lab::station::News;

/// Keeps the lab's robot number `robot` connected to `url`, for ever.
pub(crate) async fn maintain(companion: Arc<Companion>, robot: usize, url: String) {
    let (entry, patience) = companion.with(|station, _| {
        (
            station.lab.robots[robot].clone(),
            super::patience(&station.lab.safety),
        )
    });
    loop {
        if let Err(reason) = converse(&companion, &entry, &url, patience).await {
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
) -> Result<(), String> {
    let mut topics = connect(url).await.map_err(|error| error.to_string())?;
    // A service call holds up all publishing on its connection.
    let services = match entry.driver {
        Driver::Crazyswarm => Some(connect(url).await.map_err(|error| error.to_string())?),
        _ => None,
    };
    for operation in ros_messages::opening(entry) {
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
    let Err(reason) = tokio::select! {
        end = listen(stream, &link, patience) => end,
        end = publish(sink, entry, orders, &latest) => end,
        end = manoeuvres => end,
    };
    link.close(reason);
    Ok(())
}

async fn listen(
    mut stream: SplitStream<Client>,
    link: &Link,
    patience: Duration,
) -> Result<Infallible, String> {
    loop {
        let message = tokio::time::timeout(patience, stream.next())
            .await
            .map_err(|_| "rosbridge fell silent")?;
        let message = message
            .ok_or("rosbridge closed the connection")?
            .map_err(|error| error.to_string())?;
        if let Message::Text(text) = message
            && let Some(sample) = ros_messages::sample(&text)
        {
            link.report(News::Pose(sample));
        }
    }
}

async fn publish(
    mut sink: SplitSink<Client, Message>,
    entry: &RobotEntry,
    mut orders: UnboundedReceiver<Order>,
    latest: &watch::Sender<Command>,
) -> Result<Infallible, String> {
    // The answers tell a server with no poses from a dead one.
    let mut pings = tokio::time::interval(Duration::from_secs(1));
    loop {
        let message = tokio::select! {
            _ = pings.tick() => Some(Message::Ping(Default::default())),
            order = orders.recv() => {
                let mut order = order.ok_or("the lab has changed")?;
                // ROS commands do not expire, so one that has been overtaken must not go out.
                while let Ok(newer) = orders.try_recv() {
                    order = newer;
                }
                latest.send_if_modified(|known| std::mem::replace(known, order.command) != order.command);
                ros_messages::publication(entry, order.command).map(|message| Message::text(message.to_string()))
            }
        };
        if let Some(message) = message {
            sink.send(message)
                .await
                .map_err(|error| error.to_string())?;
        }
    }
}

//! ROS topics that are only listened to: scans, goals and people. Each has a connection of its own, so that
//! none can hold up a pose or a command.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::time::Instant;
use tokio_tungstenite::tungstenite::Message;

use super::ros_messages::{flattened, placement, stamp};
use super::{RECONNECT_DELAY, connect};
use crate::lab::file::Lab;
use crate::lab::kinematics::Pose;
use crate::lab::orders::{Happening, Place, Request};
use crate::lab::scan::Sweep;
use crate::lab::service::Service;
use crate::lab::station::{News, Operator};

/// A stream's messages that come sooner than this after the last are not read.
const LEAST_PERIOD: Duration = Duration::from_millis(40);
/// The silence after which a stream is subscribed to anew, or else the server is asked whether it lives.
const SILENCE: Duration = Duration::from_secs(2);

#[derive(Debug, Clone)]
enum Purpose {
    Scan {
        robot: usize,
        zero_is_clear: bool,
    },
    /// For a robot, or else for whichever can be there soonest.
    Goal(Option<String>),
    Person,
    People,
}

pub(crate) fn start(service: &Arc<Service>, lab: &Lab) {
    let listen = |url: &String, topic: &String, purpose| {
        drop(tokio::spawn(maintain(
            service.clone(),
            url.clone(),
            topic.clone(),
            purpose,
        )))
    };
    for (robot, entry, url) in lab
        .robots
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some((index, it, it.url.as_ref()?)))
    {
        for lidar in entry.lidar.iter() {
            lidar.topic.iter().for_each(|it| {
                listen(
                    url,
                    it,
                    Purpose::Scan {
                        robot,
                        zero_is_clear: lidar.zero_is_clear,
                    },
                )
            });
        }
        entry
            .goal_topic
            .iter()
            .for_each(|it| listen(url, it, Purpose::Goal(Some(entry.name.clone()))));
    }
    if let Some(ros) = &lab.ros {
        ros.goal_topic
            .iter()
            .for_each(|it| listen(&ros.url, it, Purpose::Goal(None)));
        ros.person_topics
            .iter()
            .for_each(|it| listen(&ros.url, it, Purpose::Person));
        ros.people_topics
            .iter()
            .for_each(|it| listen(&ros.url, it, Purpose::People));
    }
}

async fn maintain(service: Arc<Service>, url: String, topic: String, purpose: Purpose) {
    loop {
        let Err(reason) = converse(&service, &url, &topic, &purpose).await;
        if let Purpose::Scan { robot, .. } = purpose {
            let news = News::Scan(
                None,
                Err(format!("{topic} at {url} cannot be heard: {reason}")),
            );
            service
                .companion
                .with(|station, now| station.receive(now, robot, news));
        }
        tokio::time::sleep(RECONNECT_DELAY).await;
    }
}

async fn converse(
    service: &Service,
    url: &str,
    topic: &str,
    purpose: &Purpose,
) -> Result<Infallible, String> {
    let (kind, is_stream) = match purpose {
        Purpose::Scan { .. } => ("sensor_msgs/LaserScan", true),
        Purpose::Goal(_) => ("geometry_msgs/PoseStamped", false),
        Purpose::Person => ("geometry_msgs/PoseStamped", true),
        Purpose::People => ("geometry_msgs/PoseArray", true),
    };
    let text = |operation: Value| Message::text(operation.to_string());
    let subscription = text(
        json!({"op": "subscribe", "topic": topic, "type": kind, "throttle_rate": 0, "queue_length": 0}),
    );
    let mut socket = connect(url).await.map_err(|error| error.to_string())?;
    let (mut unsent, mut read, mut silences) =
        (vec![subscription.clone()], Instant::now() - LEAST_PERIOD, 0);
    loop {
        for message in unsent.drain(..) {
            socket
                .send(message)
                .await
                .map_err(|error| error.to_string())?;
        }
        match tokio::time::timeout(SILENCE, socket.next()).await {
            Err(_) if silences > 1 => return Err("rosbridge fell silent".into()),
            Err(_) => {
                // A goal would be lost between two subscriptions.
                unsent.extend(
                    [
                        text(json!({"op": "unsubscribe", "topic": topic})),
                        subscription.clone(),
                    ]
                    .into_iter()
                    .filter(|_| is_stream),
                );
                unsent.push(Message::Ping(Default::default()));
                silences += 1;
            }
            Ok(message) => {
                silences = 0;
                if let Message::Text(text) = message
                    .ok_or("rosbridge closed the connection")?
                    .map_err(|error| error.to_string())?
                    && (!is_stream || read.elapsed() >= LEAST_PERIOD)
                {
                    read = Instant::now();
                    hear(service, purpose, &text).await;
                }
            }
        }
    }
}

fn pose(pose: &Value) -> Option<Pose> {
    placement(&pose["position"], &pose["orientation"]).map(flattened)
}

/// A person's orientation may well be left out.
fn point(pose: &Value) -> Option<[f64; 2]> {
    Some([
        pose["position"]["x"].as_f64()?,
        pose["position"]["y"].as_f64()?,
    ])
}

async fn hear(service: &Service, purpose: &Purpose, text: &str) {
    // Some servers write a range with no echo as JSON cannot.
    let mut envelope: Value = serde_json::from_str(text)
        .or_else(|_| {
            serde_json::from_str(
                &text
                    .replace("-Infinity", "0")
                    .replace("Infinity", "null")
                    .replace("NaN", "-1"),
            )
        })
        .unwrap_or_default();
    if envelope["op"].as_str().is_some_and(|it| it != "publish") {
        return;
    }
    let message = envelope.get_mut("msg").map(Value::take).unwrap_or_default();
    let request = match purpose {
        &Purpose::Scan {
            robot,
            zero_is_clear,
        } => {
            let stamp = stamp(&message["header"]["stamp"]);
            let sweep = serde_json::from_value::<Sweep>(message)
                .map_err(|error| format!("its scan is no LaserScan: {error}"));
            let news = News::Scan(stamp, sweep.and_then(|it| it.checked(zero_is_clear)));
            return service
                .companion
                .with(|station, now| station.receive(now, robot, news));
        }
        Purpose::Goal(robot) => pose(&message["pose"])
            .map(|it| Place {
                heading: Some(it.heading),
                ..Place::at([it.x, it.y])
            })
            .map(|goal| match robot.clone() {
                Some(robot) => Request::Goal { robot, goal },
                None => Request::Task {
                    stops: vec![goal],
                    robot: None,
                    patrol: false,
                },
            }),
        Purpose::Person => point(&message["pose"]).map(|it| Request::People { people: vec![it] }),
        Purpose::People => message["poses"].as_array().map(|it| Request::People {
            people: it.iter().filter_map(point).collect(),
        }),
    };
    let answer = match request {
        Some(request) => service
            .foreman
            .ask(Operator::Terminal, request)
            .await
            .map_err(|it| format!("{}. {}", it.message, it.cure)),
        None => Err("it is no pose.".into()),
    };
    if let (Purpose::Goal(robot), Err(reason)) = (purpose, answer) {
        service.foreman.tell(Happening::Refused.said(
            robot.as_deref(),
            format!("A goal from ROS was refused: {reason}"),
        ));
    }
}

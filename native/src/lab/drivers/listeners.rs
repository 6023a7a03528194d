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
    let listen = |url: &String, topics: &[String], purpose: Purpose| {
        for topic in topics {
            let (url, topic) = (url.clone(), topic.clone());
            tokio::spawn(maintain(service.clone(), url, topic, purpose.clone()));
        }
    };
    for (robot, entry) in lab.robots.iter().enumerate() {
        let Some(url) = &entry.url else { continue };
        if let Some(lidar) = &entry.lidar {
            let purpose = Purpose::Scan {
                robot,
                zero_is_clear: lidar.zero_is_clear,
            };
            listen(url, lidar.topic.as_slice(), purpose);
        }
        let purpose = Purpose::Goal(Some(entry.name.clone()));
        listen(url, entry.goal_topic.as_slice(), purpose);
    }
    if let Some(ros) = &lab.ros {
        listen(&ros.url, ros.goal_topic.as_slice(), Purpose::Goal(None));
        listen(&ros.url, &ros.person_topics, Purpose::Person);
        listen(&ros.url, &ros.people_topics, Purpose::People);
    }
}

fn report(service: &Service, robot: usize, news: News) {
    let companion = &service.companion;
    companion.with(|station, now| station.receive(now, robot, news));
}

async fn maintain(service: Arc<Service>, url: String, topic: String, purpose: Purpose) {
    loop {
        let Err(reason) = converse(&service, &url, &topic, &purpose).await;
        if let Purpose::Scan { robot, .. } = purpose {
            let trouble = format!("{topic} at {url} cannot be heard: {reason}");
            report(&service, robot, News::Scan(None, Err(trouble)));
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
                if is_stream {
                    unsent.push(text(json!({"op": "unsubscribe", "topic": topic})));
                    unsent.push(subscription.clone());
                }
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
                    if let Some(message) = publication(&text) {
                        hear(service, purpose, message).await;
                    }
                }
            }
        }
    }
}

fn goal(pose: &Value) -> Option<Place> {
    let pose = flattened(placement(&pose["position"], &pose["orientation"])?);
    Some(Place {
        heading: Some(pose.heading),
        ..Place::at(pose.point())
    })
}

/// A person's orientation may well be left out.
fn point(pose: &Value) -> Option<[f64; 2]> {
    Some([
        pose["position"]["x"].as_f64()?,
        pose["position"]["y"].as_f64()?,
    ])
}

/// What was published; null if the text cannot be read, and `None` if it is another operation.
fn publication(text: &str) -> Option<Value> {
    // Some servers write a range with no echo as JSON cannot.
    let mended = || {
        text.replace("-Infinity", "0")
            .replace("Infinity", "null")
            .replace("NaN", "-1")
    };
    let mut envelope: Value = serde_json::from_str(text)
        .or_else(|_| serde_json::from_str(&mended()))
        .unwrap_or_default();
    let is_published = envelope["op"].as_str().is_none_or(|it| it == "publish");
    is_published.then(|| envelope.get_mut("msg").map(Value::take).unwrap_or_default())
}

async fn hear(service: &Service, purpose: &Purpose, message: Value) {
    let people = match purpose {
        &Purpose::Scan {
            robot,
            zero_is_clear,
        } => {
            let stamp = stamp(&message["header"]["stamp"]);
            let scan = serde_json::from_value::<Sweep>(message)
                .map_err(|error| format!("its scan is no LaserScan: {error}"))
                .and_then(|it| it.checked(zero_is_clear));
            return report(service, robot, News::Scan(stamp, scan));
        }
        Purpose::Goal(robot) => {
            if let Err(reason) = send(service, robot.clone(), goal(&message["pose"])).await {
                let message = format!("A goal from ROS was refused: {reason}");
                let refusal = Happening::Refused.said(robot.as_deref(), message);
                service.foreman.tell(refusal);
            }
            return;
        }
        Purpose::Person => point(&message["pose"]).map(|it| vec![it]),
        Purpose::People => message["poses"]
            .as_array()
            .map(|it| it.iter().filter_map(point).collect()),
    };
    if let Some(people) = people {
        let request = Request::People { people };
        // A tracker cannot be told of a refusal.
        let _ = service.foreman.ask(Operator::Terminal, request).await;
    }
}

/// Sends a robot to a goal at once, or else queues that for any.
async fn send(service: &Service, robot: Option<String>, goal: Option<Place>) -> Result<(), String> {
    let goal = goal.ok_or("it is no pose.")?;
    let request = match robot {
        Some(robot) => Request::Goal { robot, goal },
        None => Request::Task {
            stops: vec![goal],
            robot: None,
            patrol: false,
        },
    };
    let answer = service.foreman.ask(Operator::Terminal, request).await;
    answer
        .map(drop)
        .map_err(|it| format!("{}. {}", it.message, it.cure))
}

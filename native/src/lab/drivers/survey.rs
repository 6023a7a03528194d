//! Asks rosapi which topics there are. rosbridge itself never says that a topic or a type is wrong.

use std::collections::HashMap;
use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::Message;

use super::{connect, ros_messages};
use crate::lab::file::{Lab, RobotEntry};

/// A server without rosapi may never answer.
const PATIENCE: Duration = Duration::from_millis(1500);

/// Each topic's type.
type Topics = HashMap<String, String>;

/// A line for each topic of the lab file that ROS lacks, or has with another type. It must be taken
/// before the drivers connect, since they create what they name.
pub(crate) async fn discrepancies(lab: &Lab) -> Vec<String> {
    let (mut servers, mut lines) = (HashMap::new(), Vec::new());
    for entry in &lab.robots {
        let Some(url) = &entry.url else { continue };
        if !servers.contains_key(url) {
            servers.insert(
                url,
                tokio::time::timeout(PATIENCE, topics(url))
                    .await
                    .ok()
                    .flatten(),
            );
        }
        lines.extend(
            servers[url]
                .iter()
                .flat_map(|topics| compare(entry, topics)),
        );
    }
    lines
}

async fn topics(url: &str) -> Option<Topics> {
    let mut socket = connect(url).await.ok()?;
    let request = json!({"op": "call_service", "service": "/rosapi/topics", "args": {}});
    socket.send(Message::text(request.to_string())).await.ok()?;
    loop {
        let answer: Value =
            serde_json::from_slice(&socket.next().await?.ok()?.into_data()).unwrap_or_default();
        if answer["op"] == "service_response" {
            let [names, types] = ["topics", "types"].map(|key| {
                serde_json::from_value::<Vec<String>>(answer["values"][key].clone()).ok()
            });
            return Some(
                names?
                    .into_iter()
                    .zip(types?.iter().map(|kind| kind.replace("/msg/", "/")))
                    .collect(),
            );
        }
    }
}

fn compare(entry: &RobotEntry, topics: &Topics) -> impl Iterator<Item = String> {
    let wanted = [
        (
            "command",
            entry.topic_of_commands(),
            ros_messages::command_type(entry),
        ),
        (
            "pose",
            entry.topic_of_poses(),
            ros_messages::pose_type(entry),
        ),
    ];
    wanted.into_iter().filter_map(move |(what, topic, kind)| {
        let (name, topic) = (&entry.name, format!("/{}", topic.trim_start_matches('/')));
        match topics.get(&topic) {
            Some(found) if found == kind => None,
            Some(found) => Some(format!("The {what}_type of {name} is {kind}, but ROS has {topic} as {found}.")),
            None => {
                let mut others: Vec<_> = topics.iter().filter(|(_, found)| *found == kind).map(|(topic, _)| topic.as_str()).collect();
                others.sort_unstable();
                let others = if others.is_empty() { "none".into() } else { others.join(", ") };
                Some(format!("ROS does not list {topic}, the {what}_topic of {name}. Its topics of that type: {others}."))
            }
        }
    })
}

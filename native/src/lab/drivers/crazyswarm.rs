//! Take-off and landing, which Crazyswarm2 offers as services.

use std::convert::Infallible;
use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::watch;
use tokio_tungstenite::tungstenite::Message;

use super::Client;
use crate::lab::companion::Link;
use crate::lab::file::RobotEntry;
use crate::lab::protocol::Command;
use crate::lab::station::{News, SPIN_UP};

/// A setpoint that arrives after `land` cancels it, so those on their way get this long.
const DRAIN_TIME: Duration = Duration::from_millis(100);
/// Short enough to try `land` again before a Crazyflie without setpoints falls, after 2 s.
const CALL_TIMEOUT: Duration = Duration::from_millis(700);

/// Calls the services for each take-off or landing that becomes the `wanted` command.
pub(super) async fn manoeuvre(
    socket: Client,
    entry: &RobotEntry,
    link: &Link,
    mut wanted: watch::Receiver<Command>,
) -> Result<Infallible, String> {
    let mut services = Services {
        socket,
        entry,
        calls: 0,
    };
    loop {
        tokio::select! {
            changed = wanted.changed() => changed.map_err(|error| error.to_string())?,
            message = services.receive() => {
                message?;
                continue;
            }
        }
        let command = wanted.borrow_and_update().clone();
        match command {
            Command::TakeOff { height, duration } => {
                // The simulator and older servers have no such service, and need none.
                if services
                    .call([("arm", "Arm", json!({"arm": true}))])
                    .await?
                {
                    tokio::time::sleep(Duration::from_secs_f64(SPIN_UP)).await;
                }
                let take_off = ("takeoff", "Takeoff", climb(height, duration));
                if *wanted.borrow() == command && !services.call([take_off]).await? {
                    link.report(News::Fault("the takeoff service failed".into()));
                }
            }
            Command::Land { height, duration } => {
                tokio::time::sleep(DRAIN_TIME).await;
                // The motors are off from the notice until `land`, so nothing waits between them.
                let notice = json!({"group_mask": 0, "remain_valid_millisecs": 100});
                let both = [
                    ("notify_setpoints_stop", "NotifySetpointsStop", notice),
                    ("land", "Land", climb(height, duration)),
                ];
                if *wanted.borrow() == command && !services.call(both).await? {
                    link.report(News::Fault("the landing services failed".into()));
                    wanted.mark_changed();
                }
            }
            _ => {}
        }
    }
}

fn climb(height: f64, duration: f64) -> Value {
    let duration = Duration::from_secs_f64(duration);
    json!({"group_mask": 0, "height": height, "duration": {"sec": duration.as_secs(), "nanosec": duration.subsec_nanos()}})
}

struct Services<'a> {
    socket: Client,
    entry: &'a RobotEntry,
    calls: u64,
}

impl Services<'_> {
    /// Sends these calls together, each a name, a type and arguments. Tells whether all answered in
    /// time, and with success. Fails if the connection does.
    async fn call<const N: usize>(
        &mut self,
        calls: [(&str, &str, Value); N],
    ) -> Result<bool, String> {
        let mut unanswered = Vec::new();
        for (name, kind, args) in calls {
            self.calls += 1;
            let id = self.calls.to_string();
            let (service, kind) = (
                self.entry.crazyswarm_name(name),
                format!("crazyflie_interfaces/{kind}"),
            );
            let request = json!({"op": "call_service", "id": id, "service": service, "type": kind, "args": args});
            (self.socket.feed(Message::text(request.to_string())).await)
                .map_err(|error| error.to_string())?;
            unanswered.push(id);
        }
        self.socket
            .flush()
            .await
            .map_err(|error| error.to_string())?;
        let answer = async {
            let mut succeeded = true;
            while !unanswered.is_empty() {
                let message = self.receive().await?;
                let is_answered =
                    |id: &mut String| message["op"] == "service_response" && message["id"] == *id;
                if unanswered.extract_if(.., is_answered).count() > 0 {
                    succeeded &= message["result"] == true;
                }
            }
            Ok(succeeded)
        };
        tokio::time::timeout(CALL_TIMEOUT, answer)
            .await
            .unwrap_or(Ok(false))
    }

    async fn receive(&mut self) -> Result<Value, String> {
        let message = self
            .socket
            .next()
            .await
            .ok_or("rosbridge closed the connection")?;
        Ok(
            serde_json::from_slice(&message.map_err(|error| error.to_string())?.into_data())
                .unwrap_or_default(),
        )
    }
}

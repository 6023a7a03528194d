//! Simulated robots on the far end of real sockets.

mod body;

pub(crate) use body::Body;

use std::collections::VecDeque;
use std::convert::Infallible;
use std::time::{Duration, Instant};

use fastrand::Rng;
use futures_util::{SinkExt, StreamExt};
use leeway::Scenario;
use tokio::time::MissedTickBehavior;
use tokio_tungstenite::tungstenite::{self, Message};

use super::drivers::{Client, RECONNECT_DELAY, connect};
use super::kinematics::Pose;
use super::protocol::{FromRobot, VERSION};
use crate::commands::between;
use crate::error::{CommandError, Result};
use crate::terminal;

#[derive(Debug, Clone, Copy, clap::Args)]
pub(crate) struct Conditions {
    /// The disturbance at each step, as a share of the scenario's bound
    #[arg(long, value_name = "SHARE", default_value_t = 0.5, value_parser = between(0.0, 1000.0))]
    noise: f64,
    /// The time constant of the motors
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = between(0.0, 5.0))]
    motor_lag: f64,
    /// The share by which the motors are too slow
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = between(0.0, 0.9))]
    gain_error: f64,
    /// The most that a reported coordinate or heading is off
    #[arg(long, value_name = "SIZE", default_value_t = 0.0, value_parser = between(0.0, 1.0))]
    pose_noise: f64,
    /// How long each message takes, either way
    #[arg(long, value_name = "SECONDS", default_value_t = 0.01, value_parser = between(0.0, 5.0))]
    lag: f64,
    /// The share of messages that are lost, either way
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = between(0.0, 1.0))]
    dropouts: f64,
    /// Poses a second
    #[arg(long, value_name = "HERTZ", default_value_t = 50.0, value_parser = between(1.0, 500.0))]
    rate: f64,
    /// The seed of all that is random
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

/// Runs every robot of the scenario against the companion at `url`, until one is refused for good.
pub(crate) async fn simulate(
    scenario: &Scenario,
    url: &str,
    token: &str,
    conditions: Conditions,
) -> Result<Infallible> {
    let scenario = scenario.resolved()?;
    let mut seeds = Rng::with_seed(conditions.seed);
    let mut lives = Vec::new();
    for (index, agent) in scenario.agents.iter().enumerate() {
        let name = agent.name.clone().unwrap_or_default();
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs([("name", name.as_str()), ("token", token)])
            .finish();
        let mut body = Body::new(&scenario, index, conditions.noise, seeds.fork())?;
        (body.motor.lag, body.motor.gain) = (conditions.motor_lag, 1.0 - conditions.gain_error);
        let robot = Robot {
            name,
            body,
            conditions,
            rng: seeds.fork(),
            born: Instant::now(),
        };
        lives.push(Box::pin(robot.live(format!(
            "{}/robot/{VERSION}?{query}",
            url.trim_end_matches('/')
        ))));
    }
    futures_util::future::select_all(lives).await.0
}

struct Robot {
    name: String,
    body: Body,
    conditions: Conditions,
    rng: Rng,
    born: Instant,
}

impl Robot {
    async fn live(mut self, url: String) -> Result<Infallible> {
        let mut complaint = String::new();
        loop {
            let reason = match connect(&url).await {
                Ok(socket) => {
                    let Err(reason) = self.converse(socket).await;
                    self.body.advance(self.now());
                    self.body.abandon();
                    reason
                }
                Err(tungstenite::Error::Http(response)) => {
                    let reason = format!(
                        "{}: {}",
                        response.status(),
                        String::from_utf8_lossy(response.body().as_deref().unwrap_or_default())
                    );
                    // A conflict passes when the old connection times out.
                    if response.status() != tungstenite::http::StatusCode::CONFLICT {
                        return Err(CommandError::Other(format!(
                            "the companion refused {}: {reason}",
                            self.name
                        )));
                    }
                    reason
                }
                Err(error @ (tungstenite::Error::Url(_) | tungstenite::Error::HttpFormat(_))) => {
                    return Err(CommandError::Input(format!(
                        "--url: {error}. Give the ws:// address that the companion printed."
                    )));
                }
                Err(error) => error.to_string(),
            };
            if reason != complaint {
                terminal::note(&format!(
                    "{} is not connected, and keeps trying: {reason}",
                    self.name
                ));
                complaint = reason;
            }
            tokio::time::sleep(RECONNECT_DELAY).await;
        }
    }

    fn now(&self) -> f64 {
        self.born.elapsed().as_secs_f64()
    }

    fn is_lost(&mut self) -> bool {
        self.rng.f64() < self.conditions.dropouts
    }

    async fn converse(&mut self, mut socket: Client) -> std::result::Result<Infallible, String> {
        let mut ticks = tokio::time::interval(Duration::from_secs_f64(1.0 / self.conditions.rate));
        ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
        // Poses on their way, and when each arrives.
        let mut in_flight: VecDeque<(Instant, FromRobot)> = VecDeque::new();
        loop {
            let arrival = in_flight.front().map(|(arrival, _)| *arrival);
            tokio::select! {
                biased;
                message = socket.next() => match message.ok_or("the connection closed")?.map_err(|error| error.to_string())? {
                    Message::Text(text) if !self.is_lost() => {
                        let order = serde_json::from_str(&text).map_err(|error| error.to_string())?;
                        self.body.receive(self.now() + self.conditions.lag, order);
                    }
                    Message::Close(Some(frame)) => return Err(frame.reason.to_string()),
                    _ => {}
                },
                () = tokio::time::sleep_until(arrival.unwrap_or(self.born).into()), if arrival.is_some() => {
                    let pose = in_flight.pop_front().map(|(_, pose)| pose);
                    let text = serde_json::to_string(&pose).map_err(|error| error.to_string())?;
                    socket.send(Message::text(text)).await.map_err(|error| error.to_string())?;
                }
                _ = ticks.tick() => {
                    let pose = self.measure().ok_or("its command expired")?;
                    if !self.is_lost() {
                        in_flight.push_back((Instant::now() + Duration::from_secs_f64(self.conditions.lag), pose));
                    }
                }
            }
        }
    }

    fn measure(&mut self) -> Option<FromRobot> {
        let now = self.now();
        let [x, y, z, heading] = [(); 4].map(|()| 2.0 * self.rng.f64() - 1.0);
        self.body.advance(now).then(|| {
            FromRobot::pose(
                now,
                self.body
                    .pose
                    .plus(self.conditions.pose_noise, Pose { x, y, z, heading }),
            )
        })
    }
}

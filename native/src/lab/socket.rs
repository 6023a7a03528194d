//! The two halves of a WebSocket that the companion has accepted. Errors say why it has to close.

use std::time::{Duration, Instant};

use axum::extract::ws::{CloseFrame, Message, WebSocket, close_code};
use futures_util::stream::{SplitSink, SplitStream};
use futures_util::{SinkExt, StreamExt};
use serde::Serialize;

/// Seconds' worth of messages that may come at once.
const BURST: f64 = 2.0;
/// What a close frame holds.
const LONGEST_REASON: usize = 123;

/// `rate` is the most messages a second that the other end may send.
pub(crate) fn split(socket: WebSocket, rate: f64) -> (Incoming, Outgoing) {
    let (sink, stream) = socket.split();
    (
        Incoming {
            stream,
            rate,
            credit: rate * BURST,
            counted: Instant::now(),
        },
        Outgoing(sink),
    )
}

pub(crate) struct Incoming {
    stream: SplitStream<WebSocket>,
    rate: f64,
    credit: f64,
    counted: Instant,
}

impl Incoming {
    /// Counts so many messages against its rate.
    pub fn count(&mut self, messages: f64) -> Result<(), String> {
        let waited = std::mem::replace(&mut self.counted, Instant::now()).elapsed();
        self.credit =
            (self.credit + self.rate * waited.as_secs_f64()).min(self.rate * BURST) - messages;
        (self.credit >= 0.0)
            .then_some(())
            .ok_or_else(|| format!("more than {} messages a second", self.rate))
    }

    /// The next text or binary message.
    pub async fn next(&mut self) -> Result<Message, String> {
        loop {
            let message = match self.stream.next().await {
                Some(Ok(Message::Close(_))) | None => return Err("the connection closed".into()),
                Some(message) => message.map_err(|error| error.to_string())?,
            };
            self.count(1.0)?;
            // A peer that never pauses must not keep the thread from others.
            tokio::task::yield_now().await;
            if matches!(message, Message::Text(_) | Message::Binary(_)) {
                return Ok(message);
            }
        }
    }
}

pub(crate) struct Outgoing(SplitSink<WebSocket, Message>);

impl Outgoing {
    pub async fn send(&mut self, message: &impl Serialize) -> Result<(), String> {
        let text = serde_json::to_string(message).map_err(|error| error.to_string())?;
        self.0
            .send(Message::text(text))
            .await
            .map_err(|error| error.to_string())
    }

    pub async fn close(mut self, reason: &str) {
        let reason = reason[..reason.floor_char_boundary(LONGEST_REASON)].into();
        let farewell = self.0.send(Message::Close(Some(CloseFrame {
            code: close_code::POLICY,
            reason,
        })));
        // The other end may well be gone.
        let _ = tokio::time::timeout(Duration::from_secs(1), farewell).await;
    }
}

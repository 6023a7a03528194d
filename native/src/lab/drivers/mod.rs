//! The ways to reach a robot. A driver holds a `Link`, reports poses through it, and turns the
//! orders that it receives into its robot's messages.

mod crazyswarm;
pub(crate) mod json;
pub(crate) mod listeners;
pub(crate) mod ros_messages;
pub(crate) mod rosbridge;
pub(crate) mod survey;
mod tf;

pub(crate) use tf::StaticFrames;

use std::time::Duration;

use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::{self, protocol::WebSocketConfig};
use tokio_tungstenite::{MaybeTlsStream, WebSocketStream};

use super::file::Safety;

pub(crate) type Client = WebSocketStream<MaybeTlsStream<TcpStream>>;

pub(crate) const RECONNECT_DELAY: Duration = Duration::from_millis(200);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// Bytes; enough for the frames or the topics of a whole fleet.
const LARGEST_MESSAGE: usize = 1 << 20;
const READ_BUFFER: usize = 1 << 15;

pub(crate) async fn connect(url: &str) -> Result<Client, tungstenite::Error> {
    let config = WebSocketConfig::default()
        .max_message_size(Some(LARGEST_MESSAGE))
        .max_frame_size(Some(LARGEST_MESSAGE))
        .read_buffer_size(READ_BUFFER);
    let attempt = tokio_tungstenite::connect_async_with_config(url, Some(config), true);
    let attempt = tokio::time::timeout(CONNECT_TIMEOUT, attempt).await;
    Ok(attempt.map_err(std::io::Error::from)??.0)
}

/// The silence after which a connection is given up, to make room for a new one. A run has
/// stopped long before.
fn patience(safety: &Safety) -> Duration {
    Duration::from_secs_f64(safety.pose_timeout + 3.0)
}

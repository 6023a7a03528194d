//! The far end of a socket, on a thread: it keeps what it hears, and says what the test sets.

use std::io::ErrorKind;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::{Error, Message};

use crate::companion::Socket;

const PERIOD: Duration = Duration::from_millis(20);

/// Until the socket closes or `speak` gives `None`: passes on each message and its answer, if
/// any; and every 20 ms, sends what `speak` has to say at that time.
pub fn converse(
    mut socket: Socket,
    mut hear: impl FnMut(Value) -> Option<Value>,
    mut speak: impl FnMut(f64) -> Option<Vec<Value>>,
) {
    socket.get_ref().set_read_timeout(Some(PERIOD / 4)).unwrap();
    let (began, mut spoken) = (Instant::now(), Instant::now());
    loop {
        let mut words = match socket.read() {
            Ok(Message::Text(text)) => Vec::from_iter(hear(serde_json::from_str(&text).unwrap())),
            Ok(_) => Vec::new(),
            Err(Error::Io(error)) if error.kind() == ErrorKind::WouldBlock => Vec::new(),
            Err(_) => return,
        };
        if spoken.elapsed() >= PERIOD {
            spoken = Instant::now();
            let Some(more) = speak(began.elapsed().as_secs_f64()) else {
                return;
            };
            words.extend(more);
        }
        for word in words {
            // What has already come is still to be read.
            let _ = socket.send(Message::text(word.to_string()));
        }
    }
}

#[derive(Default)]
pub struct Strings {
    /// Sent again and again, with the time if it is a pose; nothing if null.
    pub says: Value,
    pub hangs_up: bool,
    /// The types of the commands so far, each run of the same as one.
    pub heard: Vec<String>,
}

/// A robot of the JSON protocol that stands where it is put, and climbs in no time.
pub struct Puppet(Arc<Mutex<Strings>>);

impl Puppet {
    pub fn new(socket: Socket, y: f64) -> Self {
        let says = json!({"type": "pose", "x": 0, "y": y, "heading": 0});
        let strings = Arc::new(Mutex::new(Strings {
            says,
            ..Strings::default()
        }));
        let own = strings.clone();
        std::thread::spawn(move || {
            let hear = |command: Value| {
                let mut strings = own.lock().unwrap();
                if command["height"].is_number() && strings.says["type"] == "pose" {
                    strings.says["z"] = command["height"].clone();
                }
                strings.heard.push(command["type"].as_str().unwrap().into());
                strings.heard.dedup();
                None
            };
            converse(socket, hear, |time| {
                let strings = own.lock().unwrap();
                let mut message = strings.says.clone();
                if message["type"] == "pose" {
                    message["time"] = time.into();
                }
                (!strings.hangs_up)
                    .then(|| Vec::from_iter(Some(message).filter(|message| !message.is_null())))
            });
        });
        Self(strings)
    }

    pub fn pull(&self, change: impl FnOnce(&mut Strings)) {
        change(&mut self.0.lock().unwrap());
    }

    pub fn heard(&self) -> String {
        self.0.lock().unwrap().heard.join(" ")
    }
}

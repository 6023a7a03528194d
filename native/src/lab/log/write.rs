//! Writes a log on a thread of its own, so that a slow disk never delays a command.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant, SystemTime};

use mcap::{McapResult, WriteOptions, Writer, records::MessageHeader};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Map, Value};

use super::*;
use crate::lab::mission::Mission;

/// A crash loses at most the first of these; a power cut, the second.
const FLUSH_EVERY: Duration = Duration::from_millis(50);
const SYNC_EVERY: Duration = Duration::from_secs(2);

pub(crate) struct LogWriter {
    pub path: PathBuf,
    records: mpsc::Sender<(f64, Record)>,
    failure: Arc<OnceLock<String>>,
    thread: JoinHandle<()>,
}

impl LogWriter {
    /// Begins a log in `folder`, named after the time. `now` is that time on the station's clock.
    pub fn create(folder: &Path, lab: String, mission: Arc<Mission>, now: f64) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        let began = SystemTime::now();
        let name = humantime::format_rfc3339_millis(began)
            .to_string()
            .replace(':', "-");
        let path = folder.join(name + EXTENSION);
        let file = File::create_new(&path)?;
        let epoch = began
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default()
            .as_nanos() as u64;
        let stamp = move |time: f64| epoch + ((time - now).max(0.0) * 1e9) as u64;
        let (records, queue) = mpsc::channel();
        let failure = Arc::new(OnceLock::new());
        let slot = failure.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            let header = Header {
                version: VERSION,
                lab,
                plan: &mission.plan,
            };
            if let Err(error) = write(&file, &header, epoch, &queue, stamp) {
                slot.get_or_init(|| error.to_string());
            }
        })?;
        Ok(Self {
            path,
            records,
            failure,
            thread,
        })
    }

    pub fn add(&self, time: f64, record: Record) {
        // After a failure the thread is gone, and `failure` says why.
        let _ = self.records.send((time, record));
    }

    pub fn failure(&self) -> Option<String> {
        self.failure.get().cloned()
    }

    /// Waits until the file is complete, and returns the failure if there was one.
    pub fn finish(self) -> Option<String> {
        drop(self.records);
        let _ = self.thread.join();
        self.failure.get().cloned()
    }
}

type Mcap<'a> = Writer<BufWriter<&'a File>>;

fn write(
    file: &File,
    header: &impl Serialize,
    epoch: u64,
    queue: &mpsc::Receiver<(f64, Record)>,
    stamp: impl Fn(f64) -> u64,
) -> McapResult<()> {
    // A chunk can be read only once it is closed, so there are none.
    let mut mcap = WriteOptions::new()
        .use_chunks(false)
        .create(BufWriter::new(file))?;
    let run = add_channel::<Header<Map<String, Value>>>(&mut mcap, RUN_TOPIC)?;
    let events = add_channel::<Event>(&mut mcap, EVENT_TOPIC)?;
    let poses = add_channel::<PoseRecord>(&mut mcap, POSE_TOPIC)?;
    let commands = add_channel::<CommandRecord>(&mut mcap, COMMAND_TOPIC)?;
    let steps = add_channel::<StepRecord>(&mut mcap, STEP_TOPIC)?;
    add_message(&mut mcap, run, epoch, header)?;
    let mut synced = Instant::now();
    'run: while let Ok(first) = queue.recv() {
        for (time, record) in std::iter::once(first).chain(queue.try_iter()) {
            let channel = match record {
                Record::Event(_) => events,
                Record::Pose(_) => poses,
                Record::Command(_) => commands,
                Record::Step(_) => steps,
            };
            add_message(&mut mcap, channel, stamp(time), &record)?;
            if record == Record::Event(Event::Settled) {
                break 'run;
            }
        }
        mcap.flush()?;
        if synced.elapsed() > SYNC_EVERY {
            file.sync_data()?;
            synced = Instant::now();
        }
        std::thread::sleep(FLUSH_EVERY);
    }
    mcap.finish()?;
    io::Write::flush(&mut mcap.into_inner())?;
    Ok(file.sync_data()?)
}

fn add_channel<T: JsonSchema>(mcap: &mut Mcap, topic: &str) -> McapResult<u16> {
    // Log viewers do not follow references.
    let settings = schemars::generate::SchemaSettings::draft07()
        .with(|settings| settings.inline_subschemas = true);
    let schema = settings.into_generator().into_root_schema_for::<T>();
    let name = format!("leeway.{}", T::schema_name());
    let schema = mcap.add_schema(
        &name,
        "jsonschema",
        schema.as_value().to_string().as_bytes(),
    )?;
    mcap.add_channel(schema, topic, "json", &BTreeMap::new())
}

fn add_message(
    mcap: &mut Mcap,
    channel_id: u16,
    time: u64,
    message: &impl Serialize,
) -> McapResult<()> {
    let header = MessageHeader {
        channel_id,
        sequence: 0,
        log_time: time,
        publish_time: time,
    };
    mcap.write_to_known_channel(
        &header,
        &serde_json::to_vec(message).map_err(io::Error::from)?,
    )
}

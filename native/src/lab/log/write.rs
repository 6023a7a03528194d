//! Writes a log on a thread of its own, so that a slow disk never delays a command.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant, SystemTime};

use mcap::{McapResult, WriteOptions, Writer, records::MessageHeader};

use super::scene::{Painter, SceneUpdate};
use super::*;
use crate::lab::file::Lab;

/// A crash loses at most the first of these; a power cut, the second.
const FLUSH_EVERY: Duration = Duration::from_millis(50);
const SYNC_EVERY: Duration = Duration::from_secs(2);

/// After this, work with no plan goes on in a new file.
const LONGEST_FILE: Duration = Duration::from_secs(900);
const SEEN_SCENE_TOPIC: &str = "/leeway/scene/seen";
const PLAN_SCENE_TOPIC: &str = "/leeway/scene/plan";
const ROBOTS_SCENE_TOPIC: &str = "/leeway/scene/robots";

pub(crate) struct LogWriter {
    pub path: PathBuf,
    records: mpsc::Sender<(f64, Record)>,
    failure: Arc<OnceLock<String>>,
    thread: JoinHandle<()>,
}

impl LogWriter {
    /// Begins a log, named after the time, and waits until its first message is on the disk. `now` is
    /// that time on the station's clock.
    pub fn create(lab: &Lab, plan: Option<&Plan>, now: f64) -> io::Result<Self> {
        fs::create_dir_all(&lab.logs)?;
        let epoch = SystemTime::now()
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default()
            .as_nanos() as u64;
        let (path, mut log) = OpenFile::create(lab, plan, epoch)?;
        // The index of a file is held in memory until its end.
        let endless = plan.is_none().then(|| lab.clone());
        let stamp = move |time: f64| epoch + ((time - now).max(0.0) * 1e9) as u64;
        let (records, queue) = mpsc::channel();
        let failure = Arc::new(OnceLock::new());
        let slot = failure.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            if let Err(error) = log.fill(&queue, stamp, endless.as_ref()) {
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

    /// Removes the log of a run that never began.
    pub fn discard(self) {
        let path = self.path.clone();
        self.finish();
        let _ = fs::remove_file(path);
    }

    /// Waits until the file is complete, and returns the failure if there was one.
    pub fn finish(self) -> Option<String> {
        drop(self.records);
        let _ = self.thread.join();
        self.failure.get().cloned()
    }
}

struct OpenFile {
    mcap: Writer<BufWriter<File>>,
    file: File,
    channels: BTreeMap<&'static str, u16>,
    painter: Painter,
    began: u64,
}

impl OpenFile {
    /// It is named after its `time`, in nanoseconds since 1970.
    fn create(lab: &Lab, plan: Option<&Plan>, time: u64) -> io::Result<(PathBuf, Self)> {
        let name =
            humantime::format_rfc3339_millis(SystemTime::UNIX_EPOCH + Duration::from_nanos(time));
        let path = lab
            .logs
            .join(name.to_string().replace(':', "-") + EXTENSION);
        let log = Self::begin(File::create_new(&path)?, lab, plan, time).map_err(|error| {
            // An empty log would only be in the way.
            let _ = fs::remove_file(&path);
            io::Error::other(error)
        })?;
        Ok((path, log))
    }

    fn begin(file: File, lab: &Lab, plan: Option<&Plan>, time: u64) -> McapResult<Self> {
        // Each flush closes a chunk, and nothing that is written is ever changed.
        let options = WriteOptions::new().disable_seeking(true);
        let mut log = Self {
            mcap: options.create(BufWriter::new(file.try_clone()?))?,
            file,
            channels: BTreeMap::new(),
            painter: Painter::new(lab),
            began: time,
        };
        let header = Header {
            version: VERSION,
            lab: lab.name.clone(),
            plan,
        };
        log.open::<Header<Map<String, Value>>>("leeway", RUN_TOPIC)?;
        log.open::<Event>("leeway", EVENT_TOPIC)?;
        log.open::<PoseRecord>("leeway", POSE_TOPIC)?;
        log.open::<CommandRecord>("leeway", COMMAND_TOPIC)?;
        log.open::<StepRecord>("leeway", STEP_TOPIC)?;
        log.open::<PlanRecord>("leeway", PLAN_TOPIC)?;
        log.open::<SceneUpdate>("foxglove", PLAN_SCENE_TOPIC)?;
        log.open::<SceneUpdate>("foxglove", ROBOTS_SCENE_TOPIC)?;
        log.open::<Notice>("leeway", NOTICE_TOPIC)?;
        log.open::<Seen>("leeway", SEEN_TOPIC)?;
        log.open::<SceneUpdate>("foxglove", SEEN_SCENE_TOPIC)?;
        log.write(RUN_TOPIC, time, &header)?;
        if lab.map.is_some() {
            log.write(PLAN_SCENE_TOPIC, time, &scene::map(time, lab))?;
        }
        if let Some(plan) = plan {
            log.write(PLAN_SCENE_TOPIC, time, &log.painter.plan(time, plan))?;
        }
        log.mcap.flush()?;
        log.file.sync_data()?;
        Ok(log)
    }

    fn fill(
        &mut self,
        queue: &mpsc::Receiver<(f64, Record)>,
        stamp: impl Fn(f64) -> u64,
        endless: Option<&Lab>,
    ) -> McapResult<()> {
        let mut synced = Instant::now();
        'run: while let Ok(first) = queue.recv() {
            for (time, record) in std::iter::once(first).chain(queue.try_iter()) {
                if let Some(lab) =
                    endless.filter(|_| stamp(time) > self.began + LONGEST_FILE.as_nanos() as u64)
                {
                    self.mcap.finish()?;
                    *self = Self::create(lab, None, stamp(time))?.1;
                }
                self.add(stamp(time), &record)?;
                if record == Record::Event(Event::Settled) {
                    break 'run;
                }
            }
            self.mcap.flush()?;
            if synced.elapsed() > SYNC_EVERY {
                self.file.sync_data()?;
                synced = Instant::now();
            }
            std::thread::sleep(FLUSH_EVERY);
        }
        self.mcap.finish()?;
        Ok(self.file.sync_data()?)
    }

    fn add(&mut self, time: u64, record: &Record) -> McapResult<()> {
        let topic = match record {
            Record::Event(_) => EVENT_TOPIC,
            Record::Command(_) => COMMAND_TOPIC,
            Record::Step(_) => STEP_TOPIC,
            Record::Notice(_) => NOTICE_TOPIC,
            Record::Seen(seen) => {
                self.write(SEEN_SCENE_TOPIC, time, &scene::seen(time, seen))?;
                SEEN_TOPIC
            }
            Record::Pose(pose) => {
                if let Some(drawing) = self.painter.robot(time, pose) {
                    self.write(ROBOTS_SCENE_TOPIC, time, &drawing)?;
                }
                POSE_TOPIC
            }
            Record::Plan(leg) => {
                self.write(PLAN_SCENE_TOPIC, time, &self.painter.plan(time, &leg.plan))?;
                PLAN_TOPIC
            }
        };
        self.write(topic, time, record)
    }

    fn open<T: JsonSchema>(&mut self, package: &str, topic: &'static str) -> McapResult<()> {
        let (name, text) = (
            format!("{package}.{}", T::schema_name()),
            schema::for_viewers::<T>().to_string(),
        );
        let schema = self.mcap.add_schema(&name, "jsonschema", text.as_bytes())?;
        let channel = self
            .mcap
            .add_channel(schema, topic, "json", &BTreeMap::new())?;
        self.channels.insert(topic, channel);
        Ok(())
    }

    fn write(&mut self, topic: &str, time: u64, message: &impl Serialize) -> McapResult<()> {
        let header = MessageHeader {
            channel_id: self.channels[topic],
            sequence: 0,
            log_time: time,
            publish_time: time,
        };
        self.mcap.write_to_known_channel(
            &header,
            &serde_json::to_vec(message).map_err(io::Error::from)?,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lab::log::{RunLog, list};
    use crate::lab::orders::Happening;

    #[test]
    fn long_work_goes_on_in_new_files_that_each_open() {
        let folder = tempfile::tempdir().unwrap();
        let log = LogWriter::create(
            &Lab {
                logs: folder.path().into(),
                ..Lab::default()
            },
            None,
            0.0,
        )
        .unwrap();
        for time in [1.0, 800.0, 1000.0] {
            log.add(time, Record::Notice(Happening::Done.said(None, "")));
        }
        assert_eq!(log.finish(), None);
        let count = |name: &String| {
            RunLog::read(&fs::read(folder.path().join(name)).unwrap())
                .unwrap()
                .records
                .len()
        };
        assert_eq!(
            list(folder.path()).iter().map(count).collect::<Vec<_>>(),
            [1, 2]
        );
    }
}

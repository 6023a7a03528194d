//! Reads a log, as far as it goes if a crash cut it short.

use std::path::Path;

use leeway::Error;
use mcap::{MessageStream, read::Options};
use serde_json::{from_slice, value::RawValue};

use super::*;

pub(crate) struct RunLog {
    /// The first plan; none for an identification, or for work in the loop.
    pub plan: Option<Plan>,
    /// With the seconds since arming.
    pub records: Vec<(f64, Record)>,
}

impl RunLog {
    pub const MOST_BYTES: usize = 1 << 31;

    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let not_a_log = || {
            Error::new(
                "",
                "this is not a run log",
                "Give an .mcap file that Leeway wrote during a run.",
            )
        };
        let stream = MessageStream::new_with_options(bytes, Options::IgnoreEndMagic.into());
        let mut messages = stream.map_err(|_| not_a_log())?.map_while(Result::ok);
        let first = messages
            .find(|message| message.channel.topic == RUN_TOPIC)
            .ok_or_else(not_a_log)?;
        let header: Header<&RawValue> = from_slice(&first.data).map_err(|_| not_a_log())?;
        leeway::input::check_version("run log", header.version, VERSION)?;
        let read_plan = |text: &RawValue| {
            let mut plan = Plan::read(text.get().as_bytes())?;
            plan.scenario = plan.scenario.resolved()?;
            Ok::<_, Error>(plan)
        };
        let plan = header.plan.map(read_plan).transpose()?;
        let records = messages.filter_map(|message| {
            let record = match message.channel.topic.as_str() {
                EVENT_TOPIC => from_slice(&message.data).map(Record::Event),
                POSE_TOPIC => from_slice(&message.data).map(Record::Pose),
                COMMAND_TOPIC => from_slice(&message.data).map(Record::Command),
                STEP_TOPIC => from_slice(&message.data).map(Record::Step),
                PLAN_TOPIC => from_slice(&message.data).map(Record::Plan),
                NOTICE_TOPIC => from_slice(&message.data).map(Record::Notice),
                _ => return None,
            };
            Some((
                message.log_time.saturating_sub(first.log_time) as f64 / 1e9,
                record.ok()?,
            ))
        });
        Ok(Self {
            plan,
            records: records.collect(),
        })
    }

    pub fn report(&self, name: String) -> Report {
        let mut report = Report::new(name);
        self.records
            .iter()
            .for_each(|(_, record)| report.add(record));
        report
    }
}

/// The names of the logs in a folder, newest first.
pub(crate) fn list(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<_> = names.filter(|name| name.ends_with(EXTENSION)).collect();
    names.sort_by(|a, b| b.cmp(a));
    names
}

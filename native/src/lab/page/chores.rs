//! A page's requests that take a while, and move no real robot.

use leeway::Scenario;

use super::messages::{FromPage, Replay, ToPage};
use crate::lab::calibration::{DEFAULT_MARGIN, calibrate};
use crate::lab::log::{self, RunLog};
use crate::lab::service::Service;
use crate::lab::starts;
use crate::lab::station::Operator;

/// The answer, if the chore has one, or why it was refused.
pub(super) fn perform(service: &Service, chore: FromPage) -> Result<Option<ToPage>, String> {
    let read = |text: &str| Scenario::read(text.as_bytes()).map_err(|error| error.to_string());
    let write =
        |scenario: &Scenario| serde_json::to_string(scenario).map_err(|error| error.to_string());
    let (scenario, note) = match chore {
        FromPage::Replay { run } => {
            let log = open(service, &run)?;
            return Ok(Some(ToPage::Replay(Replay::new(run, log)?)));
        }
        FromPage::Place { scenario } => {
            let demo = service
                .demo
                .as_ref()
                .ok_or("Only the demo's robots can be placed.")?;
            return demo.place(service, &read(&scenario)?).map(|()| None);
        }
        FromPage::Adopt { scenario } => {
            let (lab, status) = service.companion.with(|station, now| {
                (station.lab.clone(), station.status(now, Operator::Terminal))
            });
            let poses: Vec<_> = status
                .robots
                .iter()
                .map(|robot| robot.fresh_pose())
                .collect();
            if poses.iter().all(Option::is_none) {
                return Err("No robot has a fresh pose. Connect one first.".into());
            }
            let mut scenario =
                Scenario::read_draft(scenario.as_bytes()).map_err(|error| error.to_string())?;
            match starts::adopt(&mut scenario, &lab, &poses).map_err(|error| error.to_string())? {
                Some(note) => (scenario, note),
                None => {
                    let scenario = write(&starts::new_scene(&lab, &poses))?;
                    return Ok(Some(ToPage::NewScene { scenario }));
                }
            }
        }
        FromPage::Calibrate { scenario, runs } => {
            let logs = runs
                .iter()
                .map(|run| open(service, run))
                .collect::<Result<Vec<_>, _>>()?;
            let mut scenario = read(&scenario)?;
            let estimates = calibrate(&mut scenario, &logs, DEFAULT_MARGIN)
                .map_err(|error| error.to_string())?;
            let names: Vec<_> = estimates
                .into_iter()
                .map(|estimate| estimate.robot)
                .collect();
            (
                scenario,
                format!(
                    "The noise bounds of {} are now the measured ones.",
                    names.join(", ")
                ),
            )
        }
        FromPage::Beat | FromPage::Arm { .. } | FromPage::Run | FromPage::Stop => return Ok(None),
    };
    let scenario = write(&scenario)?;
    Ok(Some(ToPage::Scenario { scenario, note }))
}

/// Only a name from the folder's own listing opens, so a page can read nothing else.
fn open(service: &Service, run: &str) -> Result<RunLog, String> {
    let folder = service
        .companion
        .with(|station, _| station.lab.logs.clone());
    if !log::list(&folder).iter().any(|name| name == run) {
        return Err("There is no such run.".into());
    }
    let bytes = std::fs::read(folder.join(run)).map_err(|error| format!("{run}: {error}"))?;
    RunLog::read(&bytes).map_err(|error| format!("{run}: {error}"))
}

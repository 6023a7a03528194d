//! A page's requests that take a while, and move no real robot.

use leeway::Scenario;

use super::messages::{FromPage, Replay, ToPage};
use crate::lab::calibration::{DEFAULT_MARGIN, calibrate};
use crate::lab::completion::Goals;
use crate::lab::file::{Lab, with_models};
use crate::lab::identification::{Finding, refine};
use crate::lab::jobs;
use crate::lab::log::{self, RunLog};
use crate::lab::service::Service;
use crate::output;

fn read(text: &str) -> Result<Scenario, String> {
    Scenario::read(text.as_bytes()).map_err(|error| error.to_string())
}

fn write(scenario: &Scenario) -> String {
    serde_json::json!(scenario).to_string()
}

/// The answer, if the request has one, or why it was refused.
pub(super) fn perform(service: &Service, request: FromPage) -> Result<Option<ToPage>, String> {
    Ok(Some(match request {
        FromPage::Replay { run } => {
            let log = open(service, &run)?;
            ToPage::Replay(Replay::new(run, log)?)
        }
        FromPage::Place { scenario, physical } => {
            let demo = service
                .demo
                .as_ref()
                .ok_or("Only the demo's robots can be placed.")?;
            return demo
                .place(service, &read(&scenario)?, physical)
                .map(|()| None);
        }
        FromPage::Adopt { scenario } => adopt(service, &scenario)?,
        FromPage::Calibrate { scenario, runs } => {
            let logs = runs
                .iter()
                .map(|run| open(service, run))
                .collect::<Result<Vec<_>, _>>()?;
            let mut lab = service.companion.with(|station, _| station.lab.clone());
            if lab.robots.iter().any(|robot| robot.model.is_some()) {
                let findings = refine(&mut lab, &logs)?;
                return keep(service, lab, &findings).map(Some);
            }
            let mut scenario = read(&scenario)?;
            let estimates = calibrate(&mut scenario, &logs, DEFAULT_MARGIN)
                .map_err(|error| error.to_string())?;
            let names: Vec<_> = estimates
                .into_iter()
                .map(|estimate| estimate.robot)
                .collect();
            let note = format!(
                "The noise bounds of {} are now the measured ones.",
                names.join(", ")
            );
            ToPage::Scenario {
                scenario: write(&scenario),
                note,
            }
        }
        // The moves were begun when the page asked.
        FromPage::Identify => {
            let (lab, findings) = jobs::learn(&service.companion)?;
            keep(service, lab, &findings)?
        }
        _ => return Ok(None),
    }))
}

/// "Start from where the robots are."
fn adopt(service: &Service, scenario: &str) -> Result<ToPage, String> {
    let (lab, places) = service
        .companion
        .with(|station, now| (station.lab.clone(), station.places(now)));
    if places.iter().all(Option::is_none) {
        return Err("No robot has a fresh pose. Connect one first.".into());
    }
    let scene = Scenario::read_draft(scenario.as_bytes()).map_err(|error| error.to_string())?;
    let goals = Goals::of_scene(&scene, &lab, &places);
    let draft = |goals: &Goals| {
        goals
            .draft(&lab, &places)
            .map(|it| write(&it))
            .map_err(|error| error.to_string())
    };
    let mut names = goals.names();
    if names.iter().all(|name| lab.robot(name).is_none()) {
        return Ok(ToPage::NewScene {
            scenario: draft(&Goals::standing(&lab, &places))?,
        });
    }
    names.retain(|name| lab.robot(name).is_none_or(|robot| places[robot].is_none()));
    let note = match names.is_empty() {
        true => "The starts are now where the robots are.".into(),
        false => format!(
            "The starts have moved, but not those of {}.",
            names.join(", ")
        ),
    };
    Ok(ToPage::Scenario {
        scenario: draft(&goals)?,
        note,
    })
}

/// Plans with `lab` from now on, and saves it beside the lab file.
fn keep(service: &Service, lab: Lab, findings: &[Finding]) -> Result<ToPage, String> {
    service
        .companion
        .with(|station, _| station.learn(lab.clone()))?;
    let saved = service.file.as_ref().map(|file| {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let path = file.with_file_name(format!(
            "{}-identified.toml",
            stem.trim_end_matches("-identified")
        ));
        let original = std::fs::read(file).map_err(|error| error.to_string())?;
        let names = |lab: &Lab| {
            lab.robots
                .iter()
                .map(|robot| robot.name.clone())
                .collect::<Vec<_>>()
        };
        if !Lab::read(&original).is_ok_and(|now| names(&now) == names(&lab)) {
            return Err("the lab file has changed".into());
        }
        let text = with_models(&original, &lab).map_err(|error| error.to_string())?;
        output::save(&path, text.as_bytes())
            .map(|()| path)
            .map_err(|error| error.to_string())
    });
    let note = match saved {
        Some(Ok(path)) => format!(
            "Plans from where the robots are now use these models. They are saved in {}.",
            path.display()
        ),
        Some(Err(reason)) => format!(
            "Plans from where the robots are now use these models, but they could not be saved: {reason}"
        ),
        None => "Plans from where the robots are now use these models.".into(),
    };
    Ok(ToPage::Identified {
        findings: findings.iter().map(Finding::to_string).collect(),
        note,
    })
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

//! What the page and the companion say to each other. A plan travels as a binary message that
//! holds its file, and plans are numbered from 1 in the order that a page sends them.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::lab::log::{Event, Record, Report, RunLog};
use crate::lab::mission::{Mission, Refusal};
use crate::lab::orders::{Notice, Overview, Request};
use crate::lab::station::{Check, Status};

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum FromPage {
    /// The page is alive.
    Beat,
    Arm {
        plan: u64,
    },
    Run,
    Stop,
    /// Asks for the scenario with its starts where the robots are.
    Adopt {
        scenario: String,
    },
    /// In the demo: puts simulated robots at the scenario's starts.
    Place {
        scenario: String,
        /// With lagging motors and noisy poses, in place of the scenario's noise.
        #[serde(default)]
        physical: bool,
    },
    /// Moves each robot a little, and measures its model.
    Identify,
    /// Plans from where the robots are, arms and runs.
    Go {
        scenario: String,
        /// To the scenario's starts, in place of its goals.
        to_starts: bool,
    },
    /// While robots move: this scenario is to take over, if a plan for it can be certified.
    Redirect {
        scenario: String,
    },
    /// Asks for the scenario with the noise of these runs.
    Calibrate {
        scenario: String,
        runs: Vec<String>,
    },
    Replay {
        run: String,
    },
    /// What a program could ask.
    Work {
        request: Request,
    },
}

#[derive(Debug, Serialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum ToPage {
    Status(LabStatus),
    /// The plan that has just been armed, by whichever page.
    Armed {
        drawing: Drawing,
    },
    /// A plan that is about to take over under way.
    HandedOver {
        drawing: Drawing,
    },
    /// The answer to `redirect`.
    Redirected {
        /// Why the old plan runs on, or the new one stops short.
        problem: Option<String>,
    },
    /// The answer to `identify`, and to `calibrate` in a lab that has been identified.
    Identified {
        /// A paragraph for each robot.
        findings: Vec<String>,
        note: String,
    },
    /// The logs that there are, newest first.
    Runs {
        runs: Vec<String>,
    },
    /// The answer to `adopt` if the scene has none of the lab's robots: a new one that has.
    NewScene {
        scenario: String,
    },
    /// The answer to `adopt` or `calibrate`.
    Scenario {
        scenario: String,
        note: String,
    },
    Replay(Replay),
    /// The lab's map as a scenario with no robots, as a shift begins.
    Floor {
        scenario: String,
    },
    /// At each step of a shift, and with nothing at its end.
    Work {
        overview: Option<Arc<Overview>>,
    },
    Event(Notice),
    Refused {
        message: String,
    },
}

#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct LabStatus {
    pub lab: String,
    pub demo: bool,
    /// Whether the demo's robots have physical errors.
    pub physical: bool,
    pub station: Status,
    /// The number of this page's newest plan, once it has been examined.
    pub plan: Option<u64>,
    /// Of that plan while idle, and of the armed one while armed.
    pub checks: Vec<Check>,
    /// What that plan leaves unproved.
    pub warnings: Vec<String>,
    pub report: Option<Report>,
}

/// The scene, paths and tubes that the companion certified.
#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct Drawing {
    /// The resolved scenario, as JSON.
    scenario: String,
    tracks: Vec<Track>,
    /// Seconds into the run at which it begins.
    begins: f64,
}

#[derive(Debug, Serialize, JsonSchema)]
struct Track {
    states: Vec<Vec<f64>>,
    tube_states: Vec<Vec<f64>>,
    outlines: Vec<Vec<[f32; 2]>>,
}

impl Drawing {
    pub fn new(mission: &Mission, first_step: usize) -> Self {
        let brief = |outline: &Vec<[f64; 2]>| {
            outline
                .iter()
                .map(|point| point.map(|value| value as f32))
                .collect()
        };
        let tracks = mission.courses.iter().map(|course| Track {
            states: course.states.clone(),
            tube_states: course.tube.states.clone(),
            outlines: course.outlines.iter().map(brief).collect(),
        });
        let scenario = serde_json::to_string(&mission.plan.scenario).unwrap_or_default();
        Self {
            scenario,
            tracks: tracks.collect(),
            begins: first_step as f64 * mission.plan.scenario.dt,
        }
    }

    /// A whole run: each plan as far as the robots followed it, in the last one's surroundings.
    fn of_run(first: &Mission, log: &RunLog) -> Result<Self, Refusal> {
        let (mut whole, mut scenario) = (Self::new(first, 0), first.plan.scenario.clone());
        for (_, record) in &log.records {
            let Record::Plan(leg) = record else { continue };
            let mission = Mission::onward((*leg.plan).clone())?;
            for (track, next) in whole.tracks.iter_mut().zip(Self::new(&mission, 0).tracks) {
                let kept = leg.step.min(track.states.len());
                track.states.splice(kept.., next.states);
                track.tube_states.splice(kept.., next.tube_states);
                track.outlines.splice(kept.., next.outlines);
                scenario.steps = track.states.len() - 1;
            }
            let last = &mission.plan.scenario;
            scenario
                .agents
                .iter_mut()
                .zip(&last.agents)
                .for_each(|(agent, last)| agent.goal.clone_from(&last.goal));
            // Only the first plan has moving obstacles on the run's clock.
            scenario
                .obstacles
                .retain(|obstacle| !obstacle.path().is_empty());
            scenario.obstacles.extend(
                last.obstacles
                    .iter()
                    .filter(|obstacle| obstacle.path().is_empty())
                    .cloned(),
            );
        }
        whole.scenario = serde_json::to_string(&scenario).unwrap_or_default();
        Ok(whole)
    }
}

#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct Replay {
    drawing: Drawing,
    /// For each robot of the drawing: time into the plan, x, y, z and heading.
    traces: Vec<Vec<[f32; 5]>>,
    report: Report,
}

impl Replay {
    /// Seconds between the poses kept.
    const SPACING: f64 = 0.04;

    pub fn new(name: String, log: RunLog) -> Result<Self, String> {
        let report = log.report(name);
        let started = log
            .records
            .iter()
            .find(|(_, record)| *record == Record::Event(Event::Started));
        let start = started.map_or(0.0, |(time, _)| *time);
        let plan = log
            .plan
            .clone()
            .ok_or("That log has no plan to draw. Open it in an MCAP viewer.")?;
        let mission = Mission::onward(plan).map_err(|refusal| refusal.to_string())?;
        let trace_of = |name: &str| {
            let mut trace: Vec<[f32; 5]> = Vec::new();
            for (time, record) in &log.records {
                let due = trace
                    .last()
                    .map_or(-Self::SPACING, |last| f64::from(last[0]) + Self::SPACING);
                if let Record::Pose(seen) = record
                    && seen.robot == name
                    && time - start >= due
                {
                    let pose = seen.pose;
                    trace.push(
                        [time - start, pose.x, pose.y, pose.z, pose.heading]
                            .map(|value| value as f32),
                    );
                }
            }
            trace
        };
        Ok(Self {
            drawing: Drawing::of_run(&mission, &log).map_err(|refusal| refusal.to_string())?,
            traces: mission
                .courses
                .iter()
                .map(|course| trace_of(&course.name))
                .collect(),
            report,
        })
    }
}

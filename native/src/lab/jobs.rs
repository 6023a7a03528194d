//! Work that is too slow for the station's loop: planning for it, and learning from it. Each function
//! blocks its thread.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use leeway::plan::GoalMiss;
use leeway::{Error, Options, Plan, Progress, Scenario, Solver};

use super::companion::Companion;
use super::completion::{Goals, Places};
use super::file::Lab;
use super::identification::{Finding, identify};
use super::mission::Mission;
use super::station::{Cause, Operator, Phase, Rebuff, Ticket};

/// How long flyers get to settle at their starts after take-off.
const SETTLING_TIME: Duration = Duration::from_secs(40);
pub(crate) const POLL: Duration = Duration::from_millis(20);
/// The next plan may well take longer than the last.
const HEADROOM: f64 = 1.5;

/// Seconds after which planning ends with the best that it has.
pub(crate) const PLANNING_TIME: f64 = 30.0;

fn within(seconds: f64) -> Options {
    let mut options = Options::default();
    options.time_limit = Some(seconds);
    options
}

/// Plans for at most so many `seconds`, and gives up at any stop after the station's count was `stops`.
/// Comes with a warning if flyers do not hover at their goals together.
pub(crate) fn plan(
    companion: &Companion,
    (goals, lab, places): (&Goals, &Lab, &Places),
    (seconds, stops): (f64, u64),
    mut show: impl FnMut(&Progress),
) -> Result<(Plan, Option<String>), Error> {
    let began = Instant::now();
    let first = solve(
        companion,
        &goals.scenario(lab, places)?,
        (seconds, stops),
        &mut show,
    )?;
    let Some(formation) = goals
        .formation(lab, places, &first)
        .filter(|_| first.arrived)
    else {
        return Ok((first, None));
    };
    let left = seconds - began.elapsed().as_secs_f64();
    let second = (left > 0.0).then(|| solve(companion, &formation, (left, stops), show));
    let warning = "No plan was found in which the flyers hover at their goals, so each only passes through its own.";
    Ok(match second.transpose()? {
        Some(plan) if plan.arrived => (plan, None),
        _ => (first, Some(warning.into())),
    })
}

fn solve(
    companion: &Companion,
    scenario: &Scenario,
    (seconds, stops): (f64, u64),
    mut show: impl FnMut(&Progress),
) -> Result<Plan, Error> {
    let mut solver = Solver::new(scenario, &within(seconds))?;
    let count = companion.stop_count();
    solver.stop_when(move || count.load(Ordering::Relaxed) != stops);
    while solver.step() {
        show(&solver.progress());
    }
    Ok(solver.finish())
}

/// Starts an armed run as soon as its checks pass. False if it was stopped before that.
pub(crate) fn start_when_ready(companion: &Companion, operator: Operator) -> Result<bool, String> {
    let began = Instant::now();
    loop {
        let attempt = companion.with(|station, now| {
            let is_waiting = station.phase() == Phase::Armed && station.is_controlled_by(operator);
            is_waiting.then(|| station.start(now, operator)).transpose()
        });
        match attempt {
            Err(_) if began.elapsed() < SETTLING_TIME => std::thread::sleep(POLL),
            outcome => return outcome.map(|started| started.is_some()),
        }
    }
}

/// Why a plan will not do, or does not do all that was asked.
pub(crate) fn shortfall(plan: &Plan) -> Option<String> {
    let failure = plan
        .failure
        .as_ref()
        .map(|failure| format!("{} {}", failure.message, failure.cure));
    let miss = |miss: &GoalMiss| {
        Some(format!(
            "{} {}",
            miss.message.as_ref()?,
            miss.cure.as_deref().unwrap_or_default()
        ))
    };
    failure.or_else(|| plan.goal_misses.iter().find_map(miss))
}

/// Plans for `scenario` while the robots move, and hands over. `seconds` is how long the last such plan
/// took, and is kept up to date. The old plan runs on if this fails, unless it is unsafe.
pub(crate) fn redirect(
    companion: &Companion,
    ticket: Ticket,
    scenario: &Arc<Scenario>,
    seconds: &mut f64,
) -> Result<Arc<Mission>, String> {
    take_over(companion, ticket, scenario, seconds).inspect_err(|reason| {
        companion.with(|station, now| station.give_up(now, ticket, scenario, reason));
    })
}

fn take_over(
    companion: &Companion,
    ticket: Ticket,
    scenario: &Scenario,
    seconds: &mut f64,
) -> Result<Arc<Mission>, String> {
    loop {
        let began = Instant::now();
        let request =
            companion.with(|station, _| station.request(ticket, scenario, HEADROOM * *seconds))?;
        let successor = request
            .solve(&within(PLANNING_TIME))
            .map_err(|error| error.to_string())?;
        let mission = Arc::new(
            Mission::onward(successor.plan().clone()).map_err(|refusal| refusal.to_string())?,
        );
        *seconds = began.elapsed().as_secs_f64();
        if successor.continues() {
            return Ok(mission);
        }
        match companion
            .with(|station, now| station.hand_over(now, ticket, successor, mission.clone()))
        {
            Ok(()) => return Ok(mission),
            Err(Rebuff::Refused(reason)) => return Err(reason),
            // Now that its time is known, it can be asked for early enough.
            Err(Rebuff::Late) => {}
        }
    }
}

/// Waits for the end of an identification, and gives the lab with what it found.
pub(crate) fn learn(companion: &Companion) -> Result<(Lab, Vec<Finding>), String> {
    while companion.with(|station, _| station.phase() != Phase::Idle) {
        std::thread::sleep(POLL);
    }
    if let Some(stop) = companion
        .report()
        .and_then(|report| report.stop)
        .filter(|stop| stop.cause != Cause::Finished)
    {
        return Err(stop.message);
    }
    let (mut lab, recordings) =
        companion.with(|station, _| (station.lab.clone(), std::mem::take(&mut station.recordings)));
    let tried = lab
        .robots
        .iter()
        .zip(recordings)
        .filter(|(_, recording)| recording.duration() > 0.0);
    let afresh = tried.map(|(entry, recording)| {
        let mut entry = entry.clone();
        entry.model = None;
        identify(&entry, &[recording])
    });
    let findings = afresh.collect::<Result<Vec<_>, _>>()?;
    findings.iter().for_each(|finding| finding.enter(&mut lab));
    Ok((lab, findings))
}

//! Random sequences of confirmations, edits, late solves, stops and outages.

use std::sync::Arc;

use fastrand::Rng;
use leeway::relay::Request;
use leeway::{Options, Scenario};
use serde_json::json;

use super::rig::{PAGE, Rig, faithful, mission};
use crate::lab::mission::Mission;
use crate::lab::protocol::Command;
use crate::lab::station::{Cause, News, Phase, Rebuff, Ticket};

const SEEDS: u64 = 12;
const EVENTS: usize = 80;

/// Its name says which confirmation it belongs to.
fn scene(confirmation: usize, [x, y, heading]: [f64; 3], rng: &mut Rng) -> String {
    let goal = json!({"x": x + 2.0 * rng.f64() - 1.0, "y": y + 2.0 * rng.f64() - 1.0});
    let rover = json!({"name": "rover", "model": "dubins", "start_error": 0.02, "start": {"x": x, "y": y, "heading": heading}, "goal": goal});
    json!({"name": confirmation.to_string(), "dt": 0.2, "steps": 40, "noise_set": "box", "agents": [rover]}).to_string()
}

#[derive(Default)]
struct Tally {
    hand_overs: usize,
    voided: usize,
}

fn wreak(seed: u64, tally: &mut Tally) {
    let rng = &mut Rng::with_seed(seed);
    let mut rig = Rig::new(&mission(&scene(0, [0.0; 3], rng)), 0.3, |_| {});
    let (mut confirmation, mut may_move) = (0, false);
    // Edits that wait for a solver, and those that it has begun.
    let mut edits: Vec<(Ticket, Arc<Scenario>)> = Vec::new();
    let mut solves: Vec<(Ticket, Arc<Scenario>, Request)> = Vec::new();
    for _ in 0..EVENTS {
        let (pose, now) = (rig.bodies[0].pose, rig.now);
        let here = [pose.x, pose.y, pose.heading];
        match rng.usize(..12) {
            0..3 if rig.station.phase() == Phase::Idle => {
                confirmation += 1;
                rig.mission = mission(&scene(confirmation, here, rng));
                may_move = rig.arm().is_ok();
                let _ = rig.station.start(now, PAGE);
            }
            0..4 if may_move => {
                let edited = Scenario::read(scene(confirmation, here, rng).as_bytes());
                edits.push((rig.station.ticket(), Arc::new(edited.unwrap())));
            }
            4..6 if !edits.is_empty() => {
                let (ticket, edited) = edits.swap_remove(rng.usize(..edits.len()));
                let request = (rig.station.foresee(now, ticket, edited.clone()))
                    .and_then(|()| rig.station.request(ticket, &edited, 2.0 * rng.f64()));
                tally.voided += usize::from(ticket != rig.station.ticket());
                solves.extend(request.map(|request| (ticket, edited, request)));
            }
            6..9 if !solves.is_empty() => {
                let (ticket, edited, request) = solves.swap_remove(rng.usize(..solves.len()));
                let Ok(successor) = request.solve(&Options::default()) else {
                    continue;
                };
                let next = Arc::new(Mission::onward(successor.plan().clone()).unwrap());
                let is_void = !rig.station.is_running(ticket);
                match rig.station.hand_over(now, ticket, successor, next) {
                    Ok(()) => tally.hand_overs += 1,
                    // One that is merely late is asked for again.
                    Err(Rebuff::Late) => {
                        assert!(!is_void, "seed {seed}");
                        edits.push((ticket, edited));
                    }
                    Err(_) => {}
                }
            }
            9 => rig.station.stop(now, Cause::StopPressed.because("")),
            10 => {
                rig.sensors[0] = |_, _| None;
                rig.station.receive(now, 0, News::Unlinked("gone".into()));
                rig.pass(3.0 * rng.f64());
                rig.sensors[0] = faithful;
                rig.station.receive(rig.now, 0, News::Linked);
            }
            _ => {}
        }
        may_move &= matches!(rig.station.phase(), Phase::Armed | Phase::Running);
        let driven = rig.station.mission().filter(|_| may_move);
        assert!(
            driven.is_none_or(|it| it.plan.scenario.name == confirmation.to_string()),
            "seed {seed}"
        );
        rig.commands[0].clear();
        rig.pass(0.6 * rng.f64());
        assert!(
            may_move || rig.commands[0].iter().all(|it| *it == Command::Stop),
            "seed {seed}"
        );
    }
}

#[test]
fn after_a_stop_nothing_moves_and_only_the_scene_last_confirmed_is_driven() {
    let mut tally = Tally::default();
    (0..SEEDS).for_each(|seed| wreak(seed, &mut tally));
    assert!(
        tally.hand_overs >= 5 && tally.voided >= 5,
        "{} {}",
        tally.hand_overs,
        tally.voided
    );
}

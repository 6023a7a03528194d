//! Each cause of a stop, from the socket or signal that carries it to the robots' last commands.

use std::time::Duration;

use serde_json::{Value, json};

use crate::companion::{Companion, Page, plan};
use crate::fixtures::{
    CREEP, CREEP_PLAN, eventually, exit_code, json_lab, only_log, python, signal, succeed,
};
use crate::puppet::Puppet;

struct Run {
    companion: Companion,
    /// The page in control, until a test closes it.
    page: Option<Page>,
    onlooker: Page,
    rover: Puppet,
    drone: Puppet,
}

impl Run {
    fn begin(hasty: &str) -> Self {
        Self::of(&CREEP_PLAN, hasty)
    }

    fn of(plan: &[u8], hasty: &str) -> Self {
        let companion = Companion::serve(&json_lab(hasty));
        let (rover, drone) = (
            Puppet::new(companion.robot("rover"), 0.0),
            Puppet::new(companion.robot("drone"), 1.0),
        );
        let (mut page, onlooker) = (companion.page(), companion.page());
        page.offer(plan);
        page.launch();
        eventually(|| rover.heard().contains("drive") && drone.heard().contains("fly"));
        Self {
            companion,
            page: Some(page),
            onlooker,
            rover,
            drone,
        }
    }

    #[track_caller]
    fn assert_stopped_by(&mut self, cause: &str) {
        let status = self
            .onlooker
            .wait(|status| status["report"]["stop"].is_object());
        assert_eq!(status["report"]["stop"]["cause"], cause, "{status}");
        self.assert_at_rest();
    }

    #[track_caller]
    fn assert_at_rest(&self) {
        eventually(|| self.drone.heard().ends_with("land"));
        assert_eq!(self.drone.heard(), "take_off hover fly hover land");
        let mut hung_up = false;
        self.rover.pull(|rover| hung_up = rover.hangs_up);
        eventually(|| hung_up || self.rover.heard() == "stop drive stop");
    }

    /// The log as Python's own MCAP library reads it.
    fn log(&self) -> Value {
        serde_json::from_str(&succeed(
            python("native/tests/lab/read_log.py").arg(only_log(self.companion.folder.path())),
        ))
        .unwrap()
    }
}

#[test]
fn stop_from_a_page_that_is_not_in_control() {
    let mut run = Run::begin("");
    run.onlooker.send(json!({"type": "stop"}));
    run.assert_stopped_by("stop_pressed");

    run.onlooker.wait_for_phase("idle");
    let page = run.page.as_mut().unwrap();
    page.send(json!({"type": "run"}));
    page.wait(|message| message["type"] == "refused");
    run.assert_at_rest();
}

#[test]
fn the_end_of_the_plan() {
    Run::of(
        &plan(&CREEP.replace(r#""dt": 4, "steps": 30"#, r#""dt": 1, "steps": 3"#)),
        "",
    )
    .assert_stopped_by("finished");
}

#[test]
fn a_stale_pose() {
    let mut run = Run::begin("pose_timeout");
    run.rover.pull(|rover| rover.says = Value::Null);
    run.assert_stopped_by("stale_pose");
}

#[test]
fn a_pose_that_is_not_finite() {
    let mut run = Run::begin("");
    run.drone.pull(|drone| drone.says["x"] = Value::Null);
    run.assert_stopped_by("bad_pose");
}

#[test]
fn a_lost_link() {
    let mut run = Run::begin("");
    run.rover.pull(|rover| rover.hangs_up = true);
    run.assert_stopped_by("link_lost");
}

#[test]
fn a_robots_own_fault() {
    let mut run = Run::begin("");
    run.rover
        .pull(|rover| rover.says = json!({"type": "fault", "reason": "bumper"}));
    run.assert_stopped_by("robot_fault");
}

#[test]
fn a_closed_page() {
    let mut run = Run::begin("");
    run.page = None;
    run.assert_stopped_by("page_closed");
}

#[test]
fn a_frozen_page() {
    Run::begin("page_timeout").assert_stopped_by("page_frozen");
}

#[test]
fn leaving_the_tube() {
    let mut run = Run::begin("");
    run.rover.pull(|rover| rover.says["y"] = json!(0.2));
    run.assert_stopped_by("left_tube");
}

#[test]
fn a_companion_that_was_frozen() {
    let mut run = Run::begin("command_lifetime");
    signal(&run.companion.process, "STOP");
    std::thread::sleep(Duration::from_secs_f64(3.5));
    signal(&run.companion.process, "CONT");
    run.assert_stopped_by("companion_fault");
}

#[test]
fn signals_bring_the_robots_to_rest_and_leave_a_whole_log() {
    let end_by = |name: &str| {
        let mut run = Run::begin("");
        signal(&run.companion.process, name);
        assert_eq!(exit_code(&mut run.companion.process), Some(0));
        run.assert_at_rest();
        let log = run.log();
        assert_eq!(
            log["events"],
            json!(["armed", "started", "stopped", "settled"])
        );
        assert_eq!(
            (&log["whole"], &log["stop"]),
            (
                &json!(true),
                &json!(format!("The companion was ended by SIG{name}."))
            )
        );
    };
    std::thread::scope(|scope| {
        ["INT", "TERM", "HUP"]
            .map(|name| scope.spawn(move || end_by(name)))
            .map(|thread| thread.join().unwrap())
    });
}

#[test]
fn the_log_of_a_killed_companion_can_be_read() {
    let mut run = Run::begin("");
    eventually(|| run.log()["topics"]["/leeway/step"].as_u64() >= Some(2));
    signal(&run.companion.process, "KILL");
    assert_eq!(exit_code(&mut run.companion.process), None);
    let log = run.log();
    assert_eq!(
        (&log["whole"], &log["events"]),
        (&json!(false), &json!(["armed", "started"]))
    );
    assert!(log["topics"]["/leeway/pose"].as_u64().unwrap() > 2);
}

//! One robot's trouble, and what the others do meanwhile.

use serde_json::json;

use super::hall::{AMCL, Hall, apart, room};
use crate::lab::file::{Driver, Lab, Lapse};
use crate::lab::orders::{Happening, Role};
use crate::lab::station::tests::floor::{Physics, USUAL};
use crate::lab::station::{News, Phase};

/// Two robots at speed, on their way to each other's starts.
fn head_on(physics: Physics, edit: impl FnOnce(&mut Lab)) -> Hall {
    let mut hall = Hall::new(room(), &[[1.0, 1.0], [6.0, 1.1]], physics, edit);
    for (robot, x) in [("r0", 6.0), ("r1", 1.0)] {
        hall.order(json!({"type": "goal", "robot": robot, "goal": {"x": x, "y": 1}}))
            .unwrap();
    }
    hall.pass(8.0);
    hall
}

#[test]
fn a_fault_halts_one_robot_which_goes_on_only_if_it_is_told_to_or_the_lab_file_says_so() {
    let faults: [(fn(&mut Hall), _); 4] = [
        (
            |hall| hall.floor.machines[0].mute_until = hall.floor.now + 1.0,
            Some(Lapse::StalePose),
        ),
        (
            |hall| hall.dark_until[0] = hall.floor.now + 2.0,
            Some(Lapse::StaleScan),
        ),
        (
            |hall| hall.floor.machines[0].pose.y += 0.8,
            Some(Lapse::PoseJump),
        ),
        (
            |hall| {
                hall.floor
                    .station
                    .receive(hall.floor.now, 0, News::Fault("bumper".into()))
            },
            None,
        ),
    ];
    for (fault, lapse) in faults {
        let mut hall = head_on(USUAL, |_| ());
        fault(&mut hall);
        hall.pass(3.0);
        let place = hall.place(0);
        hall.finish(1, 40.0);
        assert!(
            hall.role(0) == Role::Halted && apart(hall.place(0), place) < 1e-3,
            "{lapse:?}: {:?}",
            hall.notices
        );
        hall.order(json!({"type": "join", "robot": "r0"})).unwrap();
        hall.finish(2, 40.0);

        if let Some(lapse) = lapse {
            let mut hall = head_on(USUAL, |lab| lab.resume.push(lapse));
            fault(&mut hall);
            hall.finish(2, 45.0);
        }
    }
}

#[test]
fn a_ros_robot_with_no_watchdog_that_is_lost_stops_them_all() {
    for (watchdog, phase) in [(None, Phase::Idle), (Some(0.3), Phase::Running)] {
        let mut hall = head_on(USUAL, |lab| {
            (lab.robots[0].driver, lab.robots[0].watchdog) = (Driver::Rosbridge, watchdog)
        });
        hall.floor.machines[0].mute_until = hall.floor.now + 1.0;
        hall.pass(4.0);
        assert_eq!(hall.floor.station.phase(), phase);
    }
}

#[test]
fn a_jump_of_localisation_means_a_stop_and_a_new_start() {
    for physics in [USUAL, AMCL] {
        let mut hall = head_on(physics, |_| ());
        hall.floor.machines[0].bias[1] = 0.12;
        hall.finish(2, 45.0);
        assert_eq!(
            [Happening::Halted, Happening::Joined].map(|it| hall.count(it)),
            [1, 3],
            "{:?}",
            hall.notices
        );
    }
}

#[test]
fn a_battery_that_sags_is_followed_with_no_stop() {
    for (physics, within) in [(USUAL, 0.015), (AMCL, 0.05)] {
        let mut hall = head_on(physics, |_| ());
        hall.floor.machines[0].charge = 0.9;
        hall.finish(2, 45.0);
        let gains: Vec<_> = hall
            .fleet
            .overview()
            .robots
            .iter()
            .map(|it| it.gain)
            .collect();
        assert!(
            (gains[0] - 0.9).abs() < within && (gains[1] - 1.0).abs() < 0.02,
            "{gains:?}"
        );
        assert_eq!(
            [Happening::Halted, Happening::Uncovered].map(|it| hall.count(it)),
            [0; 2],
            "{:?}",
            hall.notices
        );
    }
}

#[test]
fn a_robot_leaves_and_joins_while_another_drives_and_one_that_is_put_by_a_wall_gets_away() {
    let mut hall = head_on(AMCL, |_| ());
    hall.order(json!({"type": "leave", "robot": "r0"})).unwrap();
    hall.pass(3.0);
    assert_eq!([hall.role(0), hall.role(1)], [Role::Off, Role::Working]);
    (hall.floor.machines[0].pose.x, hall.floor.machines[0].pose.y) = (4.0, 2.45);
    hall.pass(2.0);
    hall.order(json!({"type": "join", "robot": "r0"})).unwrap();
    hall.finish(2, 60.0);
}

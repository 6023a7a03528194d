//! Race tracks and dynobench's robots, and what SLAM leaves in a map.

use leeway::Scenario;

use crate::{assert_refused, import, import_with, picture};

fn arrival(scenario: &Scenario) -> f64 {
    let plan = leeway::solve(scenario, &Default::default()).unwrap();
    assert!(plan.arrived, "{:?}", plan.failure);
    plan.goal_misses[0].arrival_time.unwrap()
}

#[test]
fn a_round_track_is_lapped_near_the_limit_of_friction() {
    let row = |k| f64::from(k) * std::f64::consts::TAU / 80.0;
    let rows: String = (0..80)
        .map(row)
        .map(|it| format!("{}, {}, 0.8, 0.4\n", 4.0 * it.cos(), 4.0 * it.sin()))
        .collect();
    let text = format!("# x_m, y_m, w_tr_right_m, w_tr_left_m\n{rows}");
    let scenario = import(&[("ring.csv", text.as_bytes())]).unwrap();
    let lane = scenario.types["f1tenth"].lane.as_ref().unwrap();
    assert!((lane.points[0][0] - 4.2).abs() < 1e-6 && lane.width == Some(1.2) && lane.closed);
    // At √(a r) round the middle, after speeding up at a.
    let speed = (5.13_f64 * 4.2).sqrt();
    assert!(arrival(&scenario) < 1.15 * (std::f64::consts::TAU * 4.2 / speed + 0.5 * speed / 5.13));

    let race = import_with(&[("ring.csv", text.as_bytes())], |it| {
        (it.robots, it.laps) = (Some(4), Some(3.0))
    })
    .unwrap();
    assert_eq!(
        (
            race.agents.len(),
            race.types["f1tenth"].lane.as_ref().unwrap().laps
        ),
        (4, Some(3.0))
    );
    assert_refused(
        import(&[("ring.csv", format!("{text}1, 2, nan, 1").as_bytes())]),
        "line 82",
    );
}

#[test]
fn dynobench_robots_that_cannot_stop_or_must_lean_arrive() {
    for (kind, start, goal, seconds) in [
        ("unicycle1_v2", "[0, 0, 0]", "[0, 1.5, 3.14]", 10.0),
        (
            "quad2d_v0",
            "[0, 0, 0, 0, 0, 0]",
            "[-1, 1, 0, 0, 0, 0]",
            1.7,
        ),
        (
            "quad2d_v0",
            "[0, 1, -3, 0, 0, 0]",
            "[0.5, 1, 0, 0, 0, 0]",
            4.0,
        ),
    ] {
        let text = format!(
            "environment: {{min: [-3, -3], max: [3, 3]}}\nrobots: [{{type: {kind}, start: {start}, goal: {goal}}}]"
        );
        assert!(
            arrival(&import(&[("task.yaml", text.as_bytes())]).unwrap()) < seconds,
            "{kind}"
        );
    }
}

#[test]
fn specks_go_only_when_asked_and_a_yaw_of_nan_is_none() {
    let yaml = b"{image: a.pgm, resolution: 1, origin: [0, 0, -nan], negate: 0, occupied_thresh: 0.65, free_thresh: 0.25}";
    let files: [(&str, &[u8]); 2] = [
        ("a.yaml", yaml),
        ("a.pgm", b"P2 6 2 1  0 1 1 0 1 1  1 1 0 1 1 1"),
    ];
    let seen = |metres| {
        picture(
            &import_with(&files, |it| {
                (it.simplify, it.despeckle) = (Some(0.0), metres)
            })
            .unwrap(),
        )
    };
    assert_eq!(seen(None), "#..#../..#...");
    assert_eq!(seen(Some(1.0)), "...#../..#...");
}

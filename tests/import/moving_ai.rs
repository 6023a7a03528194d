//! MovingAI maps and task lists.

use serde_json::json;

use crate::{assert_refused, edited, import, import_with, picture, saved_elsewhere};

pub const MAP: &str = "type octile\nheight 3\nwidth 5\nmap\n.@@@G\n..T.S\nW.O..\n";
pub const TASKS: &str = "\
version 1
0\tmaps/my yard.map\t5\t3\t0\t0\t1\t2\t2.41421356
1\tmaps/my yard.map\t5\t3\t4\t2\t3\t1\t1.41421356
";

#[test]
fn a_map_keeps_its_cells_exactly_with_row_0_in_the_north() {
    for map in saved_elsewhere(MAP).iter().chain([&MAP.into()]) {
        let scenario = import(&[("maps/yard.map", map)]).unwrap();
        assert_eq!(picture(&scenario), ".###./..#../#.#..");
        assert_eq!((&*scenario.name, scenario.obstacles.len()), ("yard", 3));
        assert_eq!(scenario.agents, []);
    }
}

#[test]
fn the_first_rows_become_discs_at_the_centres_of_their_cells() {
    let spaced = TASKS.replace('\t', " ").into();
    for tasks in saved_elsewhere(TASKS).iter().chain([&spaced]) {
        let files = [("a.scen", &tasks[..]), ("my yard.map", MAP.as_bytes())];
        assert_eq!(import(&files).unwrap().agents.len(), 2);
        let scenario = import_with(&files, |it| it.robots = Some(1)).unwrap();
        assert_eq!(scenario.warnings(), []);
        assert_eq!(json!(scenario)["horizon"], "auto");
        assert_eq!((scenario.dt, scenario.agents.len()), (0.5, 1));
        let robot = json!(scenario.resolved().unwrap().agents[0]);
        assert_eq!(robot["start"], json!({"x": 0.5, "y": 2.5, "heading": 0.0}));
        assert_eq!(robot["goal"], json!({"x": 1.5, "y": 0.5}));
        assert_eq!(
            (&robot["radius"], &robot["cost"]["time"]),
            (&json!(0.3), &json!(1.0))
        );
        assert_eq!(robot["goal_tolerance"], json!({"x": 0.2, "y": 0.2}));
    }
}

#[test]
fn slips_are_refused_in_the_file_and_line_that_hold_them() {
    for (old, new, words) in [
        ("..T.S", "..T.", "my yard.map: line 6: this row has 4 cells"),
        ("..T.S", "..?.S", "line 6: \"?\" is no kind of cell"),
        ("height 3", "height 4", "fewer rows"),
        ("height 3", "height 2", "more rows"),
        ("height 3", "height 99999999", "too large"),
        ("width 5\n", "", "width or height is missing"),
        (
            ".@@@G",
            "@@@@G",
            "a.scen: line 2: the start, column 0 of row 0, is blocked",
        ),
    ] {
        let map = edited(MAP, old, new);
        assert_refused(
            import(&[("a.scen", TASKS.as_bytes()), ("my yard.map", &map)]),
            words,
        );
    }
    for (old, new, words) in [
        (
            "3\t1\t1.4",
            "3\t3\t1.4",
            "line 3: the goal, column 3 of row 3, is off the map",
        ),
        ("5\t3\t4", "6\t3\t4", "for 6 × 3 cells"),
        (
            "\t2.41421356",
            "",
            "line 2: this row does not have the nine columns",
        ),
        ("1\tmaps/my", "1\tmaps/your", "another map"),
        (
            "0\tmaps/my",
            "0\tmaps/your",
            "needs the file \"your yard.map\"",
        ),
    ] {
        let tasks = edited(TASKS, old, new);
        assert_refused(
            import(&[("a.scen", &tasks), ("my yard.map", MAP.as_bytes())]),
            words,
        );
    }
    let three =
        |name, text: &str| import_with(&[(name, text.as_bytes())], |it| it.robots = Some(3));
    assert_refused(three("a.scen", TASKS), "lists only 2 robots");
    assert_refused(three("a.map", MAP), "Import a .scen file");
}

#[test]
fn two_robots_in_one_cell_are_refused() {
    let tasks = edited(TASKS, "4\t2\t3", "0\t0\t3");
    let files = [("a.scen", &tasks[..]), ("my yard.map", MAP.as_bytes())];
    assert_refused(import(&files), "\"robot1\" and \"robot2\" overlap");
}

//! CommonRoad scenes and solutions.

use leeway::{Scenario, Status};

use crate::{assert_refused, edited, import, is_covered};

fn point(x: f64, y: f64) -> String {
    format!("<point><x>{x}</x><y>{y}</y></point>")
}

fn state(tag: &str, step: usize, x: f64, heading: f64) -> String {
    let place = point(x, 1.75);
    format!(
        "<{tag}><position>{place}</position><orientation><exact>{heading}</exact></orientation>\
             <time><exact>{step}</exact></time><velocity><exact>12</exact></velocity></{tag}>"
    )
}

/// Two lanes, with a slow lorry in the right one and the goal beyond it.
fn road(version: &str) -> String {
    let bound = |y: f64| [0.0, 60.0, 120.0].map(|x| point(x, y)).concat();
    let lanelet = |id: u8, y: f64, beside: &str| {
        format!(
            "<lanelet id='{id}'><leftBound>{}</leftBound><rightBound>{}</rightBound>{beside}</lanelet>\n",
            bound(y + 3.5),
            bound(y)
        )
    };
    let (open, close) = if version == "2018b" {
        ("<obstacle id='5'><role>dynamic</role>", "</obstacle>")
    } else {
        ("<dynamicObstacle id='5'>", "</dynamicObstacle>")
    };
    let way: String = (1..=60)
        .map(|step| state("state", step, 35.0 + 0.2 * step as f64, 0.0))
        .collect();
    format!(
        "<?xml version='1.0'?>\n<commonRoad timeStepSize='0.1' commonRoadVersion='{version}' benchmarkID='ZAM_Pass-1'>\n{}{}\
         {open}<shape><rectangle><length>8</length><width>2.4</width></rectangle></shape>{}<trajectory>{way}</trajectory>{close}\n\
         <planningProblem id='9'>{}<goalState><position><rectangle><length>6</length><width>3</width><center><x>80</x><y>1.75</y></center>\
         </rectangle></position><time><intervalStart>55</intervalStart><intervalEnd>60</intervalEnd></time>\
         <velocity><intervalStart>8</intervalStart><intervalEnd>16</intervalEnd></velocity></goalState></planningProblem>\n</commonRoad>",
        lanelet(1, 0.0, "<adjacentLeft ref='2' drivingDir='same'/>"),
        lanelet(2, 3.5, "<adjacentRight ref='1' drivingDir='same'/>"),
        state("initialState", 0, 35.0, 0.0),
        state("initialState", 0, 10.0, 0.0),
    )
}

fn read(text: &[u8]) -> Result<Scenario, leeway::import::Refusal> {
    import(&[("pass.xml", text)])
}

#[test]
fn both_versions_give_the_traffic_and_only_the_outer_edges() {
    let [old, new] = ["2018b", "2020a"].map(|it| read(road(it).as_bytes()).unwrap());
    assert_eq!((&old.obstacles, &old.agents), (&new.obstacles, &new.agents));
    assert_eq!(
        (new.obstacles[0].span(), new.obstacles[0].offset(1.0)),
        ([0.0, 6.0], [37.0, 1.75])
    );
    let covered = [-0.02, 0.02, 3.48, 3.52, 6.98, 7.02].map(|y| is_covered(&new, [50.1, y]));
    assert_eq!(covered, [true, false, false, false, false, true]);
}

#[test]
fn the_solution_overtakes_on_the_road_and_ends_with_its_centre_in_the_goal() {
    let plan = leeway::solve(
        &read(road("2020a").as_bytes()).unwrap(),
        &Default::default(),
    )
    .unwrap();
    assert!(
        plan.status == Status::Certified && plan.arrived,
        "{:?}",
        plan.failure
    );
    let xml = leeway::export::commonroad(&plan).unwrap();
    assert!(
        xml.contains("benchmark_id=\"KS2:SM1:ZAM_Pass-1:2020a\"")
            && xml.contains("planningProblem=\"9\"")
    );
    let column = |tag: &str| -> Vec<f64> {
        xml.split(tag)
            .skip(1)
            .map(|it| it[..it.find('<').unwrap()].parse().unwrap())
            .collect()
    };
    let [x, y, time] = ["<x>", "<y>", "<time>"].map(column);
    assert!(
        (x[0] - 10.0).abs() < 1e-6
            && (x[x.len() - 1] - 80.0).abs() < 3.0
            && (y[y.len() - 1] - 1.75).abs() < 1.5
    );
    assert!((55.0..=60.0).contains(&time[time.len() - 1]));
    assert!(y.iter().all(|it| (0.8..6.2).contains(it)) && y.iter().any(|&it| it > 3.7));

    let mut other = plan;
    other.scenario.source.clear();
    assert_eq!(
        leeway::export::commonroad(&other).unwrap_err().field,
        "scenario.source.benchmark_id"
    );
}

#[test]
fn a_broken_deep_or_vast_file_is_refused() {
    let text = road("2020a");
    assert_refused(
        read(&edited(&text, "<x>60</x>", "<x>NaN</x>")),
        "not a number",
    );
    assert_refused(read(&edited(&text, "<x>60</x>", "<x>9e8</x>")), "too long");
    assert_refused(
        read(&edited(&text, "timeStepSize='0.1'", "")),
        "timeStepSize",
    );
    assert_refused(read(&text.as_bytes()[..text.len() / 2]), "not valid XML");
    for tag in ["<a>", "<a b='/>'>", "<a><!-- </a> -->"] {
        assert_refused(
            read(format!("<commonRoad>{}", tag.repeat(100_000)).as_bytes()),
            "too deep",
        );
    }
    assert_refused(
        read(format!("<commonRoad>{}", " ".repeat(33 << 20)).as_bytes()),
        "MiB",
    );
}

use super::*;
use crate::lab::kinematics::Pose;

const SAMPLE: &str = include_str!("../../../tests/lab/samples/lab-1.toml");

fn read(text: &str) -> Result<Lab, leeway::Error> {
    Lab::read(text.as_bytes())
}

#[test]
fn the_frozen_sample_keeps_its_meaning() {
    let lab = read(SAMPLE).unwrap();
    assert!(lab.network.address().is_unspecified());
    assert_eq!(
        (lab.safety.pose_timeout, lab.area.ceiling),
        (0.25, Some(2.5))
    );
    assert_eq!(
        lab.robots[0].frame,
        Pose {
            x: 1.0,
            y: -0.5,
            z: 0.0,
            heading: 3.0
        }
    );
    assert_eq!(lab.robots[1].topic_of_poses(), "/cf231/pose");
    assert_eq!(
        lab.robots.iter().map(RobotEntry::flies).collect::<Vec<_>>(),
        [false, true, false]
    );
}

#[test]
fn every_shipped_lab_file_reads_and_listens_on_loopback() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../labs")).unwrap();
    let files = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "toml"));
    let labs: Vec<_> = files
        .map(|path| Lab::read(&std::fs::read(path).unwrap()).unwrap())
        .collect();
    assert!(labs.len() >= 4 && labs.iter().all(|lab| lab.network.address().is_loopback()));
}

#[test]
fn the_manuals_lab_file_reads() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/lab-file.md"))
            .unwrap();
    let block = manual
        .split("```")
        .find_map(|block| block.strip_prefix("toml"));
    assert_eq!(read(block.unwrap()).unwrap().robots.len(), 1);
}

#[test]
fn files_as_people_write_them_mean_the_same() {
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{SAMPLE}")
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    let changed = |from, to| {
        assert!(SAMPLE.contains(from));
        SAMPLE.replace(from, to).into_bytes()
    };
    let variants: Vec<Vec<u8>> = vec![
        format!("\u{feff}{SAMPLE}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        SAMPLE.chars().map(|c| c as u8).collect(),
        changed("\n", "\r\n"),
        changed("\n", "\r"),
        changed(" = ", "\u{a0}= "),
        changed("[[robots]]", "[[Robots]] # one more"),
        changed("turn_rate", "TURN_RATE"),
        changed("\"rosbridge\"", "\"RosBridge\""),
        changed("TwistStamped", "twiststamped"),
        changed("0.22]", "\"0.22\",]"),
        changed("version = 1", "Version = \"1\""),
        changed("1.5707963267948966", "\"90 deg\""),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(Lab::read(variant), read(SAMPLE), "variant {index}");
    }
}

#[test]
fn an_error_has_the_line_the_field_and_the_cure() {
    for (from, to, line, field, words) in [
        (
            "pose_timeout",
            "pose_timout",
            11,
            "safety.pose_timout",
            "Did you mean \"pose_timeout\"",
        ),
        (
            "accel =",
            "acel =",
            36,
            "robots[0].limits.acel",
            "Did you mean \"accel\"",
        ),
        (
            "\"json\"",
            "\"jsn\"",
            49,
            "robots[2].driver",
            "Did you mean \"json\"",
        ),
        (
            "lead = 0.05",
            "lead = 0.05\nlead = 1",
            38,
            "lead",
            "Keep one",
        ),
        (
            "lead = 0.05",
            "lead = 0.05\nLead = 1",
            38,
            "robots[0].Lead",
            "twice",
        ),
        (
            "version = 1",
            "version = 2\nnovel = 1",
            1,
            "version",
            "newer",
        ),
        (
            "radius = 0.11",
            "radius = 0,11",
            35,
            "",
            "decimals with a point",
        ),
        (
            "radius = 0.11",
            "radius = \"0,11\"",
            35,
            "robots[0].radius",
            "comma",
        ),
        (
            "radius = 0.11",
            "radius = nan",
            35,
            "robots[0].radius",
            "not finite",
        ),
        ("radius = 0.11\n", "", 26, "robots[0].radius", "missing"),
        (
            "radius = 0.11",
            "radius = \"5 deg\"",
            35,
            "robots[0].radius",
            "angle",
        ),
        (
            "speed = [0, 1]",
            "speed = [0.1, 1]",
            51,
            "robots[2].limits.speed",
            "includes 0",
        ),
        ("x = [-2, 2]", "x = [2, -2]", 22, "area.x", "lower first"),
        (
            "page_timeout = 2",
            "page_timeout = 2000",
            12,
            "safety.page_timeout",
            "from 0.3 to 30",
        ),
        ("\"own\"", "\"fly\"", 48, "robots[2].name", "its own"),
        (
            "pose_topic = \"/odom\"\n",
            "",
            26,
            "robots[0].pose_topic",
            "needs",
        ),
        (
            "\"/odom\"",
            "\"/cf231/pose\"",
            39,
            "robots[1].pose_topic",
            "its own",
        ),
        ("ws://", "http://", 29, "robots[0].url", "ws://"),
        (
            "\"cf231\"",
            "\"cf 231\"",
            43,
            "robots[1].namespace",
            "not a ROS topic",
        ),
        (
            "\"0.0.0.0\"",
            "\"everywhere\"",
            6,
            "network.listen",
            "IP address",
        ),
        (
            "not-a-secret-just-a-sample",
            "short",
            8,
            "network.robot_token",
            "16",
        ),
    ] {
        let error = read(&SAMPLE.replace(from, to)).expect_err(to);
        assert_eq!(
            (error.line, error.field.as_str()),
            (Some(line), field),
            "{error}"
        );
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn deep_nesting_is_refused() {
    assert!(read(&format!("name = {}", "[".repeat(100_000))).is_err());
    assert!(read(&format!("{}b = 1", "a.".repeat(100_000))).is_err());
}

#[test]
fn the_mistakes_of_a_lab_for_work_are_named() {
    let text = include_str!("../../../tests/lab/samples/lab-1-work.toml");
    for (right, wrong, field) in [
        ("topic = \"/scan\", ", "", "robots[0].lidar.topic"),
        ("max_speed = 2", "max_speed = -2", "people.max_speed"),
        ("\"/people\"", "\"/peo ple\"", "ros.people_topics[0]"),
        ("\"bad_pose\"", "\"robot_fault\"", "resume[2]"),
    ] {
        assert_eq!(
            Lab::read(text.replace(right, wrong).as_bytes())
                .unwrap_err()
                .field,
            field
        );
    }
}

//! Damaged files never panic the importer, and what it accepts can be stored and read again.

use fastrand::Rng;
use leeway::Scenario;
use png::{BitDepth, ColorType};

use crate::{db_cbs, images, import, moving_ai, ros, space, voxels};

const SCRAPS: [&str; 16] = [
    "",
    "\n",
    "\t",
    "#",
    "-",
    ":",
    "[",
    "{",
    "*a",
    "&a ",
    "0",
    "e308",
    "e-320",
    "99999999999",
    "é",
    "\0",
];

#[test]
fn a_damaged_file_is_read_or_refused_with_a_cure() {
    let png = images::png(2, ColorType::Indexed, BitDepth::Eight, &[0, 1, 2, 0]);
    let yaml = ("a.yaml", ros::YAML.as_bytes());
    let tree = voxels::octomap(0.5, &[[0, 0, 1], [0, 1, 1], [0, -2, 3]].into());
    let sets: [&[(&str, &[u8])]; 8] = [
        &[("a.bt", &tree)],
        &[("a.json", space::MISSION.as_bytes()), ("a.bt", &tree)],
        &[("a.yaml", space::QUADROTOR.as_bytes())],
        &[yaml, ("hall.pgm", ros::IMAGE)],
        &[yaml, ("hall.pgm", b"P5 2 2 300\n\x01\x2c\0\0\x01\x2c\0\0")],
        &[yaml, ("hall.pgm", &png)],
        &[
            ("a.scen", moving_ai::TASKS.as_bytes()),
            ("my yard.map", moving_ai::MAP.as_bytes()),
        ],
        &[("a.yaml", db_cbs::PROBLEM.as_bytes())],
    ];
    let mut random = Rng::with_seed(16);
    for set in sets {
        let mut accepted = 0;
        for _ in 0..1000 {
            let mut files = set.to_vec();
            let victim = random.usize(..files.len());
            let mut bytes = files[victim].1.to_vec();
            let at = random.usize(..bytes.len());
            let end = bytes.len().min(at + random.usize(..3));
            bytes.splice(at..end, random.choice(SCRAPS).unwrap().bytes());
            files[victim].1 = &bytes;
            match import(&files) {
                Ok(scenario) => {
                    let stored = serde_json::to_vec(&scenario).unwrap();
                    assert_eq!(Scenario::read_draft(&stored), Ok(scenario));
                    accepted += 1;
                }
                Err(refusal) => {
                    assert!(!refusal.error.cure.is_empty(), "{refusal}");
                    assert!(
                        !refusal.to_string().contains(char::is_control),
                        "{refusal:?}"
                    );
                }
            }
        }
        assert!((10..900).contains(&accepted), "{accepted} of {}", set[0].0);
    }
}

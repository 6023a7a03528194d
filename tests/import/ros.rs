//! ROS maps.

use png::{BitDepth, ColorType};

use crate::{assert_refused, edited, images, import, is_covered, picture, saved_elsewhere};

pub const YAML: &str = "\
image: maps/hall.pgm
resolution: 1.000000
origin: [-2.0, 10, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
";
/// Occupied, unknown, barely free and free; then a dark row.
pub const IMAGE: &[u8] = b"P2 4 2 255  0 205 206 254  1 49 50 100";

#[test]
fn thresholds_negate_and_modes_decide_what_is_free() {
    for (old, new, floor) in [
        ("", "", "##../####"),
        ("0.196", "0.25", "#.../####"),
        ("negate: 0", "negate: 1", ".###/..##"),
        ("negate: 0", "negate: True\nmode: Trinary", ".###/..##"),
        // 205 is a fiftieth of a percent occupied, which rounds to none.
        ("negate: 0", "negate: 0\nmode: scale", "#.../####"),
        ("negate: 0", "negate: 1\nmode: raw", ".###/####"),
    ] {
        let scenario = import(&[("HALL.pgm", IMAGE), ("a.yaml", &edited(YAML, old, new))]);
        assert_eq!(picture(&scenario.unwrap()), floor, "{new}");
    }
    let samples = [255, 255, 255, 254, 255, 0, 0, 255];
    let faded = images::png(2, ColorType::GrayscaleAlpha, BitDepth::Eight, &samples);
    let scenario = import(&[("a.yaml", YAML.as_bytes()), ("hall.pgm", &faded)]);
    assert_eq!(picture(&scenario.unwrap()), ".#/##");
}

#[test]
fn the_origin_is_the_lower_left_corner_and_the_yaw_turns_about_it() {
    for yaw in [0.0, 0.5, std::f64::consts::FRAC_PI_2, 2.5, -1.0, -2.0] {
        let yaml = edited(YAML, "10, 0]", &format!("10, {yaw}]"));
        let scenario = import(&[("a.yaml", &yaml), ("hall.pgm", IMAGE)]).unwrap();
        let arena = scenario.arena.as_ref().unwrap();
        let (sin, cos) = f64::sin_cos(yaw);
        for (i, j) in (-20..40).flat_map(|i| (-20..30).map(move |j| (i, j))) {
            let (right, up) = (0.2 * f64::from(i) + 0.07, 0.2 * f64::from(j) + 0.09);
            let (x, y) = (-2.0 + cos * right - sin * up, 10.0 + sin * right + cos * up);
            let is_free = (arena.x[0]..arena.x[1]).contains(&x)
                && (arena.y[0]..arena.y[1]).contains(&y)
                && !is_covered(&scenario, [x, y]);
            let should_be = (2.0..4.0).contains(&right) && (1.0..2.0).contains(&up);
            assert_eq!(is_free, should_be, "yaw {yaw} at {right}, {up}");
        }
    }
}

#[test]
fn the_yaml_may_be_saved_in_any_way() {
    let with_image = |yaml: &[u8]| import(&[("a.yaml", yaml), ("hall.pgm", IMAGE)]).unwrap();
    let block = "---\n# saved by hand\nzero: &z 0\norigin:\n- -2\n- '1e1'\n- *z";
    let other = YAML.replace("origin: [-2.0, 10, 0]\n", "");
    let mut files = saved_elsewhere(YAML).to_vec();
    files.push(format!("{block}\n{other}").into());
    for yaml in files {
        assert_eq!(with_image(&yaml), with_image(YAML.as_bytes()));
    }
}

#[test]
fn a_missing_image_is_named_and_a_slip_gets_its_line() {
    for files in [
        &[("a.yaml", YAML.as_bytes())][..],
        &[("a.yaml", YAML.as_bytes()), ("b.pgm", IMAGE)],
    ] {
        assert_eq!(import(files).unwrap_err().missing.unwrap(), "maps/hall.pgm");
    }
    let laughs = (1..30).map(|i| format!("a{i}: &a{i} [*a{0}, *a{0}]\n", i - 1));
    let laughs = format!("a0: &a0 x\n{}negate", laughs.collect::<String>());
    for (old, new, words) in [
        ("1.000000", "0", "line 2: resolution: "),
        ("1.000000", ".nan", "line 2: resolution: "),
        ("1.000000", "0,05", "decimals or thousands"),
        ("10, 0]", "10]", "line 3: origin: the list has 2"),
        ("negate: 0", "negate: maybe", "line 4: negate: "),
        ("negate: 0", "negate: 0\nnegate: 1", "given twice"),
        ("negate: 0", "negate: 0\nmode: binary", "trinary"),
        ("negate: 0\n", "", "\"negate\" is missing"),
        ("0.65", "65", "line 5: occupied_thresh: "),
        ("0.196", "0.7", "both free and occupied"),
        ("0.196", "0", "no cell of the map is free"),
        ("10, 0]", "10, 0", "not valid YAML"),
        ("negate", &laughs, "too many values"),
        ("-2.0", &("[".repeat(99) + &"]".repeat(99)), "too deep"),
    ] {
        let yaml = edited(YAML, old, new);
        assert_refused(import(&[("a.yaml", &yaml), ("hall.pgm", IMAGE)]), words);
    }
}

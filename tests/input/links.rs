//! Share links.

use leeway::scenario::examples;
use leeway::{Mode, Options, Scenario, limits, link};

use crate::{SCENARIO, assert_says, edited, read};

pub const LINK: &str = include_str!("../samples/link-1.txt");

fn contents() -> (Scenario, Options) {
    let mut options = Options::default();
    options.mode = Mode::Linearized;
    options.alpha = 0.1 + 0.2;
    options.max_rounds = 7;
    options.tolerance = 0.01;
    options.time_limit = Some(2.5);
    (read(SCENARIO).unwrap(), options)
}

#[test]
fn the_frozen_link_holds_the_frozen_scenario_and_its_options() {
    assert_eq!(link::decode(LINK), Ok(contents()));
    assert_eq!(read(LINK), read(SCENARIO));
}

#[test]
fn a_link_survives_the_ways_it_is_passed_on() {
    let (scenario, options) = contents();
    let fragment = link::encode(&scenario, &options);
    let (head, tail) = fragment.split_at(70);
    for text in [
        fragment.clone(),
        format!("#{fragment}"),
        format!(" https://example.org/a/?b=c#{fragment}.\r\n"),
        format!("{head}\r\n  {tail}"),
        fragment.replace('=', "%3D"),
    ] {
        assert!(link::is_link(&text), "{text}");
        assert_eq!(link::decode(&text), Ok(contents()));
    }
    for text in ["scene.json", "-", "{\"name\":\"#scene=1.\"}", "# scene=1"] {
        assert!(!link::is_link(text), "{text}");
    }
}

#[test]
fn links_are_short_and_end_in_a_letter_or_digit() {
    for example in examples() {
        let mut scenario = read(example.text).unwrap();
        for steps in 1..40 {
            scenario.steps = steps;
            let fragment = link::encode(&scenario, &Options::default());
            assert!(fragment.len() < 2000, "{}", example.id);
            assert!(fragment.ends_with(|c: char| c.is_ascii_alphanumeric()));
        }
        let fragment = link::encode(&scenario, &Options::default());
        assert_eq!(link::decode(&fragment).unwrap().0, scenario);
    }
}

#[test]
fn a_link_cut_off_anywhere_says_so() {
    let fragment = LINK.trim().split_once('#').unwrap().1;
    for end in 1..fragment.len() {
        assert_says(&link::decode(&fragment[..end]).unwrap_err(), "cut off");
    }
    assert_says(
        &link::decode(&format!("{}…", &fragment[..200])).unwrap_err(),
        "cut off",
    );
}

#[test]
fn newer_empty_and_inflating_links_are_refused() {
    let refusal = |text: &str| link::decode(text).unwrap_err();
    assert_says(&refusal(&edited(LINK, "scene=1.", "scene=2.")), "newer");
    assert_says(
        &refusal(&edited(LINK, "scene=1.", "scene=1.AAAA")),
        "damaged",
    );
    assert_says(&refusal("https://example.org/"), "no scenario");
    let (mut scenario, mut options) = contents();
    options.alpha = 2.0;
    assert_says(
        &refusal(&link::encode(&scenario, &options)),
        "options.alpha",
    );
    scenario.description = "a".repeat(limits::SCENARIO_BYTES);
    assert_says(&refusal(&link::encode(&scenario, &options)), "16 MiB");
}

#[test]
fn an_unfinished_scene_can_be_shared_but_not_read_for_solving() {
    let fragment = link::encode(&Scenario::default(), &Options::default());
    assert_eq!(
        Scenario::read_draft(fragment.as_bytes()),
        Ok(Scenario::default())
    );
    assert_says(&read(&fragment).unwrap_err(), "no robots");
}

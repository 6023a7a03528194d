//! Mangled files never panic a reader, and what it accepts it can write and read again.
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make the search longer or different.

use data_encoding::BASE64URL_NOPAD;
use leeway::{Error, Plan, Scenario, link};
use miniz_oxide::deflate::compress_to_vec_zlib;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::{SCENARIO, links, plans};

const SCRAPS: &[&str] = &[
    "", "\"", "\\", ",", ":", "[", "]", "{", "}", "//", "/*", "*/", "#", "\n", "\r", "\0", "é",
    "\u{a0}", "−", "\u{feff}", "\\ud800", "-", "e9", "e999", ".", "0", "null",
];
const VALUES: &str = r#"[null, true, 0, -1, 1, 3, 1e-320, 1e12, 1e308, 18446744073709551615, "", "x",
    "puck", "1/0", "-90 deg", "3 cm", "1e308 km", "a.b[0]", "\u0000é", [], [0, 0], [[]], [null, null], {}, {"x": 1}, {"": {}}]"#;

/// Splices scraps of syntax and stray bytes into a file.
fn mangled_bytes(text: &'static str) -> impl Strategy<Value = Vec<u8>> {
    let scrap = prop_oneof![
        4 => select(SCRAPS).prop_map(|it| it.as_bytes().to_vec()),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    prop::collection::vec((any::<Index>(), 0..4_usize, scrap), 1..4).prop_map(move |edits| {
        let mut bytes = text.as_bytes().to_vec();
        for (at, length, scrap) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + length), scrap);
        }
        bytes
    })
}

fn pointers(value: &Value, here: String) -> Vec<String> {
    let below: Vec<_> = match value {
        Value::Object(fields) => fields.iter().map(|(key, it)| (key.clone(), it)).collect(),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .map(|(i, it)| (i.to_string(), it))
            .collect(),
        _ => Vec::new(),
    };
    let below = below
        .into_iter()
        .flat_map(|(key, it)| pointers(it, format!("{here}/{key}")));
    below.chain([here.clone()]).collect()
}

/// Swaps values of a file for awkward ones, which gets past the syntax to the checks.
fn mangled_values(text: &str) -> impl Strategy<Value = Vec<u8>> + use<> {
    let file: Value = serde_json::from_str(text).unwrap();
    let values: Vec<Value> = serde_json::from_str(VALUES).unwrap();
    let edit = (select(pointers(&file, String::new())), select(values));
    prop::collection::vec(edit, 1..3).prop_map(move |edits| {
        let mut file = file.clone();
        for (pointer, value) in edits {
            if let Some(place) = file.pointer_mut(&pointer) {
                *place = value;
            }
        }
        format!("{file:#}").into_bytes()
    })
}

fn mangled(text: &'static str) -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![mangled_bytes(text), mangled_values(text)]
}

fn assert_is_fit_to_show(error: &Error) {
    assert!(
        !error.message.is_empty() && !error.cure.is_empty(),
        "{error:?}"
    );
    assert!(!error.to_string().contains(char::is_control), "{error:?}");
    assert_ne!(
        error.cure, "Correct that value.",
        "serde found what the schema did not: {error}"
    );
}

fn config() -> ProptestConfig {
    let mut config = ProptestConfig::default();
    config.cases = config.cases.max(3000);
    config.failure_persistence = None;
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(8);
    }
    config
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn scenarios(bytes in mangled(SCENARIO)) {
        match Scenario::read(&bytes) {
            Ok(scenario) => {
                for warning in scenario.warnings() {
 prop_assert!(!warning.to_string().contains(char::is_control), "{warning}");
}
                let resolved = scenario.resolved().unwrap();
                prop_assert_eq!(Scenario::read(&serde_json::to_vec(&resolved).unwrap()), Ok(resolved));
            }
            Err(error) => {
                assert_is_fit_to_show(&error);
                prop_assert!(error.field.is_empty() || error.line.is_some(), "{error}");
            }
        }
    }

    #[test]
    fn plans(bytes in mangled(plans::SMALL)) {
        match Plan::read(&bytes) {
            Ok(plan) => prop_assert_eq!(Plan::read(&serde_json::to_vec(&plan).unwrap()), Ok(plan)),
            Err(error) => assert_is_fit_to_show(&error),
        }
    }

    #[test]
    fn a_mangled_link_never_opens_as_another_scene(bytes in mangled_bytes(links::LINK)) {
        match link::decode(&String::from_utf8_lossy(&bytes)) {
            Ok(contents) => prop_assert_eq!(Ok(contents), link::decode(links::LINK)),
            Err(error) => assert_is_fit_to_show(&error),
        }
    }

    #[test]
    fn links_with_mangled_contents(scenario in mangled(SCENARIO)) {
        let contents = [b"{\"scenario\":", &scenario[..], b"}"].concat();
        let data = BASE64URL_NOPAD.encode(&compress_to_vec_zlib(&contents, 1));
        match link::decode(&format!("scene=1.{data}")) {
            Ok((scenario, options)) => {
                prop_assert_eq!(link::decode(&link::encode(&scenario, &options)), Ok((scenario, options)));
            }
            Err(error) => assert_is_fit_to_show(&error),
        }
    }
}

//! The commands, flags, JSON fields and export columns of each release all remain.
//!
//! The frozen list has a line `$ KIND SCRIPT` for each command, and below it what that printed.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::desk::{Desk, checkout};

type Facts = BTreeSet<String>;

#[test]
fn all_that_the_first_release_offered_remains() {
    assert_remains(&["release-0.1"]);
}

#[test]
fn all_that_the_second_release_added_remains() {
    assert_remains(&["release-0.1", "release-0.2"]);
}

#[test]
fn later_reports_keep_every_field_of_their_samples() {
    let desk = Desk::with_samples();
    desk.ok(
        "sed 's/0.01}/0.05}/' cart-1.json > loud.json
        leeway certify loud.json --controller controller-1.npz --disturbance disturbance.csv --json > judgement.json || test $? = 3
        leeway noise cart-1.json --log log-1.csv --check log-1.csv --json > fit.json
        leeway noise cart-1.json --covariance covariance-1.csv --risk 0.01 --json > gaussian.json
        leeway compare small.json --rollouts 20 -o comparison.json
        leeway compare small.json --rollouts 20 -o comparison.csv
        leeway solve corridor -o - | leeway export - --format multipliers -o multipliers.csv",
    );
    for name in ["judgement", "fit", "gaussian", "comparison"] {
        let [frozen, now] =
            ["-1", ""].map(|it| facts("json", &desk.read(&format!("{name}{it}.json"))));
        // A field that was null may have a value now.
        let lost = frozen.difference(&now).filter(|it| !it.ends_with(": null"));
        assert_eq!(Vec::from_iter(lost), Vec::<&String>::new(), "{name}");
    }
    assert_eq!(desk.json("comparison.json")["version"], 1);
    for name in ["disturbance", "comparison", "multipliers"] {
        let [frozen, now] = ["-1", ""].map(|it| desk.read(&format!("{name}{it}.csv")));
        let heads = frozen.lines().next().unwrap();
        assert!(
            now.starts_with(heads),
            "{name} no longer begins with {heads}"
        );
    }
}

/// Checks the list of the last of these `releases`, which may use the files of the others.
fn assert_remains(releases: &[&str]) {
    let desk = Desk::new();
    let log = checkout().join("native/tests/lab/samples/run-1.mcap");
    desk.ok(&format!("cp '{}' .", log.display()));
    for release in releases {
        let samples = checkout().join("tests/samples").join(release);
        desk.ok(&format!("cp -R '{}'/* .", samples.display()));
    }
    let mut lost = Vec::new();
    for section in desk.read("commands.txt").split("$ ").skip(1) {
        let (head, frozen) = section.split_once('\n').unwrap();
        let (kind, script) = head.split_once(' ').unwrap();
        let facts = facts(kind, &desk.ok(script));
        let gone = frozen
            .lines()
            .filter(|it| !it.is_empty() && !facts.contains(*it));
        lost.extend(gone.map(|fact| format!("{script}: {fact}")));
    }
    assert!(lost.is_empty(), "no longer there:\n{}", lost.join("\n"));
}

fn facts(kind: &str, printed: &str) -> Facts {
    let mut facts = Facts::new();
    let parsed = || serde_json::from_str::<Value>(printed).unwrap();
    match kind {
        "help" => printed.lines().for_each(|line| flags(line, &mut facts)),
        "json" => fields(&parsed(), "", &mut facts),
        "schema" => allowed(&parsed(), &parsed(), "", &mut facts),
        "words" => facts.extend(printed.split([',', ' ', '\n']).map(String::from)),
        _ => panic!("unknown kind {kind}"),
    }
    facts
}

/// The flags that a line of help begins with, and the values that it lists.
fn flags(line: &str, facts: &mut Facts) {
    let words = line.split([' ', ',']).filter(|word| !word.is_empty());
    facts.extend(words.take_while(|it| it.starts_with('-')).map(String::from));
    if let Some((_, values)) = line.split_once("[possible values: ") {
        let values = values.split(']').next().unwrap().split(", ");
        facts.extend(values.map(String::from));
    }
}

/// The path of each value, alone and with its type.
fn fields(value: &Value, path: &str, facts: &mut Facts) {
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(items) => {
            (items.iter()).for_each(|it| fields(it, &format!("{path}[]"), facts));
            "array"
        }
        Value::Object(entries) => {
            (entries.iter()).for_each(|(key, it)| fields(it, &format!("{path}.{key}"), facts));
            "object"
        }
    };
    facts.extend([path.to_owned(), format!("{path}: {kind}")]);
}

/// The types and choices that a JSON Schema allows at each path.
fn allowed(schema: &Value, root: &Value, path: &str, facts: &mut Facts) {
    let each = |key: &str| match &schema[key] {
        Value::Null => &[],
        Value::Array(items) => &items[..],
        one => std::slice::from_ref(one),
    };
    let texts = |key| each(key).iter().filter_map(Value::as_str);
    facts.extend(texts("type").map(|kind| format!("{path}: {kind}")));
    let choices = texts("enum").chain(texts("const"));
    facts.extend(choices.map(|choice| format!("{path} = {choice}")));
    let targets = texts("$ref").filter_map(|target| root.pointer(&target[1..]));
    for form in targets.chain(each("anyOf")).chain(each("oneOf")) {
        allowed(form, root, path, facts);
    }
    for (key, step) in [("items", "[]"), ("additionalProperties", ".*")] {
        (each(key).iter()).for_each(|it| allowed(it, root, &format!("{path}{step}"), facts));
    }
    for (key, field) in schema["properties"].as_object().into_iter().flatten() {
        allowed(field, root, &format!("{path}.{key}"), facts);
    }
}

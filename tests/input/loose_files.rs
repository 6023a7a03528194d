//! Files as people write them read like the clean one.

use leeway::Scenario;
use serde_json::Value;

use crate::{SCENARIO, edited, read};

/// The sample as plain serde reads it.
fn clean() -> Scenario {
    serde_json::from_str(SCENARIO).unwrap()
}

#[test]
fn every_encoding_and_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("// saved by hand\n{SCENARIO}").replace('\n', end);
        let marked = format!("\u{feff}{text}");
        let mut files = vec![text.chars().map(|c| u8::try_from(c).unwrap()).collect()];
        for text in [&text, &marked] {
            files.push(text.as_bytes().to_vec());
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for file in files {
            assert_eq!(Scenario::read(&file), Ok(clean()));
        }
    }
    let quoted = Scenario::read_draft(b"{\"name\": \"\x93\x80\x94 \xc3\xa9\"}");
    assert_eq!(quoted.unwrap().name, "“€” é");
}

#[test]
fn comments_trailing_commas_and_other_spellings() {
    for (old, new) in [
        ("\"dt\"", "/* \"dt\": 9, ü */ \"dt\""),
        ("\"steps\": 4,", "\"steps\": 4.0, # it's short, ]"),
        ("\"power\": 1}", "\"power\": 1, /**/ }, // the end"),
        ("[-4, 4]", "[\"−4\",\u{a0}\" +4 \",]"),
        ("\"version\": 1,", "\"$schema\": \"scenario.json\","),
        ("\"noise_set\": \"box\"", "\"noiseSet\": \"Box\""),
        ("\"between_steps\": false", "\"between-steps\": \"False\""),
        ("\"dubins\"", "\"Dubins\""),
        ("\"type\": \"rover\"", "\"type\": \"ROVER\""),
        ("\"circle\"", "\"CIRCLE\""),
        ("1.5707963267948966", "\"90 deg\""),
        ("1.5707963267948966", "\"1.5707963267948966 rad\""),
        ("0.7853981633974483", "\"45°\""),
        ("[2, 2]]", "[2, 2]], \"path\": null"),
    ] {
        assert_eq!(read(&edited(SCENARIO, old, new)), Ok(clean()), "{new}");
    }
}

#[test]
fn comment_marks_inside_text_stay_text() {
    let scenario =
        Scenario::read_draft(br##"{"name": "a\" // b /* # ,] \\", "steps": 3}"##).unwrap();
    assert_eq!(
        (&*scenario.name, scenario.steps),
        ("a\" // b /* # ,] \\", 3)
    );
}

#[test]
fn a_null_limit_is_unbounded_and_a_number_can_be_an_equation() {
    let text = edited(SCENARIO, "[null, 2]", "null");
    let scenario = read(&edited(&text, "\"facing\": \"spin\"", "\"facing\": 0")).unwrap();
    assert_eq!(
        scenario.types["rover"].limits.as_ref().unwrap()["turn_rate"],
        [None, None]
    );
    assert_eq!(scenario.models["puck"].equations["facing"], "0");
}

/// Keys in capitals, but for those that declare a name, and numbers in quotes.
fn shouted(value: Value, declares: bool) -> Value {
    match value {
        Value::Number(number) => number.to_string().into(),
        Value::Array(items) => items.into_iter().map(|it| shouted(it, false)).collect(),
        Value::Object(fields) => {
            let is_model = fields.contains_key("equations");
            let fields = fields.into_iter().map(|(key, value)| {
                let value = shouted(
                    value,
                    match &*key {
                        "params" => is_model,
                        key => ["models", "types", "definitions"].contains(&key),
                    },
                );
                (if declares { key } else { key.to_uppercase() }, value)
            });
            Value::Object(fields.collect())
        }
        other => other,
    }
}

#[test]
fn every_key_in_capitals_and_every_number_in_quotes() {
    let examples = leeway::scenario::examples().iter().map(|it| it.text);
    for text in examples.chain([SCENARIO]) {
        let loose = shouted(serde_json::from_str(text).unwrap(), false);
        assert_eq!(
            read(&loose.to_string()),
            Ok(serde_json::from_str(text).unwrap())
        );
    }
}

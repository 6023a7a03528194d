//! What a JSON Schema allows in one place.

use serde_json::Value;

/// The forms that a value may take: each a JSON type, and the schema for it.
pub(super) struct Forms<'a>(Vec<(&'a str, &'a Value)>);

impl<'a> Forms<'a> {
    /// The forms of `schema`, whose references point into `root`.
    pub fn of(schema: &'a Value, root: &'a Value) -> Self {
        if let Some(target) = schema["$ref"]
            .as_str()
            .and_then(|it| root.pointer(&it[1..]))
        {
            return Self::of(target, root);
        }
        let kinds = list(&schema["type"]).iter().chain([&schema["type"]]);
        let own = kinds.filter_map(|kind| Some((kind.as_str()?, schema)));
        let others = list(&schema["anyOf"]).iter().chain(list(&schema["oneOf"]));
        Self(
            own.chain(others.flat_map(|it| Self::of(it, root).0))
                .collect(),
        )
    }

    /// Whether the schema allows any value at all.
    pub fn unrestricted(&self) -> bool {
        self.0.is_empty()
    }

    pub fn all(&self, kind: &str) -> impl Iterator<Item = &'a Value> {
        self.0.iter().filter(move |it| it.0 == kind).map(|it| it.1)
    }

    pub fn get(&self, kind: &str) -> Option<&'a Value> {
        self.all(kind).next()
    }

    pub fn has(&self, kind: &str) -> bool {
        self.get(kind).is_some()
    }

    pub fn numeric(&self) -> bool {
        self.has("number") || self.has("integer")
    }

    /// The only texts allowed; none if any text is.
    pub fn choices(&self) -> Vec<&'a str> {
        let listed = self
            .all("string")
            .flat_map(|it| list(&it["enum"]).iter().chain([&it["const"]]));
        listed.filter_map(Value::as_str).collect()
    }

    /// The forms in words.
    pub fn describe(&self) -> String {
        let choices = self.choices();
        let described = self.0.iter().filter_map(|&(kind, schema)| {
            Some(match (kind, &schema["maxItems"]) {
                ("number", _) => "a number".to_owned(),
                ("integer", _) => "a whole number".to_owned(),
                ("boolean", _) => "true or false".to_owned(),
                ("string", _) if choices.is_empty() => "text in quotes".to_owned(),
                ("string", _) => one_of(&choices),
                ("array", Value::Number(length)) => format!("a list of {length} numbers in [ ]"),
                ("array", _) => "a list in [ ]".to_owned(),
                ("object", _) => "values by name in { }".to_owned(),
                _ => return None,
            })
        });
        let mut described: Vec<String> = described.collect();
        described.dedup();
        described.join(", or ")
    }
}

pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn one_of(choices: &[&str]) -> String {
    format!("one of: {}", choices.join(", "))
}

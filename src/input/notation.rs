//! Recognises a file that is written in another notation than JSON.

use crate::Error;

/// Refuses YAML and TOML by name, rather than by the first character that is not JSON.
pub(super) fn refuse_other_notation(text: &str) -> Result<(), Error> {
    let mut lines = text.split(['\n', '\r']).map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with('#'));
    let Some(notation) = first.and_then(notation_of) else {
        return Ok(());
    };
    let is_map = ["resolution:", "environment:"]
        .iter()
        .any(|key| text.contains(key));
    Err(Error::new(
        "",
        format!("this looks like {notation}, and the file must be JSON"),
        match is_map {
            true => "If it is a ROS map or a db-CBS problem, import it.",
            false => "Check that it is the right file, and convert it to JSON.",
        },
    ))
}

fn notation_of(line: &str) -> Option<&'static str> {
    let table = line.trim_start_matches('[');
    let rest = table.trim_start_matches(|c: char| c.is_alphanumeric() || "_-.".contains(c));
    let key = &table[..table.len() - rest.len()];
    let is_key = key.starts_with(char::is_alphabetic) && !matches!(key, "true" | "false" | "null");
    let mark = rest.trim_start().chars().next().filter(|_| is_key);
    match (line.starts_with('['), mark) {
        (true, Some(']')) | (false, Some('=')) => Some("TOML"),
        (false, Some(':')) => Some("YAML"),
        _ => (["---", "%YAML", "- "].iter().any(|it| line.starts_with(it))).then_some("YAML"),
    }
}

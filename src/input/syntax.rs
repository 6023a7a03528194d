//! What people add to JSON, and how they get it wrong.

use std::borrow::Cow;
use std::ops::Range;

use crate::{Error, limits};

/// An error, and the byte of the text that it is at.
pub(super) type Fault = (usize, Error);

/// The typographic minus, and the dash that word processors put in its place.
pub(super) const MINUS_SIGNS: [char; 2] = ['−', '–'];

pub(super) fn is_in_numbers(c: char) -> bool {
    c.is_ascii_digit() || "+-.eE".contains(c) || MINUS_SIGNS.contains(&c)
}

/// Strict JSON: comments, trailing commas and unusual spaces become blanks of the same length,
/// and minus signs plain ones, so that every value keeps its place. Also refuses deep nesting.
pub(super) fn strict(text: &str) -> Result<Cow<'_, str>, Fault> {
    let bytes = text.as_bytes();
    let mut strict = Cow::Borrowed(text);
    let mut depth = 0;
    // The last byte that was neither space nor comment, and the comma after a value if it was one.
    let (mut last, mut comma) = (b'[', None);
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let start = at;
        at += 1;
        match byte {
            b'0'..=b'9' => {
                at += bytes[at..]
                    .iter()
                    .take_while(|it| it.is_ascii_digit())
                    .count()
            }
            b' ' | b'\t' | b'\r' | b'\n' => continue,
            b'"' => at = end_of_string(bytes, at),
            b'[' | b'{' if depth == limits::NESTING => return Err((start, too_deep())),
            b'[' | b'{' => depth += 1,
            b']' | b'}' => {
                depth = depth.saturating_sub(1);
                if let Some(comma) = comma {
                    blank(&mut strict, comma..comma + 1);
                }
            }
            0x80.. if text[start..].starts_with(MINUS_SIGNS) => {
                at = plain_minus(text, start, &mut strict);
            }
            b'/' | b'#' | 0x80.. => {
                let ignored = ignored_length(&text[start..]).map_err(|error| (start, error))?;
                // Anything else here is an error, which the parser will report.
                let Some(length) = ignored else { break };
                at = start + length;
                blank(&mut strict, start..at);
                continue;
            }
            _ => {}
        }
        comma = (byte == b',' && !matches!(last, b'[' | b'{' | b',' | b':')).then_some(start);
        last = byte;
    }
    Ok(strict)
}

/// Rewrites the number with a typographic minus at the byte `at`, and returns its end.
fn plain_minus(text: &str, at: usize, strict: &mut Cow<str>) -> usize {
    let start = text[..at].trim_end_matches(is_in_numbers).len();
    let end = text.len() - text[at..].trim_start_matches(is_in_numbers).len();
    let mut number = text[start..end].replace(MINUS_SIGNS, "-");
    number.push_str(&" ".repeat(end - start - number.len()));
    strict.to_mut().replace_range(start..end, &number);
    end
}

fn end_of_string(bytes: &[u8], mut at: usize) -> usize {
    while let Some(&byte) = bytes.get(at) {
        at += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' {
            break;
        }
    }
    at
}

/// The length of the comment or unusual space that `rest` begins with, if it does.
fn ignored_length(rest: &str) -> Result<Option<usize>, Error> {
    if rest.starts_with("//") || rest.starts_with('#') {
        return Ok(Some(rest.find(['\n', '\r']).unwrap_or(rest.len())));
    }
    if let Some(comment) = rest.strip_prefix("/*") {
        let unclosed = || Error::new("", "this comment is not closed", "End it with */.");
        return Ok(Some(comment.find("*/").ok_or_else(unclosed)? + 4));
    }
    let is_space = |c: &char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
    Ok(rest.chars().next().filter(is_space).map(char::len_utf8))
}

fn blank(text: &mut Cow<str>, range: Range<usize>) {
    let blanks = " ".repeat(range.len());
    text.to_mut().replace_range(range, &blanks);
}

fn too_deep() -> Error {
    Error::new(
        "",
        format!("brackets nest more than {} deep", limits::NESTING),
        "Check that it is the right file, and that every bracket is closed.",
    )
}

/// What the parser found wrong, in words, without its place.
pub(super) fn message(error: &serde_json::Error) -> String {
    let text = error.to_string();
    let words = text
        .rsplit_once(" at line ")
        .map_or(&*text, |(words, _)| words);
    // The parser quotes unexpected text whole.
    words.chars().take(200).collect()
}

/// The byte of `text` that the parser stopped at.
pub(super) fn offset(text: &str, error: &serde_json::Error) -> usize {
    let lines = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1));
    let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    text.floor_char_boundary(at)
}

/// Explains a syntax error in `text` by the slip that most likely caused it.
pub(super) fn explain(text: &str, error: &serde_json::Error) -> Fault {
    let at = offset(text, error);
    let (before, rest) = text.split_at(at);
    let words = message(error);
    let word = &text[before.trim_end_matches(char::is_alphabetic).len()..];
    let starts = |options: &[&str]| options.iter().any(|it| word.starts_with(it));
    let after_digit_and_comma = matches!(before.as_bytes(), [.., b'0'..=b'9', b',']);
    let cure = if text.trim().is_empty() {
        return (
            0,
            Error::new("", "the file is empty", "Check that it was saved."),
        );
    } else if error.is_eof() {
        let cure = "Close every bracket and quote, or copy all of the file again.";
        return (at, Error::new("", "the file is cut off", cure));
    } else if words.starts_with("control character") {
        "Close the quote on this line; inside text, write a line break as \\n and a tab as \\t."
    } else if words.contains("escape") {
        "Write a backslash as \\\\. If you see none here, save the file as UTF-8."
    } else if words.starts_with("trailing characters") {
        "Remove what follows the last bracket, or a bracket that closes too early."
    } else if rest.starts_with(['\'', '“', '”', '„', '‘', '’']) {
        "Use straight double quotes."
    } else if after_digit_and_comma && rest.starts_with(|c: char| c.is_ascii_digit()) {
        "Write decimals with a point, as in 0.5."
    } else if words.starts_with("key must") {
        "Put the key in double quotes, with one comma before it."
    } else if starts(&["NaN", "nan", "Inf", "inf"]) {
        "Give a finite number; for a limit with no bound, write null."
    } else if starts(&["True", "False", "None", "TRUE", "FALSE", "NULL"]) {
        "Write true, false or null."
    } else if words.starts_with("invalid number") || rest.starts_with(['.', '+']) {
        "Write numbers such as 0.5, -2 or 1e-3."
    } else if words.starts_with("expected `,`") {
        "Look for a missing comma or bracket just before; a unit goes in quotes, as \"90 deg\"."
    } else if words.starts_with("expected `:`") {
        "Put a colon between the key and its value."
    } else if before.trim().is_empty() {
        "The file must be JSON, and begin with {."
    } else {
        "Give a number, a list, an object, or text in double quotes."
    };
    (at, Error::new("", format!("not valid JSON: {words}"), cure))
}

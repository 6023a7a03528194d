//! Names and paths of fields: their spellings, and messages about them.

use crate::Error;

const MOST_SHOWN_CHARACTERS: usize = 60;
const MOST_LISTED_NAMES: usize = 24;

/// The error for a `name` that is none of the `known`; `kind` is a noun such as "state". The
/// cure suggests the nearest known name, or else lists them.
pub fn unknown_name<S: AsRef<str>>(
    field: &str,
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> Error {
    let known: Vec<S> = known.into_iter().collect();
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let cure = match nearest(name, &known) {
        Some(near) => format!("Did you mean {}?", quoted(near)),
        None if known.is_empty() => "None is defined: remove it, or define it first.".to_owned(),
        None => {
            let listed = known.iter().take(MOST_LISTED_NAMES).map(|name| shown(name));
            let end = if known.len() > MOST_LISTED_NAMES {
                ", …"
            } else {
                "."
            };
            format!("Use one of: {}{end}", listed.collect::<Vec<_>>().join(", "))
        }
    };
    Error::new(field, format!("unknown {kind} {}", quoted(name)), cure)
}

/// The known name that `name` most likely misspells, shortens or lengthens.
fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name = shown(name).to_lowercase();
    let length = name.chars().count();
    let score = |candidate: &str| {
        let candidate = shown(candidate).to_lowercase();
        let edits = strsim::osa_distance(&name, &candidate);
        let shares_a_word = length.min(candidate.len()) >= 3
            && (candidate.contains(&name) || name.contains(&candidate));
        (edits <= (length + 1) / 3 && edits < length || shares_a_word).then_some(edits)
    };
    let scored = known.iter().filter_map(|&it| Some((score(it)?, it)));
    scored.min_by_key(|&(edits, _)| edits).map(|(_, it)| it)
}

/// A user's text in quotes, fit for a message.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", shown(text))
}

/// The path of the entry `key` of the field `parent`.
pub(crate) fn field(parent: &str, key: &str) -> String {
    let dot = if parent.is_empty() { "" } else { "." };
    format!("{parent}{dot}{}", shown(key))
}

/// Cuts text short, and keeps control characters away from terminals.
fn shown(text: &str) -> String {
    let printable = |c: char| if c.is_control() { '\u{fffd}' } else { c };
    let mut characters = text.chars().map(printable);
    let mut shown: String = characters.by_ref().take(MOST_SHOWN_CHARACTERS).collect();
    shown.extend(characters.next().map(|_| '…'));
    shown
}

/// Moves an error's field below the field `parent`.
pub(crate) fn within(parent: &str, mut error: Error) -> Error {
    let dot = if error.field.is_empty() { "" } else { "." };
    error.field = format!("{parent}{dot}{}", error.field);
    error
}

/// The known name that `name` is, or the only one that it is in another letter case:
/// `noiseSet`, `Noise Set` and `NOISE_SET` all spell `noise_set`.
pub(crate) fn spelling<'a, S: AsRef<str> + ?Sized + 'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a S, IntoIter: Clone>,
) -> Option<&'a str> {
    let known = known.into_iter().map(AsRef::as_ref);
    known.clone().find(|&it| it == name).or_else(|| {
        let mut alike = known.filter(|it| same_letters(it, name));
        alike.next().filter(|_| alike.next().is_none())
    })
}

pub(super) fn same_letters(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        let is_letter = |c: &char| !c.is_whitespace() && !matches!(c, '_' | '-');
        name.chars().filter(is_letter).flat_map(char::to_lowercase)
    }
    // Long names match only as written, so that no file makes the search slow.
    let comparable =
        a.len().max(b.len()) <= MOST_SHOWN_CHARACTERS && a.len().abs_diff(b.len()) <= 8;
    comparable && letters(a).eq(letters(b))
}

pub(crate) fn duplicate_key(parent: &str, key: &str) -> Error {
    Error::new(
        field(parent, key),
        format!("{} is given twice", quoted(key)),
        "Keep one of them.",
    )
}

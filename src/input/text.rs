//! Turns the bytes of a file into text.

use std::borrow::Cow;

use crate::Error;

/// Bytes 0x80 to 0x9F of Windows-1252; every other byte is the code point of the same number.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Other text is read as
/// Windows-1252: keys and numbers are the same in every Windows code page.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..0x80, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..0x80, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Some(utf8_or_windows(bytes)),
    };
    // Archives, images and UTF-32 show a zero byte early.
    let is_text = |text: &Cow<str>| !text.bytes().take(1024).any(|byte| byte == 0);
    text.filter(is_text).ok_or_else(|| {
        Error::new(
            "",
            "the file is not text in UTF-8, UTF-16 or a Windows code page",
            "Check that it is the right file, and save it as UTF-8.",
        )
    })
}

fn utf8_or_windows(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let windows = |&byte: &u8| match byte {
        0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    // A file that passed through two editors has some of each.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(windows));
    }
    Cow::Owned(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<Cow<'static, str>> {
    // A shell that appends a line end leaves half a unit.
    let (pairs, [] | [b'\n']) = bytes.as_chunks() else {
        return None;
    };
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    characters.map(Result::ok).collect()
}

/// Refuses a `format`, such as "plan", of more than `most` bytes.
pub(crate) fn check_size(format: &str, bytes: usize, most: usize) -> Result<(), Error> {
    if bytes <= most {
        return Ok(());
    }
    Err(Error::new(
        "",
        format!("a {format} can have at most {} MiB", most.div_ceil(1 << 20)),
        format!("Check that this is a {format}, or make it smaller."),
    ))
}

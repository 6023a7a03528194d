//! JSON in the fragment of a URL: a version, then the text compressed and in Base64.

use data_encoding::BASE64URL_NOPAD;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};
use serde_json::Value;

use super::{Json, check_version};
use crate::{Error, limits};

const KEY: &str = "scene=";
const VERSION: u64 = 1;

/// The fragment, without `#`.
pub(crate) fn pack(json: &[u8]) -> String {
    let mut packed = compress_to_vec_zlib(json, 9);
    // Chat programs leave punctuation at the end out of a link. Inflating ignores this byte.
    if BASE64URL_NOPAD.encode(&packed).ends_with(['-', '_']) {
        packed.push(0);
    }
    format!("{KEY}{VERSION}.{}", BASE64URL_NOPAD.encode(&packed))
}

/// Whether `text` is meant as a link, whole or not, rather than as a file's name or contents.
pub fn is_link(text: &str) -> bool {
    let word = text.split_whitespace().next().unwrap_or_default();
    let is_json =
        word.starts_with(['{', '[', '"']) || word.starts_with("//") || word.starts_with("/*");
    let is_url = word.starts_with("http://") || word.starts_with("https://");
    !is_json && (is_url || fragment(word).starts_with(KEY))
}

fn fragment(link: &str) -> String {
    let fragment = link.split_once('#').map_or(link, |(_, fragment)| fragment);
    // Mail wraps long lines, and some programs escape the sign.
    let joined: String = fragment.split_whitespace().collect();
    joined.replacen("%3D", "=", 1)
}

/// What a whole URL holds, or its fragment with or without `#`.
pub(crate) fn unpack(link: &str) -> Result<Value, Error> {
    if link.len() > 2 * limits::SCENARIO_BYTES {
        return Err(too_large());
    }
    let fragment = fragment(link);
    let Some(rest) = fragment.strip_prefix(KEY) else {
        return Err(match !fragment.is_empty() && KEY.starts_with(&fragment) {
            true => cut_off(),
            false => Error::new(
                "",
                "the link holds no scenario",
                "Copy all of a share link, with the part from \"#scene=\" on.",
            ),
        });
    };
    let (version, data) = rest.split_once('.').ok_or_else(cut_off)?;
    check_version("link", version.parse().map_err(|_| damaged())?, VERSION)?;
    let bytes = inflate(data)?;
    let json = Json::new(str::from_utf8(&bytes).map_err(|_| damaged())?)?;
    json.value(json.root(), "")
}

fn inflate(data: &str) -> Result<Vec<u8>, Error> {
    // What follows the data, such as a full stop or an ellipsis, is no part of it.
    let is_digit = |c: &u8| c.is_ascii_alphanumeric() || b"-_".contains(c);
    let mut digits: Vec<u8> = data.bytes().take_while(is_digit).collect();
    // Whole bytes only: a cut can fall anywhere, and the stream itself knows where it ends.
    let length = digits.len() * 3 / 4;
    digits.resize(digits.len().next_multiple_of(4), b'A');
    let packed = BASE64URL_NOPAD.decode(&digits).map_err(|_| damaged())?;
    let inflated = decompress_to_vec_zlib_with_limit(&packed[..length], limits::SCENARIO_BYTES);
    inflated.map_err(|error| match error.status {
        TINFLStatus::FailedCannotMakeProgress | TINFLStatus::NeedsMoreInput => cut_off(),
        TINFLStatus::HasMoreOutput => too_large(),
        _ => damaged(),
    })
}

const ASK_AGAIN: &str = "Copy all of it again, or ask for the scenario as a file.";

fn cut_off() -> Error {
    Error::new("", "the link is cut off", ASK_AGAIN)
}

fn damaged() -> Error {
    Error::new("", "the link is damaged", ASK_AGAIN)
}

fn too_large() -> Error {
    let most = limits::SCENARIO_BYTES >> 20;
    let message = format!("the link holds more than {most} MiB");
    Error::new("", message, "Share a smaller scenario.")
}

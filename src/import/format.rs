//! Tells a file's format from its content.

use super::{image, octomap};
use crate::Error;
use crate::input::decode_text;

/// Those that name another file come first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Format {
    Ros,
    MovingAiTasks,
    DbCbs,
    Lsc,
    CommonRoad,
    CentreLine,
    MovingAiMap,
    Image,
    OctoMap,
}

impl Format {
    pub fn of(bytes: &[u8]) -> Result<Self, Error> {
        if image::is_image(bytes) {
            return Ok(Self::Image);
        }
        if octomap::is_tree(bytes) {
            return Ok(Self::OctoMap);
        }
        let text = decode_text(bytes).unwrap_or_default();
        if text.trim_start().starts_with('<') && text.contains("<commonRoad") {
            return Ok(Self::CommonRoad);
        }
        let uncommented = |line| str::split(line, '#').next().unwrap_or_default().trim();
        let lines = (text.split(['\n', '\r']).map(uncommented)).filter(|line| !line.is_empty());
        let begins_with = |word: &str| {
            let first = lines.clone().flat_map(str::split_whitespace).next();
            first.is_some_and(|it| it.eq_ignore_ascii_case(word))
        };
        let keys = lines.clone().flat_map(|line| line.split([',', '{']));
        let mut keys = keys.filter_map(|entry| Some(entry.split_once(':')?.0.trim()));
        let has = |key: &str| {
            keys.clone()
                .any(|it| it.trim_matches(['"', '\'']).eq_ignore_ascii_case(key))
        };
        if has("quadrotors") && (has("max_vel") || has("dimension")) {
            return Ok(Self::Lsc);
        }
        let by_key = keys.find_map(|key| match &*key.trim_matches(['"', '\'']).to_lowercase() {
            "image" | "resolution" | "free_thresh" => Some(Ok(Self::Ros)),
            "environment" | "robots" => Some(Ok(Self::DbCbs)),
            "agents" if text.trim_start().starts_with(['{', '/']) => Some(Err(Error::new(
                "",
                "this is in Leeway's own format",
                "Open it as it is.",
            ))),
            _ => None,
        });
        match by_key {
            Some(format) => format,
            None if begins_with("type") || begins_with("height") => Ok(Self::MovingAiMap),
            None if begins_with("version") && !text.contains('=') => Ok(Self::MovingAiTasks),
            None if lines.clone().take(2).any(super::centre_line::is_row) => Ok(Self::CentreLine),
            None if bytes.trim_ascii().is_empty() => Err(Error::new(
                "",
                "the file is empty",
                "Check that it was saved.",
            )),
            None => Err(Error::new(
                "",
                "this is in no format that Leeway imports",
                "Give a ROS map's YAML, a MovingAI .map or .scen, an OctoMap .bt, an LSC mission, a db-CBS, db-ECBS or dynobench YAML, a CommonRoad XML, a track's centre line as CSV, or a PNG or PGM image.",
            )),
        }
    }

    /// Whether a file of the `other` format may come with one of this.
    pub fn takes(self, other: Self) -> bool {
        match other {
            Self::OctoMap => matches!(self, Self::DbCbs | Self::Lsc),
            _ => matches!(self, Self::Ros | Self::MovingAiTasks),
        }
    }
}

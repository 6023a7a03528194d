//! The companion's modules stand in an order, and import only those before them.

use std::fs;
use std::path::{Path, PathBuf};

const ORDER: [&str; 31] = [
    "kinematics",
    "scan",
    "protocol",
    "file",
    "stop",
    "orders",
    "geometry",
    "shafts",
    "mission",
    "log",
    "identification",
    "station",
    "calibration",
    "completion",
    "fleet",
    "export",
    "signals",
    "access",
    "socket",
    "timebase",
    "companion",
    "jobs",
    "foreman",
    "errands",
    "service",
    "drivers",
    "sim",
    "api",
    "page",
    "schema",
    "server",
];

/// The source files under `path`, without tests, which may use anything.
fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|stem| stem == "tests") => Vec::new(),
        Ok(entries) => (entries.flat_map(|entry| sources(&entry.unwrap().path()))).collect(),
        Err(_) if path.extension().is_some_and(|kind| kind == "rs") => vec![path.into()],
        Err(_) => Vec::new(),
    }
}

/// Every path in the code, with the groups of a `use` written out.
fn paths(code: &str) -> Vec<String> {
    let code = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim().starts_with("//"));
    let (mut found, mut groups, mut path) = (Vec::new(), Vec::<String>::new(), String::new());
    for character in lines.flat_map(|line| line.chars().chain(['\n'])) {
        if character.is_alphanumeric() || "_:*".contains(character) {
            path.push(character);
            continue;
        }
        let whole = format!("{}{path}", groups.concat());
        if character == '{' && path.ends_with("::") {
            groups.push(path.clone());
        } else if !path.is_empty() {
            found.push(whole);
        }
        if character == '}' {
            groups.pop();
        }
        path.clear();
    }
    found
}

/// What the code of `module`, such as `["log", "read"]`, names directly under `lab`.
fn imports(module: &[&str], code: &str) -> Vec<String> {
    let under_lab = |path: &String| {
        let mut place = [&["crate", "lab"], module].concat();
        for segment in path.split("::") {
            match segment {
                "crate" => place.truncate(1),
                "super" => place.truncate(place.len() - 1),
                name => place.push(name),
            }
        }
        match place[..] {
            // A name for `lab` itself would hide what is taken from it.
            ["crate", "lab"] if path.contains("::") => Some("self".to_string()),
            ["crate", "lab", name, ..] if name != module[0] => Some(name.to_string()),
            _ => None,
        }
    };
    paths(code).iter().filter_map(under_lab).collect()
}

#[test]
fn a_module_imports_only_those_before_it() {
    let lab = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/lab");
    let (mut seen, mut faults) = (Vec::new(), Vec::new());
    for file in sources(&lab) {
        let name = file.strip_prefix(&lab).unwrap().with_extension("");
        let parts = name.iter().map(|part| part.to_str().unwrap());
        let module: Vec<_> = parts.filter(|part| *part != "mod").collect();
        let Some(top) = module.first() else { continue };
        let rank = ORDER.iter().position(|name| name == top);
        let rank = rank.unwrap_or_else(|| panic!("give `{top}` a place in ORDER"));
        seen.push(rank);
        for import in imports(&module, &fs::read_to_string(&file).unwrap()) {
            if !ORDER[..rank].contains(&import.as_str()) {
                faults.push(format!("{} imports `{import}`", name.display()));
            }
        }
    }
    assert!(faults.is_empty(), "against the order: {faults:#?}");
    for (rank, name) in ORDER.iter().enumerate() {
        assert!(seen.contains(&rank), "there is no module `{name}`");
    }
}

#[test]
fn every_way_to_write_an_import_is_seen() {
    let code = "
        // crate::lab::comment
        use super::{Record, super::station::Stop};
        use crate::{error::Result, lab::{page::{self, ToPage}, sim}};
        use crate::lab::*;
        use crate::lab as all;
        pub(crate) fn start() { crate::lab::server::start(); }
    ";
    assert_eq!(
        imports(&["log", "read"], code),
        ["station", "page", "page", "sim", "*", "self", "server"]
    );
}

//! The order of the folders in `src`, as docs/architecture.md gives it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// Each may import only those before it.
const ORDER: &[&str] = &[
    "error",
    "warning",
    "limits",
    "number",
    "geometry",
    "simd",
    "gramian",
    "matrix",
    "parallel",
    "halt",
    "work",
    "layers",
    "options",
    "input",
    "expression",
    "scenario",
    "link",
    "dynamics",
    "problem",
    "plan",
    "tube",
    "memory",
    "constraint",
    "certificate",
    "verdict",
    "tuning",
    "trajectory",
    "sls",
    "search",
    "game",
    "diagnosis",
    "solver",
    "study",
    "relay",
    "mpc",
    "rollout",
    "import",
    "export",
    "audit",
    "schema",
    "probe",
];

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name)
}

/// The Rust files in a folder or file, but for its unit tests.
fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| files(&entry.unwrap().path()))
            .collect(),
        Err(_) if path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs") => {
            vec![path.into()]
        }
        Err(_) => Vec::new(),
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
}

/// The first name of every path that starts at `crate::`, outside comments and unit tests.
fn imports(text: &str) -> BTreeSet<String> {
    let lines = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .lines();
    let code: String = lines
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(|line| [line, "\n"])
        .collect();
    let mut names = BTreeSet::new();
    for rest in code.split("crate::").skip(1) {
        let items = rest.strip_prefix('{').map_or(vec![rest], |list| {
            list.split(';').next().unwrap().split(',').collect()
        });
        names.extend(
            items
                .into_iter()
                .filter_map(|item| words(item).next())
                .map(String::from),
        );
    }
    names
}

/// The module that a name at the crate's root comes from.
fn home(name: &str, root: &str) -> String {
    let mut exports = root
        .split("pub use ")
        .skip(1)
        .map(|rest| rest.split(';').next().unwrap());
    let export = exports.find(|export| words(export).any(|word| word == name));
    export
        .and_then(|export| words(export).next())
        .unwrap_or(name)
        .into()
}

#[test]
fn imports_are_read_in_every_form() {
    let text = "use crate::{Plan, parallel};\n// crate::game\nfn f() { crate::tube::g() }";
    assert_eq!(Vec::from_iter(imports(text)), ["Plan", "parallel", "tube"]);
    assert_eq!(home("Plan", "pub use plan::{Controller, Plan};"), "plan");
}

#[test]
fn each_folder_imports_only_those_before_it() {
    let root = fs::read_to_string(source("lib.rs")).unwrap();
    let rank = |name: &str| {
        ORDER
            .iter()
            .position(|&it| it == name)
            .unwrap_or_else(|| panic!("`{name}` has no place in the order"))
    };
    let mut upward = Vec::new();
    for file in files(&source(""))
        .iter()
        .filter(|file| !file.ends_with("lib.rs"))
    {
        let within = file.strip_prefix(source("")).unwrap().to_str().unwrap();
        let own = rank(words(within).next().unwrap());
        let names = imports(&fs::read_to_string(file).unwrap()).into_iter();
        upward.extend(
            names
                .filter(|name| rank(&home(name, &root)) > own)
                .map(|name| format!("{within} imports {name}")),
        );
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn the_proof_page_gives_true_sizes_and_functions() {
    let (page, mut rows) = (include_str!("../docs/proof.md"), 0);
    let text = |path: &str| -> String {
        let files = files(&source(path.strip_prefix("src/").unwrap()));
        files
            .iter()
            .map(|file| fs::read_to_string(file).unwrap())
            .collect()
    };
    for line in page.lines() {
        let cells: Vec<_> = line
            .split('|')
            .map(|cell| cell.trim().trim_matches('`'))
            .collect();
        match cells[..] {
            ["", path, lines, _, ""] if path.starts_with("src/") => {
                let real = text(path).lines().count() as f64;
                assert!(
                    (lines.parse::<f64>().unwrap() / real - 1.0).abs() < 0.1,
                    "{path} has {real} lines"
                );
            }
            ["", _, function, path, ""] if path.starts_with("src/") => {
                assert!(
                    text(path).contains(&format!("fn {function}")),
                    "{function} in {path}"
                );
            }
            _ => continue,
        }
        rows += 1;
    }
    assert!(rows >= 20);
}

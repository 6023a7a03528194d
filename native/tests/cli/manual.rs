//! Runs the fenced blocks of README.md and docs/, each page from top to bottom in its own folder.
//!
//! | Fence             | What happens                                                          |
//! |-------------------|-----------------------------------------------------------------------|
//! | `sh`, `python`    | It is run, and has to succeed                                         |
//! | `LANG file=NAME`  | It is saved for the blocks that follow                                |
//! | `json`            | A whole scenario has to solve; anything else has to parse             |
//! | `python package`  | The Python package's own tests run it                                 |
//! | `LANG no-run`     | It is not run, but its `leeway` commands and flags have to exist      |

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::desk::{Desk, assert_says, checkout};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(checkout().join("docs")).unwrap();
    let paths = docs
        .map(|entry| entry.unwrap().path())
        .chain([checkout().join("README.md")]);
    let pages = paths.filter(|path| path.extension().is_some_and(|it| it == "md"));
    pages
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

#[test]
fn the_commands_and_examples_work() {
    for (path, page) in pages() {
        println!("{}", path.display());
        let desk = Desk::new();
        desk.ok(&format!(
            "cp -R '{}'/{{scenarios,labs}} .",
            checkout().display()
        ));
        for block in page.split("```").skip(1).step_by(2) {
            let (fence, body) = block.split_once('\n').unwrap();
            try_block(&desk, fence, body);
        }
    }
}

fn try_block(desk: &Desk, fence: &str, body: &str) {
    let (language, attribute) = fence.split_once(' ').unwrap_or((fence, ""));
    if attribute == "no-run" {
        return check_flags(desk, body);
    }
    if attribute == "package" {
        return;
    }
    let file = attribute.strip_prefix("file=");
    assert!(
        file.is_some() || attribute.is_empty(),
        "unknown fence {fence}"
    );
    desk.write(file.unwrap_or("block"), body);
    match (language, file) {
        ("sh" | "bash", None) => drop(desk.ok(body)),
        ("python", None) => drop(desk.ok("python3 block")),
        ("json", _) if body.starts_with('{') && body.contains("\"agents\"") => {
            desk.ok(&format!("leeway solve {}", file.unwrap_or("block")));
        }
        ("json", None) => {
            let parses = |text: &str| {
                let mut values = serde_json::Deserializer::from_str(text).into_iter::<Value>();
                values.all(|value| value.is_ok())
            };
            assert!(parses(body) || parses(&format!("{{{body}}}")), "{body}");
        }
        _ => {}
    }
}

fn check_flags(desk: &Desk, script: &str) {
    for line in script
        .lines()
        .filter_map(|it| it.trim().strip_prefix("leeway "))
    {
        let mut words = line
            .split_whitespace()
            .take_while(|it| !["#", "|", "&&"].contains(it));
        let help = desk.ok(&format!("leeway {} --help", words.next().unwrap()));
        assert_says(
            &help,
            &words.filter(|it| it.starts_with("--")).collect::<Vec<_>>(),
        );
    }
}

#[test]
fn links_between_pages_lead_somewhere() {
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).collect();
        let prose: String = prose.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            let exists = target.contains("://") || path.with_file_name(target).exists();
            assert!(exists, "{} links to {target}", path.display());
        }
    }
}

//! Runs the fenced blocks of README.md and docs/, each page from top to bottom in its own folder.
//!
//! | Fence             | What happens                                                          |
//! |-------------------|-----------------------------------------------------------------------|
//! | `sh`, `python`    | It is run, and has to succeed                                         |
//! | `LANG file=NAME`  | It is saved for the blocks that follow                                |
//! | `json`            | A whole scenario has to solve; anything else has to parse             |
//! | `python package`  | The Python package's own tests run it                                 |
//! | `sh robots`       | It is run by the clock, in one shell with the page's other such blocks |
//! | `LANG no-run`     | It is not run, but its `leeway` commands and flags have to exist      |

use std::fs;
use std::net::TcpListener;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::desk::{Desk, assert_says, checkout};

fn pages() -> Vec<(PathBuf, String)> {
    let folders = ["docs", "docs/tutorials"].map(|it| fs::read_dir(checkout().join(it)).unwrap());
    let paths = (folders.into_iter().flatten())
        .map(|entry| entry.unwrap().path())
        .chain([checkout().join("README.md")]);
    let pages = paths.filter(|path| path.extension().is_some_and(|it| it == "md"));
    pages
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// The fence and the body of each block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks.map(|block| block.split_once('\n').unwrap())
}

fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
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
        for (fence, body) in blocks(&page) {
            try_block(&desk, fence, body);
        }
    }
}

#[test]
#[ignore = "it drives robots by the clock, so it runs with the lab's tests"]
fn the_lab_tutorial_works() {
    let page = fs::read_to_string(checkout().join("docs/tutorials/lab.md")).unwrap();
    let (desk, mut script) = (Desk::new(), String::new());
    for (fence, body) in blocks(&page) {
        match fence {
            "sh robots" => script += body,
            _ => try_block(&desk, fence, body),
        }
    }
    let free = TcpListener::bind("127.0.0.1:0").and_then(|it| it.local_addr());
    let port = free.unwrap().port();
    let script = script
        .replace(":8470", &format!(":{port}"))
        .replace(" --lab ", &format!(" --port {port} --lab "));
    let printed = desk.ok(&format!(
        "trap 'kill $(jobs -p) || true' EXIT\nexec 2>&1\n{script}"
    ));
    assert_says(&printed, &["certified", "The plan has run to its end."]);
}

fn try_block(desk: &Desk, fence: &str, body: &str) {
    let (language, attribute) = fence.split_once(' ').unwrap_or((fence, ""));
    if matches!(attribute, "no-run" | "robots") {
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
        let prose: String = prose(&page).split('`').step_by(2).collect();
        let links = prose.split("](").skip(1);
        for link in links.filter_map(|it| it.split(')').next()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => path.clone(),
                _ => path.with_file_name(file),
            };
            let exists = link.contains("://")
                || target.exists() && (anchor.is_empty() || has_heading(&target, anchor));
            assert!(exists, "{} links to {link}", path.display());
        }
    }
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    let is_kept = |it: &char| it.is_alphanumeric() || " -_".contains(*it);
    let prose = prose(&fs::read_to_string(page).unwrap());
    let mut headings = prose.lines().filter(|line| line.starts_with('#'));
    headings.any(|heading| {
        let words: String = heading.chars().filter(is_kept).collect();
        words.trim().to_lowercase().replace(' ', "-") == anchor
    })
}

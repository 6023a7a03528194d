//! An empty folder to run commands in.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

pub const SMALLEST: &str =
    r#"{"agents": [{"model": "unicycle", "start": {"x": 0, "y": 0}, "goal": {"x": 1, "y": 0}}]}"#;

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub struct Desk(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    /// A folder that holds only `small.json`.
    pub fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("small.json", SMALLEST);
        desk
    }

    pub fn with_hard_case(name: &str) -> Self {
        let desk = Self::new();
        let case = checkout().join(format!("tests/hard-cases/{name}.json"));
        fs::copy(case, desk.path("case.json")).unwrap();
        desk
    }

    /// With the frozen samples beside these tests.
    pub fn with_samples() -> Self {
        let desk = Self::new();
        let samples = checkout().join("native/tests/cli/samples");
        desk.ok(&format!("cp '{}'/* .", samples.display()));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Bash in this folder, with `leeway` and the tests' `python` on the PATH.
    pub fn command(&self, script: &str) -> Command {
        let mut command = Command::new("bash");
        command.args(["-euo", "pipefail", "-c", script]);
        command
            .current_dir(self.0.path())
            .env("PATH", search_path());
        command
    }

    pub fn run(&self, script: &str) -> Outcome {
        let output = self.command(script).output().unwrap();
        let outcome = Outcome {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        };
        assert!(!outcome.stderr.contains("panicked"), "{outcome:?}");
        outcome
    }

    /// The standard output of a script that has to succeed.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let outcome = self.run(script);
        assert_eq!(outcome.code, Some(0), "{script}\n{}", outcome.stderr);
        outcome.stdout
    }

    /// Runs a script that has to exit with `code`, and say all these `words` on standard error.
    #[track_caller]
    pub fn fails(&self, script: &str, code: i32, words: &[&str]) -> Outcome {
        let outcome = self.run(script);
        assert_eq!(outcome.code, Some(code), "{script}\n{outcome:?}");
        assert_says(&outcome.stderr, words);
        outcome
    }
}

#[track_caller]
pub fn assert_says(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no {word:?} in:\n{text}");
    }
}

fn search_path() -> OsString {
    let programs = [
        Some(env!("CARGO_BIN_EXE_leeway").into()),
        env::var_os("LEEWAY_PYTHON"),
    ];
    let programs = programs.into_iter().flatten().map(PathBuf::from);
    let folders = programs.filter_map(|it| it.parent().map(Path::to_owned));
    env::join_paths(folders.chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap()
}

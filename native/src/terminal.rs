//! Text for people. Unlike `println!`, this survives a closed pipe and lets no escapes through.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use console::Term;

use crate::error::{CommandError, Result};

/// Prints a result and a line end on standard output.
pub fn print(text: &str) -> Result {
    write_stdout(|out| writeln!(out, "{}", harmless(text)))
}

/// Prints progress or a complaint on standard error.
pub fn note(text: &str) {
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "{}", harmless(text));
}

/// Prints a command's summary: on standard error if a file has taken standard output.
pub fn summarise(text: &str, is_stdout_taken: bool) -> Result {
    if is_stdout_taken {
        note(text);
        return Ok(());
    }
    print(text)
}

/// A reader that has had enough, such as `head`, is no failure and leaves the exit code alone.
pub fn write_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.map_err(CommandError::cannot("write to standard output")),
    }
}

/// Lines of cells, padded into columns.
pub fn columns<const N: usize>(rows: &[[String; N]]) -> String {
    let width_of = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width_of(column).unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths);
        let line: String = cells
            .map(|(cell, width)| format!("{cell:width$}  "))
            .collect();
        line.trim_end().replace('\n', " ")
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// Progress on standard error: one line that is rewritten on a terminal, and a new line now and
/// then in a log.
pub struct StatusLine {
    terminal: Term,
    due: Instant,
    is_shown: bool,
}

impl StatusLine {
    /// A line that stays silent about work that is over within `delay`.
    pub fn after(delay: Duration) -> Self {
        Self {
            terminal: Term::stderr(),
            due: Instant::now() + delay,
            is_shown: false,
        }
    }

    pub fn update(&mut self, text: impl FnOnce() -> String) {
        let now = Instant::now();
        if now < self.due {
            return;
        }
        if self.terminal.is_term() {
            let (text, width) = (harmless(&text()), self.terminal.size().1.saturating_sub(1));
            let _ = self.terminal.clear_line();
            let _ = (self.terminal).write_str(&console::truncate_str(&text, width.into(), "…"));
            self.is_shown = true;
            self.due = now + Duration::from_millis(80);
        } else {
            note(&text());
            self.due = now + Duration::from_secs(5);
        }
    }
}

impl Drop for StatusLine {
    fn drop(&mut self) {
        if self.is_shown {
            let _ = self.terminal.clear_line();
        }
    }
}

/// Replaces whatever would steer the terminal or reorder the text on it.
fn harmless(text: &str) -> String {
    text.replace(
        |c: char| {
            (c.is_control() && c != '\n')
                || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        },
        "\u{fffd}",
    )
}

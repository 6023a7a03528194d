//! Text for people. Unlike `println!`, this survives a closed pipe and lets no escapes through.

use std::io::{self, Write};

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

/// A reader that has had enough, such as `head`, is no failure and leaves the exit code alone.
pub fn write_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.map_err(CommandError::cannot("write to standard output")),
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

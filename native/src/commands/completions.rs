use clap::CommandFactory;
use clap_complete::Shell;

use crate::error::Result;
use crate::{Cli, terminal};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway completions bash > ~/.local/share/bash-completion/completions/leeway
  leeway completions fish > ~/.config/fish/completions/leeway.fish")]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

pub fn run(arguments: Arguments) -> Result {
    // The generator panics when its writer fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "leeway", &mut script);
    terminal::write_stdout(|out| out.write_all(&script))
}

use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr};

use tokio::net::TcpListener;

use crate::error::{CommandError, Result};
use crate::{page, terminal};

/// Browsers keep saved scenes by address, so the port stays the same whenever it can.
pub const DEFAULT_PORT: u16 = 8470;

/// Serve the playground on this computer
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway serve --open
  leeway serve --port 9000")]
pub struct Arguments {
    /// The port; 0 takes any free one [default: 8470 if it is free]
    #[arg(long)]
    port: Option<u16>,
    /// Open the page in the browser
    #[arg(long)]
    open: bool,
}

pub fn run(arguments: Arguments) -> Result {
    let runtime = tokio::runtime::Runtime::new().map_err(CommandError::cannot("start"))?;
    runtime.block_on(serve(arguments))
}

async fn serve(arguments: Arguments) -> Result {
    let listener = listen(Ipv4Addr::LOCALHOST.into(), arguments.port).await?;
    let address = listener
        .local_addr()
        .map_err(CommandError::cannot("listen"))?;
    let router = page::router();
    let link = format!("http://{address}/");

    if let Some(reason) = page::missing() {
        terminal::note(reason);
    }
    terminal::print(&link)?;
    terminal::note("Open that link in a browser. Ctrl-C stops the server.");
    if arguments.open && open::that_detached(&link).is_err() {
        terminal::note("No browser could be started from here.");
    }
    tokio::select! {
        outcome = axum::serve(listener, router) => outcome.map_err(CommandError::cannot("serve")),
        _ = tokio::signal::ctrl_c() => Ok(()),
    }
}

async fn listen(host: IpAddr, port: Option<u16>) -> Result<TcpListener> {
    let wanted = port.unwrap_or(DEFAULT_PORT);
    match TcpListener::bind((host, wanted)).await {
        Err(error) if port.is_none() && error.kind() == ErrorKind::AddrInUse => {
            TcpListener::bind((host, 0)).await
        }
        outcome => outcome,
    }
    .map_err(|error| {
        CommandError::Other(format!(
            "cannot listen on {host}, port {wanted}: {error}. Choose another with --port."
        ))
    })
}

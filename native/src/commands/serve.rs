use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;

use leeway::Scenario;
use tokio::net::TcpListener;
use tokio::sync::broadcast::{Receiver, error::RecvError};

use crate::error::{CommandError, Result};
use crate::lab::orders::{Happening, Notice};
use crate::lab::station::Operator;
use crate::lab::{demo::Demo, file::Lab, service::Service, signals};
use crate::{input, page, terminal};

/// Browsers keep saved scenes by address, so the port stays the same whenever it can.
pub const DEFAULT_PORT: u16 = 8470;

/// Serve the playground on this computer, and with it drive a lab's robots
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway serve --open
  leeway serve --port 9000
  leeway serve --demo
  leeway serve --lab lab.toml
  leeway serve --lab identified.toml --work")]
pub struct Arguments {
    /// The port; 0 takes any free one [default: 8470 if it is free]
    #[arg(long)]
    port: Option<u16>,
    /// Open the page in the browser
    #[arg(long)]
    open: bool,
    /// Drive the robots of this lab file from the page
    #[arg(long, value_name = "FILE")]
    lab: Option<PathBuf>,
    /// Drive simulated robots from the page
    #[arg(long, conflicts_with = "lab")]
    demo: bool,
    /// Set the robots to work at once, with no page or program in control. They then take tasks from any
    #[arg(long, requires = "lab")]
    work: bool,
}

pub fn run(arguments: Arguments) -> Result {
    super::block_on(async {
        match &arguments.lab {
            Some(path) => serve_lab(&arguments, input::lab(path)?).await,
            None if arguments.demo => serve_lab(&arguments, Lab::default()).await,
            None => serve(&arguments).await,
        }
    })
}

async fn serve(arguments: &Arguments) -> Result {
    let listener = listen(Ipv4Addr::LOCALHOST.into(), arguments.port).await?;
    let address = listener
        .local_addr()
        .map_err(CommandError::cannot("listen"))?;
    announce(&format!("http://{address}/"), arguments)?;
    tokio::select! {
        outcome = axum::serve(listener, page::router()) => outcome.map_err(CommandError::cannot("serve")),
        _ = tokio::signal::ctrl_c() => Ok(()),
    }
}

async fn serve_lab(arguments: &Arguments, lab: Lab) -> Result {
    let signal = signals::watch().map_err(CommandError::cannot("watch for signals"))?;
    // Robots that call need the port that they know, not just any.
    let port = arguments.port.or(lab.takes_calls().then_some(DEFAULT_PORT));
    let listener = listen(lab.network.address(), port).await?;
    let address = listener
        .local_addr()
        .map_err(CommandError::cannot("listen"))?;
    let service = Service::start(
        lab,
        arguments.lab.clone(),
        arguments.demo.then(|| Demo::new(address)),
    )?;
    if let Some(demo) = &service.demo {
        let scenario = Scenario::read(leeway::scenario::example(Demo::EXAMPLE)?.text.as_bytes())?;
        demo.place(&service, &scenario, false)
            .map_err(CommandError::Other)?;
    }
    service.listen(listener, page::router())?;
    if arguments.work {
        tokio::spawn(report(service.foreman.notices.subscribe()));
        let stops = service.companion.with(|station, _| station.stops);
        tokio::task::block_in_place(|| service.foreman.start(Operator::Terminal, stops))?;
    }
    announce(&service.link(address), arguments)?;

    service.companion.stop(signal.await);
    terminal::note("Bringing every robot to rest.");
    if let Some(report) = service.companion.wind_down().await {
        terminal::note(&format!("The last run: {report}"));
    }
    service.demo.iter().for_each(Demo::end);
    Ok(())
}

/// Prints what goes wrong, for a lab that nobody watches in a page.
async fn report(mut notices: Receiver<Notice>) {
    use Happening::{Failed, Halted, Refused, Stopped};
    loop {
        match notices.recv().await {
            Ok(notice) if [Failed, Halted, Refused, Stopped].contains(&notice.event) => {
                terminal::note(&notice.message)
            }
            Err(RecvError::Closed) => return,
            _ => {}
        }
    }
}

fn announce(link: &str, arguments: &Arguments) -> Result {
    if let Some(reason) = page::missing() {
        terminal::note(reason);
    }
    terminal::print(link)?;
    terminal::note("Open that link in a browser. Ctrl-C stops the server.");
    if arguments.open && open::that_detached(link).is_err() {
        terminal::note("No browser could be started from here.");
    }
    Ok(())
}

pub async fn listen(host: IpAddr, port: Option<u16>) -> Result<TcpListener> {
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

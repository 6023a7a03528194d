//! The signals that would end or freeze the companion. Each stops the robots first.

use std::io;

use super::stop::{Cause, Stop};

/// Takes the signals over at once, for good; the future ends with the first that comes.
#[cfg(unix)]
pub(crate) fn watch() -> io::Result<impl Future<Output = Stop>> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    use tokio::signal::unix::signal;

    let mut waits = Vec::new();
    for (number, name) in [
        (SIGINT, "SIGINT"),
        (SIGTERM, "SIGTERM"),
        (SIGHUP, "SIGHUP"),
        (SIGQUIT, "SIGQUIT"),
        (SIGTSTP, "SIGTSTP"),
    ] {
        let mut stream = signal(number.into())?;
        waits.push(Box::pin(async move { stream.recv().await.map(|()| name) }));
    }
    Ok(async {
        stop(
            futures_util::future::select_all(waits)
                .await
                .0
                .unwrap_or("a signal"),
        )
    })
}

#[cfg(windows)]
pub(crate) fn watch() -> io::Result<impl Future<Output = Stop>> {
    use tokio::signal::windows::{ctrl_c, ctrl_close};

    let (mut interrupt, mut close) = (ctrl_c()?, ctrl_close()?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => stop("Ctrl-C"),
            _ = close.recv() => stop("the closing of its window"),
        }
    })
}

fn stop(signal: &str) -> Stop {
    Cause::Signal.because(format!("The companion was ended by {signal}."))
}

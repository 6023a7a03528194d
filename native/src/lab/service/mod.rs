//! What the routes of a running companion share. `server` starts it.

pub(crate) mod demo;

use std::path::PathBuf;
use std::sync::Arc;

use axum::http::StatusCode;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::access::{Access, Caller, Denial};
use super::companion::Companion;
use super::foreman::Foreman;
use demo::Demo;

pub(crate) struct Service {
    pub companion: Arc<Companion>,
    pub foreman: Arc<Foreman>,
    pub access: Arc<Access>,
    /// One for each page or program that may still connect.
    pub seats: Arc<Semaphore>,
    pub demo: Option<Demo>,
    /// The lab file, beside which a page's identification is saved.
    pub file: Option<PathBuf>,
}

impl Service {
    /// Admits a page or a program.
    pub fn seat(&self, caller: &Caller, version: &str) -> Result<OwnedSemaphorePermit, Denial> {
        caller.check(version, &self.access.page_token)?;
        let seat = self.seats.clone().try_acquire_owned();
        seat.map_err(|_| {
            (
                StatusCode::SERVICE_UNAVAILABLE,
                "Too many pages and programs are connected.".into(),
            )
        })
    }
}

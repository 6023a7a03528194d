//! What the routes of a running companion share. `server` starts it.

pub(crate) mod demo;

use std::path::PathBuf;
use std::sync::Arc;

use tokio::sync::Semaphore;

use super::access::Access;
use super::companion::Companion;
use demo::Demo;

pub(crate) struct Service {
    pub companion: Arc<Companion>,
    pub access: Arc<Access>,
    /// One for each page that may still connect.
    pub seats: Arc<Semaphore>,
    pub demo: Option<Demo>,
    /// The lab file, beside which a page's identification is saved.
    pub file: Option<PathBuf>,
}

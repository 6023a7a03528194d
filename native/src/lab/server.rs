//! Starts a companion: its clock, its drivers and its routes.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;

use axum::routing::get;
use axum::serve::ListenerExt;
use axum::{Router, middleware};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use super::access::{self, Access, TOKEN_VARIABLE};
use super::companion::Companion;
use super::drivers::{StaticFrames, json, listeners, rosbridge};
use super::file::Lab;
use super::foreman::Foreman;
use super::service::{Service, demo::Demo};
use super::{api, page};
use crate::error::{CommandError, Result};
use crate::terminal;

const MOST_PAGES: usize = 16;

impl Service {
    /// Starts the clock, and connects to the robots that do not call by themselves.
    pub fn start(lab: Lab, file: Option<PathBuf>, demo: Option<Demo>) -> Result<Arc<Self>> {
        let access = Arc::new(Access::new(&lab.network)?);
        let companion = Companion::new(lab.clone());
        let timekeeper = companion.clone();
        // After a panic the next tick stops the robots, so there has to be a next tick.
        tokio::spawn(async move {
            while tokio::spawn(timekeeper.clone().keep_time())
                .await
                .is_err_and(|error| error.is_panic())
            {}
        });
        let mut statics = HashMap::<_, StaticFrames>::new();
        for (robot, entry) in lab.robots.iter().enumerate() {
            if let Some(url) = entry.url.clone() {
                let source = (url.clone(), entry.topic_of_poses());
                let statics = statics.entry(source).or_default().clone();
                tokio::spawn(rosbridge::maintain(companion.clone(), robot, url, statics));
            }
        }
        let service = Arc::new(Self {
            foreman: Foreman::new(companion.clone()),
            companion,
            access,
            seats: Arc::new(Semaphore::new(MOST_PAGES)),
            demo,
            file,
        });
        listeners::start(&service, &lab);
        Ok(service)
    }

    /// Answers robots, pages and the `other` routes on `listener`, until the program ends.
    pub fn listen(self: &Arc<Self>, listener: TcpListener, other: Router) -> Result {
        let address = listener
            .local_addr()
            .map_err(CommandError::cannot("listen"))?;
        if !address.ip().is_loopback() {
            terminal::note(&format!(
                "Listening on {address}, without encryption: use a network that you trust."
            ));
        }
        if self.demo.is_none() && self.companion.with(|station, _| station.lab.takes_calls()) {
            terminal::note(&format!("Robots connect to ws://{address}"));
            if self.access.made_robot_token {
                terminal::note(&format!(
                    "with {TOKEN_VARIABLE}={}",
                    self.access.robot_token
                ));
            }
        }
        let router = Router::new()
            .route("/robot/{version}", get(json::accept))
            .route("/page/{version}", get(page::accept))
            .route("/api/{version}", get(api::accept))
            .with_state(self.clone())
            .merge(other)
            .layer(middleware::from_fn_with_state(
                self.access.clone(),
                access::check_host_and_origin,
            ));
        // Small messages would otherwise wait to be bundled. A socket that refuses is only slower.
        let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
        tokio::spawn(axum::serve(listener, router).into_future());
        Ok(())
    }

    /// The link that lets a browser on this machine control the lab.
    pub fn link(&self, mut address: SocketAddr) -> String {
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        let example = self
            .demo
            .as_ref()
            .map(|_| format!("&example={}", Demo::EXAMPLE));
        format!(
            "http://{address}/?token={}{}",
            self.access.page_token,
            example.unwrap_or_default()
        )
    }
}

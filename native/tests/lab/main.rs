//! The companion as its users meet it: the real binary, on sockets that each test opens itself.
//! Timeouts in the lab files are long, so that a busy machine is never taken for a fault.
#![cfg(unix)]

mod api;
mod companion;
mod exports;
mod fixtures;
mod guards;
mod layout;
mod puppet;
mod rosbridge;
mod runs;
mod stops;

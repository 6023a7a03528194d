//! The `leeway` binary, run as a user would, in a folder away from the checkout.

mod desk;
mod export;
mod files;
mod import;
mod manual;
mod release;
mod serve;
mod solve;
mod studies;
mod verify;

//! The `leeway` binary, run as a user would, in a folder away from the checkout.

#[cfg(unix)]
mod c_export;
mod desk;
mod export;
mod files;
mod import;
mod manual;
mod own_work;
mod release;
mod serve;
mod solve;
mod studies;
mod verify;

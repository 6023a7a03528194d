//! The playground's files: inside a release binary, on disk for a debug one.

use std::borrow::Cow;
use std::path::{Component, Path};

use axum::Router;
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use include_dir::{Dir, include_dir};

static EMBEDDED: Dir = include_dir!("$LEEWAY_EMBEDDED");
const ON_DISK: Option<&str> = option_env!("LEEWAY_PAGE_ON_DISK");
const INDEX: &str = "index.html";

/// Answers every path that no other route takes.
pub fn router() -> Router {
    Router::new().fallback_service(get(respond))
}

/// Why this binary has no page to serve, if so.
pub fn missing() -> Option<&'static str> {
    read(INDEX).is_none().then_some(match ON_DISK {
        Some(_) => "The playground is not built yet. Run `cargo xtask play`.",
        None => "This leeway was built without the playground. Install Node.js and build again.",
    })
}

async fn respond(uri: Uri) -> Response {
    let path = match uri.path().trim_start_matches('/') {
        "" => INDEX,
        path => path,
    };
    let Some(body) = read(path) else {
        return (StatusCode::NOT_FOUND, missing().unwrap_or("Not found")).into_response();
    };
    let caching = match path.starts_with("assets/") {
        // Their names hold a hash of their content.
        true => "max-age=31536000, immutable",
        false => "no-cache",
    };
    let headers = [
        (header::CONTENT_TYPE, media_type(path)),
        (header::CACHE_CONTROL, caching),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        // The page can move robots: no other site may frame it or learn its address.
        (header::X_FRAME_OPTIONS, "DENY"),
        (header::REFERRER_POLICY, "no-referrer"),
    ];
    (headers, body).into_response()
}

fn read(path: &str) -> Option<Cow<'static, [u8]>> {
    let path = Path::new(path);
    if !path.components().all(|c| matches!(c, Component::Normal(_))) {
        return None;
    }
    match ON_DISK {
        Some(folder) => Some(std::fs::read(Path::new(folder).join(path)).ok()?.into()),
        None => Some(EMBEDDED.get_file(path)?.contents().into()),
    }
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript",
        Some("css") => "text/css",
        Some("wasm") => "application/wasm",
        Some("json") => "application/json",
        Some("svg") => "image/svg+xml",
        Some("gif") => "image/gif",
        Some("png") => "image/png",
        Some("woff2") => "font/woff2",
        _ => "application/octet-stream",
    }
}

//! Who may connect. Any web page can try a WebSocket on this machine, so the port alone keeps
//! nobody out.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, header, uri::Authority};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use subtle::ConstantTimeEq;

use super::file::{Network, check_token};
use super::protocol::VERSION;
use crate::error::{CommandError, Result};

pub(crate) const TOKEN_VARIABLE: &str = "LEEWAY_ROBOT_TOKEN";

pub(crate) type Denial = (StatusCode, String);

pub(crate) struct Access {
    network: Network,
    /// New with every start. Robots have their own, which cannot arm anything.
    pub page_token: String,
    pub robot_token: String,
    /// Whether the robots' token is new too, and so has to be shown.
    pub made_robot_token: bool,
}

impl Access {
    pub fn new(network: &Network) -> Result<Self> {
        let given = network
            .robot_token
            .clone()
            .or_else(|| std::env::var(TOKEN_VARIABLE).ok());
        if let Some(token) = &given {
            check_token(TOKEN_VARIABLE, token)?;
        }
        Ok(Self {
            network: network.clone(),
            page_token: random_token()?,
            made_robot_token: given.is_none(),
            robot_token: given.map_or_else(random_token, Ok)?,
        })
    }

    /// A name that another site can point at this machine must be listed; an address cannot be.
    fn knows_host(&self, host: &str) -> bool {
        match host.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address) => address.is_loopback() || !self.network.address().is_loopback(),
            Err(_) => self
                .network
                .hosts
                .iter()
                .map(String::as_str)
                .chain(["localhost"])
                .any(|name| name.eq_ignore_ascii_case(host)),
        }
    }

    fn admit(&self, headers: &HeaderMap) -> std::result::Result<(), &'static str> {
        let host = headers
            .get(header::HOST)
            .and_then(|host| host.to_str().ok())
            .unwrap_or_default();
        let known = host
            .parse::<Authority>()
            .is_ok_and(|authority| self.knows_host(authority.host()));
        if !known || host.contains('@') {
            return Err("This Host is not allowed. Add it to network.hosts in the lab file.");
        }
        // Browsers always send an Origin with a WebSocket; other programs need not.
        let is_ours = |origin: &[u8]| {
            ["http", "https"]
                .iter()
                .any(|scheme| origin.eq_ignore_ascii_case(format!("{scheme}://{host}").as_bytes()))
        };
        match headers
            .get_all(header::ORIGIN)
            .iter()
            .all(|origin| is_ours(origin.as_bytes()))
        {
            true => Ok(()),
            false => Err("This Origin is not allowed. Open the link that the companion printed."),
        }
    }
}

/// The layer around every route.
pub(crate) async fn check_host_and_origin(
    State(access): State<Arc<Access>>,
    request: Request,
    next: Next,
) -> Response {
    match access.admit(request.headers()) {
        Ok(()) => next.run(request).await,
        Err(reason) => (StatusCode::FORBIDDEN, reason).into_response(),
    }
}

/// The query of a socket's address.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Caller {
    /// A robot's; pages have none.
    pub name: String,
    token: String,
}

impl Caller {
    pub fn check(&self, version: &str, token: &str) -> std::result::Result<(), Denial> {
        if !bool::from(self.token.as_bytes().ct_eq(token.as_bytes())) {
            return Err((
                StatusCode::UNAUTHORIZED,
                "The token is missing or wrong.".into(),
            ));
        }
        if version != VERSION {
            let reason = format!("This companion speaks only {VERSION} of the protocol.");
            return Err((StatusCode::BAD_REQUEST, reason));
        }
        Ok(())
    }
}

fn random_token() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(CommandError::cannot("make a token"))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_addresses_and_names_are_known_only_if_the_lab_file_says_so() {
        let closed = Access::new(&Network::default()).unwrap();
        let network = Network {
            listen: "0.0.0.0".into(),
            hosts: vec!["Bench.test".into()],
            robot_token: None,
        };
        let open = Access::new(&network).unwrap();
        for (host, verdicts) in [
            ("localhost", [true, true]),
            ("[::1]", [true, true]),
            ("192.0.2.7", [false, true]),
            ("bench.test", [false, true]),
            ("localhost.other.test", [false, false]),
        ] {
            assert_eq!(
                [closed.knows_host(host), open.knows_host(host)],
                verdicts,
                "{host}"
            );
        }
        assert_ne!(closed.page_token, open.page_token);
    }
}

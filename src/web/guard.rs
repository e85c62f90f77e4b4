//! Who may talk to the server: this machine's browser, on this server's own page, with the secret.

use std::io;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::Refusal;

const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; object-src 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    // The page's URL holds the secret.
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

pub(super) struct Guard {
    port: u16,
    secret: String,
}

impl Guard {
    pub(super) fn new(port: u16) -> io::Result<Guard> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
        Ok(Guard { port, secret: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    pub(super) fn url(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.secret)
    }

    fn check(&self, uri: &Uri, headers: &HeaderMap) -> Result<(), &'static str> {
        let all = |name| headers.get_all(name).iter().map(|value| value.to_str().unwrap_or_default());
        let mut hosts = all(header::HOST).chain(uri.authority().map(|authority| authority.as_str()));
        // Another name that leads here would let its owner's pages read the answers.
        if !headers.contains_key(header::HOST) || !hosts.all(|host| self.is_own(host)) {
            return Err("this server answers only to the host in the URL that it printed");
        }
        if !all(header::ORIGIN)
            .all(|origin| origin.strip_prefix("http://").is_some_and(|host| self.is_own(host)))
        {
            return Err("this server answers only to its own page, and not to another origin");
        }
        let mut tokens =
            uri.query().unwrap_or_default().split('&').filter_map(|pair| pair.strip_prefix("token="));
        if uri.path().starts_with("/api/") && !tokens.next().is_some_and(|token| self.is_secret(token)) {
            return Err("the secret is missing or out of date; open the URL that oddcore serve printed");
        }
        Ok(())
    }

    fn is_own(&self, authority: &str) -> bool {
        let (name, port) = authority.split_once(':').unwrap_or((authority, "80"));
        (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost")) && port == self.port.to_string()
    }

    /// Takes the same time wherever a guess goes wrong.
    fn is_secret(&self, token: &str) -> bool {
        let differences = token.bytes().zip(self.secret.bytes()).fold(0, |sum, (a, b)| sum | (a ^ b));
        token.len() == self.secret.len() && std::hint::black_box(differences) == 0
    }
}

/// Stands before every route.
pub(super) async fn admit(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.check(request.uri(), request.headers()) {
        Ok(()) => next.run(request).await,
        Err(reason) => Refusal::new(StatusCode::FORBIDDEN, reason).into_response(),
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

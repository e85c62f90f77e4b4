//! The workbench in a browser: a server on loopback for the page in `web/`.
//!
//! Each tab has a session, whose thread owns one program under the debugger. The page sends it
//! commands, and gets back updates that each say all that the page shows.

mod assets;
mod command;
mod guard;
mod mailbox;
mod pictures;
mod routes;
mod run;
mod sessions;
mod setup;
mod source;
mod transcript;
mod update;
mod worker;

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::serve::ListenerExt;

use guard::Guard;
use routes::App;
pub(crate) use setup::Setup;

/// Browsers keep saved work apart for each port, so the default is the same every time.
const USUAL_PORT: u16 = 7243;
const SPARE_PORTS: u16 = 20;
/// Twice a main thread's stack, so that whatever builds on the command line builds here.
const STACK_BYTES: usize = 16 << 20;

/// A server that has its port and is yet to answer.
pub(crate) struct Server {
    listener: TcpListener,
    guard: Guard,
    setup: Setup,
}

impl Server {
    /// Listens on `port`, or without one on the usual port or the next that is free.
    pub(crate) fn bind(port: Option<u16>, setup: Setup) -> io::Result<Server> {
        let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
        let listener = match port {
            Some(port) => bind(port)?,
            None => (USUAL_PORT..=USUAL_PORT + SPARE_PORTS)
                .find_map(|port| bind(port).ok())
                .map_or_else(|| bind(0), Ok)?,
        };
        listener.set_nonblocking(true)?;
        Ok(Server { guard: Guard::new(listener.local_addr()?.port())?, listener, setup })
    }

    /// The page's address, with the secret.
    pub(crate) fn url(&self) -> String {
        self.guard.url()
    }

    /// Answers requests until the process ends.
    pub(crate) fn run(self) -> io::Result<()> {
        let app = Arc::new(App { setup: Arc::new(self.setup), sessions: Default::default() });
        let router = routes::router(Arc::clone(&app), self.guard);
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        runtime.enable_all().thread_stack_size(STACK_BYTES).build()?.block_on(async {
            tokio::spawn(async move {
                loop {
                    tokio::time::sleep(Duration::from_secs(1)).await;
                    app.sessions.close_silent(Instant::now());
                }
            });
            // An answer's last packet must not wait for the browser to acknowledge the others.
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            axum::serve(listener.tap_io(|stream| _ = stream.set_nodelay(true)), router).await
        })
    }
}

/// A request that is not carried out, with the reason in plain text.
#[derive(Debug)]
struct Refusal {
    status: StatusCode,
    reason: String,
}

impl Refusal {
    fn new(status: StatusCode, reason: impl Into<String>) -> Refusal {
        Refusal { status, reason: reason.into() }
    }

    fn unprocessable(reason: String) -> Refusal {
        Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, reason)
    }

    fn unavailable(error: impl std::fmt::Display) -> Refusal {
        Refusal::new(StatusCode::SERVICE_UNAVAILABLE, format!("the server cannot do this now: {error}"))
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.status, self.reason + "\n").into_response()
    }
}

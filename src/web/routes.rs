//! The HTTP interface. It belongs to the page, and may change with it.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::rejection::{BytesRejection, JsonRejection};
use axum::extract::{DefaultBodyLimit, Path, Query, State};
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use serde::Deserialize;
use serde_json::{Value, json};

use super::command::Command;
use super::guard::{self, Guard};
use super::sessions::Sessions;
use super::source::Source;
use super::{Refusal, Setup, assets};
use crate::isa::{Example, Info};
use crate::source::Input;

const MOST_BODY_BYTES: usize = 4 << 20;

pub(super) struct App {
    pub(super) setup: Arc<Setup>,
    pub(super) sessions: Sessions,
}

type Shared = State<Arc<App>>;

pub(super) fn router(app: Arc<App>, guard: Guard) -> Router {
    Router::new()
        .route("/api/workbench", get(workbench))
        .route("/api/decode", post(decode))
        .route("/api/sessions", post(open))
        .route("/api/sessions/{id}", get(update).post(command).delete(close))
        .route("/api/sessions/{id}/pulse", post(pulse))
        .method_not_allowed_fallback(wrong_method)
        .fallback(get(asset).fallback(wrong_method))
        .layer(DefaultBodyLimit::max(MOST_BODY_BYTES))
        .layer(middleware::from_fn_with_state(Arc::new(guard), guard::admit))
        .with_state(app)
}

async fn asset(uri: Uri) -> Result<Response, Refusal> {
    let found = assets::find(uri.path());
    let (media_type, text) =
        found.ok_or_else(|| Refusal::new(StatusCode::NOT_FOUND, "there is nothing here"))?;
    Ok(([(header::CONTENT_TYPE, media_type)], text).into_response())
}

async fn wrong_method() -> Refusal {
    Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "this address does not take that method")
}

/// The machines, and the served file as it is now.
async fn workbench(State(app): Shared) -> Result<Json<Value>, Refusal> {
    let example = |own: &Example| json!({ "name": own.file_name, "summary": own.summary, "text": own.text });
    let machine = |info: &Info| {
        json!({
            "name": info.name,
            "title": info.title,
            "extensions": info.extensions,
            "examples": info.examples.iter().map(example).collect::<Value>(),
            "reference": info.reference,
        })
    };
    let machines: Value = app.setup.machines.infos().map(machine).collect();
    let file = off_thread(move || app.setup.served()).await?;
    Ok(Json(json!({ "machines": machines, "file": file })))
}

#[derive(Deserialize)]
struct Upload {
    name: String,
    /// For a name whose extension picks none.
    machine: Option<String>,
}

/// Turns the bytes of a file that the user opened into text.
async fn decode(
    State(app): Shared,
    Query(Upload { name, machine }): Query<Upload>,
    body: Result<Bytes, BytesRejection>,
) -> Result<Json<Source>, Refusal> {
    let input = Input::new(name, body.map_err(|error| bad_body(error.status(), error.body_text()))?);
    let machine = machine.filter(|_| app.setup.machines.pick(None, &input.name).is_err());
    let source = off_thread(move || Source::decode(input, machine.as_deref(), &app.setup)).await?;
    source.map(Json).map_err(Refusal::unprocessable)
}

async fn open(State(app): Shared) -> Result<(StatusCode, Json<Value>), Refusal> {
    Ok((StatusCode::CREATED, Json(json!({ "id": app.sessions.open(&app.setup)?.to_string() }))))
}

async fn update(State(app): Shared, Path(id): Path<u64>) -> Result<Response, Refusal> {
    let json = app.sessions.visit(id)?.update().await?;
    Ok(([(header::CONTENT_TYPE, "application/json")], json).into_response())
}

async fn command(
    State(app): Shared,
    Path(id): Path<u64>,
    body: Result<Json<Command>, JsonRejection>,
) -> Result<Response, Refusal> {
    let Json(command) = body.map_err(|error| bad_body(error.status(), error.body_text()))?;
    app.sessions.visit(id)?.command(command).await?;
    update(State(app), Path(id)).await
}

async fn pulse(State(app): Shared, Path(id): Path<u64>) -> Result<StatusCode, Refusal> {
    app.sessions.visit(id).map(|_| StatusCode::NO_CONTENT)
}

async fn close(State(app): Shared, Path(id): Path<u64>) -> Result<StatusCode, Refusal> {
    app.sessions.close(id).map(|()| StatusCode::NO_CONTENT)
}

fn bad_body(status: StatusCode, message: String) -> Refusal {
    match status {
        StatusCode::PAYLOAD_TOO_LARGE => {
            Refusal::new(status, format!("a request may hold at most {} MiB", MOST_BODY_BYTES >> 20))
        }
        _ => Refusal::new(status, message),
    }
}

/// Does slow work without holding up other tabs' requests.
async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Refusal> {
    tokio::task::spawn_blocking(work).await.map_err(Refusal::unavailable)
}

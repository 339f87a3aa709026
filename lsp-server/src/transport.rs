//! Carries messages between stdio and the service.
//!
//! It stands in for `tower_lsp::Server`, which stops at the first malformed message, outlives `exit` while stdin is
//! open, and lets handlers start out of order.

mod frames;

use std::{io, thread};

use futures::stream::FuturesUnordered;
use futures::{FutureExt, SinkExt, Stream, StreamExt};
use serde::Serialize;
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LspService};
use tower_service::Service;

use crate::backend::Backend;
use crate::parent;

enum Incoming {
    Request(Request),
    Response(Response),
    Malformed(Error),
}

/// Returns whether the client asked for a shutdown before the end.
pub async fn run(mut service: LspService<Backend>, socket: ClientSocket) -> bool {
    let (sender, mut incoming) = mpsc::unbounded_channel();
    thread::spawn(move || {
        let mut stdin = io::stdin().lock();
        std::iter::from_fn(|| frames::read(&mut stdin)).try_for_each(|body| sender.send(parse(&body)).ok())
    });
    let (mut outgoing, mut responses) = socket.split();
    let mut handlers = FuturesUnordered::new();
    let mut client_death = parent::death(None).boxed();
    let mut was_shut_down = false;
    loop {
        let message = tokio::select! {
            Some(request) = outgoing.next() => {
                send(&request);
                continue;
            }
            Some(response) = handlers.next() => {
                reply(response, &mut outgoing);
                continue;
            }
            message = incoming.recv() => message,
            () = &mut client_death => None,
        };
        match message {
            None => return was_shut_down,
            Some(Incoming::Malformed(error)) => send(&Response::from_error(Id::Null, error)),
            Some(Incoming::Response(response)) => _ = responses.send(response).await,
            // tower-lsp would drop it, as it rightly does such a notification.
            Some(Incoming::Request(request)) if request.method().starts_with("$/") && request.id().is_some() => {
                send(&Response::from_error(request.id().cloned().unwrap_or_default(), Error::method_not_found()))
            }
            Some(Incoming::Request(request)) => {
                match request.method() {
                    "exit" => return was_shut_down,
                    "shutdown" => was_shut_down = true,
                    "initialize" => client_death = parent::death(process_id(&request)).boxed(),
                    _ => {}
                }
                // A handler runs up to its first wait at once, which keeps edits and questions in order.
                let mut handler = service.call(request).map(|response| response.ok().flatten());
                match (&mut handler).now_or_never() {
                    Some(response) => reply(response, &mut outgoing),
                    None => handlers.push(handler),
                }
            }
        }
    }
}

/// A response must not overtake the notifications that were sent before it was ready.
fn reply(response: Option<Response>, outgoing: &mut (impl Stream<Item = Request> + Unpin)) {
    while let Some(Some(request)) = outgoing.next().now_or_never() {
        send(&request);
    }
    response.iter().for_each(send);
}

fn send(message: &impl Serialize) {
    // A client that has stopped reading closes stdin too, and that ends the server.
    let _ = frames::write(&mut io::stdout().lock(), message);
}

fn process_id(initialize: &Request) -> Option<i32> {
    initialize.params()?.get("processId")?.as_i64()?.try_into().ok()
}

fn parse(body: &[u8]) -> Incoming {
    let Some(mut message) = frames::decode(body) else { return Incoming::Malformed(Error::parse_error()) };
    let parsed = if message.get("method").is_some() {
        smooth_over(&mut message);
        serde_json::from_value(message).map(Incoming::Request)
    } else {
        serde_json::from_value(message).map(Incoming::Response)
    };
    parsed.unwrap_or_else(|_| Incoming::Malformed(Error::invalid_request()))
}

/// Respells what clients rightly send but tower-lsp 0.20 refuses or overlooks.
fn smooth_over(request: &mut Value) {
    if request["method"] == "shutdown" {
        request.as_object_mut().map(|fields| fields.remove("params"));
    }
    // Its types refuse the enum values that later versions of the protocol add, so `Support` reads these untyped.
    if request["method"] == "initialize"
        && let Some(Value::Object(params)) = request.get_mut("params")
    {
        let capabilities = params.remove("capabilities");
        params.insert("capabilities".to_owned(), json!({"experimental": capabilities}));
        params.remove("trace");
    }
}

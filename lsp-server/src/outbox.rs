//! Lets threads outside the runtime speak to the client.

use tokio::runtime::Handle;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::{Notification, ShowMessage};
use tower_lsp::lsp_types::request::Request;
use tower_lsp::lsp_types::{MessageType, ShowMessageParams};

#[derive(Clone)]
pub struct Outbox {
    pub client: Client,
    pub runtime: Handle,
}

impl Outbox {
    /// Notifications arrive in the order of the calls.
    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.runtime.block_on(self.client.send_notification::<N>(params));
    }

    /// Does not wait for the answer.
    pub fn request<R: Request<Params = ()> + 'static>(&self) {
        let client = self.client.clone();
        self.runtime.spawn(async move { _ = client.send_request::<R>(()).await });
    }

    pub fn show(&self, typ: MessageType, message: &str) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message: format!("{}: {message}", crate::NAME) });
    }
}

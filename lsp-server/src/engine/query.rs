//! A request about one document, waiting for the engine.

use std::any::Any;

use rcc_workspace::live::View;
use rcc_workspace::{Cancelled, Progress};
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{self, Error};
use tower_lsp::lsp_types::Url;

use super::{Inbox, Message};
use crate::documents::Documents;
use crate::settings::Settings;
use crate::support::Support;

/// What a feature has to work with.
pub struct Question<'a> {
    pub view: View<'a>,
    pub documents: &'a Documents,
    pub settings: &'a Settings,
    pub support: &'a Support,
    pub progress: &'a dyn Progress,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// A person is waiting for it.
    Awaited,
    Background,
}

type Answer = Box<dyn Any + Send>;
type Job = dyn Fn(Option<Question>) -> Result<Answer, Cancelled> + Send + Sync;

pub struct Query {
    pub uri: Url,
    pub urgency: Urgency,
    job: Box<Job>,
    reply: oneshot::Sender<jsonrpc::Result<Answer>>,
}

impl Inbox {
    /// `feature` runs again if it is cancelled. For a file that is not analysed, the answer is the default.
    pub async fn ask<T: Default + Send + 'static>(
        &self,
        uri: Url,
        urgency: Urgency,
        feature: impl Fn(Question) -> Result<T, Cancelled> + Send + Sync + 'static,
    ) -> jsonrpc::Result<T> {
        let job: Box<Job> =
            Box::new(move |question| Ok(Box::new(question.map(&feature).transpose()?.unwrap_or_default())));
        let (reply, answer) = oneshot::channel();
        self.send(Message::Query(Query { uri, urgency, job, reply }));
        let answer = answer.await.map_err(|_| Error::request_cancelled())??;
        answer.downcast().map(|answer| *answer).map_err(|_| Error::internal_error())
    }
}

impl Query {
    pub fn run(&self, question: Option<Question>) -> Result<Answer, Cancelled> {
        (self.job)(question)
    }

    /// Whether the client has cancelled it.
    pub fn is_abandoned(&self) -> bool {
        self.reply.is_closed()
    }

    pub fn reply(self, answer: Answer) {
        _ = self.reply.send(Ok(answer));
    }

    pub fn outdate(self) {
        _ = self.reply.send(Err(Error::content_modified()));
    }

    pub fn fail(self) {
        let message = "rcc failed on this request, which is a bug in rcc; its log has the details".into();
        _ = self.reply.send(Err(Error { message, ..Error::internal_error() }));
    }
}

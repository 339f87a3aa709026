//! A request about one document, waiting for the engine.

use std::any::Any;

use rcc_workspace::Cancelled;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{self, Error};
use tower_lsp::lsp_types::Url;

use crate::features::Question;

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

impl Query {
    /// With the channel that its answer, a `T`, comes by.
    pub fn new<T: Default + Send + 'static>(
        uri: Url,
        urgency: Urgency,
        feature: impl Fn(Question) -> Result<T, Cancelled> + Send + Sync + 'static,
    ) -> (Query, oneshot::Receiver<jsonrpc::Result<Answer>>) {
        let job: Box<Job> =
            Box::new(move |question| Ok(Box::new(question.map(&feature).transpose()?.unwrap_or_default())));
        let (reply, answer) = oneshot::channel();
        (Query { uri, urgency, job, reply }, answer)
    }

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

//! What each message does to the state. Nothing is analysed here.

use serde_json::Value;
use tower_lsp::lsp_types::*;

use super::{Engine, Message};
use crate::documents::{path_of, spelt_path};

impl Engine {
    pub(super) fn take_in(&mut self, message: Message) {
        match message {
            Message::Opened(item) => self.open(item),
            Message::Edited(params) => self.edit(params),
            Message::Saved(uri) => self.documents.get_mut(&uri).into_iter().for_each(|it| self.live.save(&it.path)),
            Message::Closed(uri) => self.close(&uri),
            Message::Folders { added, removed } => {
                self.live.set_folders(self.documents.change_folders(&added, &removed));
                self.publisher.note_general_change();
            }
            Message::Settings(json) => self.configure(&json),
            Message::ClientWatches => self.poller.leave_sources_to_client(),
            Message::FilesChanged(events) => events.iter().for_each(|event| self.file_changed(event)),
            Message::DiskChanged(paths) => paths.iter().for_each(|path| self.live.disk_changed(path)),
            Message::Query(query) => self.queries.push_back(query),
            Message::Initialized | Message::Shutdown => {}
        }
    }

    fn open(&mut self, item: TextDocumentItem) {
        if let Some(document) = self.documents.open(item) {
            self.live.edit(&document.path, &document.text);
            self.publisher.note_edit(&document.path);
        }
    }

    fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let Some(document) = self.documents.get_mut(&params.text_document.uri) else { return };
        document.version = params.text_document.version;
        params.content_changes.into_iter().for_each(|change| document.apply(change, self.support.units));
        self.live.edit(&document.path, &document.text);
        self.publisher.note_edit(&document.path);
        self.outdate_queries(&params.text_document.uri);
    }

    fn close(&mut self, uri: &Url) {
        let Some(closed) = self.documents.close(uri) else { return };
        self.live.close(&closed.path);
        // The same file may still be open through a symbolic link.
        if let Some(twin) = self.documents.at(&closed.path) {
            self.live.edit(&twin.path, &twin.text);
        }
        self.publisher.note_close(&closed.path);
        self.outdate_queries(uri);
    }

    /// Their positions are in a text that is gone. Questions about other documents are asked again.
    fn outdate_queries(&mut self, uri: &Url) {
        let (outdated, current) = std::mem::take(&mut self.queries).into_iter().partition(|query| query.uri == *uri);
        self.queries = current;
        outdated.into_iter().for_each(super::Query::outdate);
    }

    fn configure(&mut self, json: &Value) {
        let old = self.settings;
        let complaints = self.settings.update(json);
        // A client may send the same settings in three ways as it starts.
        let new = complaints.iter().filter(|it| !self.complaints.contains(it));
        new.for_each(|complaint| self.outbox.show(MessageType::WARNING, complaint));
        self.complaints = complaints;
        if self.settings != old {
            self.live.set_overrides(self.settings.overrides);
            self.publisher.note_general_change();
        }
    }

    fn file_changed(&mut self, event: &FileEvent) {
        let (Some(spelt), Some(real)) = (spelt_path(&event.uri), path_of(&event.uri)) else { return };
        if event.typ != FileChangeType::CHANGED || !self.live.has_buffer(&real) {
            self.live.disk_changed(&real);
            // A new symbolic link matters where it is, and not only where it leads.
            self.live.disk_changed(&spelt);
        }
    }
}

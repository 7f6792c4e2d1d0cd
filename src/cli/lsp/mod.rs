//! `fire lsp`: the Language Server Protocol, on standard input and output.

mod checking;
mod document;
mod position;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::sync::Arc;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::Status;
use super::host::SystemHost;
use crate::eval::Script;
use checking::Open;

struct Server {
    connection: Connection,
    machine: Arc<SystemHost>,
    /// By URI.
    open: BTreeMap<String, Open>,
    copies: TempDir,
    takes_markdown: bool,
}

pub fn serve() -> Result<Status, String> {
    let run = || -> Result<(), Box<dyn Error>> {
        let (connection, threads) = Connection::stdio();
        let client = connection.initialize(json!({
            "textDocumentSync": { "openClose": true, "change": 1, "save": true },
            "completionProvider": { "triggerCharacters": ["."] },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentFormattingProvider": true,
        }))?;
        let formats = client["capabilities"]["textDocument"]["hover"]["contentFormat"].as_array();
        Server {
            takes_markdown: formats.is_some_and(|formats| formats.contains(&json!("markdown"))),
            connection,
            machine: SystemHost::new(false),
            open: BTreeMap::new(),
            copies: TempDir::new()?,
        }
        .run()?;
        Ok(threads.join()?)
    };
    run()
        .map(|()| Status::Success)
        .map_err(|error| format!("the language server stopped: {error}"))
}

fn publish(connection: &Connection, uri: &str, diagnostics: &[Value]) {
    let notification = Notification::new(
        "textDocument/publishDiagnostics".into(),
        json!({ "uri": uri, "diagnostics": diagnostics }),
    );
    // If the editor is gone, the next message will not come either.
    connection.sender.send(notification.into()).ok();
}

impl Server {
    fn run(mut self) -> Result<(), Box<dyn Error>> {
        // The channel has no room of its own, so the only way to look ahead is to take a message.
        let (messages, next) = (self.connection.receiver.clone(), RefCell::new(None));
        let is_waiting = || {
            let mut next = next.borrow_mut();
            *next = next.take().or_else(|| messages.try_recv().ok());
            next.is_some()
        };
        while let Some(message) = next.take().or_else(|| messages.recv().ok()) {
            match message {
                Message::Request(request) if self.connection.handle_shutdown(&request)? => break,
                Message::Request(request) => {
                    let response = self.answer(request);
                    self.connection.sender.send(response.into())?;
                }
                Message::Notification(notification) => self.take_note(&notification),
                Message::Response(_) => {}
            }
            // Keys that are already typed go first, so that no time is spent on stale text.
            for uri in self.open.keys().cloned().collect::<Vec<_>>() {
                if !is_waiting() {
                    self.check(&uri, &is_waiting);
                }
            }
        }
        Ok(())
    }

    fn check(&mut self, uri: &str, pauses: &dyn Fn() -> bool) {
        let Some(open) = self.open.get_mut(uri).filter(|open| !open.is_settled()) else {
            return;
        };
        // As a user's script, a file of the standard library would be full of errors.
        let copies = self.copies.path().canonicalize().ok();
        let is_copy = Path::new(&open.script().identity).parent() == copies.as_deref();
        let tell = |diagnostics: &[Value]| {
            publish(
                &self.connection,
                uri,
                if is_copy { &[] } else { diagnostics },
            )
        };
        open.work(&self.machine, pauses, &tell);
        self.machine.take_inputs();
        self.machine.take_sought();
    }

    fn take_note(&mut self, Notification { method, params }: &Notification) {
        if matches!(
            &**method,
            "textDocument/didSave" | "workspace/didChangeWatchedFiles"
        ) {
            // Imports are read from the disk.
            self.open.values_mut().for_each(Open::imports_changed);
        }
        let Some(uri) = params["textDocument"]["uri"].as_str() else {
            return;
        };
        let text = params["contentChanges"]
            .as_array()
            .and_then(|changes| changes.last())
            .unwrap_or(&params["textDocument"])["text"]
            .as_str();
        if let Some(text) = text {
            let path = position::path_of(uri)
                .map(|path| path.canonicalize().unwrap_or(path).display().to_string());
            let name = path.unwrap_or(uri.into());
            let script = Script {
                identity: name.clone(),
                name,
                text: text.replace("\r\n", "\n").replace('\r', "\n"),
            };
            match self.open.get_mut(uri) {
                Some(open) => open.edit(script),
                None => drop(self.open.insert(uri.into(), Open::new(script))),
            }
        } else if method == "textDocument/didClose" {
            self.open.remove(uri);
            publish(&self.connection, uri, &[]);
        }
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let (uri, position) = (
            params["textDocument"]["uri"].as_str().unwrap_or_default(),
            &params["position"],
        );
        self.check(uri, &|| true);
        let document = self.open.get_mut(uri).and_then(Open::document);
        let result = match &*method {
            "textDocument/completion" => document.map(|document| document.completions(position)),
            "textDocument/hover" => {
                document.and_then(|document| document.hover(position, self.takes_markdown))
            }
            "textDocument/definition" => {
                document.and_then(|document| document.definition(position, uri, self.copies.path()))
            }
            "textDocument/formatting" => document.and_then(|document| document.formatting()),
            _ => return Response::new_err(id, ErrorCode::MethodNotFound as i32, method),
        };
        Response::new_ok(id, result)
    }
}

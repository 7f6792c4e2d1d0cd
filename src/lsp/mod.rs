//! `fire lsp`: the Language Server Protocol, on standard input and output. `ide` has the answers.

mod incoming;
mod outgoing;
mod position;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::time::Instant;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    CompletionItem, Diagnostic, Hover, Location, LspNotificationMethod, LspRequestMethod,
    PublishDiagnosticsParams, TextDocumentPositionParams, TextEdit, Uri,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tempfile::TempDir;

use self::incoming::{DocumentParams, InitializeParams};
use crate::ide::{CheckedScript, EditorHooks, Marker, OpenScript};
use crate::session::{Script, Session};

/// How the editor left.
pub enum Ending {
    Orderly,
    ExitWithoutShutdown,
}

struct Server {
    connection: Connection,
    session: Session,
    /// By URI.
    open: BTreeMap<String, OpenScript>,
    /// Holds the files of the standard library that the editor has been sent to.
    copies: TempDir,
    takes_markdown: bool,
}

pub fn serve(session: Session) -> Result<Ending, Box<dyn Error>> {
    let (connection, threads) = Connection::stdio();
    let client = connection.initialize(serde_json::to_value(outgoing::capabilities())?)?;
    let server = Server {
        takes_markdown: serde_json::from_value(client).is_ok_and(InitializeParams::takes_markdown),
        connection,
        session,
        open: BTreeMap::new(),
        copies: TempDir::new()?,
    };
    let ending = server.run()?;
    threads.join()?;
    Ok(ending)
}

fn publish(connection: &Connection, uri: &Uri, diagnostics: Vec<Diagnostic>) {
    let notification = Notification::new(
        LspNotificationMethod::TextDocumentPublishDiagnostics.into(),
        PublishDiagnosticsParams {
            uri: uri.clone(),
            version: None,
            diagnostics,
        },
    );
    // If the editor is gone, the next message will not come either.
    connection.sender.send(notification.into()).ok();
}

impl Server {
    fn run(mut self) -> Result<Ending, Box<dyn Error>> {
        // The channel has no buffer, so the only way to look ahead is to take a message.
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
                Message::Notification(Notification { method, params }) => {
                    match method.as_str().into() {
                        LspNotificationMethod::Exit => return Ok(Ending::ExitWithoutShutdown),
                        method => self.handle_notification(method, params),
                    }
                }
                Message::Response(_) => {}
            }
            // Keys that are already typed go first, so that no time is spent on stale text.
            for uri in self.open.keys().cloned().map(Uri).collect::<Vec<_>>() {
                if !is_waiting() {
                    self.check(&uri, &is_waiting);
                }
            }
        }
        Ok(Ending::Orderly)
    }

    fn check(&mut self, uri: &Uri, should_pause: &dyn Fn() -> bool) {
        let open = self.open.get_mut(&uri.0);
        let Some(open) = open.filter(|open| !open.is_fully_checked()) else {
            return;
        };
        // As a user's script, a file of the standard library would be full of errors.
        let copies = self.copies.path().canonicalize().ok();
        let is_copy = Path::new(&open.script().identity).parent() == copies.as_deref();
        let start = Instant::now();
        open.check(&EditorHooks {
            new_interpreter: &|| self.session.workspace().interpreter,
            elapsed: &|| start.elapsed(),
            should_pause,
            publish: &|text, markers| {
                let shown: &[Marker] = if is_copy { &[] } else { markers };
                let diagnostics = shown.iter().map(|each| outgoing::diagnostic(text, each));
                publish(&self.connection, uri, diagnostics.collect());
            },
        });
    }

    /// A notification has no reply, so one that is malformed can only be ignored.
    fn handle_notification(&mut self, method: LspNotificationMethod, params: Value) {
        use LspNotificationMethod as Method;
        match (method, serde_json::from_value::<DocumentParams>(params)) {
            (Method::TextDocumentDidOpen | Method::TextDocumentDidChange, Ok(document)) => {
                if let Some(text) = document.text() {
                    self.set_text(document.uri(), text);
                }
            }
            (Method::TextDocumentDidClose, Ok(document)) => {
                self.open.remove(&document.uri().0);
                publish(&self.connection, document.uri(), Vec::new());
            }
            // Imports are read from the disk.
            (Method::TextDocumentDidSave | Method::WorkspaceDidChangeWatchedFiles, _) => {
                self.open.values_mut().for_each(OpenScript::imports_changed);
            }
            _ => {}
        }
    }

    fn set_text(&mut self, uri: &Uri, text: &str) {
        let path = position::path_of(uri)
            .map(|path| path.canonicalize().unwrap_or(path).display().to_string());
        let name = path.unwrap_or_else(|| uri.to_string());
        let script = Script {
            identity: name.clone(),
            name,
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
        };
        match self.open.get_mut(&uri.0) {
            Some(open) => open.edit(script),
            None => drop(self.open.insert(uri.to_string(), OpenScript::new(script))),
        }
    }

    fn answer(&mut self, request: Request) -> Response {
        match request.method.as_str().into() {
            LspRequestMethod::TextDocumentCompletion => self.reply(request, Self::completion),
            LspRequestMethod::TextDocumentHover => self.reply(request, Self::hover),
            LspRequestMethod::TextDocumentDefinition => self.reply(request, Self::definition),
            LspRequestMethod::TextDocumentFormatting => self.reply(request, Self::formatting),
            _ => Response::new_err(request.id, ErrorCode::MethodNotFound as i32, request.method),
        }
    }

    fn reply<Params: DeserializeOwned, Answer: Serialize>(
        &mut self,
        Request { id, params, .. }: Request,
        handle: fn(&mut Self, Params) -> Answer,
    ) -> Response {
        match serde_json::from_value(params) {
            Ok(params) => Response::new_ok(id, handle(self, params)),
            Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
        }
    }

    /// The current text of an open script, of which at least the first part is checked.
    fn current(&mut self, uri: &Uri) -> Option<&mut CheckedScript> {
        self.check(uri, &|| true);
        self.open.get_mut(&uri.0)?.checked()
    }

    fn completion(&mut self, at: TextDocumentPositionParams) -> Option<Vec<CompletionItem>> {
        let script = self.current(&at.text_document.uri)?;
        let completions = script.completions(position::offset(script.text(), at.position));
        Some(outgoing::completion_items(script.text(), completions))
    }

    fn hover(&mut self, at: TextDocumentPositionParams) -> Option<Hover> {
        let takes_markdown = self.takes_markdown;
        let script = self.current(&at.text_document.uri)?;
        let (word, help) = script.hover(position::offset(script.text(), at.position))?;
        Some(outgoing::hover(script.text(), word, help, takes_markdown))
    }

    fn definition(&mut self, at: TextDocumentPositionParams) -> Option<Location> {
        let script = self.current(&at.text_document.uri)?;
        let site = script.definition(position::offset(script.text(), at.position))?;
        outgoing::location(site, &at.text_document.uri, self.copies.path())
    }

    fn formatting(&mut self, document: DocumentParams) -> Option<Vec<TextEdit>> {
        let script = self.current(document.uri())?;
        Some(outgoing::edits(script.text(), script.formatted()?))
    }
}

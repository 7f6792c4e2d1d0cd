//! The parts of an editor's messages that the server reads.
//!
//! The full types of the protocol insist on fields that nothing here needs, such as versions, and
//! simple clients leave those out.

use lsp_types::{HoverClientCapabilities, MarkupKind, TextDocumentContentChangeWholeDocument, Uri};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct InitializeParams {
    capabilities: ClientCapabilities,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ClientCapabilities {
    text_document: Option<TextDocumentCapabilities>,
}

#[derive(Deserialize)]
struct TextDocumentCapabilities {
    hover: Option<HoverClientCapabilities>,
}

impl InitializeParams {
    pub fn takes_markdown(self) -> bool {
        let document = self.capabilities.text_document;
        let formats = document.and_then(|document| document.hover?.content_format);
        formats.is_some_and(|formats| formats.contains(&MarkupKind::Markdown))
    }
}

/// The parameters of any message about one document.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DocumentParams {
    text_document: TextDocument,
    /// The server asks for whole texts, so only the last change counts.
    #[serde(default)]
    content_changes: Vec<TextDocumentContentChangeWholeDocument>,
}

#[derive(Deserialize)]
struct TextDocument {
    uri: Uri,
    text: Option<String>,
}

impl DocumentParams {
    pub fn uri(&self) -> &Uri {
        &self.text_document.uri
    }

    /// The text of a document that was opened or changed.
    pub fn text(&self) -> Option<&str> {
        let changed = self.content_changes.last().map(|change| &*change.text);
        changed.or(self.text_document.text.as_deref())
    }
}

//! The answers of `ide`, in the types of the protocol.

use std::fs;
use std::ops::Range;
use std::path::Path;

use lsp_types::{
    Code, CompletionItem, CompletionItemKind, CompletionOptions, Diagnostic, DiagnosticSeverity,
    Hover, Location, MarkupContent, MarkupKind, ServerCapabilities, TextDocumentSyncKind,
    TextDocumentSyncOptions, TextEdit, Uri,
};

use super::position::{range, uri_of};
use crate::diagnostic::Severity;
use crate::ide::{CompletionKind, Completions, DefiningFile, DefinitionSite, Marker};

pub fn capabilities() -> ServerCapabilities {
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::Full),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(synchronisation.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".into()]),
            ..Default::default()
        }),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        document_formatting_provider: Some(true.into()),
        ..Default::default()
    }
}

pub fn diagnostic(text: &str, marker: &Marker) -> Diagnostic {
    Diagnostic {
        range: range(text, marker.range.clone()),
        severity: Some(match marker.severity {
            Severity::Error => DiagnosticSeverity::Error,
            Severity::Warning => DiagnosticSeverity::Warning,
        }),
        code: Some(Code::String(marker.code.into())),
        source: Some("fire".into()),
        message: marker.message.clone().into(),
        ..Default::default()
    }
}

pub fn completion_items(text: &str, completions: Completions) -> Vec<CompletionItem> {
    let range = range(text, completions.range);
    let item = |new_text: String| CompletionItem {
        label: new_text.trim_end_matches(": ").into(),
        kind: Some(match completions.kind {
            CompletionKind::Unit => CompletionItemKind::Unit,
            CompletionKind::Field => CompletionItemKind::Field,
            CompletionKind::Name => CompletionItemKind::Variable,
        }),
        text_edit: Some(TextEdit { range, new_text }.into()),
        ..Default::default()
    };
    completions.words.into_iter().map(item).collect()
}

pub fn hover(text: &str, word: Range<usize>, help: String, takes_markdown: bool) -> Hover {
    let contents = match takes_markdown {
        // As code, so that its layout holds and users' text stays text.
        true => MarkupContent {
            kind: MarkupKind::Markdown,
            value: format!("~~~~text\n{}\n~~~~", help.replace("~~~~", "~ ~ ~ ~")),
        },
        false => MarkupContent {
            kind: MarkupKind::PlainText,
            value: help,
        },
    };
    Hover {
        contents: contents.into(),
        range: Some(range(text, word)),
    }
}

/// An editor can open only real files, so those of the standard library are copied to `copies`.
pub fn location(site: DefinitionSite, own_uri: &Uri, copies: &Path) -> Option<Location> {
    let uri = match site.file {
        DefiningFile::ThisScript => own_uri.clone(),
        DefiningFile::Imported { identity } => uri_of(Path::new(&identity)),
        DefiningFile::Embedded { name } => {
            let copy = copies.join(name.replace('/', "."));
            fs::write(&copy, &*site.text).ok()?;
            uri_of(&copy)
        }
    };
    let range = range(&site.text, site.range);
    Some(Location { uri, range })
}

pub fn edits(text: &str, new_text: String) -> Vec<TextEdit> {
    let range = range(text, 0..text.len());
    Vec::from_iter((new_text != text).then_some(TextEdit { range, new_text }))
}

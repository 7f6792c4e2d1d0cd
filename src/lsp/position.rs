//! The protocol's places: lines from 0, columns in UTF-16 units, and files as URIs.

use std::ops::Range;
use std::path::{Path, PathBuf};

use lsp_types::{Position, Uri};

fn position(text: &str, offset: usize) -> Position {
    let before = text.get(..offset).unwrap_or(text);
    let line = before.rsplit('\n').next().unwrap_or_default();
    Position {
        line: before.matches('\n').count() as u32,
        character: line.encode_utf16().count() as u32,
    }
}

pub fn range(text: &str, bytes: Range<usize>) -> lsp_types::Range {
    lsp_types::Range {
        start: position(text, bytes.start),
        end: position(text, bytes.end),
    }
}

/// A position beyond the end of a line or of the text is at that end.
pub fn offset(text: &str, position: Position) -> usize {
    let start: usize = text
        .split_inclusive('\n')
        .take(position.line as usize)
        .map(str::len)
        .sum();
    let mut units = 0;
    let is_before = |character: &char| {
        units += character.len_utf16();
        units <= position.character as usize && *character != '\n'
    };
    start
        + text[start..]
            .chars()
            .take_while(is_before)
            .map(char::len_utf8)
            .sum::<usize>()
}

pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let path =
        percent_encoding::percent_decode_str(uri.0.strip_prefix("file://")?).decode_utf8_lossy();
    Some(PathBuf::from(if cfg!(windows) {
        path.trim_start_matches('/')
    } else {
        &path
    }))
}

pub fn uri_of(path: &Path) -> Uri {
    const ESCAPED: &percent_encoding::AsciiSet = &percent_encoding::NON_ALPHANUMERIC
        .remove(b'/')
        .remove(b'.')
        .remove(b'-')
        .remove(b'_')
        .remove(b':');
    let path = path
        .to_string_lossy()
        .trim_start_matches(r"\\?\")
        .replace('\\', "/");
    format!(
        "file:///{}",
        percent_encoding::utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)
    )
    .into()
}

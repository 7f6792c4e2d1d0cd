//! The standard library, embedded in the binary.

use include_dir::File;
use std::cell::RefCell;
use std::rc::Rc;

use include_dir::{Dir, include_dir};
use rustc_hash::FxHashMap;

use crate::diagnostic::FileId;
use crate::syntax::Tree;

static STDLIB: Dir = include_dir!("$CARGO_MANIFEST_DIR/stdlib");

pub struct Embedded {
    pub name: String,
    pub text: &'static str,
}

fn embedded(file: &'static File) -> Option<Embedded> {
    Some(Embedded {
        name: format!("std/{}", file.path().display()),
        text: file.contents_utf8()?,
    })
}

/// The files whose names every script sees.
pub fn prelude() -> impl Iterator<Item = Embedded> {
    let folders = STDLIB.get_dir("prelude").into_iter().flat_map(Dir::dirs);
    folders.flat_map(Dir::files).filter_map(embedded)
}

/// The file behind `use std.NAME`. A name with `_` is that of a module for the library's own use.
pub fn module(name: &str) -> Option<Embedded> {
    let path = match name.strip_prefix('_') {
        Some(name) => format!("internal/{name}.fire"),
        None => format!("{name}.fire"),
    };
    embedded(STDLIB.get_file(path)?)
}

pub fn module_names() -> impl Iterator<Item = &'static str> {
    STDLIB
        .files()
        .filter_map(|file| file.path().file_stem()?.to_str())
}

/// The tree of a file, parsed only once, since an editor starts a session at every key. Its spans
/// hold `file`, so it serves only where the file is loaded in the same place.
pub fn tree(name: &str, file: FileId, parse: impl FnOnce() -> Rc<Tree>) -> Rc<Tree> {
    thread_local! {
        static TREES: RefCell<FxHashMap<(String, FileId), Rc<Tree>>> = RefCell::default();
    }
    TREES.with_borrow_mut(|trees| {
        trees
            .entry((name.into(), file))
            .or_insert_with(parse)
            .clone()
    })
}

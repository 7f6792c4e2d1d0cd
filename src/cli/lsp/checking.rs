//! Checking an open script, with an answer soon after each key however long the script is.
//!
//! If time runs out, the edited statements are checked out of turn, and what was last said of the
//! others stands until they are reached.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::document::Document;
use crate::cli::host::SystemHost;
use crate::eval::Script;

/// For the statements in their order, and then for the edited ones.
const PATIENCE: [Duration; 2] = [Duration::from_millis(30), Duration::from_millis(38)];

pub struct Open {
    script: Script,
    /// The document is that of an earlier text, or of earlier imports.
    is_stale: bool,
    document: Option<Document>,
    /// What the editor was last told.
    told: Vec<Value>,
}

impl Open {
    pub fn new(script: Script) -> Open {
        Open {
            script,
            is_stale: true,
            document: None,
            told: Vec::new(),
        }
    }

    pub fn script(&self) -> &Script {
        &self.script
    }

    pub fn edit(&mut self, script: Script) {
        (self.script, self.is_stale) = (script, true);
    }

    pub fn imports_changed(&mut self) {
        self.is_stale = true;
    }

    pub fn is_settled(&self) -> bool {
        !self.is_stale
            && self
                .document
                .as_ref()
                .is_some_and(|document| document.reached().is_none())
    }

    pub fn document(&mut self) -> Option<&mut Document> {
        self.document.as_mut()
    }

    /// Checks until all is done or `pauses`, and has the diagnostics told whenever they are new.
    pub fn work(
        &mut self,
        machine: &Arc<SystemHost>,
        pauses: &dyn Fn() -> bool,
        tell: &dyn Fn(&[Value]),
    ) {
        let work = AssertUnwindSafe(|| {
            if std::mem::take(&mut self.is_stale) {
                // Freeing the last one takes milliseconds, for which the editor need not wait.
                let _last = self.begin(machine);
                tell(&self.told);
            }
            if let Some(document) = self
                .document
                .as_mut()
                .filter(|document| document.reached().is_some())
            {
                document.check_until(pauses);
                let diagnostics = document.diagnostics();
                if document.reached().is_none() && diagnostics != self.told {
                    self.told = diagnostics;
                    tell(&self.told);
                }
            }
        });
        if panic::catch_unwind(work).is_err() {
            // The panic has been reported, and the next key gets a fresh start.
            let mut empty = Document::new(
                Script {
                    text: String::new(),
                    ..self.script.clone()
                },
                machine,
            );
            empty.check_until(&|| false);
            self.document = Some(empty);
        }
    }

    /// Gives the document that it replaces.
    fn begin(&mut self, machine: &Arc<SystemHost>) -> Option<Document> {
        let start = Instant::now();
        let mut document = Document::new(self.script.clone(), machine);
        let last = self.document.as_ref().map(Document::text);
        document.check_until(&|| last.is_some() && start.elapsed() > PATIENCE[0]);
        let mut standing = Vec::new();
        if let Some((last, reached)) = last.zip(document.reached()) {
            let edit = edited(last, &self.script.text);
            document.check_within(edit.clone(), &|| start.elapsed() > PATIENCE[1]);
            standing = still_standing(&self.told, [last, &self.script.text], edit, reached);
        }
        self.told = document.diagnostics();
        standing.retain(|diagnostic| !self.told.contains(diagnostic));
        self.told.extend(standing);
        self.document.replace(document)
    }
}

/// The bytes of the new text that differ from the old.
fn edited(old: &str, new: &str) -> Range<usize> {
    let is_same = |(old, new): &(&u8, &u8)| old == new;
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let before = old.iter().zip(new).take_while(is_same).count();
    let ends = old[before..].iter().rev().zip(new[before..].iter().rev());
    before..new.len() - ends.take_while(is_same).count()
}

/// The diagnostics of the old text that lie beyond `reached` and off the edit, at their new lines.
fn still_standing(
    told: &[Value],
    [old, new]: [&str; 2],
    edit: Range<usize>,
    reached: usize,
) -> Vec<Value> {
    let line = |text: &str, offset: usize| {
        text.as_bytes()[..offset]
            .iter()
            .filter(|byte| **byte == b'\n')
            .count() as i64
    };
    let added = line(new, new.len()) - line(old, old.len());
    let [first, last, reached] = [edit.start, edit.end, reached].map(|offset| line(new, offset));
    let moved = |diagnostic: &Value| {
        let lines =
            ["start", "end"].map(|end| diagnostic["range"][end]["line"].as_i64().unwrap_or(0));
        let shift = match lines {
            [_, end] if end < first => 0,
            [start, _] if start + added > last => added,
            _ => return None,
        };
        let mut moved = diagnostic.clone();
        for (end, line) in ["start", "end"].into_iter().zip(lines) {
            moved["range"][end]["line"] = (line + shift).into();
        }
        (lines[0] + shift >= reached).then_some(moved)
    };
    told.iter().filter_map(moved).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn what_is_not_yet_reached_keeps_its_diagnostics_and_moves_with_the_text() {
        let on =
            |line: u32| json!({ "range": { "start": { "line": line }, "end": { "line": line } } });
        let (old, new) = ("a\nb\nc°\nd\n", "a\nb\nc²\nnew\nd\n");
        let standing = still_standing(&[0, 1, 2, 3].map(on), [old, new], edited(old, new), 2);
        assert_eq!(standing, [1, 4].map(on));
    }
}

//! Incremental checking of a script in an editor: an answer soon after each key, however long it is.
//!
//! If time runs out, the edited statements are checked out of turn, and the others keep their
//! earlier markers until the check reaches them.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use super::checked_script::{CheckedScript, Marker};
use crate::eval::{Interpreter, Script};

/// When the first answer stops checking statements in their order.
const IN_ORDER_DEADLINE: Duration = Duration::from_millis(30);
/// When it stops checking the edited statements.
const EDIT_DEADLINE: Duration = Duration::from_millis(38);

/// What a spell of checking needs from the editor.
pub struct EditorHooks<'a> {
    pub new_interpreter: &'a dyn Fn() -> Interpreter,
    /// The time since the spell began.
    pub elapsed: &'a dyn Fn() -> Duration,
    /// Whether more urgent work is waiting.
    pub should_pause: &'a dyn Fn() -> bool,
    /// Takes the text of the script and all of its markers.
    pub publish: &'a dyn Fn(&str, &[Marker]),
}

pub struct OpenScript {
    script: Script,
    /// `checked` is of an earlier text, or of earlier imports.
    is_stale: bool,
    checked: Option<CheckedScript>,
    published: Vec<Marker>,
}

impl OpenScript {
    pub fn new(script: Script) -> Self {
        Self {
            script,
            is_stale: true,
            checked: None,
            published: Vec::new(),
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

    pub fn is_fully_checked(&self) -> bool {
        let checked = self.checked.as_ref();
        !self.is_stale && checked.is_some_and(|checked| checked.reached().is_none())
    }

    pub fn checked(&mut self) -> Option<&mut CheckedScript> {
        self.checked.as_mut()
    }

    /// Checks until all is done or it should pause, and publishes markers that have changed.
    pub fn check(&mut self, editor: &EditorHooks) {
        let work = AssertUnwindSafe(|| {
            if std::mem::take(&mut self.is_stale) {
                // Freeing the previous one takes milliseconds, for which the editor need not wait.
                let _previous = self.restart(editor);
                (editor.publish)(&self.script.text, &self.published);
            }
            self.resume(editor);
        });
        if panic::catch_unwind(work).is_err() {
            // The panic has been reported, and the next key gets a fresh start.
            let empty = Script {
                text: String::new(),
                ..self.script.clone()
            };
            let mut checked = CheckedScript::new(empty, (editor.new_interpreter)());
            checked.check_until(&|| false);
            self.checked = Some(checked);
        }
    }

    /// Starts on the current text, and gives the version that it replaces.
    fn restart(&mut self, editor: &EditorHooks) -> Option<CheckedScript> {
        let mut checked = CheckedScript::new(self.script.clone(), (editor.new_interpreter)());
        let (old, new) = (
            self.checked.as_ref().map(CheckedScript::text),
            &self.script.text,
        );
        checked.check_until(&|| old.is_some() && (editor.elapsed)() > IN_ORDER_DEADLINE);
        let mut kept = Vec::new();
        if let Some((old, reached)) = old.zip(checked.reached()) {
            let edit = edited_range(old, new);
            checked.check_within(edit.clone(), &|| (editor.elapsed)() > EDIT_DEADLINE);
            kept = carried_over(&self.published, [old, new], edit, reached);
        }
        self.published = checked.markers();
        kept.retain(|marker| !self.published.contains(marker));
        self.published.extend(kept);
        self.checked.replace(checked)
    }

    fn resume(&mut self, editor: &EditorHooks) {
        let Some(checked) = self
            .checked
            .as_mut()
            .filter(|each| each.reached().is_some())
        else {
            return;
        };
        checked.check_until(editor.should_pause);
        let markers = checked.markers();
        if checked.reached().is_none() && markers != self.published {
            self.published = markers;
            (editor.publish)(&self.script.text, &self.published);
        }
    }
}

/// The bytes of the new text that differ from the old.
fn edited_range(old: &str, new: &str) -> Range<usize> {
    let is_same = |(old, new): &(&u8, &u8)| old == new;
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let before = old.iter().zip(new).take_while(is_same).count();
    let ends = old[before..].iter().rev().zip(new[before..].iter().rev());
    before..new.len() - ends.take_while(is_same).count()
}

/// The markers of the old text that lie beyond `reached` and off the edited lines, at their new places.
fn carried_over(
    markers: &[Marker],
    [old, new]: [&str; 2],
    edit: Range<usize>,
    reached: usize,
) -> Vec<Marker> {
    let is_break = |byte: &u8| *byte == b'\n';
    let line_start = |offset: usize| {
        let before = &new.as_bytes()[..offset];
        before.iter().rposition(is_break).map_or(0, |at| at + 1)
    };
    let (edited_start, unchecked_start) = (line_start(edit.start), line_start(reached));
    let next_break = new.as_bytes()[edit.end..].iter().position(is_break);
    let moved = |offset: usize| (offset + new.len()).checked_sub(old.len());
    let carry = |marker: &Marker| {
        let mut range = marker.range.clone();
        if range.end >= edited_start {
            let edited_end = edit.end + next_break?;
            range = moved(range.start).filter(|start| *start > edited_end)?..moved(range.end)?;
        }
        (range.start >= unchecked_start).then(|| Marker {
            range,
            ..marker.clone()
        })
    };
    markers.iter().filter_map(carry).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Severity;

    #[test]
    fn what_is_not_yet_reached_keeps_its_markers_and_moves_with_the_text() {
        let on = |text: &str, letter: char| Marker {
            range: text.find(letter).map(|at| at..at + 1).unwrap(),
            severity: Severity::Error,
            code: "unknown-name",
            message: letter.into(),
        };
        let (old, new) = ("a\nb\nc°\nd\n", "a\nb\nc²\nnew\nd\n");
        let markers = ['a', 'b', 'c', 'd'].map(|letter| on(old, letter));
        let kept = carried_over(&markers, [old, new], edited_range(old, new), 2);
        assert_eq!(kept, ['b', 'd'].map(|letter| on(new, letter)));
    }
}

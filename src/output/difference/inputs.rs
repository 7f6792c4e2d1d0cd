//! Which inputs have another value, and which definitions another text.

use std::collections::BTreeSet;

use super::quantities::means_the_same;
use super::words::{Edit, brief, edits};
use super::{ABSENT, Both, ByName, Rows, at_most, paired, row};
use crate::output::style::clean;
use crate::results::schema::JsonRun;

/// A name whose text differs. It has none on the side where it is absent.
struct ChangedText {
    name: String,
    texts: Both<Option<String>>,
}

/// Rows for the inputs, and for the definitions that have changed in ways that those do not show.
pub fn changes(runs: Both<&JsonRun>) -> (Rows, Rows) {
    let mut inputs = runs.map(|run| run.inputs.clone());
    let mut definitions = match runs.map(|run| &run.definitions) {
        [Some(old), Some(new)] => [old.clone(), new.clone()],
        _ => Default::default(),
    };
    let mut rows = Vec::new();
    if let Some(names) = renamed(&inputs) {
        rows.push(row("(renamed)", names.iter().map(|name| clean(name))));
        for entries in [&mut inputs[0], &mut definitions[0]] {
            *entries = entries
                .iter()
                .map(|(name, text)| (rename(name, &names), rename(text, &names)))
                .collect();
        }
    }
    for (inputs, run) in inputs.iter_mut().zip(runs) {
        inputs.extend(run.seed.map(|seed| ("(seed)".into(), seed.to_string())));
        inputs.insert("(version)".into(), run.version.clone());
    }
    let inputs = changed(&inputs);
    rows.extend(inputs.iter().map(|change| {
        let texts = change.texts.iter();
        row(
            &change.name,
            texts.map(|text| text.as_deref().map_or(ABSENT.into(), clean)),
        )
    }));
    let unexplained = |definition: ChangedText| match &definition.texts {
        [Some(old), Some(new)] => {
            let mut edits = edits([old, new]);
            edits.retain(|edit| {
                !means_the_same(&edit.excerpts[0], &edit.excerpts[1])
                    && !inputs
                        .iter()
                        .any(|input| input.explains(&definition.name, edit))
            });
            at_most(
                edits
                    .into_iter()
                    .map(|edit| row(&definition.name, edit.excerpts))
                    .collect(),
            )
        }
        _ if inputs.iter().any(|input| input.name == definition.name) => Vec::new(),
        texts => vec![row(
            &definition.name,
            texts
                .iter()
                .map(|text| brief(text.as_deref().unwrap_or(ABSENT))),
        )],
    };
    (
        rows,
        changed(&definitions)
            .into_iter()
            .flat_map(unexplained)
            .collect(),
    )
}

/// The one module or model that has gone, and the one that has come with the same names in it.
fn renamed(inputs: &Both<ByName<String>>) -> Option<Both<String>> {
    let only_in = |side: usize| {
        let own = inputs[side]
            .keys()
            .filter(|name| !inputs[1 - side].contains_key(*name));
        let (owners, names): (BTreeSet<&str>, BTreeSet<&str>) =
            own.filter_map(|name| name.split_once('.')).unzip();
        let owner = owners.first().filter(|_| owners.len() == 1)?;
        Some(((*owner).to_owned(), names))
    };
    let ((old, old_names), (new, new_names)) = (only_in(0)?, only_in(1)?);
    (old_names == new_names).then_some([old, new])
}

fn rename(text: &str, [old, new]: &Both<String>) -> String {
    let is_boundary = |character: char| !character.is_alphanumeric() && character != '_';
    let renamed = |word: &str| match word.trim_end_matches(is_boundary) == old {
        true => word.replacen(old, new, 1),
        false => word.to_owned(),
    };
    text.split_inclusive(is_boundary).map(renamed).collect()
}

/// Names that came or went are last, so that they do not bury a changed value.
fn changed(entries: &Both<ByName<String>>) -> Vec<ChangedText> {
    let mut changes: Vec<ChangedText> = paired(entries)
        .filter(|(_, [old, new])| {
            !old.zip(*new)
                .is_some_and(|(old, new)| means_the_same(old, new))
        })
        .map(|(name, sides)| ChangedText {
            name: name.into(),
            texts: sides.map(|side| side.cloned()),
        })
        .collect();
    changes.sort_by_key(|change| change.texts.contains(&None));
    changes
}

impl ChangedText {
    /// Whether this input's row already shows an edit of a definition.
    fn explains(&self, definition: &str, edit: &Edit) -> bool {
        let is_part = self
            .name
            .strip_prefix(definition)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']));
        let mut sides = self.texts.iter().zip(&edit.changed);
        is_part
            && sides
                .all(|(value, changed)| value.as_ref().is_some_and(|value| value.contains(changed)))
    }
}

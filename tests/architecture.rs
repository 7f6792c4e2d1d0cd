//! Imports run one way, as `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Each place, and the other places that it may use.
const ALLOWED: &[(&str, &str)] = &[
    ("diagnostic", ""),
    ("units", ""),
    ("syntax", "diagnostic units"),
    ("data", "diagnostic syntax units"),
    ("engine", ""),
    ("results", "diagnostic units engine::findings"),
    ("output", "diagnostic units results"),
    ("eval", "diagnostic units syntax data engine results"),
    ("report", "diagnostic units syntax engine eval results"),
    ("ide", "diagnostic units syntax eval results output"),
    (
        "session",
        "diagnostic syntax eval report ide results output",
    ),
    ("lsp", "diagnostic syntax session ide output"),
    (
        "cli",
        "diagnostic units syntax session ide lsp results output",
    ),
];

/// Within these places, a part may use only the parts before it.
const ORDERS: &[(&str, &str)] = &[
    (
        "engine",
        "simd numeric findings physics graph random methods analysis",
    ),
    (
        "eval",
        "value program state operations types expression analysis natives script interpreter",
    ),
];

/// The path of a module and its code without comments, for each source file.
fn modules(folder: &Path, path: &[String], found: &mut Vec<(Vec<String>, String)>) {
    for entry in fs::read_dir(folder).unwrap() {
        let file = entry.unwrap().path();
        let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = [path, std::slice::from_ref(&name)].concat();
        if file.is_dir() {
            modules(&file, &own, found);
        } else if file.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&file).unwrap();
            // A `super` in a file's own tests stays within the file.
            let code = text.split("mod tests {").next().unwrap_or_default().lines();
            let code: Vec<&str> = code.filter(|line| !line.trim().starts_with("//")).collect();
            found.push((
                if name == "mod" { path.to_vec() } else { own },
                code.join("\n"),
            ));
        }
    }
}

fn all_modules() -> Vec<(Vec<String>, String)> {
    let mut found = Vec::new();
    modules(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("src"),
        &[],
        &mut found,
    );
    found.retain(|(path, _)| !["lib", "main", "build"].contains(&&*path[0]));
    found
}

/// The full paths that some code names through `crate::` or `super::`, with groups opened.
fn imports(module: &[String], code: &str) -> Vec<Vec<String>> {
    let spaced = ["::", "{", "}", ",", ";", "(", ")", "<", ">", "&", "$"]
        .iter()
        .fold(code.to_owned(), |code, sign| {
            code.replace(sign, &format!(" {sign} "))
        });
    let mut words = spaced.split_whitespace().peekable();
    let mut found = Vec::new();
    while let Some(word) = words.next() {
        if !matches!(word, "crate" | "super") || words.peek() != Some(&"::") {
            continue;
        }
        let mut path = if word == "super" {
            module[..module.len() - 1].to_vec()
        } else {
            Vec::new()
        };
        let mut groups = Vec::new();
        while let Some(word) = words.next() {
            match word {
                "::" => {}
                "super" => drop(path.pop()),
                "{" => groups.push(path.len()),
                "," => path.truncate(groups.last().copied().unwrap_or(0)),
                "}" => drop(groups.pop()),
                name => {
                    path.push(name.into());
                    found.extend((words.peek() != Some(&"::")).then(|| path.clone()));
                }
            }
            if groups.is_empty() && word != "::" && words.peek() != Some(&"::") {
                break;
            }
        }
    }
    found
}

fn may_import(module: &[String], target: &[String]) -> bool {
    let (_, allowed) = ALLOWED
        .iter()
        .find(|(place, _)| *place == module[0])
        .expect("each place has a rule");
    if module[0] != target[0] {
        let starts = |place: &str| {
            place
                .split("::")
                .zip(target)
                .all(|(own, other)| own == other)
        };
        return allowed.split_whitespace().any(starts);
    }
    let Some((_, order)) = ORDERS.iter().find(|(place, _)| *place == module[0]) else {
        return true;
    };
    // The root of a place sees all of it, so its parts may not go through the root.
    let rank = |path: &[String]| {
        order
            .split(' ')
            .position(|part| path.get(1).is_some_and(|own| own == part))
    };
    module.len() == 1
        || rank(target)
            .zip(rank(module))
            .is_some_and(|(used, own)| used <= own)
}

fn wrong_imports(module: &[String], code: &str) -> Vec<String> {
    let wrong = imports(module, code)
        .into_iter()
        .filter(|target| !may_import(module, target));
    wrong
        .map(|target| format!("{} uses {}", module.join("::"), target.join("::")))
        .collect()
}

#[test]
fn no_import_runs_the_wrong_way() {
    let modules = all_modules();
    assert!(modules.len() > 200);
    let wrong: Vec<String> = modules
        .iter()
        .flat_map(|(module, code)| wrong_imports(module, code))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_wrong_import_is_found_however_it_is_written() {
    let module = ["engine", "graph", "node"].map(String::from);
    for code in [
        "use crate::units::Unit;",
        "use crate::{engine::simd::Lanes, diagnostic::{Span}};",
        "use super::super::analysis::Model;",
        "use crate::engine::{simd, methods::Method};",
        "fn size(value: &crate::eval::Value) {}",
    ] {
        assert_eq!(wrong_imports(&module, code).len(), 1, "{code}");
    }
    assert!(
        wrong_imports(
            &module,
            "use super::{Graph, Term}; use crate::engine::simd::*;"
        )
        .is_empty()
    );
}

#[test]
fn no_type_has_its_methods_all_over() {
    let mut files: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (module, code) in all_modules() {
        for line in code
            .lines()
            .filter(|line| line.starts_with("impl") && !line.contains(" for "))
        {
            let name = line
                .split([' ', '<'])
                .find(|word| word.starts_with(char::is_uppercase) && word.len() > 2);
            files
                .entry(name.unwrap_or_default().into())
                .or_default()
                .insert(module.join("::"));
        }
    }
    assert_eq!(files["Evaluator"].len(), 1);
    files.retain(|_, files| files.len() > 3);
    assert!(files.is_empty(), "{files:#?}");
}

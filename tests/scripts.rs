//! Runs every script of the project through the binary: examples, docs and language tests.

#[path = "support/markdown.rs"]
mod markdown;
mod support;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use markdown::{Block, Expectation};
use rayon::prelude::*;
use serde_json::Value;
use support::{Folder, PROJECT, Run, files_in, fire};

const CODES: &str = "src/diagnostic/codes";

fn read(name: &str) -> String {
    String::from_utf8_lossy(&fs::read(Path::new(PROJECT).join(name)).unwrap()).into_owned()
}

fn files_ending(folder: &str, ending: &str) -> Vec<String> {
    files_in(folder)
        .into_iter()
        .filter(|name| name.ends_with(ending))
        .collect()
}

/// The code that a file in the folder of explanations is about.
fn code_of(page: &str) -> Option<&str> {
    page.strip_prefix(CODES)?
        .strip_prefix('/')?
        .strip_suffix(".md")
}

/// Tests every file, and then fails with all that was found.
#[track_caller]
fn test_each(files: &[String], faults_of: impl Fn(&str) -> Vec<String> + Sync) {
    assert!(!files.is_empty(), "there is nothing to test");
    let named = |name: &String| {
        faults_of(name)
            .iter()
            .map(|fault| format!("{name}: {fault}"))
            .collect::<Vec<_>>()
    };
    let faults: Vec<_> = files.par_iter().flat_map(named).collect();
    assert!(
        faults.is_empty(),
        "{} faults:\n\n{}",
        faults.len(),
        faults.join("\n\n")
    );
}

fn unless_exit(code: i32, run: &Run) -> Option<String> {
    let Run { stdout, stderr, .. } = run;
    (run.code != Some(code))
        .then(|| format!("exit {:?} instead of {code}\n{stdout}{stderr}", run.code))
}

fn faults_of_run(name: &str) -> Vec<String> {
    Vec::from_iter(unless_exit(
        0,
        &fire(Path::new(PROJECT), &["run", name], ""),
    ))
}

#[test]
fn examples_pass() {
    test_each(&files_ending("examples", ".fire"), faults_of_run);
}

#[test]
fn acceptance_scripts_pass() {
    test_each(&files_ending("tests/acceptance", ".fire"), faults_of_run);
}

/// The first line of a case says what it must do: "pass", "warn", "fail" or "be refused", joined by "or".
fn faults_of_case(name: &str) -> Vec<String> {
    let run = fire(Path::new(PROJECT), &["run", "--json", name], "");
    let (report, text) = (run.json(), read(name));
    let rule = text
        .strip_prefix("# must")
        .and_then(|rest| rest.split(['.', '\n']).next())
        .unwrap_or("pass");
    let diagnostics = report["diagnostics"].as_array().unwrap();
    let is_doubtful = diagnostics
        .iter()
        .any(|each| each["code"] == "doubtful-estimate");
    let has_checks = report["checks"][0].is_object();
    let outcomes = [
        ("pass", run.code == Some(0) && has_checks && !is_doubtful),
        (
            "warn",
            matches!(run.code, Some(0 | 1)) && !diagnostics.is_empty(),
        ),
        ("fail", run.code == Some(1)),
        ("be refused", run.code == Some(2) && !diagnostics.is_empty()),
    ];
    let behaves = outcomes
        .iter()
        .any(|(words, holds)| *holds && rule.contains(words));
    Vec::from_iter((!behaves).then(|| {
        format!(
            "it must{rule}\n{}{}",
            report["checks"], report["diagnostics"]
        )
    }))
}

#[test]
fn cases_behave() {
    test_each(&files_ending("tests/cases", ".fire"), faults_of_case);
}

#[test]
fn scripts_in_the_docs_do_what_their_fence_says() {
    let mut pages = files_ending("docs", ".md");
    pages.push("README.md".to_owned());
    test_each(&pages, faults_of_page);
}

#[test]
fn explanations_raise_their_own_code() {
    test_each(&files_ending(CODES, ".md"), faults_of_page);
}

fn faults_of_page(page: &str) -> Vec<String> {
    let blocks = match markdown::blocks(&read(page)) {
        Ok(blocks) => blocks,
        Err(fault) => return vec![fault],
    };
    let folder = Folder::with_examples();
    let name_of = |block: &Block| {
        block
            .file
            .clone()
            .unwrap_or(format!("line_{}.fire", block.line))
    };
    for block in &blocks {
        folder.write(&name_of(block), &block.script);
    }
    let code = code_of(page);
    // A file that an explanation imports may be the very cause of the error.
    let is_run = |block: &&Block| {
        code.is_none() || block.file.is_none() || block.expectation != Expectation::Success
    };
    let fault = |block: &Block| {
        let run = fire(folder.path(), &["run", &name_of(block)], "");
        Some(format!(
            "line {}: {}",
            block.line,
            fault_of_block(block.expectation, code, &run)?
        ))
    };
    blocks.iter().filter(is_run).filter_map(fault).collect()
}

fn fault_of_block(expectation: Expectation, code: Option<&str>, run: &Run) -> Option<String> {
    let unless_raised = |severity: &str| {
        let heading = format!(
            "{severity}[{}",
            code.map_or(String::new(), |code| format!("{code}]"))
        );
        let is_raised = run.stderr.lines().any(|line| line.starts_with(&heading));
        (!is_raised).then(|| format!("no {heading}\n{}", run.stderr))
    };
    match expectation {
        Expectation::Success => unless_exit(0, run),
        Expectation::Failing => unless_exit(1, run),
        Expectation::Warning => unless_exit(0, run).or_else(|| unless_raised("warning")),
        Expectation::Error => unless_exit(2, run).or_else(|| unless_raised("error")),
    }
}

/// A comment such as `# error[unit-mismatch]: part of the message`.
#[derive(Debug, PartialEq)]
struct Expected<'a> {
    line: usize,
    severity: &'a str,
    code: &'a str,
    message: &'a str,
}

impl<'a> Expected<'a> {
    fn all_in(script: &'a str) -> Vec<Self> {
        let in_line = |(line, text): (usize, &'a str)| {
            text.split('#')
                .skip(1)
                .filter_map(move |comment| Self::read(line, comment))
        };
        (1..).zip(script.lines()).flat_map(in_line).collect()
    }

    fn read(line: usize, comment: &'a str) -> Option<Self> {
        let (severity, rest) = comment.trim().split_once('[')?;
        let (code, message) = rest.split_once(']')?;
        let message = message.trim_start_matches(':').trim();
        matches!(severity, "error" | "warning").then_some(Self {
            line,
            severity,
            code,
            message,
        })
    }

    fn matches(&self, file: &str, found: &Value) -> bool {
        found["file"] == file
            && found["line"] == self.line
            && found["severity"] == self.severity
            && found["code"] == self.code
            && found["message"].as_str().unwrap().contains(self.message)
    }
}

#[test]
fn language_tests_raise_what_their_comments_say_and_pass_their_checks() {
    let mut scripts = files_ending("tests/language", ".fire");
    scripts.retain(|name| !name.contains("/lib/"));
    test_each(&scripts, faults_of_language_test);
}

fn faults_of_language_test(name: &str) -> Vec<String> {
    let run = fire(Path::new(PROJECT), &["run", "--json", name], "");
    if run.stdout.is_empty() {
        return vec![format!("no output: {run:?}")];
    }
    let result = run.json();
    let script = read(name);
    let mut missing = Expected::all_in(&script);
    let expects_error = missing.iter().any(|expected| expected.severity == "error");
    let mut faults = Vec::new();
    // An imported example has warnings of its own.
    let is_own = |found: &&Value| !found["file"].as_str().unwrap().starts_with("examples/");
    for found in result["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .filter(is_own)
    {
        match missing
            .iter()
            .position(|expected| expected.matches(name, found))
        {
            Some(index) => drop(missing.remove(index)),
            // A tolerance of a few standard errors is often close, by design.
            None if found["code"] == "close-call" && !script.contains("[close-call]") => {}
            None => faults.push(format!(
                "unexpected {} {} in {} line {}: {}",
                found["severity"], found["code"], found["file"], found["line"], found["message"]
            )),
        }
    }
    faults.extend(
        missing
            .iter()
            .map(|expected| format!("not raised: {expected:?}")),
    );
    let checks = result["checks"].as_array().unwrap();
    let failed = checks.iter().filter(|check| check["passed"] != true);
    faults.extend(failed.map(|check| format!("failed: {check}")));
    if faults.is_empty() {
        faults.extend(unless_exit(if expects_error { 2 } else { 0 }, &run));
    }
    faults
}

#[test]
fn a_line_may_expect_several_diagnostics() {
    let expected = Expected::all_in("# a remark [1]\nx # error[one]: `x` is odd # warning[two]\n");
    let on_line_two = |severity, code, message| Expected {
        line: 2,
        severity,
        code,
        message,
    };
    assert_eq!(
        expected,
        [
            on_line_two("error", "one", "`x` is odd"),
            on_line_two("warning", "two", "")
        ]
    );
}

#[test]
fn every_code_has_an_explanation_and_every_explanation_a_use() {
    let source: String = files_ending("src", ".rs")
        .iter()
        .map(|name| read(name))
        .collect();
    let pages = files_ending(CODES, ".md");
    let explained: BTreeSet<_> = pages.iter().filter_map(|page| code_of(page)).collect();
    let calls =
        ["Diagnostic::error(", "Diagnostic::warning("].map(|call| source.split(call).skip(1));
    let raised = calls
        .into_iter()
        .flatten()
        .filter_map(|call| call.trim_start().strip_prefix('"')?.split('"').next());
    let unexplained: BTreeSet<_> = raised.filter(|code| !explained.contains(code)).collect();
    let unused: Vec<_> = explained
        .iter()
        .filter(|code| !source.contains(&format!("\"{code}\"")))
        .collect();
    assert!(
        unexplained.is_empty() && unused.is_empty(),
        "unexplained: {unexplained:?}\nnever raised: {unused:?}"
    );
}

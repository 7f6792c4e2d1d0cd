//! What the public API gives back: plain data that owes nothing to the interpreter's thread.

use super::files::{FileContents, ReadError};
use super::workspace::{ScriptAttempt, Workspace};
use crate::output::style::plain;
use crate::output::{diagnostic, text};
use crate::results::{Check, Content, Item, Shown};

/// What a run or a check of one script found. All text is without colour.
#[derive(Clone, Debug)]
pub struct Results {
    has_errors: bool,
    checks: Vec<CheckResult>,
    analyses: Vec<(String, ReliabilityResult)>,
    diagnostics: String,
    text: String,
    json: String,
    html: Option<String>,
}

/// The result of a `check` statement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckResult {
    /// The script's label, or else the text of the condition.
    pub label: String,
    /// Whether the condition holds.
    pub passed: bool,
}

/// The main numbers of a reliability analysis. [`Results::json`] has all the others.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReliabilityResult {
    /// The reliability index.
    pub beta: f64,
    /// The probability of failure.
    pub pf: f64,
    /// The standard error as a share of `pf`, if it was sampled.
    pub cov: Option<f64>,
    /// Whether `beta` and `pf` are only 95 % bounds, because no sample failed or none survived.
    pub is_bound: bool,
    /// A few words, such as "importance sampling".
    pub method: String,
}

impl Results {
    /// Whether the script is faulty or was cancelled. A failed check is no error.
    pub fn has_errors(&self) -> bool {
        self.has_errors
    }

    /// The checks that were run, in the order of the script.
    pub fn checks(&self) -> &[CheckResult] {
        &self.checks
    }

    /// The result of the script's `analysis` of this name, if that is a probability of failure.
    pub fn analysis(&self, name: &str) -> Option<&ReliabilityResult> {
        let found = self.analyses.iter().find(|(own, _)| own == name);
        found.map(|(_, analysis)| analysis)
    }

    /// The errors and warnings, with excerpts of the script. Empty if there are none.
    pub fn diagnostics(&self) -> &str {
        &self.diagnostics
    }

    /// What `fire run` prints on standard output.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What `fire run --json` or `fire check --json` prints.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// The page of `--report`, after a run with [`html_report`](super::Session::html_report) that
    /// had no errors.
    pub fn html(&self) -> Option<&str> {
        self.html.as_deref()
    }

    pub(super) fn of_run(
        mut workspace: Workspace,
        name: &str,
        file: Result<FileContents, ReadError>,
    ) -> Self {
        let (mut transcript, mut printed) = (text::Transcript::default(), String::new());
        let attempt = workspace.attempt(name, file, |workspace, script| {
            workspace.run(script, &mut |item, sources| {
                printed += &transcript.item(item, sources);
            })
        });
        let report = &attempt.report;
        printed.extend(text::tally(report));
        let json = attempt.json(&mut workspace);
        let html = (workspace.session().makes_html && !report.has_errors()).then(|| {
            let context = workspace.report_context();
            workspace.html(report, &context)
        });
        let check = |(_, check): (_, &Check)| CheckResult {
            label: check.label.clone(),
            passed: check.passed,
        };
        Self {
            checks: report.checks().map(check).collect(),
            analyses: report.items.iter().filter_map(analysis).collect(),
            text: plain(&printed),
            html,
            ..Self::of_diagnostics(&attempt, &workspace, json)
        }
    }

    pub(super) fn of_check(
        mut workspace: Workspace,
        name: &str,
        file: Result<FileContents, ReadError>,
    ) -> Self {
        let attempt = workspace.attempt(name, file, Workspace::check);
        Self::of_diagnostics(&attempt, &workspace, attempt.diagnostics_json(&workspace))
    }

    fn of_diagnostics(attempt: &ScriptAttempt, workspace: &Workspace, json: String) -> Self {
        let rendered = diagnostic::render(&attempt.report.diagnostics, attempt.sources(workspace));
        Self {
            has_errors: attempt.report.has_errors(),
            checks: Vec::new(),
            analyses: Vec::new(),
            diagnostics: plain(&rendered),
            text: String::new(),
            json,
            html: None,
        }
    }
}

fn analysis(item: &Item) -> Option<(String, ReliabilityResult)> {
    let Content::Analysis {
        name,
        result: Shown::Reliability(reliability),
        ..
    } = &item.content
    else {
        return None;
    };
    let probability = &reliability.probability;
    let result = ReliabilityResult {
        beta: probability.beta,
        pf: probability.pf,
        cov: probability.cov,
        is_bound: probability.accuracy.is_bound(),
        method: reliability.method.clone(),
    };
    Some((name.clone(), result))
}

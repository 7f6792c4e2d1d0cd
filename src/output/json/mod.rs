//! Results as one JSON object. `docs/command-line.md` lists the keys.

mod analysis;
mod value;

use serde_json::{Map, Value, json};

use super::diagnostic::{most_important, severity_name};
use super::style::is_control;
use crate::diagnostic::{Diagnostic, Label, Sources, Span};
use crate::results::{Check, Content, Item, Provenance, Report, ReportContext};

/// Raised when a key changes its meaning or goes away. New keys do not raise it.
pub const FORMAT: u32 = 1;
const MAX_DIAGNOSTICS: usize = 1000;

/// Gathers the reports of one command.
#[derive(Default)]
pub struct Document {
    seed: Option<u64>,
    inputs: Map<String, Value>,
    definitions: Map<String, Value>,
    results: Map<String, Value>,
    values: Map<String, Value>,
    analyses: Map<String, Value>,
    checks: Vec<Value>,
    printed: Vec<Value>,
    plots: Vec<Value>,
    diagnostics: Vec<Value>,
    diagnostics_omitted: usize,
}

impl Document {
    pub fn add_results(&mut self, report: &Report, sources: &Sources) {
        self.seed = Some(report.seed);
        for named in &report.values {
            let value = match named.bound {
                Some(side) => value::bound(&named.quantity, side.is_gt()),
                None => value::quantity(&named.quantity),
            };
            let entry = with_estimates(value, &named.estimates, sources);
            self.values.insert(named.name.clone(), entry);
        }
        for item in &report.items {
            self.add_item(item, sources);
        }
    }

    /// `files` are the data files, each with a text that changes when it does.
    pub fn add_dossier(
        &mut self,
        dossier: ReportContext,
        files: impl Iterator<Item = (String, String)>,
        sources: &Sources,
    ) {
        let entry = |(name, text): (String, String)| (name, text.into());
        self.inputs.extend(dossier.inputs().chain(files).map(entry));
        self.definitions
            .extend(dossier.definitions.into_iter().map(entry));
        let results = dossier.results.into_iter();
        self.results
            .extend(results.map(|(name, result, estimates)| {
                (
                    name,
                    with_estimates(value::shown(&result), &estimates, sources),
                )
            }));
    }

    fn add_item(&mut self, item: &Item, sources: &Sources) {
        let entry = |own| {
            with_estimates(
                merged(own, place(item.span, sources)),
                &item.estimates,
                sources,
            )
        };
        let source = || json!({ "source": sources.phrase(item.span) });
        match &item.content {
            Content::Printed(values) => self.printed.push(entry(merged(
                json!({ "values": value::each(values) }),
                source(),
            ))),
            Content::Analysis { name, result } => {
                self.analyses
                    .insert(name.clone(), entry(value::shown(result)));
            }
            Content::Plot { .. } => {
                let titles: Vec<String> = super::figure::of_item(item)
                    .into_iter()
                    .map(|figure| figure.title)
                    .collect();
                self.plots.push(entry(json!({ "titles": titles })));
            }
            Content::Check(result) => self.checks.push(entry(merged(check(result), source()))),
        }
    }

    pub fn add_diagnostics(&mut self, diagnostics: &[Diagnostic], sources: &Sources) {
        let kept = most_important(diagnostics, MAX_DIAGNOSTICS);
        self.diagnostics_omitted += diagnostics.len() - kept.len();
        self.diagnostics
            .extend(kept.into_iter().map(|kept| diagnostic(kept, sources)));
    }

    /// The object as text, with a final line break.
    pub fn finish(self) -> String {
        let document = json!({
            "format": FORMAT,
            "version": env!("CARGO_PKG_VERSION"),
            "seed": self.seed,
            "inputs": self.inputs,
            "definitions": self.definitions,
            "values": self.values,
            "analyses": self.analyses,
            "results": self.results,
            "checks": self.checks,
            "printed": self.printed,
            "plots": self.plots,
            "diagnostics": self.diagnostics,
            "diagnostics_omitted": self.diagnostics_omitted,
        });
        // JSON lets strings hold some control characters raw, and a terminal would obey them.
        let mut text = String::new();
        for character in format!("{document:#}\n").chars() {
            if character != '\n' && is_control(character) {
                text += &format!("\\u{:04x}", character as u32);
            } else {
                text.push(character);
            }
        }
        text
    }
}

/// The keys of two objects in one.
fn merged(mut first: Value, second: Value) -> Value {
    if let (Some(keys), Value::Object(more)) = (first.as_object_mut(), second) {
        keys.extend(more);
    }
    first
}

fn place(span: Span, sources: &Sources) -> Value {
    let source = sources.get(span.file);
    let (line, column) = source.position(span.start);
    json!({ "file": source.name, "line": line, "column": column })
}

fn stretch(span: Span, sources: &Sources) -> Value {
    let (line, column) = sources.get(span.file).position(span.end);
    merged(
        place(span, sources),
        json!({ "end_line": line, "end_column": column }),
    )
}

fn with_estimates(mut entry: Value, estimates: &[Provenance], sources: &Sources) -> Value {
    let estimate = |estimate: &Provenance| {
        let basis = json!({
            "method": estimate.method,
            "evaluations": estimate.evaluations,
            "accuracy": analysis::accuracy(estimate.accuracy),
            "cov": analysis::cov(estimate.accuracy, estimate.cov),
        });
        let figures = estimate
            .probability
            .as_ref()
            .map_or(Value::Null, analysis::failure);
        merged(merged(basis, figures), place(estimate.span, sources))
    };
    if !estimates.is_empty() {
        entry["estimates"] = estimates.iter().map(estimate).collect();
    }
    entry
}

fn check(check: &Check) -> Value {
    let comparison = check.comparison.as_ref().map(|comparison| {
        let tolerance = comparison.tolerance.as_ref();
        json!({
            "left": value::shown(&comparison.left),
            "operator": comparison.operator,
            "right": value::shown(&comparison.right),
            "tolerance": tolerance.map(|tolerance| value::difference(tolerance.value, &tolerance.unit)),
        })
    });
    json!({ "label": check.label, "passed": check.passed, "comparison": comparison })
}

fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let labels = |labels: &[Label]| -> Value {
        let label = |label: &Label| {
            merged(
                json!({ "message": label.text }),
                stretch(label.span, sources),
            )
        };
        labels.iter().map(label).collect()
    };
    let head = json!({
        "severity": severity_name(diagnostic.severity),
        "code": diagnostic.code,
        "message": diagnostic.message,
    });
    let tail = json!({
        "labels": labels(&diagnostic.labels),
        "hints": diagnostic.hints,
        "trace": labels(&diagnostic.trace),
    });
    merged(merged(head, stretch(diagnostic.span, sources)), tail)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::samples::*;
    use crate::results::{Accuracy, Reliability, Shown};

    fn text_of(content: Content) -> String {
        let mut sources = Sources::default();
        let span = Span::new(sources.add("study.fire", "x"), 0..1);
        let report = Report {
            items: vec![item(span, content)],
            ..Report::default()
        };
        let mut document = Document::default();
        document.add_results(&report, &sources);
        document.finish()
    }

    fn system(result: Reliability) -> Value {
        let document: Value = serde_json::from_str(&text_of(analysis(result))).unwrap();
        document["analyses"]["system"].clone()
    }

    #[test]
    fn an_analysis_keeps_all_its_digits_and_gives_values_in_their_units() {
        let system = system(reliability());
        assert_eq!(system["beta"], 3.94987);
        assert_eq!(
            system["variables"][0]["median"],
            json!({ "value": 200.0, "unit": "°C" })
        );
        let outcomes = &system["event_trees"][0]["outcomes"];
        assert_eq!(outcomes[0]["conditional"]["accuracy"], "at_most");
        assert_eq!(outcomes[1]["share_of_failures"], 1.0);
        assert_eq!(system["undefined"]["samples"], 3);
        assert_eq!(system["outside_validity"][0]["share_of_failures"], 0.87);
    }

    #[test]
    fn exact_results_have_no_error_and_others_without_sampling_have_an_unknown_one() {
        let with = |accuracy, beta| {
            system(Reliability {
                probability: probability(accuracy, 0.0, beta),
                ..reliability()
            })
        };
        let exact = with(Accuracy::Exact, f64::INFINITY);
        assert_eq!(
            (&exact["cov"], &exact["beta"]),
            (&json!(0.0), &json!("inf"))
        );
        assert_eq!(with(Accuracy::Exact, f64::NEG_INFINITY)["beta"], "-inf");
        assert_eq!(with(Accuracy::Approximate, 3.0)["cov"], Value::Null);
        assert_eq!(with(Accuracy::AtMost, 3.0)["cov"], Value::Null);
    }

    #[test]
    fn control_characters_are_escaped_and_survive() {
        let written = "\x1b\x7f\u{9b}\u{202e}\n";
        let text = text_of(Content::Printed(vec![Shown::Text(written.to_owned())]));
        assert!(text.is_ascii() && !text.contains(['\x1b', '\x7f']));
        let document: Value = serde_json::from_str(&text).unwrap();
        assert_eq!(document["printed"][0]["values"][0]["value"], written);
    }
}

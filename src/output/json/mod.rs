//! Writes results as one JSON object, in the schema of `results::schema`.

mod analysis;
mod value;

use super::diagnostic::most_important;
use super::style::is_control;
use crate::diagnostic::{Diagnostic, Label, Severity, Sources, Span};
use crate::results::schema::*;
use crate::results::{Comparison, Content, Item, Provenance, Report, ReportContext};

const MAX_DIAGNOSTICS: usize = 1000;

/// Gathers the reports of one command.
pub struct JsonWriter {
    run: JsonRun,
}

impl Default for JsonWriter {
    fn default() -> Self {
        let run = JsonRun {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            definitions: Some(Default::default()),
            results: Some(Default::default()),
            ..JsonRun::default()
        };
        JsonWriter { run }
    }
}

impl JsonWriter {
    pub fn add_results(&mut self, report: &Report, sources: &Sources) {
        self.run.seed = Some(report.seed);
        for named in &report.values {
            let entry = JsonNamedQuantity {
                quantity: match named.bound {
                    Some(side) => value::bound(&named.quantity, side.is_gt()),
                    None => value::quantity(&named.quantity),
                },
                estimates: estimates(&named.estimates, sources),
            };
            self.run.values.insert(named.name.clone(), entry);
        }
        for item in &report.items {
            self.add_item(item, sources);
        }
    }

    /// `files` are the data files, each with a text that changes when it does.
    pub fn add_context(
        &mut self,
        context: ReportContext,
        files: impl Iterator<Item = (String, String)>,
        sources: &Sources,
    ) {
        self.run.inputs.extend(context.inputs().chain(files));
        let definitions = self.run.definitions.get_or_insert_default();
        definitions.extend(context.definitions);
        let results = self.run.results.get_or_insert_default();
        for (name, result, provenance) in context.results {
            let entry = JsonNamedValue {
                value: value::shown(&result),
                estimates: estimates(&provenance, sources),
            };
            results.insert(name, entry);
        }
    }

    fn add_item(&mut self, item: &Item, sources: &Sources) {
        let statement = JsonStatement {
            place: place(item.span, sources),
            estimates: estimates(&item.estimates, sources),
        };
        match &item.content {
            Content::Printed(values) => self.run.printed.push(JsonPrint {
                values: value::each(values),
                source: Some(sources.phrase(item.span)),
                statement,
            }),
            Content::Analysis { name, result, .. } => {
                let value = value::shown(result);
                let entry = JsonAnalysis { value, statement };
                self.run.analyses.insert(name.clone(), entry);
            }
            Content::Plot { .. } => {
                let figures = super::figure::of_item(item).into_iter();
                let titles = figures.map(|figure| figure.title).collect();
                self.run.plots.push(JsonPlot { titles, statement });
            }
            Content::Check(check) => self.run.checks.push(JsonCheck {
                label: check.label.clone(),
                passed: check.passed,
                comparison: check.comparison.as_ref().map(comparison),
                source: Some(sources.phrase(item.span)),
                statement,
            }),
        }
    }

    pub fn add_diagnostics(&mut self, diagnostics: &[Diagnostic], sources: &Sources) {
        let kept = most_important(diagnostics, MAX_DIAGNOSTICS);
        self.run.diagnostics_omitted += diagnostics.len() - kept.len();
        let entries = kept.into_iter().map(|kept| diagnostic(kept, sources));
        self.run.diagnostics.extend(entries);
    }

    pub fn finish(self) -> String {
        to_text(&self.run)
    }
}

/// The object as text, with a final line break.
fn to_text(run: &JsonRun) -> String {
    let json = serde_json::to_string_pretty(run).expect("all keys of the schema are strings");
    // JSON lets strings hold some control characters raw, and a terminal would obey them.
    let mut text = String::new();
    for character in json.chars() {
        if character != '\n' && is_control(character) {
            text += &format!("\\u{:04x}", character as u32);
        } else {
            text.push(character);
        }
    }
    text + "\n"
}

fn place(span: Span, sources: &Sources) -> JsonPlace {
    let source = sources.get(span.file);
    let (line, column) = source.position(span.start);
    JsonPlace {
        file: source.name.to_string(),
        line,
        column,
    }
}

fn span(span: Span, sources: &Sources) -> JsonSpan {
    let (end_line, end_column) = sources.get(span.file).position(span.end);
    JsonSpan {
        start: place(span, sources),
        end_line,
        end_column,
    }
}

fn estimates(estimates: &[Provenance], sources: &Sources) -> Vec<JsonEstimate> {
    let entry = |estimate: &Provenance| analysis::estimate(estimate, place(estimate.span, sources));
    estimates.iter().map(entry).collect()
}

fn comparison(comparison: &Comparison) -> JsonComparison {
    let tolerance = comparison.tolerance.as_ref();
    JsonComparison {
        left: value::shown(&comparison.left),
        operator: comparison.operator.into(),
        right: value::shown(&comparison.right),
        tolerance: tolerance.map(|tolerance| value::difference(tolerance.value, &tolerance.unit)),
    }
}

fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> JsonDiagnostic {
    let label = |label: &Label| JsonLabel {
        message: label.text.clone(),
        span: span(label.span, sources),
    };
    JsonDiagnostic {
        severity: match diagnostic.severity {
            Severity::Error => JsonSeverity::Error,
            Severity::Warning => JsonSeverity::Warning,
        },
        code: diagnostic.code.into(),
        message: diagnostic.message.clone(),
        span: span(diagnostic.span, sources),
        labels: diagnostic.labels.iter().map(label).collect(),
        hints: diagnostic.hints.clone(),
        trace: diagnostic.trace.iter().map(label).collect(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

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
        let mut document = JsonWriter::default();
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

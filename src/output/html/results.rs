//! The verdict of a report, and its results in the order of the script.

use super::page::Page;
use crate::diagnostic::Sources;
use crate::output::diagnostic::in_one_line;
use crate::output::figure;
use crate::output::layout::Align::{Left, Right};
use crate::output::layout::{TextTable, counted};
use crate::output::numbers::Claim;
use crate::output::style::plain;
use crate::output::text::{self, inline};
use crate::results::{Content, Item, Reliability, Report, Shown};

const MAX_WARNINGS: usize = 20;

/// What an analysis against a safety format says of itself, and whether that is a pass.
fn conclusion(item: &Item) -> Option<(bool, String)> {
    let Content::Analysis {
        name,
        verdict: Some(verdict),
        ..
    } = &item.content
    else {
        return None;
    };
    let beta = Claim::beta(&verdict.reliability.probability).alone();
    let required = match verdict.required_beta {
        required if required.is_finite() => format!(", and {required:.2} is required"),
        _ => String::new(),
    };
    let conclusion = &verdict.conclusion;
    Some((
        verdict.is_met,
        format!("The target of {name} is {conclusion}. Beta is {beta}{required}."),
    ))
}

pub fn verdict(page: &mut Page, report: &Report, sources: &Sources) {
    let mut verdicts: Vec<_> = report.items.iter().filter_map(conclusion).collect();
    let total = counted(report.checks().count() as u64, "check");
    verdicts.extend(
        match report.checks().filter(|(_, check)| !check.passed).count() {
            0 => report.checks().next().map(|_| {
                (
                    true,
                    format!("Passed: {} of {total}.", report.checks().count()),
                )
            }),
            failed => Some((false, format!("Failed: {failed} of {total}."))),
        },
    );
    // Bad news first.
    verdicts.sort_by_key(|(has_passed, _)| *has_passed);
    for (has_passed, sentence) in &verdicts {
        page.element(
            "p",
            if *has_passed {
                "verdict passed"
            } else {
                "verdict failed"
            },
            sentence,
        );
    }
    if verdicts.is_empty() {
        page.element(
            "p",
            "verdict",
            "The script has no checks, so it gives figures and no verdict.",
        );
    }
    let checks = report.checks().map(|(_, check)| {
        let (found, required) =
            check
                .comparison
                .as_ref()
                .map_or_else(Default::default, |comparison| {
                    let (found, required) = text::sides(comparison);
                    (found, format!("{} {required}", comparison.operator))
                });
        vec![
            check.label.clone(),
            found,
            required,
            if check.passed { "passed" } else { "FAILED" }.into(),
        ]
    });
    page.table(&TextTable::new(
        &[
            ("check", Left),
            ("found", Left),
            ("required", Left),
            ("result", Right),
        ],
        &checks.collect::<Vec<_>>(),
    ));
    let analyses = report.items.iter().filter_map(|item| {
        let Content::Analysis {
            name,
            result: Shown::Reliability(result),
            ..
        } = &item.content
        else {
            return None;
        };
        let beta = Claim::beta(&result.probability);
        Some(vec![
            name.clone(),
            beta.alone(),
            beta.interval.unwrap_or_default(),
            Claim::pf(&result.probability).alone(),
            result.method.clone(),
        ])
    });
    page.table(&TextTable::new(
        &[
            ("analysis", Left),
            ("beta", Right),
            ("95 % interval", Left),
            ("pf", Right),
            ("method", Left),
        ],
        &analyses.collect::<Vec<_>>(),
    ));
    for warning in report.diagnostics.iter().take(MAX_WARNINGS) {
        page.element(
            "p",
            "caution",
            &format!("Warning at {}", in_one_line(warning, sources)),
        );
    }
    if report.diagnostics.len() > MAX_WARNINGS {
        page.element(
            "p",
            "caution",
            &format!(
                "There are {} more warnings.",
                report.diagnostics.len() - MAX_WARNINGS
            ),
        );
    }
}

pub fn item(page: &mut Page, item: &Item, prose: &str, sources: &Sources) {
    if let Content::Analysis { name, .. } = &item.content {
        page.element("h3", "", &format!("Analysis {name}"));
    }
    page.prose(prose);
    match &item.content {
        Content::Analysis { result, .. } => value(page, result),
        Content::Printed(values)
            if values
                .iter()
                .any(|each| text::printed(std::slice::from_ref(each)).len() > 1) =>
        {
            values.iter().for_each(|each| value(page, each))
        }
        Content::Printed(values) if values.iter().any(|each| matches!(each, Shown::Text(_))) => {
            page.element("p", "", &plain(&text::printed(values).join(" ")))
        }
        Content::Printed(values) => page.lines(
            "",
            [format!(
                "{}\u{2003}→ {}",
                sources.text(item.span),
                plain(&text::printed(values).join(" "))
            )]
            .iter(),
        ),
        Content::Plot { .. } | Content::Check(_) => {}
    }
    figure::of_item(item)
        .iter()
        .for_each(|figure| page.figure(figure));
    if !matches!(item.content, Content::Check(_)) {
        text::estimates("", &item.estimates, sources)
            .iter()
            .for_each(|line| page.element("p", "note", &plain(line)));
    }
}

fn value(page: &mut Page, shown: &Shown) {
    match shown {
        Shown::Reliability(result) => reliability(page, result),
        Shown::Table(table) => page.table(&text::grid(table)),
        Shown::Text(words) => page.element("p", "", words),
        Shown::Uncertain(summary) => {
            text::summary_lines(summary)
                .iter()
                .for_each(|line| page.element("p", "", plain(line).trim()));
            text::breakdown(summary)
                .iter()
                .for_each(|grid| page.table(grid));
        }
        Shown::Record { model, fields } if model.is_empty() => {
            for (name, field) in fields {
                let name = name.replace('_', " ");
                match field {
                    Shown::Text(words) => page.element("p", "", &format!("{name}: {words}")),
                    Shown::Table(_) | Shown::Reliability(_) | Shown::Uncertain(_) => {
                        page.element("p", "", &format!("{name}:"));
                        value(page, field);
                    }
                    _ => page.element("p", "", &format!("{name}: {}", plain(&inline(field)))),
                }
            }
        }
        _ => page.lines(
            "",
            text::printed(std::slice::from_ref(shown))
                .iter()
                .map(|line| plain(line)),
        ),
    }
}

fn reliability(page: &mut Page, result: &Reliability) {
    let mut opening = text::opening(result).into_iter().map(|line| plain(&line));
    page.element("p", "verdict", &opening.next().unwrap_or_default());
    page.element("p", "note", &opening.collect::<Vec<_>>().join("; "));
    text::cautions(result)
        .iter()
        .for_each(|caution| page.element("p", "caution", caution));
    text::sections(result)
        .iter()
        .for_each(|grid| page.table(grid));
    result
        .notes
        .iter()
        .for_each(|note| page.element("p", "note", note));
}

//! The report: one page that needs no other file, no script and no network.

mod page;
mod prose;
mod results;

use super::figure::escape;
use super::layout::Align::Left;
use super::layout::TextTable;
use super::numbers::{self, FULL_DIGITS};
use crate::diagnostic::{Sources, Span};
use crate::results::{Report, ReportContext};
use page::Page;
use prose::Prose;

/// A first line that is longer than this is no title.
const MAX_TITLE_LENGTH: usize = 110;

/// What it takes to repeat a run.
pub struct RunRecord<'a> {
    /// Each file that was read, with its SHA-256.
    pub files: Vec<(String, String)>,
    pub overrides: &'a [String],
}

pub fn report(
    report: &Report,
    context: &ReportContext,
    record: &RunRecord,
    sources: &Sources,
) -> String {
    let mut prose = Prose::of(context, sources);
    let opening = std::mem::take(&mut prose.opening);
    let (title, introduction) = match opening.split_once("\n\n").unwrap_or((&opening, "")) {
        (first, rest) if (1..=MAX_TITLE_LENGTH).contains(&first.len()) => {
            (first.trim_start_matches("# ").trim_end_matches('.'), rest)
        }
        _ => (
            record.files.first().map_or("Report", |(name, _)| &**name),
            &*opening,
        ),
    };
    let mut body = Page::default();
    inputs(&mut body, report, context, &mut prose, sources);
    models(&mut body, context, &mut prose, sources);
    body.element("h2", "", "Results");
    for item in &report.items {
        results::item(&mut body, item, &prose.take(item.span, sources), sources);
    }
    let mut page = Page::default();
    page.element("h1", "", title);
    page.element("h2", "", "Verdict");
    results::verdict(&mut page, report, sources);
    if !record.overrides.is_empty() {
        page.element(
            "p",
            "caution",
            &format!(
                "These values replace those of the script: `{}`.",
                record.overrides.join("`, `")
            ),
        );
    }
    let description = format!("{introduction}\n\n{}", prose.rest());
    if !description.trim().is_empty() {
        page.element("h2", "", "Description");
        page.prose(&description);
    }
    page.0 += &body.0;
    page.element("h2", "", "Record of the run");
    page.element("p", "", &format!("Computed by fire {} with seed {}. The same version, seed and files give the same figures.", env!("CARGO_PKG_VERSION"), report.seed));
    let files: Vec<_> = record
        .files
        .iter()
        .map(|(name, hash)| format!("{hash}  {name}"))
        .collect();
    page.element("h3", "", "Input files, with their SHA-256");
    page.lines("", files.iter());
    page.element("h3", "", "The script");
    page.lines("script", sources.get(context.script.file).text.lines());
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
        escape(title),
        include_str!("style.css"),
        page.0
    )
}

fn inputs(
    page: &mut Page,
    report: &Report,
    context: &ReportContext,
    prose: &mut Prose,
    sources: &Sources,
) {
    let mut source = |span: Span| {
        // A field of a model has its own comment; that of the statement is the model's.
        let is_field = context.models.iter().any(|model| {
            context.statements.iter().any(|each| {
                [model.span, span].iter().all(|inner| {
                    inner.file == each.file && (each.start..each.end).contains(&inner.start)
                })
            })
        });
        let comment = if is_field {
            prose::above(span, sources)
        } else {
            prose.take(span, sources)
        };
        if comment.is_empty() {
            sources.place(span)
        } else {
            format!("{comment} ({})", sources.place(span))
        }
    };
    let random: Vec<_> = context
        .variables
        .iter()
        .map(|each| {
            vec![
                each.name.clone(),
                each.distribution.clone(),
                source(each.span),
            ]
        })
        .collect();
    let certain = report.values.iter().map(|each| {
        let value = match each.bound {
            Some(side) => numbers::bound(&each.quantity, side.is_gt()),
            None => numbers::supported(&each.quantity, &each.quantity.unit, FULL_DIGITS),
        };
        vec![each.name.clone(), value, source(each.span)]
    });
    let certain: Vec<_> = certain.collect();
    if random.len() + certain.len() > 0 {
        page.element("h2", "", "Inputs");
    }
    page.table(&TextTable::new(
        &[
            ("random variable", Left),
            ("distribution", Left),
            ("source", Left),
        ],
        &random,
    ));
    page.table(&TextTable::new(
        &[
            ("given or derived", Left),
            ("value", Left),
            ("source", Left),
        ],
        &certain,
    ));
}

fn models(page: &mut Page, context: &ReportContext, prose: &mut Prose, sources: &Sources) {
    if context.models.len() + context.descriptions.len() > 0 {
        page.element("h2", "", "Models");
    }
    for model in &context.models {
        page.element("h3", "", &format!("{}: `{}`", model.name, model.function));
        page.prose(&prose.take(model.span, sources));
        let rows: Vec<_> = model
            .inputs
            .iter()
            .map(|(name, value)| vec![name.clone(), value.clone()])
            .collect();
        page.table(&TextTable::new(&[("input", Left), ("value", Left)], &rows));
    }
    context
        .figures
        .iter()
        .for_each(|figure| page.figure(figure));
    for description in &context.descriptions {
        page.element("h3", "", &format!("About `{}`", description.name));
        page.prose(&description.doc);
        if !description.validity.is_empty() {
            page.prose(&format!(
                "Its limits, which raise a warning:\n- {}",
                description.validity.join("\n- ")
            ));
        }
    }
}

//! A reliability analysis: beta and pf first, then what drives them, then what limits them.

use super::system;
use crate::output::layout::Align::{Left, Right};
use crate::output::layout::{TextTable, counted, indent, paragraph, shorten};
use crate::output::numbers::{self, Claim, decimals, percent};
use crate::output::style::{CAUTION, FAINT, STRONG, clean, paint};
use crate::results::{
    Accuracy, Influence, OutsideValidity, Quantity, Ranking, Reliability, TreeResult, Undefined,
};

/// With more variables than this, those with a negligible alpha are not listed.
const FEW_VARIABLES: usize = 12;
/// Fewer samples than this say little of a probability.
const FEW_SAMPLES: u64 = 10;
const FEW_MEMBERS: usize = 6;
const MAX_VARIABLES: usize = 20;
const NEGLIGIBLE_ALPHA: f64 = 0.05;
pub const MAX_NAME_LENGTH: usize = 42;

pub fn lines(result: &Reliability) -> Vec<String> {
    let mut lines = opening(result);
    let mut body = lines.split_off(1);
    for section in sections(result)
        .iter()
        .filter(|section| !section.rows.is_empty())
    {
        body.push(String::new());
        body.extend(section.lines());
    }
    lines.extend(indent(body));
    let remarks = remarks(result);
    if !remarks.is_empty() {
        lines.push(String::new());
        lines.extend(remarks);
    }
    lines
}

/// The result, its interval and its method.
pub fn opening(result: &Reliability) -> Vec<String> {
    let (beta, pf) = (
        Claim::beta(&result.probability),
        Claim::pf(&result.probability),
    );
    let mut lines = vec![paint(
        STRONG,
        format!("{}, {}", beta.of("beta"), pf.of("pf")),
    )];
    if let (Some(beta), Some(pf)) = (&beta.interval, &pf.interval) {
        lines.push(format!("95 % interval: beta {beta}, pf {pf}"));
    }
    lines.push(method(result));
    lines
}

pub fn sections(result: &Reliability) -> Vec<TextTable> {
    let mut tables: Vec<_> = result.over_time.iter().map(system::over_time).collect();
    tables.push(variables(&result.grouped_variables()));
    tables.extend(result.trees.iter().map(tree));
    let Ranking { rooms, members } = &result.ranking;
    // A few named components are better told by all their measures.
    let count: usize = members.iter().map(|member| member.names.len()).sum();
    if count > FEW_MEMBERS || result.components.len() < count {
        tables.extend([
            system::ranked("room or group", rooms),
            system::ranked("member", members),
        ]);
    } else {
        tables.push(system::components(&result.components));
    }
    tables.extend(result.cut_sets.iter().map(system::cut_sets));
    tables
}

pub fn cautions(result: &Reliability) -> Vec<String> {
    result
        .validity
        .iter()
        .map(outside)
        .chain(result.undefined.iter().map(undefined))
        .collect()
}

/// Up to ten blocks, for a size up to 1.
pub fn bar(share: f64) -> String {
    "■".repeat((share.abs().min(1.0) * 10.0).round() as usize)
}

fn method(result: &Reliability) -> String {
    let Reliability {
        probability,
        method,
        evaluations,
        ..
    } = result;
    super::estimates::basis(
        method,
        *evaluations,
        probability.accuracy,
        probability.cov,
        "failure",
    )
}

fn variables(all: &[Influence]) -> TextTable {
    if all.is_empty() {
        return TextTable::default();
    }
    let count = if all.len() <= FEW_VARIABLES {
        all.len()
    } else {
        let matters = |variable: &&Influence| variable.alpha.abs() >= NEGLIGIBLE_ALPHA;
        all.iter()
            .take_while(matters)
            .count()
            .clamp(1, MAX_VARIABLES)
    };
    let (listed, others) = all.split_at(count);
    let value = |quantity: &Quantity| numbers::quantity(quantity.value, &quantity.unit, 4);
    let row = |variable: &Influence| {
        let sign = if variable.alpha >= 0.005 { "+" } else { "" };
        vec![
            clean(&variable.name),
            format!("{sign}{}", decimals(variable.alpha, 2)),
            bar(variable.alpha),
            value(&variable.design_value),
            value(&variable.median),
        ]
    };
    let columns = [
        ("variable", Left),
        ("alpha", Right),
        ("", Left),
        ("design value", Left),
        ("median", Left),
    ];
    let mut grid = TextTable::new(&columns, &listed.iter().map(row).collect::<Vec<_>>());
    if !others.is_empty() {
        let share = others.iter().map(|variable| variable.alpha.powi(2)).sum();
        grid.footer.push(format!(
            "and {} more, with {} of the sum of alpha^2",
            others.len(),
            percent(share)
        ));
    }
    grid.with_short_names(MAX_NAME_LENGTH)
}

pub fn tree(tree: &TreeResult) -> TextTable {
    let heading = shorten(
        &format!("outcome of {}", clean(&tree.name)),
        MAX_NAME_LENGTH,
    );
    let columns = [
        (heading.as_str(), Left),
        ("probability", Right),
        ("beta if reached", Right),
        ("share of failures", Right),
    ];
    let rows = tree.outcomes.iter().map(|outcome| {
        let conditional = outcome.conditional.as_ref();
        let is_unseen = conditional.is_some_and(|given| given.accuracy == Accuracy::AtMost);
        vec![
            clean(&outcome.label),
            Claim::pf(&outcome.probability).alone(),
            conditional.map_or("not reached".to_owned(), |given| Claim::beta(given).alone()),
            if is_unseen && outcome.share == 0.0 {
                "none seen".to_owned()
            } else {
                percent(outcome.share)
            },
        ]
    });
    TextTable::new(&columns, &rows.collect::<Vec<_>>()).with_short_names(MAX_NAME_LENGTH)
}

fn remarks(result: &Reliability) -> Vec<String> {
    let caution = format!("  {} ", paint(CAUTION, "caution:"));
    let note = format!("  {} ", paint(FAINT, "note:"));
    cautions(result)
        .into_iter()
        .map(|text| (&caution, text))
        .chain(result.notes.iter().map(|text| (&note, text.clone())))
        .flat_map(|(lead, text)| paragraph(lead, &clean(&text)))
        .collect()
}

fn outside(validity: &OutsideValidity) -> String {
    let share = percent(validity.share_of_failures);
    let variables = match validity.variables.as_slice() {
        [] => String::new(),
        names => format!(" (decided by {})", names.join(", ")),
    };
    format!(
        "{share} of the failures lie outside a model's range of validity: {}{variables}.",
        validity.limit
    )
}

fn undefined(undefined: &Undefined) -> String {
    let (probability, causes) = (
        numbers::chance(undefined.probability, 2),
        undefined.causes.join("; "),
    );
    if !undefined.is_counted {
        return format!(
            "A model is undefined with probability {probability}, which this method leaves out of pf: {causes}."
        );
    }
    let probability = match undefined.is_estimated_apart {
        true => format!("{probability}, estimated apart"),
        false if (1..FEW_SAMPLES).contains(&undefined.samples) => {
            format!("very roughly {}", numbers::chance(undefined.probability, 1))
        }
        false => probability,
    };
    format!(
        "A model is undefined in {} (probability {probability}), counted as failure: {causes}. Counted as safe, beta would be {}.",
        counted(undefined.samples, "sample"),
        decimals(undefined.beta_if_safe, 2),
    )
}

//! Says how a number was estimated, and how well.

use crate::diagnostic::Sources;
use crate::output::layout::{counted, paragraph, shorten};
use crate::output::numbers::sampling_error;
use crate::output::style::{FAINT, clean, paint};
use crate::results::{Accuracy, Provenance};

/// More estimates than this under one statement are summarised.
const FEW: usize = 3;

/// The method and the kind of claim that it makes. `hit` names what was counted.
pub fn basis(
    method: &str,
    evaluations: u64,
    accuracy: Accuracy,
    cov: Option<f64>,
    hit: &str,
) -> String {
    let mut parts = vec![clean(method)];
    if evaluations > 0 && accuracy != Accuracy::Exact {
        parts.push(counted(evaluations, "evaluation"));
    }
    parts.extend(match accuracy {
        Accuracy::Exact => (!method.contains("exact")).then(|| "exact".to_owned()),
        Accuracy::Sampled => cov.map(sampling_error),
        Accuracy::Approximate => {
            Some("an approximation that sampling has not confirmed".to_owned())
        }
        Accuracy::AtMost => Some(format!("no {hit} seen: a bound at 95 % confidence")),
        Accuracy::AtLeast => Some(format!("{hit} in every sample: a bound at 95 % confidence")),
    });
    parts.join(", ")
}

/// The lines under a `print` or a `check`. Exact numbers need none.
pub fn lines(margin: &str, estimates: &[Provenance], sources: &Sources) -> Vec<String> {
    let inexact: Vec<_> = estimates
        .iter()
        .filter(|estimate| estimate.accuracy != Accuracy::Exact)
        .collect();
    let describe = |estimate: &&Provenance| {
        let Provenance {
            span,
            method,
            evaluations,
            cov,
            accuracy,
            ..
        } = estimate;
        let basis = match accuracy.is_bound() && estimate.probability.is_none() {
            true => format!("{}: only a bound", clean(method)),
            false => basis(method, *evaluations, *accuracy, *cov, "occurrence"),
        };
        match inexact.len() {
            1 => basis,
            _ => format!("{}: {basis}", clean(&shorten(sources.text(*span), 30))),
        }
    };
    let texts = match inexact.len() {
        0..=FEW => inexact.iter().map(describe).collect(),
        _ => vec![summary(&inexact)],
    };
    let lines = texts
        .iter()
        .flat_map(|text| paragraph(margin, &format!("({text})")));
    lines.map(|line| paint(FAINT, line)).collect()
}

fn summary(estimates: &[&Provenance]) -> String {
    let mut methods: Vec<_> = estimates
        .iter()
        .map(|estimate| clean(&estimate.method))
        .collect();
    methods.sort();
    methods.dedup();
    let mut parts = vec![format!(
        "{} by {}",
        counted(estimates.len() as u64, "estimate"),
        methods.join(" and ")
    )];
    let worst = estimates
        .iter()
        .filter_map(|estimate| estimate.cov)
        .reduce(f64::max);
    parts.extend(worst.map(|cov| format!("largest {}", sampling_error(cov))));
    let kinds: [(&[Accuracy], _); 2] = [
        (&[Accuracy::AtMost, Accuracy::AtLeast], "bound"),
        (&[Accuracy::Approximate], "unconfirmed approximation"),
    ];
    for (accuracies, noun) in kinds {
        let count = estimates
            .iter()
            .filter(|estimate| accuracies.contains(&estimate.accuracy))
            .count();
        if count > 0 {
            parts.push(format!("{} among them", counted(count as u64, noun)));
        }
    }
    parts.join(", ")
}

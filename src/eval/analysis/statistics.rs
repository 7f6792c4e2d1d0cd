//! Questions about the spread of an uncertain number.

use super::ask::{ask, is_due};
use super::inputs::{refuse_bounded_chances, warn_of_inner_probability};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::analysis::{Sampling, Statistics};
use crate::engine::findings::Accuracy;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::Number;
use crate::results::{OutcomeShare, Provenance, Quantity, Summary};
use crate::units::format_number;

/// `None` while the script is only being checked.
pub fn statistics_of(
    evaluator: &mut Evaluator,
    number: &Number,
    sampling: Sampling,
    span: Span,
) -> Fallible<Option<(Statistics, Summary)>> {
    if !is_due(evaluator, &[number.term], span)? {
        return Ok(None);
    }
    refuse_bounded_chances(evaluator, number.term, span);
    warn_of_inner_probability(evaluator, number.term, number.estimate_error.source, span);
    let (statistics, input_error) = ask(evaluator, span, |analyser| {
        let statistics = analyser.statistics(number.term, sampling)?;
        Ok((statistics, analyser.input_error_of_mean(number.term)?))
    })?;
    let name = |set: &[u32]| {
        let names = set
            .iter()
            .map(|each| &*evaluator.model.variables.get(*each).name);
        names.collect::<Vec<_>>().join(" with ")
    };
    let unit = &number.unit;
    let outcomes = statistics.outcomes.iter().map(|outcome| OutcomeShare {
        label: outcome.label.clone(),
        probability: outcome.probability.clone(),
        mean: outcome.mean.map(|value| Quantity::new(value, unit.clone())),
        // A share of a temperature would depend on where the scale has its zero.
        share: outcome.share.filter(|_| !unit.is_absolute()),
    });
    let spread = &statistics.spread;
    let summary = Summary {
        sample: statistics.sample().into(),
        unit: unit.clone(),
        mean: spread.mean,
        sd: spread.sd,
        fractiles: statistics.fractiles(),
        method: match input_error > 0.0 && spread.samples() == 0 {
            true => "summed over inputs that are estimates".into(),
            false => spread.method().into(),
        },
        samples: spread.samples(),
        mean_error: spread.mean_error().hypot(input_error),
        sd_error: spread.sd_error(),
        are_shares_skipped: statistics.are_shares_skipped,
        undefined_share: spread.undefined_share,
        variance_shares: statistics
            .variance_shares
            .iter()
            .map(|(set, share)| (name(set), *share))
            .collect(),
        outcomes: outcomes.collect(),
    };
    Ok(Some((statistics, summary)))
}

/// Records how the figures were made, for the lines that will use them.
pub fn account_for_summary(evaluator: &mut Evaluator, summary: &Summary, span: Span) {
    // A mean that may be zero gives no scale for its error.
    let scale = Some(summary.mean.abs()).filter(|size| *size > 5.0 * summary.mean_error);
    let place = evaluator.user_span(span);
    evaluator.calls.dependencies_mut().add(Provenance {
        probability: None,
        span: place,
        method: summary.method.clone(),
        evaluations: summary.samples,
        cov: (summary.samples > 0).then(|| summary.mean_error / scale.unwrap_or(summary.sd)),
        accuracy: if summary.samples > 0 {
            Accuracy::Sampled
        } else {
            Accuracy::Exact
        },
    });
    if summary.undefined_share > 1e-3 {
        let share = format_number(100.0 * summary.undefined_share, 2);
        let problem = format!(
            "the value is undefined in {share} % of the samples, which its statistics leave out"
        );
        evaluator.report(
            Diagnostic::warning("undefined-samples", span, problem)
                .hint("keep its variables in range with `truncated`"),
        );
    }
}

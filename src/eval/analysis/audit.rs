//! Wording what the engine found of undefined samples and of limits of validity.

use crate::diagnostic::{Diagnostic, Span};
use crate::engine::analysis::Appraisal;
use crate::engine::analysis::{Audit, Breach, MAX_BETA_SHIFT, UndefinedShare};
use crate::engine::findings::{Accuracy, Probability};
use crate::engine::numeric::beta_of;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::describe::enumerate;
use crate::results::{OutsideValidity, Undefined};
use crate::units::{format_number, percent};

/// Smaller shares of the failures are listed with an analysis, but raise no warning.
const NOTABLE_SHARE: f64 = 0.01;
/// Undefined samples that pf leaves out get a warning from this share of it.
const UNCOUNTED_SHARE: f64 = 0.05;

/// Whether the reader sees a result in full, or only a number that was taken from it.
#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    Full,
    NumberOnly,
}

/// Raises the warnings on an assessment, and refuses it if undefined samples decide it.
pub fn audited(
    evaluator: &mut Evaluator,
    appraisal: &Appraisal,
    listing: Listing,
    span: Span,
) -> Fallible<(Option<Undefined>, Vec<OutsideValidity>)> {
    let Audit { undefined, outside } = appraisal.audit.clone();
    let undefined = undefined
        .map(|share| undefined_samples(evaluator, share, &appraisal.probability, listing, span))
        .transpose()?;
    let outside = outside
        .into_iter()
        .map(|breach| outside_validity(evaluator, breach, listing, span));
    Ok((undefined, outside.collect()))
}

fn outside_validity(
    evaluator: &mut Evaluator,
    breach: Breach,
    listing: Listing,
    span: Span,
) -> OutsideValidity {
    let (limit, place) = (
        breach.condition.message.clone(),
        evaluator.source_map.condition(breach.tag),
    );
    let analysis = evaluator.user_span(span);
    // One warning for a limit is enough where each analysis lists its own share. Of the analyses
    // of a list, the one with the greatest share is shown.
    let is_known = evaluator.diagnostics.all().iter().any(|earlier| {
        let is_here = earlier.labels.iter().any(|label| label.span == analysis);
        earlier.span == place
            && earlier.message == limit
            && (listing == Listing::Full || (is_here && earlier.figure >= Some(breach.share)))
    });
    if breach.share >= NOTABLE_SHARE && !is_known {
        let mut warning = Diagnostic::warning("outside-validity", place, &limit)
            .here(format!(
                "{} of the failures lie outside",
                percent(breach.share)
            ))
            .label(analysis, "in this analysis")
            .hint("for those, the result is an extrapolation");
        warning.figure = Some(breach.share);
        let row = evaluator.source_map.condition_row(breach.tag);
        warning
            .trace
            .extend(row.map(|row| evaluator.row_trace(row)));
        evaluator.diagnostics.extend([warning]);
    }
    OutsideValidity {
        limit,
        variables: breach.variables,
        share_of_failures: breach.share,
    }
}

fn causes(undefined: &UndefinedShare) -> Vec<String> {
    let cause = |breach: &Breach| {
        let variables = enumerate(&breach.variables, "and");
        format!("{} (from {variables})", breach.condition.message)
    };
    match (&undefined.causes[..], &undefined.suspect) {
        ([], Some(name)) => vec![format!(
            "a calculation has no result, most likely because of `{name}`"
        )],
        ([], None) => vec!["a calculation has no result".into()],
        (breaches, _) => breaches.iter().take(3).map(cause).collect(),
    }
}

fn undefined_samples(
    evaluator: &mut Evaluator,
    undefined: UndefinedShare,
    total: &Probability,
    listing: Listing,
    span: Span,
) -> Fallible<Undefined> {
    let UndefinedShare {
        samples,
        probability,
        beta_if_safe,
        is_estimated_apart,
        uncounted,
        ..
    } = undefined;
    let causes = causes(&undefined);
    let beta = match uncounted > 0.0 {
        true => beta_of((total.pf + uncounted).min(1.0)),
        false => total.beta,
    };
    let is_refused = beta_if_safe - beta > MAX_BETA_SHIFT;
    let is_unlisted = listing == Listing::NumberOnly && probability >= NOTABLE_SHARE * total.pf;
    if is_refused || is_unlisted || uncounted >= UNCOUNTED_SHARE * total.pf {
        let counted = match total.accuracy {
            Accuracy::Exact => String::new(),
            _ if is_estimated_apart => String::new(),
            _ => format!(" ({samples} samples)"),
        };
        let problem = format!(
            "the model is undefined with probability {}{counted}: {}",
            format_number(probability, 2),
            causes[0]
        );
        let otherwise = match beta_if_safe.is_finite() {
            true => format!("counted as safe, {beta_if_safe:.2}"),
            false => "no other failure was seen".into(),
        };
        let label = format!("counted as failures, beta is {beta:.2}; {otherwise}");
        let hint = "keep the variable where the model holds: `truncated(normal(...), lower: 0)`, or a `lognormal`";
        let place = undefined
            .causes
            .first()
            .map_or(span, |breach| evaluator.source_map.condition(breach.tag));
        let raise = if is_refused {
            Diagnostic::error
        } else {
            Diagnostic::warning
        };
        let diagnostic =
            raise("undefined-samples", place, problem).label(evaluator.user_span(span), label);
        let failed = evaluator.report(diagnostic.hint(hint));
        if is_refused {
            return Err(failed);
        }
    }
    Ok(Undefined {
        samples,
        probability,
        is_estimated_apart,
        is_counted: uncounted < probability,
        beta_if_safe,
        causes,
    })
}

//! Fills in the schema of probabilities and reliability analyses.

use super::value::{fractiles, measure, quantity};
use crate::results::schema::*;
use crate::results::{
    Accuracy, Component, CutSets, Influence, OutcomeResult, OutsideValidity, OverTime, Probability,
    Provenance, RankedPart, Reliability, TreeResult, Undefined,
};
use crate::units::{Dimension, Unit};

fn accuracy(accuracy: Accuracy) -> JsonAccuracy {
    match accuracy {
        Accuracy::Exact => JsonAccuracy::Exact,
        Accuracy::Sampled => JsonAccuracy::Sampled,
        Accuracy::Approximate => JsonAccuracy::Approximate,
        Accuracy::AtMost => JsonAccuracy::AtMost,
        Accuracy::AtLeast => JsonAccuracy::AtLeast,
    }
}

fn cov(accuracy: Accuracy, cov: Option<f64>) -> JsonNumber {
    match accuracy {
        Accuracy::Exact => JsonNumber(0.0),
        Accuracy::Sampled => cov.map_or(JsonNumber::NULL, JsonNumber),
        Accuracy::Approximate | Accuracy::AtMost | Accuracy::AtLeast => JsonNumber::NULL,
    }
}

fn interval(ends: Option<[f64; 2]>) -> JsonInterval {
    ends.map(|ends| ends.map(JsonNumber))
}

pub fn event(probability: &Probability) -> JsonEvent {
    JsonEvent {
        probability: JsonNumber(probability.pf),
        cov: cov(probability.accuracy, probability.cov),
        accuracy: accuracy(probability.accuracy),
        interval: interval(probability.pf_interval),
    }
}

fn failure(probability: &Probability) -> JsonFailure {
    JsonFailure {
        beta: JsonNumber(probability.beta),
        pf: JsonNumber(probability.pf),
        cov: cov(probability.accuracy, probability.cov),
        accuracy: accuracy(probability.accuracy),
        beta_interval: interval(probability.beta_interval),
        pf_interval: interval(probability.pf_interval),
    }
}

pub fn estimate(estimate: &Provenance, place: JsonPlace) -> JsonEstimate {
    let probability = estimate.probability.as_ref();
    let (claim, relative_error) = probability.map_or((estimate.accuracy, estimate.cov), |own| {
        (own.accuracy, own.cov)
    });
    JsonEstimate {
        method: estimate.method.clone(),
        evaluations: estimate.evaluations,
        accuracy: accuracy(claim),
        cov: cov(claim, relative_error),
        probability: probability.map(|probability| JsonEstimatedProbability {
            beta: JsonNumber(probability.beta),
            pf: JsonNumber(probability.pf),
            beta_interval: interval(probability.beta_interval),
            pf_interval: interval(probability.pf_interval),
        }),
        place,
    }
}

pub fn reliability(result: &Reliability) -> JsonReliability {
    JsonReliability {
        failure: failure(&result.probability),
        method: result.method.clone(),
        evaluations: result.evaluations,
        variables: result.variables.iter().map(influence).collect(),
        event_trees: result.trees.iter().map(tree).collect(),
        components: result.components.iter().map(component).collect(),
        cut_sets: result.cut_sets.as_ref().map(cut_sets),
        over_time: result.over_time.as_ref().map(over_time),
        undefined: result.undefined.as_ref().map(undefined),
        outside_validity: result.validity.iter().map(outside).collect(),
        notes: result.notes.clone(),
        system: (!result.ranking.members.is_empty()).then(|| system(result)),
    }
}

fn system(result: &Reliability) -> JsonSystem {
    let part = |part: &RankedPart| JsonRankedPart {
        names: part.names.clone(),
        share_of_failures: JsonNumber(part.share),
    };
    let group = |(group, count): &(Influence, usize)| JsonAlikeVariables {
        name: group.name.clone(),
        count: *count,
        alpha: JsonNumber(group.alpha),
    };
    JsonSystem {
        rooms: result.ranking.rooms.iter().map(part).collect(),
        members: result.ranking.members.iter().map(part).collect(),
        alike_variables: result.alike_variables.iter().map(group).collect(),
    }
}

fn influence(variable: &Influence) -> JsonInfluence {
    JsonInfluence {
        name: variable.name.clone(),
        alpha: JsonNumber(variable.alpha),
        design_value: quantity(&variable.design_value),
        median: quantity(&variable.median),
        distribution: variable.distribution.clone(),
    }
}

fn tree(tree: &TreeResult) -> JsonEventTree {
    JsonEventTree {
        name: tree.name.clone(),
        outcomes: tree.outcomes.iter().map(outcome).collect(),
    }
}

fn outcome(outcome: &OutcomeResult) -> JsonTreeOutcome {
    JsonTreeOutcome {
        label: outcome.label.clone(),
        event: event(&outcome.probability),
        conditional: outcome.conditional.as_ref().map(failure),
        share_of_failures: JsonNumber(outcome.share),
    }
}

fn component(component: &Component) -> JsonComponent {
    JsonComponent {
        name: component.name.clone(),
        event: event(&component.probability),
        in_failures: JsonNumber(component.in_failures),
        criticality: JsonNumber(component.criticality),
        sensitivity: JsonNumber(component.sensitivity),
        birnbaum: JsonNumber(component.birnbaum),
        risk_achievement_worth: JsonNumber(component.risk_achievement_worth),
        risk_reduction_worth: JsonNumber(component.risk_reduction_worth),
    }
}

fn cut_sets(sets: &CutSets) -> JsonCutSets {
    let likeliest = sets.likeliest.iter().map(|set| JsonCutSet {
        events: set.events.clone(),
        probability: JsonNumber(set.probability),
    });
    JsonCutSets {
        count: Some(sets.count).filter(|count| count.is_finite()),
        likeliest: likeliest.collect(),
    }
}

fn over_time(history: &OverTime) -> JsonOverTime {
    let unit = Unit::for_dimension(Dimension::TIME);
    let steps = history
        .steps
        .iter()
        .map(|(time, probability)| JsonTimeStep {
            time: measure(*time, &unit),
            failure: failure(probability),
        });
    JsonOverTime {
        steps: steps.collect(),
        target: history.target.map(|(beta, time)| JsonTarget {
            beta: JsonNumber(beta),
            time_below: measure(time, &unit),
        }),
        failure_time_fractiles: fractiles(&history.failure_times, &unit),
    }
}

fn undefined(undefined: &Undefined) -> JsonUndefined {
    JsonUndefined {
        samples: undefined.samples,
        probability: JsonNumber(undefined.probability),
        beta_if_safe: JsonNumber(undefined.beta_if_safe),
        causes: undefined.causes.clone(),
    }
}

fn outside(validity: &OutsideValidity) -> JsonOutsideValidity {
    JsonOutsideValidity {
        limit: validity.limit.clone(),
        variables: validity.variables.clone(),
        share_of_failures: JsonNumber(validity.share_of_failures),
    }
}

//! Results made up for the tests of each format.

use std::rc::Rc;

use crate::diagnostic::Span;
pub use crate::output::style::plain;
use crate::results::*;
use crate::units::Unit;

pub fn unit(name: &str) -> Unit {
    Unit::named(name).unwrap()
}

pub fn quantity(number: f64, name: &str) -> Quantity {
    let unit = unit(name);
    Quantity::new(unit.to_si(number), unit)
}

pub fn item(span: Span, content: Content) -> Item {
    Item {
        span,
        content,
        estimates: Vec::new(),
    }
}

pub fn probability(accuracy: Accuracy, pf: f64, beta: f64) -> Probability {
    Probability {
        pf,
        beta,
        accuracy,
        cov: None,
        pf_interval: None,
        beta_interval: None,
    }
}

pub fn sampled(pf: f64, beta: f64, cov: f64) -> Probability {
    let spread = 1.96 * cov;
    Probability {
        cov: Some(cov),
        pf_interval: Some([pf * (1.0 - spread), pf * (1.0 + spread)]),
        beta_interval: Some([beta - spread / beta, beta + spread / beta]),
        ..probability(Accuracy::Sampled, pf, beta)
    }
}

pub fn reliability() -> Reliability {
    let influence = |name: &str, alpha, design, median, unit| Influence {
        name: name.to_owned(),
        alpha,
        design_value: quantity(design, unit),
        median: quantity(median, unit),
        distribution: "normal(...)".to_owned(),
    };
    let outcome = |label: &str, reached, conditional, share| OutcomeResult {
        path: Vec::new(),
        label: label.to_owned(),
        probability: probability(Accuracy::Exact, reached, 0.0),
        conditional,
        share,
    };
    let unseen = probability(Accuracy::AtMost, 1e-7, 5.203);
    Reliability {
        alike_variables: Vec::new(),
        ranking: Default::default(),
        probability: sampled(3.9123e-5, 3.94987, 0.025),
        method: "importance sampling".to_owned(),
        evaluations: 120_000,
        notes: vec!["FORM gave beta = 3.97.".to_owned()],
        variables: vec![
            influence("trigger", -0.93, 351.234, 200.0, "°C"),
            influence("strength", 0.368, 262.71, 280.0, "MPa"),
        ],
        trees: vec![TreeResult {
            name: "response".to_owned(),
            outcomes: vec![
                outcome("sprinklered", 0.98, Some(unseen), 0.0),
                outcome("unchecked", 0.02, Some(sampled(1.96e-3, 2.885, 0.025)), 1.0),
                outcome("never", 0.0, None, 0.0),
            ],
        }],
        components: Vec::new(),
        cut_sets: None,
        over_time: None,
        undefined: Some(Undefined {
            is_estimated_apart: false,
            is_counted: true,
            samples: 3,
            probability: 2.9e-7,
            beta_if_safe: 3.9612,
            causes: vec!["`peak_hrr` is not positive".to_owned()],
        }),
        validity: vec![OutsideValidity {
            limit: "the model is valid up to 300 °C".to_owned(),
            variables: vec!["trigger".to_owned()],
            share_of_failures: 0.87,
        }],
    }
}

pub fn analysis(reliability: Reliability) -> Content {
    Content::Analysis {
        name: "system".to_owned(),
        result: Shown::Reliability(Rc::new(reliability)),
        verdict: None,
    }
}

//! The analyses on models that are built by hand, against closed forms.

use std::sync::atomic::AtomicBool;

use super::{Analyser, AnalysisError, Condition, DEFAULT_METHOD, EventTree, Leaf, Model, Monitor};
use crate::engine::findings::{Accuracy, EstimateError, Probability};
use crate::engine::graph::{Binary, Term, Unary};
use crate::engine::methods::MethodError;
use crate::engine::numeric::normal::pf_of;
use crate::engine::random::{Family, Law};

#[derive(Default)]
pub struct Silent(AtomicBool);

impl Monitor for Silent {
    fn interrupted(&self) -> &AtomicBool {
        &self.0
    }

    fn progress(&self, _: f64, _: u64) {}

    fn end_progress(&self) {}
}

pub fn draw(model: &mut Model, name: &str, law: Law) -> Term {
    let index = model
        .variables
        .add(name.into(), name.len() as u32, law.cases());
    let standard = model.graph.standard(index);
    let term = law.term(&mut model.graph, standard);
    model
        .variables
        .add_form(&mut model.graph, index, term, law, EstimateError::default());
    term
}

pub fn normal(model: &mut Model, name: &str, mean: f64, sd: f64) -> Term {
    let distribution = Family::Normal.with_moments(&mut model.graph, mean.into(), sd.into());
    draw(model, name, Law::Continuous(distribution))
}

pub fn chance(model: &mut Model, name: &str, probability: f64) -> Term {
    draw(model, name, Law::Chance(probability.into()))
}

pub fn ask<T>(model: &mut Model, question: impl FnOnce(&mut Analyser) -> T) -> T {
    question(&mut Analyser::new(model, 1, &Silent::default()))
}

/// Within four of its own standard errors.
#[track_caller]
pub fn assert_estimates(found: &Probability, truth: f64) {
    let error = found.cov.expect("it is sampled") * found.pf;
    assert!(
        (found.pf - truth).abs() < 4.0 * error,
        "{found:?} for {truth:e}"
    );
}

#[test]
fn two_normal_variables_give_cornells_index_and_alphas() {
    let model = &mut Model::default();
    let resistance = normal(model, "resistance", 30.0, 4.0);
    let load = normal(model, "load", 15.0, 3.0);
    let failure = model.graph.binary(Binary::Less, resistance, load);
    let assessment = ask(model, |analyser| analyser.assess(failure, DEFAULT_METHOD)).unwrap();
    assert_estimates(&assessment.probability(), pf_of(3.0));
    let point = assessment.design_point(model, &mut Vec::new()).unwrap();
    let [first, second] = &assessment.sensitivities(model, &point)[..] else {
        panic!("there are two variables")
    };
    assert_eq!([&*first.name, &*second.name], ["resistance", "load"]);
    assert!((first.alpha - 0.8).abs() < 1e-3 && (second.alpha + 0.6).abs() < 1e-3);
    assert!((first.design_value - 20.4).abs() < 0.01);
}

#[test]
fn a_fault_tree_is_exact_and_has_its_cut_sets() {
    let model = &mut Model::default();
    let [power, first, second] = [("power", 0.001), ("first", 0.1), ("second", 0.2)]
        .map(|(name, probability)| chance(model, name, probability));
    let pumps = model.graph.binary(Binary::And, first, second);
    let failure = model.graph.binary(Binary::Or, power, pumps);
    let assessment = ask(model, |analyser| analyser.assess(failure, DEFAULT_METHOD)).unwrap();
    let found = assessment.probability();
    assert_eq!(found.accuracy, Accuracy::Exact);
    assert!((found.pf - (1.0 - 0.999 * 0.98)).abs() < 1e-15);
    let sets = ask(model, |analyser| analyser.cut_sets(failure)).unwrap();
    let events: Vec<String> = sets.iter().map(|set| set.events.join(" ")).collect();
    assert_eq!(events, ["first second", "power"]);
}

#[test]
fn a_rare_outcome_of_a_tree_gets_its_share_of_the_mean() {
    let model = &mut Model::default();
    let burns = chance(model, "burns", 1e-6);
    let spared = model.graph.unary(Unary::Not, burns);
    let leaf = |label: &str, event| Leaf {
        label: label.into(),
        path: vec![event],
        arms: Vec::new(),
        reached: event,
    };
    let leaves = vec![leaf("fire", burns), leaf("none", spared)];
    let tag = model.add_tree(EventTree {
        name: "year".into(),
        leaves,
    });
    let (damage, branch) = (
        normal(model, "damage", 3e6, 1e5),
        model.graph.mark(tag, burns),
    );
    let loss = model.graph.select(branch, damage, 1.0.into());
    let statistics = ask(model, |analyser| {
        analyser.statistics(loss, Default::default())
    })
    .unwrap();
    assert!((statistics.spread.mean - 4.0).abs() < 1e-4);
    assert!((statistics.outcomes[0].share.unwrap() - 0.75).abs() < 1e-4);
}

#[test]
fn the_audit_counts_the_failures_outside_a_limit() {
    let model = &mut Model::default();
    let load = normal(model, "load", 0.0, 1.0);
    let holds = model.graph.binary(Binary::Less, load, 2.5.into());
    let tag = model.add_condition(Condition {
        is_required: false,
        holds,
        message: "valid up to 2.5".into(),
    });
    let load = model.graph.mark(tag, load);
    let failure = model.graph.binary(Binary::Less, 2.0.into(), load);
    let assessment = ask(model, |analyser| analyser.assess(failure, DEFAULT_METHOD)).unwrap();
    let audit = ask(model, |analyser| analyser.audit(&assessment));
    assert!((audit.outside[0].share - pf_of(2.5) / pf_of(2.0)).abs() < 0.03);
    assert!(audit.undefined.is_none());
}

#[test]
fn a_history_follows_a_normal_failure_time_into_its_tail() {
    let model = &mut Model::default();
    let time = normal(model, "time", 3600.0, 600.0);
    let within =
        |model: &mut Model, end: f64| model.graph.binary(Binary::LessOrEqual, time, end.into());
    let failure = within(model, 3000.0);
    let mut history = ask(model, |analyser| {
        let assessment = analyser.assess(failure, DEFAULT_METHOD).unwrap();
        analyser.begin_history(&assessment, time, 3000.0)
    });
    while let Some(end) = history.next_end() {
        let failure = within(model, end);
        ask(model, |analyser| {
            analyser.extend_history(&mut history, failure, end)
        })
        .unwrap();
    }
    assert_estimates(&history.at(1200.0), pf_of(4.0));
    assert!((history.time_below(3.0) - 1800.0).abs() < 15.0);
}

#[test]
fn an_interrupted_analysis_has_no_result() {
    let model = &mut Model::default();
    let load = normal(model, "load", 0.0, 1.0);
    let failure = model.graph.binary(Binary::Less, 3.0.into(), load);
    let outcome = Analyser::new(model, 1, &Silent(true.into())).assess(failure, DEFAULT_METHOD);
    assert_eq!(
        outcome.err(),
        Some(AnalysisError::Method(MethodError::Cancelled))
    );
}

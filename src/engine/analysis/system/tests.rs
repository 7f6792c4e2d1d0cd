//! Systems that are built by hand, against closed forms.

use crate::engine::analysis::tests::{ask, assert_estimates, chance, normal};
use crate::engine::analysis::{Assessment, Condition, DEFAULT_METHOD, Model};
use crate::engine::graph::{Binary, Term, Unary};
use crate::engine::methods::{Method, Warning};
use crate::engine::numeric::normal::pf_of;

/// The event that a new standard normal variable exceeds `beta`.
fn member(model: &mut Model, name: &str, beta: f64) -> Term {
    let load = normal(model, &format!("{name}.load"), 0.0, 1.0);
    model.graph.binary(Binary::Less, beta.into(), load)
}

fn members(model: &mut Model, count: usize, beta: f64) -> Vec<Term> {
    (0..count)
        .map(|index| member(model, &format!("members[{index:03}]"), beta))
        .collect()
}

fn assess(model: &mut Model, failure: Term) -> Assessment {
    let assessment = ask(model, |analyser| analyser.assess(failure, DEFAULT_METHOD)).unwrap();
    assert_eq!(assessment.method(), "system sampling");
    assert_eq!(assessment.remarks().unwrap().1, []);
    assessment
}

#[test]
fn a_parallel_system_multiplies_its_probabilities() {
    let model = &mut Model::default();
    let events = members(model, 12, 1.0);
    let failure = model.graph.at_least(12, &events);
    assert_estimates(&assess(model, failure).probability(), pf_of(1.0).powi(12));
}

#[test]
fn alike_members_are_one_row_and_one_alpha() {
    let model = &mut Model::default();
    let mut events = members(model, 100, 4.0);
    events.push(member(model, "weak", 3.0));
    let failure = model.graph.at_least(1, &events);
    let assessment = assess(model, failure);
    let share = 100.0 * pf_of(4.0) / (100.0 * pf_of(4.0) + pf_of(3.0));
    let [alike, weak] = &assessment.ranking(model).members[..] else {
        panic!("there are two kinds of member")
    };
    assert_eq!((alike.names.len(), &*weak.names[0]), (100, "weak"));
    assert!((alike.share - share).abs() < 0.03 && (weak.share + alike.share - 1.0).abs() < 1e-9);
    let point = assessment.design_point(model, &mut Vec::new()).unwrap();
    let group = point.alike.iter().find(|group| group.count == 100).unwrap();
    // The mean of a normal variable beyond 4 is 4.23, and beyond 3 it is 3.28.
    let expected = -4.23 * share / (4.23 * share).hypot(3.28 * (1.0 - share));
    assert_eq!(group.name, "members[*].load");
    assert!((group.alpha - expected).abs() < 0.03, "{}", group.alpha);
}

#[test]
fn rooms_are_ranked_by_their_fires() {
    let model = &mut Model::default();
    let mut rooms = Vec::new();
    for (index, fire) in [1e-5, 3e-5, 0.0].into_iter().enumerate() {
        let events: Vec<Term> = (0..3)
            .map(|own| member(model, &format!("rooms[{index}].beams[{own}]"), 2.0))
            .collect();
        let (burns, lost) = (
            chance(model, &format!("rooms[{index}].burns"), fire),
            model.graph.at_least(1, &events),
        );
        rooms.push(model.graph.binary(Binary::And, burns, lost));
    }
    let failure = model.graph.at_least(1, &rooms);
    let assessment = assess(model, failure);
    assert_estimates(
        &assessment.probability(),
        4e-5 * (1.0 - pf_of(-2.0).powi(3)),
    );
    let first = &assessment.ranking(model).rooms[0];
    assert!(
        first.names[0].starts_with("rooms[1]") && (first.share - 0.75).abs() < 0.03,
        "{first:?}"
    );
}

#[test]
fn a_chain_of_shared_variables_is_a_union_like_any_other() {
    let model = &mut Model::default();
    let loads: Vec<Term> = (0..41).map(|_| normal(model, "load", 0.0, 1.0)).collect();
    let limit = Term::from(5.0 * 2f64.sqrt());
    let span = |pair: &[Term]| {
        let sum = model.graph.binary(Binary::Add, pair[0], pair[1]);
        model.graph.binary(Binary::Less, limit, sum)
    };
    let events: Vec<Term> = loads.windows(2).map(span).collect();
    let failure = model.graph.at_least(1, &events);
    // Neighbours fail together in 0.3 % of their failures, by the bivariate normal distribution.
    assert_estimates(&assess(model, failure).probability(), 39.9 * pf_of(5.0));
}

#[test]
fn an_undefined_member_fails_and_is_reported() {
    let model = &mut Model::default();
    let root = |_| {
        let area = normal(model, "area", 3.0, 1.0);
        let root = model.graph.unary(Unary::Sqrt, area);
        model.graph.binary(Binary::Less, root, 0.5.into())
    };
    let events: Vec<Term> = (0..10).map(root).collect();
    let failure = model.graph.at_least(1, &events);
    let assessment = assess(model, failure);
    assert_estimates(&assessment.probability(), 1.0 - pf_of(-2.75).powi(10));
    let undefined = ask(model, |analyser| analyser.audit(&assessment))
        .undefined
        .unwrap();
    assert!((undefined.probability / (10.0 * pf_of(3.0)) - 1.0).abs() < 0.1);
}

#[test]
fn an_undefined_region_beside_the_design_point_is_sampled_too() {
    let model = &mut Model::default();
    let member = |_| {
        let loads: Vec<Term> = (0..9).map(|_| normal(model, "load", 0.0, 1.0)).collect();
        let size = normal(model, "size", 5.2, 1.0);
        let graph = &mut model.graph;
        let sum = loads
            .into_iter()
            .fold(Term::ZERO, |sum, load| graph.binary(Binary::Add, sum, load));
        let is_defined = graph.binary(Binary::Less, Term::ZERO, size);
        let sum = graph.select(is_defined, sum, Term::NAN);
        graph.binary(Binary::Less, 15.0.into(), sum)
    };
    let events: Vec<Term> = (0..10).map(member).collect();
    let failure = model.graph.at_least(1, &events);
    assert_estimates(
        &assess(model, failure).probability(),
        10.0 * (pf_of(5.0) + pf_of(5.2)),
    );
}

#[test]
fn a_limit_of_validity_counts_only_where_its_member_fails() {
    let model = &mut Model::default();
    let limited = |_| {
        let load = normal(model, "load", 0.0, 1.0);
        let size = model.graph.unary(Unary::Abs, load);
        let holds = model.graph.binary(Binary::Less, size, 3.7.into());
        let tag = model.add_condition(Condition {
            is_required: false,
            holds,
            message: "valid up to 3.7".into(),
        });
        let load = model.graph.mark(tag, load);
        model.graph.binary(Binary::Less, 3.5.into(), load)
    };
    let events: Vec<Term> = (0..50).map(limited).collect();
    let failure = model.graph.at_least(1, &events);
    let assessment = assess(model, failure);
    let [breach] = &ask(model, |analyser| analyser.audit(&assessment)).outside[..] else {
        panic!("there is one limit")
    };
    assert!((breach.share - pf_of(3.7) / pf_of(3.5)).abs() < 0.03);
}

#[test]
fn a_method_that_follows_design_points_warns_of_a_system() {
    let model = &mut Model::default();
    let events = members(model, 8, 4.0);
    let failure = model.graph.at_least(1, &events);
    let method = Method::ImportanceSampling {
        samples: Some(10_000),
        target_cov: 0.02,
    };
    let assessment = ask(model, |analyser| analyser.assess(failure, method)).unwrap();
    assert!(
        assessment
            .remarks()
            .unwrap()
            .1
            .contains(&Warning::ManyComponents { count: 8 })
    );
}

//! Diagrams of random fault trees against the enumeration of all cases, and large ones against closed forms.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use statrs::distribution::{Binomial, DiscreteCDF};

use super::table::Budget;
use super::vertices::Vertices;
use super::{Diagram, modules, reading};
use crate::engine::analysis::tests::{ask, chance, normal};
use crate::engine::analysis::{DEFAULT_METHOD, Model};
use crate::engine::graph::{Binary, Term, Unary};
use crate::engine::numeric::Stream;

/// More than are split without looking for a fault tree.
const CHANCES: usize = 13;
const CASES: usize = 1 << CHANCES;

/// An event, and whether it happens in each case. Bit `i` of a case says whether chance `i` does.
type Tabled = (Term, Vec<bool>);

fn probability_of(index: usize) -> f64 {
    0.03 + 0.05 * index as f64
}

fn weight(case: usize) -> f64 {
    let factor = |index: usize| match case >> index & 1 {
        1 => probability_of(index),
        _ => 1.0 - probability_of(index),
    };
    (0..CHANCES).map(factor).product()
}

fn chances(model: &mut Model, count: usize, probability: impl Fn(usize) -> f64) -> Vec<Term> {
    (0..count)
        .map(|index| chance(model, &index.to_string(), probability(index)))
        .collect()
}

fn sum_reaches(model: &mut Model, events: &[Term], needed: usize) -> Term {
    let graph = &mut model.graph;
    let sum = events.iter().fold(Term::ZERO, |sum, event| {
        let indicator = graph.select(*event, 1.0.into(), Term::ZERO);
        graph.binary(Binary::Add, sum, indicator)
    });
    graph.binary(Binary::LessOrEqual, (needed as f64).into(), sum)
}

/// Gates take events that no gate has yet, which makes modules, or any earlier event, which breaks them.
fn random_tree(model: &mut Model, seed: u64, is_coherent: bool) -> Tabled {
    let mut draws = 0;
    let mut below = |limit: usize| {
        draws += 1;
        (Stream::new(seed).child(draws).uniform() * limit as f64) as usize
    };
    let tabled = |(index, event)| {
        (
            event,
            (0..CASES).map(|case| case >> index & 1 == 1).collect(),
        )
    };
    let mut all: Vec<Tabled> = chances(model, CHANCES, probability_of)
        .into_iter()
        .enumerate()
        .map(tabled)
        .collect();
    let mut unused = all.clone();
    let sharing = below(6);
    while unused.len() > 1 {
        let mut inputs = Vec::new();
        for _ in 0..2 + below(3) {
            let (mut event, mut table) = match unused.is_empty() || below(8) < sharing {
                true => all[below(all.len())].clone(),
                false => unused.swap_remove(below(unused.len())),
            };
            if !is_coherent && below(4) == 0 {
                event = model.graph.unary(Unary::Not, event);
                table.iter_mut().for_each(|happens| *happens ^= true);
            }
            inputs.push((event, table));
        }
        let events: Vec<Term> = inputs.iter().map(|input| input.0).collect();
        let needed = [1, events.len(), 1 + below(events.len())][below(3)];
        let reaches = |case: usize| inputs.iter().filter(|input| input.1[case]).count() >= needed;
        let gate = match (below(6), &inputs[..]) {
            (0, _) => (
                sum_reaches(model, &events, needed),
                (0..CASES).map(reaches).collect(),
            ),
            (1, [condition, yes, no]) if !is_coherent => {
                let taken = |case: usize| {
                    if condition.1[case] {
                        yes.1[case]
                    } else {
                        no.1[case]
                    }
                };
                (
                    model.graph.select(condition.0, yes.0, no.0),
                    (0..CASES).map(taken).collect(),
                )
            }
            _ => (
                model.graph.at_least(needed, &events),
                (0..CASES).map(reaches).collect(),
            ),
        };
        all.push(gate.clone());
        unused.push(gate);
    }
    unused.remove(0)
}

fn happens(leaf: Term) -> f64 {
    f64::from(leaf.truth().expect("the leaf is certain"))
}

fn exact(model: &mut Model, event: Term) -> f64 {
    let leaves = Diagram::of(&mut model.graph, &model.variables, event).leaves();
    leaves
        .into_iter()
        .map(|(leaf, probability)| happens(leaf) * probability)
        .sum()
}

#[test]
fn random_trees_have_the_probability_slopes_and_paths_of_their_tables() {
    let weights: Vec<f64> = (0..CASES).map(weight).collect();
    for seed in 0..300 {
        let model = &mut Model::default();
        let (event, table) = random_tree(model, seed, seed % 2 == 0);
        let mean = |fixed: &dyn Fn(usize) -> usize| -> f64 {
            (0..CASES)
                .map(|case| weights[case] * f64::from(table[fixed(case)]))
                .sum()
        };
        let truth = mean(&|case| case);
        assert!((exact(model, event) - truth).abs() < 1e-12, "seed {seed}");
        let diagram = Diagram::of(&mut model.graph, &model.variables, event);
        let mut slopes = vec![0.0; diagram.levels.len()];
        diagram.add_slopes(happens, &mut slopes);
        for (level, slope) in diagram.levels.iter().zip(slopes) {
            let bit = 1 << level.standard;
            let difference = mean(&|case| case | bit) - mean(&|case| case & !bit);
            assert!((slope - difference).abs() < 1e-12, "seed {seed}");
        }
        for key in (0..20).filter(|_| truth > 0.0) {
            let bit = |(standard, value): (u32, f64)| {
                usize::from(value == model.variables.get(standard).cases[0].standard) << standard
            };
            let path = diagram.path(&diagram.expectations(happens), Some(key));
            assert!(
                table[path.into_iter().map(bit).sum::<usize>()],
                "seed {seed}"
            );
        }
    }
}

#[test]
fn random_trees_have_the_minimal_cut_sets_of_their_tables() {
    for seed in 1000..1200 {
        let model = &mut Model::default();
        let (event, table) = random_tree(model, seed, seed % 2 == 0);
        let smaller = |case: usize| {
            (0..CHANCES)
                .map(move |index| case & !(1 << index))
                .filter(move |less| *less != case)
        };
        let (mut holds_a_set, mut minimal) = (table.clone(), BTreeSet::new());
        for case in 0..CASES {
            if smaller(case).any(|less| holds_a_set[less]) {
                holds_a_set[case] = true;
            } else if table[case] {
                minimal.insert(case);
            }
        }
        let sets = ask(model, |analyser| analyser.cut_sets(event)).unwrap();
        let case = |events: &[String]| {
            events
                .iter()
                .map(|name| 1 << name.parse::<usize>().unwrap())
                .sum()
        };
        let found: BTreeSet<usize> = sets.iter().map(|set| case(&set.events)).collect();
        assert_eq!(
            (&found, sets.len()),
            (&minimal, minimal.len()),
            "seed {seed}"
        );
        assert!(sets.is_sorted_by(|first, second| first.probability >= second.probability));
    }
}

#[test]
fn the_likeliest_of_very_many_cut_sets_are_found() {
    let model = &mut Model::default();
    let events = chances(model, 100, |index| 0.001 * (1 + index * 37 % 100) as f64);
    let failure = model.graph.at_least(5, &events);
    let sets = ask(model, |analyser| {
        let assessment = analyser.assess(failure, DEFAULT_METHOD).unwrap();
        analyser.break_down(&assessment).unwrap().cut_sets.unwrap()
    });
    assert_eq!(sets.count, 75_287_520.0);
    for (set, last) in sets.likeliest.iter().zip([0.096, 0.095]) {
        assert!((set.probability / (0.1 * 0.099 * 0.098 * 0.097 * last) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn counts_of_ten_thousand_chances_are_binomial() {
    let model = &mut Model::default();
    let events = chances(model, 10_000, |_| 0.001);
    let common = chance(model, "common", 0.3);
    let joint = |event: &Term| model.graph.binary(Binary::And, common, *event);
    let joint: Vec<Term> = events.iter().map(joint).collect();
    for needed in [1, 2, 30] {
        let truth = Binomial::new(0.001, 10_000).unwrap().sf(needed as u64 - 1);
        let forms = [
            (model.graph.at_least(needed, &events), truth),
            (sum_reaches(model, &events, needed), truth),
            (model.graph.at_least(needed, &joint), 0.3 * truth),
        ];
        for (event, truth) in forms {
            assert!((exact(model, event) / truth - 1.0).abs() < 1e-8, "{needed}");
        }
    }
}

#[test]
fn a_large_count_can_choose_between_uncertain_leaves() {
    let model = &mut Model::default();
    let events = chances(model, 10_000, |_| 0.001);
    let (count, loss) = (
        model.graph.at_least(20, &events),
        normal(model, "loss", 5.0, 1.0),
    );
    let term = model.graph.select(count, loss, Term::ZERO);
    let leaves = Diagram::of(&mut model.graph, &model.variables, term).leaves();
    let (_, found) = leaves.iter().find(|(leaf, _)| *leaf == loss).unwrap();
    assert!((found / Binomial::new(0.001, 10_000).unwrap().sf(19) - 1.0).abs() < 1e-8);
}

#[test]
fn a_very_deep_tree_is_exact() {
    let model = &mut Model::default();
    let events = chances(model, 20_000, |index| [0.1, 0.8][index % 2]);
    let (mut top, mut truth) = (Term::FALSE, 0.0);
    for pair in events.chunks(2) {
        let either = model.graph.binary(Binary::Or, top, pair[0]);
        top = model.graph.binary(Binary::And, either, pair[1]);
        truth = (0.1 + 0.9 * truth) * 0.8;
    }
    assert!((exact(model, top) - truth).abs() < 1e-12);
}

#[test]
fn many_uncertain_leaves_end_the_splitting_early() {
    let model = &mut Model::default();
    let mut total = Term::ZERO;
    for fire in chances(model, 40, |_| 0.01) {
        let loss = normal(model, "loss", 5.0, 1.0);
        let loss = model.graph.select(fire, loss, Term::ZERO);
        total = model.graph.binary(Binary::Add, total, loss);
    }
    let diagram = Diagram::of(&mut model.graph, &model.variables, total);
    assert_eq!(diagram.leaves().len(), 128);
    assert!(model.graph.len() < 20_000);
}

#[test]
fn a_tangled_tree_stops_when_its_steps_run_out_or_it_is_interrupted() {
    let model = &mut Model::default();
    let events = chances(model, 200, |_| 0.01);
    let pick = |draw: u64| events[(Stream::new(1).child(draw).uniform() * 200.0) as usize];
    let set = |set: u64| {
        model
            .graph
            .at_least(3, &[0, 1, 2].map(|place| pick(3 * set + place)))
    };
    let sets: Vec<Term> = (0..400).map(set).collect();
    let top = model.graph.at_least(1, &sets);
    let level = |standard| super::DiagramLevel {
        standard,
        cases: model.variables.get(standard).cases.clone(),
    };
    let levels: Vec<_> = (0..200).map(level).collect();
    let (tree, _) = reading::fault_trees(&mut model.graph, top, &levels);
    for (steps, is_interrupted) in [(300_000, false), (usize::MAX, true)] {
        let mut vertices = Vertices::default();
        let ends = [Term::TRUE, Term::FALSE].map(|end| vertices.add_leaf(end));
        let mut budget = Budget {
            steps,
            cancel: &AtomicBool::new(is_interrupted),
        };
        assert!(modules::solve(&tree, &mut vertices, ends, &mut budget).is_none());
    }
}

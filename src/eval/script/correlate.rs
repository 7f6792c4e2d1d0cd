//! `correlate`: checks each correlation, and supplies analyses with those among their variables.

use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::Tape;
use crate::engine::random::correlation::{Link, Marginal, Nataf};
use crate::engine::random::{Correlation, correlation};
use crate::eval::expression::dispatch::{evaluate, evaluate_number};
use crate::eval::operations::brief::brief;
use crate::eval::operations::coercion::expect_certain;
use crate::eval::operations::quantities::fit;
use crate::eval::state::calls::CallState;
use crate::eval::state::evaluator::{Entry, Evaluator, Failed, Fallible};
use crate::eval::value::Value;
use crate::eval::value::describe::enumerate;
use crate::eval::value::scope::{ModuleId, Scope};
use crate::syntax::{ExpressionId, StatementKind};
use crate::units::{Unit, format_number};

/// Each analysis decomposes the matrix of a group, in a time that grows with the cube of its size.
const MAX_LINKED: usize = 300;

/// Carries out the `correlate` lines of a module and of all that were loaded after it. They
/// hold for the whole script, wherever they stand.
pub fn correlate_from(evaluator: &mut Evaluator, first: ModuleId) {
    let known = evaluator.model.correlations.all().len();
    for index in first.0..evaluator.program.modules().len() {
        let code = evaluator.program.modules()[index].code.clone();
        for statement in &code.tree.statements {
            if let StatementKind::Correlate {
                first,
                second,
                coefficient,
            } = statement.kind
            {
                evaluator.begin(CallState::of_statement(statement.span));
                let _reported = correlate(
                    evaluator,
                    [first, second],
                    coefficient,
                    statement.span,
                    &Scope::of(code.clone()),
                );
            }
        }
    }
    if evaluator.model.correlations.all().len() > known {
        refuse_conflicts(evaluator);
    }
}

fn correlate(
    evaluator: &mut Evaluator,
    pair: [ExpressionId; 2],
    coefficient: ExpressionId,
    span: Span,
    scope: &Scope,
) -> Fallible<()> {
    let [first, second] = pair.map(|id| marginal_of(evaluator, id, scope));
    let place = scope.tree()[coefficient].span;
    let wanted = evaluate_number(evaluator, coefficient, scope)?;
    let wanted = fit(evaluator, &wanted, &Unit::plain(), place, "a correlation")?.term;
    if evaluator.calls.dependencies().is_tentative() {
        let problem =
            "a correlation holds for all analyses, so it cannot rest on the result of one";
        return evaluator.fail(Diagnostic::error("uncertain-value", span, problem));
    }
    let wanted = expect_certain(evaluator, wanted, place, "a correlation")?;
    let (first, second) = (first?, second?);
    let pair = [first.0.min(second.0), first.0.max(second.0)];
    let names = enumerate(
        &[first.0, second.0].map(|standard| &evaluator.model.variables.get(standard).name),
        "and",
    );
    let impossible = |problem: String| Diagnostic::error("impossible-correlation", span, problem);
    if first.0 == second.0 {
        return evaluator.fail(impossible(
            "a variable cannot be correlated with itself".into(),
        ));
    }
    // In the REPL, a later line may replace a correlation like any other declaration.
    let is_typed = evaluator.entry == Entry::Typed;
    evaluator.model.correlations.retain(|earlier| {
        earlier.pair != pair
            || evaluator.source_map.correlation(earlier).file == span.file
            || !is_typed
    });
    if let Some(earlier) = evaluator
        .model
        .correlations
        .all()
        .iter()
        .find(|earlier| earlier.pair == pair)
    {
        let diagnostic = impossible(format!("{names} are correlated twice"))
            .label(evaluator.source_map.correlation(earlier), "first here");
        return evaluator.fail(diagnostic);
    }
    let nataf = Nataf::new(&first.1, &second.1);
    let Some(normal) = nataf.normal_correlation(wanted) else {
        let problem = format!(
            "{names} cannot have a correlation of {}: {}",
            format_number(wanted, 6),
            reachable_range(nataf.reach)
        );
        return evaluator.fail(
            impossible(problem).hint(
                "the shapes of two distributions limit how closely they can follow each other",
            ),
        );
    };
    for standard in pair {
        // A variable with few values is no longer independent enough to be enumerated.
        evaluator.model.variables.forget_cases(standard);
    }
    let label = evaluator.source_map.add_correlation(span);
    evaluator.model.correlations.add(Correlation {
        pair,
        normal,
        nataf,
        label,
    });
    Ok(())
}

fn marginal_of(
    evaluator: &mut Evaluator,
    id: ExpressionId,
    scope: &Scope,
) -> Fallible<(u32, Marginal)> {
    let span = scope.tree()[id].span;
    let value = evaluate(evaluator, id, scope)?;
    let found = match &value {
        Value::Number(number) => evaluator.model.drawn(number.term),
        _ => None,
    };
    let problem = match found {
        Some((standard, form)) if form.is_continuous() => {
            let tape = Tape::compile(&evaluator.model.graph, &[form.term]);
            let grid: Vec<f64> = Marginal::grid().collect();
            let mut values = vec![f64::NAN; grid.len()];
            if tape.standards() == [standard] {
                tape.runner().run(&grid, grid.len(), &mut values);
            }
            match Marginal::new(&values) {
                Some(marginal) => return Ok((standard, marginal)),
                None => {
                    "a correlated variable needs a spread, and a distribution with certain parameters"
                }
            }
        }
        _ if matches!(value, Value::Event(_)) => {
            "events cannot be correlated; let them share a cause, as in `a or power_fails`"
        }
        _ => "only numbers that are drawn with `~` can be correlated",
    };
    let found = format!("this is {}", brief(evaluator, &value));
    evaluator.report(Diagnostic::error("impossible-correlation", span, problem).here(found));
    Err(Failed)
}

fn refuse_conflicts(evaluator: &mut Evaluator) {
    let all = evaluator.model.correlations.all().to_vec();
    let links: Vec<Link> = all
        .iter()
        .map(|each| (each.pair[0] as usize, each.pair[1] as usize, each.normal))
        .collect();
    let last_of = |members: &[usize]| {
        links
            .iter()
            .rposition(|link| members.contains(&link.0))
            .unwrap_or(0)
    };
    if let Some(set) = correlation::linked_sets(&links)
        .iter()
        .find(|set| set.len() > MAX_LINKED)
    {
        let problem = format!("more than {MAX_LINKED} variables are correlated with each other");
        evaluator.report(Diagnostic::error(
            "limit-exceeded",
            evaluator.source_map.correlation(&all[last_of(set)]),
            problem,
        ));
        return;
    }
    for conflict in correlation::conflicts(&links) {
        let names = |standards: &[usize]| {
            let names: Vec<&str> = standards
                .iter()
                .map(|&standard| &*evaluator.model.variables.get(standard as u32).name)
                .collect();
            enumerate(&names, "and")
        };
        let mut problem = format!(
            "the correlations of {} contradict each other",
            names(&conflict.members)
        );
        let blamed = conflict
            .remedy
            .map_or(last_of(&conflict.members), |(index, _)| index);
        if let Some((index, ends)) = conflict.remedy {
            let reach = reachable_range(ends.map(|normal| all[index].nataf.correlation(normal)));
            problem += &format!(
                ": given the others, for {} {reach}",
                names(&[links[index].0, links[index].1])
            );
        }
        let hint = "a pair that no line names has a correlation of 0";
        evaluator.report(
            Diagnostic::error(
                "impossible-correlation",
                evaluator.source_map.correlation(&all[blamed]),
                problem,
            )
            .hint(hint),
        );
    }
}

fn reachable_range([lowest, highest]: [f64; 2]) -> String {
    let [lowest, highest] =
        [lowest, highest].map(|end| format_number((end * 1000.0).round() / 1000.0, 3));
    format!("the reachable range is {lowest} to {highest}")
}

//! Limits, bad rows and undefined samples, as the binary reports them.

mod support;

use serde_json::Value;
use support::{Folder, Run, fire};

fn run(script: &str, options: &[&str]) -> (Run, Folder) {
    let folder = Folder::with_examples();
    folder.write("script.fire", script);
    let arguments = [&["run", "script.fire"], options].concat();
    (fire(folder.path(), &arguments, ""), folder)
}

fn json(script: &str) -> Value {
    run(script, &["--json"]).0.json()
}

#[test]
fn runaways_are_stopped() {
    let fib = "fn fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2)";
    for script in [
        &format!("{fib}\nprint fib(60)"),
        &format!("{fib}\nprint [fib(22) for i in range(1, 100_000)]"),
        "fn f(n) = if n < 1 then 1 else sum([f(n - 1) for i in [1, 2, 3]])\nprint f(40)",
        "print [sum([a * b for a in range(1, 10_000)]) for b in range(1, 10_000)]",
    ] {
        assert_eq!(json(script)["diagnostics"][0]["code"], "limit-exceeded");
    }
}

#[test]
fn every_bad_row_is_named() {
    let script = "print [1 / row.x for row in [{ x = 1 }, { x = 0 }, { x = 2 }, { x = 0 }]]";
    let (run, _folder) = run(script, &[]);
    for index in [1, 3] {
        let row = format!("in item {index}, where `row` is {{ x = 0 }}");
        assert!(run.code == Some(2) && run.stderr.contains(&row), "{run:?}");
    }
}

#[test]
fn a_suggested_field_fits_the_value() {
    let hints = |argument: &str| {
        run(&format!("print steel_column({argument})"), &[])
            .0
            .stderr
    };
    assert!(!hints("moment: 10 kNm").contains("did you mean"));
    assert!(hints("moment: 10 cm^4").contains("did you mean `second_moment`"));
}

#[test]
fn form_tells_the_probability_of_undefined_samples_that_it_leaves_out() {
    let (run, _folder) = run(
        "let r ~ normal(mean: 10, sd: 1)
let s ~ normal(mean: 2, sd: 0.6)
analysis a: reliability { failure = r < 4.5 * sqrt(s), method = form() }",
        &[],
    );
    // Phi(-2 / 0.6) = 4.29e-4
    assert!(run.stdout.contains("probability 4.3e-4, which"), "{run:?}");
    assert!(run.stderr.contains("warning[undefined-samples]"), "{run:?}");
}

#[test]
fn the_figure_after_solve_is_that_of_the_design() {
    let figure = |question: &str| {
        let script = format!(
            "use std.steel
fn time(board) = failure_time(steel_beam(100 kNm, 355 MPa, steel.IPE400, insulation(board, 0.2 W/(m*K))), standard_fire())
let board = {question}"
        );
        let (run, folder) = run(&script, &["--report", "report.html"]);
        let page = std::fs::read_to_string(folder.path().join("report.html"));
        let page = page.unwrap_or_else(|_| panic!("{run:?}"));
        page[page.find("<svg").unwrap()..page.rfind("</svg>").unwrap()].to_owned()
    };
    let solved = figure(
        "solve(each => { let t = time(each)\n each + 0 * t * 1 mm/s }, equals: 20 mm, between: [1 mm, 60 mm])",
    );
    assert_eq!(solved, figure("time(20 mm)"));
}

#[test]
fn analyses_side_by_side_have_the_digits_of_each_alone() {
    let model = "let load ~ gumbel(mean: 150 kN, cov: 0.2)
let quality ~ lognormal(mean: 1, cov: 0.1)
fn pf(strength) = text(round(1e12 * probability(quality * strength * 1 kN < load)))";
    let printed = |last: &str| run(&format!("{model}\nprint {last}"), &[]).0.stdout;
    let alone = printed("[pf(250), pf(300), pf(350), pf(400), pf(450)]");
    let together = printed("[pf(each) for each in range(250, 450, step: 50)]");
    assert!(alone.starts_with("[\""), "{alone}");
    assert_eq!(together.lines().next(), alone.lines().next());
}

#[test]
fn a_list_of_analyses_warns_of_its_greatest_share_outside_a_range() {
    let script = "let u ~ normal(mean: 0, sd: 1)
fn model(x, limit) = {
  expect x: x <= limit else \"the model is valid up to its limit\"
  x
}
print [probability(model(u, limit) > 2) for limit in [3, 1, 2.5]]";
    let warnings = run(script, &[]).0.stderr;
    assert_eq!(warnings.matches("lie outside").count(), 1, "{warnings}");
    assert!(warnings.contains("100 % of the failures"), "{warnings}");
}

#[test]
fn a_log_that_starts_late_gets_a_warning() {
    for (rows, is_late) in [("3600,800\n3660,820", true), ("10,25\n20,40", false)] {
        let folder = Folder::with_examples();
        folder.write("gas.csv", format!("time [s],gas [C]\n{rows}\n"));
        folder.write("script.fire", "print read_curve(\"gas.csv\")(0 s)");
        let run = fire(folder.path(), &["run", "script.fire"], "");
        assert_eq!(run.stderr.contains("starts late"), is_late, "{run:?}");
    }
}

#[test]
fn alphas_and_shares_claim_no_more_than_they_are_good_to() {
    let script = "let a ~ lognormal(median: 1, log_sd: 0.3)
let b ~ lognormal(median: 1, log_sd: 0.4)
let found = reliability(a * b > 4)
print alpha(found, of: a)
check alpha(found, of: a) > -0.59999
check design_value(found, of: a) > 1.6471
check variance_share(statistics(a * b, samples: 2000), of: a) > 0.368";
    let (run, _folder) = run(script, &[]);
    assert!(
        run.stdout.lines().next().unwrap().len() <= "-0.600".len(),
        "{run:?}"
    );
    assert_eq!(
        run.stderr.matches("warning[close-call]").count(),
        3,
        "{run:?}"
    );
}

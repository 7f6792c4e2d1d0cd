use super::Transcript;
use crate::diagnostic::{Sources, Span};
use crate::output::layout::{WIDTH, width};
use crate::output::samples::*;
use crate::results::*;

fn text_with(content: Content, estimates: Vec<Provenance>) -> String {
    let mut sources = Sources::default();
    let file = sources.add("study.fire", "\ncheck x");
    let item = Item {
        estimates,
        ..item(Span::new(file, 1..8), content)
    };
    let text = Transcript::default().item(&item, &sources);
    assert!(text.lines().all(|line| width(line) <= WIDTH), "{text}");
    plain(&text)
}

fn text(content: Content) -> String {
    text_with(content, Vec::new())
}

fn failed(left: Quantity, right: Quantity, tolerance: Option<Quantity>) -> String {
    let (left, right) = (Shown::Quantity(left), Shown::Quantity(right));
    let comparison = Some(Comparison {
        left,
        operator: "==",
        right,
        tolerance,
    });
    text(Content::Check(Box::new(Check {
        label: "limit".to_owned(),
        passed: false,
        comparison,
    })))
}

#[test]
fn an_analysis_shows_every_part_of_its_result() {
    let expected = "\
system: beta = 3.95, pf = 3.9e-5
  95 % interval: beta 3.94 to 3.96, pf 3.7e-5 to 4.1e-5
  importance sampling, 120 000 evaluations, sampling error 2.5 %

  variable  alpha             design value  median
  trigger   -0.93  ■■■■■■■■■  351.2 °C      200 °C
  strength  +0.37  ■■■■       262.7 MPa     280 MPa

  outcome of response  probability  beta if reached  share of failures
  sprinklered                 0.98           > 5.20          none seen
  unchecked                   0.02             2.88              100 %
  never                          0      not reached                0 %

  caution: 87 % of the failures lie outside a model's range of validity: the model is valid up to
           300 °C (decided by trigger).
  caution: A model is undefined in 3 samples (probability very roughly 3e-7), counted as failure:
           `peak_hrr` is not positive. Counted as safe, beta would be 3.96.
  note: FORM gave beta = 3.97.
";
    assert_eq!(text(analysis(reliability())), expected);
}

#[test]
fn of_many_variables_only_those_that_matter_are_listed() {
    let mut result = reliability();
    let minor = Influence {
        alpha: 0.01,
        ..result.variables[1].clone()
    };
    result.variables.extend(vec![minor; 100]);
    let text = text(analysis(result));
    assert_eq!(text.matches("strength").count(), 1);
    assert!(
        text.contains("and 100 more, with 1.0 % of the sum of alpha^2"),
        "{text}"
    );
}

#[test]
fn a_failed_check_shows_both_sides_in_one_unit() {
    let text = failed(
        quantity(212.0, "°F"),
        quantity(90.0, "°C"),
        Some(quantity(2.0, "K")),
    );
    let expected = "\
FAILED  limit
        at study.fire:2
        found     100 °C
        required  == 90 °C +- 2 K
";
    assert_eq!(text, expected);
}

#[test]
fn a_failed_check_has_the_digits_that_show_why() {
    let close = failed(quantity(1.000_000_002, "m"), quantity(1.0, "m"), None);
    assert!(close.contains("1.000000002 m"), "{close}");
    let just_outside = failed(
        quantity(1.100_000_03, "m"),
        quantity(1.0, "m"),
        Some(quantity(0.1, "m")),
    );
    assert!(just_outside.contains("1.10000003 m"), "{just_outside}");
}

#[test]
fn printed_values_are_joined_by_spaces_and_cannot_steer_the_terminal() {
    let values = vec![
        Shown::Text("\x1b[2Jspan".to_owned()),
        Shown::Quantity(quantity(6.0, "m")),
        Shown::Truth(true),
    ];
    assert_eq!(text(Content::Printed(values)), "␛[2Jspan 6 m true\n");
}

#[test]
fn an_uncertain_temperature_has_its_sd_in_kelvin() {
    let summary = Summary {
        sample: [].into(),
        unit: unit("°C"),
        mean: 473.271_234,
        sd: 50.043_21,
        fractiles: [(0.05, 390.912, 0.33), (0.95, 555.391, 0.34)]
            .map(|(probability, value, error)| crate::results::Fractile {
                probability,
                value,
                error,
                bound: None,
            })
            .to_vec(),
        sd_error: 0.11,
        are_shares_skipped: false,
        method: "Monte Carlo".to_owned(),
        samples: 100_000,
        mean_error: 0.158,
        undefined_share: 0.0,
        variance_shares: Vec::new(),
        outcomes: Vec::new(),
    };
    let expected = "\
mean 200.1 °C, sd 50 K
  fractiles 5 %: 117.8 °C, 95 %: 282.2 °C
  (standard errors of the fractiles 0.33 K, 0.34 K)
  (Monte Carlo, 100 000 samples, standard error of the mean 0.16 K)
";
    assert_eq!(
        text(Content::Printed(vec![Shown::Uncertain(summary)])),
        expected
    );
}

#[test]
fn long_lists_and_records_are_broken_into_lines() {
    let list = Shown::List {
        items: vec![Shown::Quantity(quantity(12.5, "kN")); 20],
        omitted: 12_000,
    };
    let record = Shown::Record {
        model: "frame".to_owned(),
        fields: vec![("loads".to_owned(), list)],
    };
    let text = text(Content::Printed(vec![record]));
    assert!(
        text.starts_with("frame {\n  loads = [\n    12.5 kN, 12.5 kN,"),
        "{text}"
    );
    assert!(text.ends_with("    … 12 000 more\n  ]\n}\n"), "{text}");
}

#[test]
fn a_table_aligns_text_to_the_left_and_numbers_to_the_right() {
    let row = |name: &str, span| {
        vec![
            Shown::Text(name.to_owned()),
            Shown::Quantity(quantity(span, "m")),
        ]
    };
    let table = ShownTable {
        columns: vec!["room".to_owned(), "span".to_owned()],
        rows: vec![row("office", 6.0), row("hall", 120.0)],
    };
    assert_eq!(
        text(Content::Printed(vec![Shown::Table(table)])),
        "room     span\noffice    6 m\nhall    120 m\n"
    );
}

#[test]
fn estimates_are_named_under_their_statement_and_many_are_summarised() {
    let estimate = |accuracy, cov| Provenance {
        probability: None,
        span: Span::default(),
        method: "Monte Carlo".to_owned(),
        evaluations: 4096,
        cov,
        accuracy,
    };
    let under = |estimates| text_with(Content::Printed(vec![Shown::Truth(true)]), estimates);
    let mut estimates = vec![estimate(Accuracy::Sampled, Some(0.012))];
    assert_eq!(
        under(estimates.clone()),
        "true\n  (Monte Carlo, 4096 evaluations, sampling error 1.2 %)\n"
    );
    estimates.extend(vec![estimate(Accuracy::AtMost, None); 4]);
    assert_eq!(
        under(estimates),
        "true\n  (5 estimates by Monte Carlo, largest sampling error 1.2 %, 4 bounds among them)\n"
    );
}

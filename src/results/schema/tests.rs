use super::*;

/// Written before `definitions`, `results` and `source` were added.
const EARLY: &str = include_str!("../../../tests/data/format_1/study.json");
const ALL_KINDS: &str = include_str!("../../../tests/data/format_1/all_kinds.json");

fn written(run: &JsonRun) -> String {
    serde_json::to_string_pretty(run).unwrap() + "\n"
}

fn standard_error(run: &JsonRun, name: &str) -> Option<f64> {
    Some(run.values[name].quantity.standard_error?.0)
}

#[test]
fn a_stored_result_is_written_back_byte_for_byte() {
    for stored in [EARLY, ALL_KINDS] {
        let stored = stored.replace("\r\n", "\n");
        assert_eq!(written(&JsonRun::read(&stored).unwrap()), stored);
    }
}

#[test]
fn a_standard_error_may_be_absent_null_or_a_number() {
    for error in ["", r#","standard_error":null"#, r#","standard_error":0.5"#] {
        let text = format!(r#"{{"kind":"quantity","value":"-inf","unit":"m"{error}}}"#);
        let value: JsonValue = serde_json::from_str(&text).unwrap();
        assert_eq!(serde_json::to_string(&value).unwrap(), text);
    }
}

#[test]
fn keys_and_kinds_of_a_later_version_are_passed_over() {
    let later = EARLY
        .replace(r#""line":"#, r#""added": [{}], "line":"#)
        .replace(r#""uncertain""#, r#""histogram""#);
    let (later, early) = (
        JsonRun::read(&later).unwrap(),
        JsonRun::read(EARLY).unwrap(),
    );
    assert_eq!(
        later.analyses["overload"].value,
        early.analyses["overload"].value
    );
    assert_eq!(later.analyses["spread"].value, JsonValue::Unknown);
}

#[test]
fn what_cannot_be_read_says_why() {
    let reason = |text: &str| JsonRun::read(text).unwrap_err();
    assert!(matches!(reason(&EARLY[..200]), UnreadableRun::NotJson(_)));
    assert!(matches!(reason(r#"{"name": 1}"#), UnreadableRun::NoFormat));
    assert!(matches!(
        reason(r#"{"format": 2}"#),
        UnreadableRun::LaterFormat
    ));
    let damaged = EARLY.replace("3.001118282460638", r#""three""#);
    assert!(matches!(reason(&damaged), UnreadableRun::Damaged(_)));
}

#[test]
fn an_old_copy_of_a_beta_recovers_the_error_of_its_interval() {
    let mut run = JsonRun::read(EARLY).unwrap();
    recover_standard_errors(&mut run);
    let comparison = run.checks[0].comparison.as_ref().unwrap();
    let [beta, limit] = [&comparison.left, &comparison.right].map(|side| match side {
        JsonValue::Quantity(quantity) => quantity.standard_error,
        other => panic!("{other:?}"),
    });
    // The stored interval runs from 2.999488 to 3.002747.
    assert!((beta.unwrap().0 - 0.003259 / 3.92).abs() < 1e-6);
    assert_eq!(limit, None);
}

#[test]
fn only_a_run_without_any_standard_error_is_migrated() {
    let mut run = JsonRun::read(ALL_KINDS).unwrap();
    recover_standard_errors(&mut run);
    assert!(standard_error(&run, "index").unwrap() > 0.0);
    assert_eq!(standard_error(&run, "exact"), Some(0.0));
    assert_eq!(standard_error(&run, "twice"), None);
    run.values["index"].quantity.standard_error = None;
    recover_standard_errors(&mut run);
    assert_eq!(standard_error(&run, "index"), None);
}

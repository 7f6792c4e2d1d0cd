//! The public API, as a program that embeds the language uses it.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::{fs, thread};

use firelang::{ProgressEvent, Session};
use serde_json::Value;

/// The margin is normal, with a mean of 5 kN and a standard deviation of 2.5 kN, so beta is 2.
const HOOK: &str = r#"
let mean_load = 5 kN
let strength ~ normal(mean: 10 kN, sd: 1.5 kN)
let load ~ normal(mean: mean_load, sd: 2 kN)
analysis hook: reliability { failure = load > strength }
check "low": hook.beta > 1.5
check "high": hook.beta > 2.5
"#;

const MIB: usize = 1 << 20;

fn with_files(files: &'static [(&str, &str)]) -> Session {
    Session::new().files(|path| {
        let found = files.iter().find(|(name, _)| path == Path::new(name));
        Ok(found.ok_or(ErrorKind::NotFound)?.1.into())
    })
}

/// Each value needs the next one, so the evaluator recurses through all of them.
fn chain(length: usize) -> String {
    let link = |index| format!("let x{index} = x{} + 1\n", index + 1);
    let links: String = (0..length).map(link).collect();
    format!("print x0\n{links}let x{length} = 0\n")
}

#[test]
fn a_run_gives_analyses_checks_text_and_json() {
    let results = Session::new().run_text("hook.fire", HOOK).unwrap();
    assert!(!results.has_errors(), "{}", results.diagnostics());
    let hook = results.analysis("hook").unwrap();
    assert!((hook.beta - 2.0).abs() < 0.03, "{hook:?}");
    assert!((hook.pf / 0.02275 - 1.0).abs() < 0.08, "{hook:?}");
    assert!(!hook.is_bound && results.analysis("other").is_none());
    let checks = results.checks().iter();
    let checks: Vec<_> = checks.map(|check| (&*check.label, check.passed)).collect();
    assert_eq!(checks, [("low", true), ("high", false)]);
    assert!(results.text().starts_with("hook: beta = "));
    let json: Value = serde_json::from_str(results.json()).unwrap();
    assert_eq!(json["analyses"]["hook"]["beta"], hook.beta);
    assert_eq!(results.html(), None);
}

#[test]
fn settings_reach_the_run() {
    let session = Session::new().seed(7).set("mean_load", "2.5 kN");
    let results = session.html_report(true).run_text("a.fire", HOOK).unwrap();
    assert!((results.analysis("hook").unwrap().beta - 3.0).abs() < 0.03);
    assert!(results.json().contains("\"seed\": 7"));
    assert!(results.html().unwrap().contains("mean_load=2.5 kN"));
}

#[test]
fn a_check_finds_errors_and_runs_no_analysis() {
    let session = Session::new();
    let sound = session.check_text("hook.fire", HOOK).unwrap();
    assert!(!sound.has_errors() && sound.analysis("hook").is_none());
    let faulty = session.check_text("sum.fire", "print 1 m + 1 s").unwrap();
    assert!(faulty.has_errors());
    assert!(faulty.diagnostics().starts_with("error[unit-mismatch]"));
    let missing = session.check_file("nowhere/missing.fire").unwrap();
    assert!(missing.has_errors() && missing.json().contains("unreadable-script"));
}

#[test]
fn an_unsaved_script_imports_from_its_folder_on_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("room.fire"), "let width = 6 m").unwrap();
    let script = "use \"room.fire\"\nprint room.width";
    let results = Session::new().run_text(folder.path().join("study.fire"), script);
    assert_eq!(results.unwrap().text(), "6 m\n");
}

#[test]
fn supplied_files_take_the_place_of_the_disk() {
    let session = with_files(&[
        ("fire.toml", ""),
        ("lib/room.fire", "let width = 6 m"),
        ("other/hall.fire", "let width = 20 m"),
        (
            "studies/sum.fire",
            "use \"lib/room.fire\"\nuse \"../other/hall.fire\"\nprint room.width + hall.width",
        ),
    ]);
    let results = session.run_file("studies/sum.fire").unwrap();
    assert_eq!(results.text(), "26 m\n", "{}", results.diagnostics());
    let on_disk = "examples/office_beam.fire";
    assert!(Path::new(on_disk).is_file());
    let results = session.check_text("a.fire", &format!("use \"{on_disk}\""));
    assert!(results.unwrap().diagnostics().contains("no such file"));
}

#[test]
fn a_listener_hears_of_progress_and_can_cancel() {
    let flag = Arc::new(AtomicBool::new(false));
    let session = Session::new().cancel_flag(flag.clone());
    let session = session.on_progress(move |event| {
        if let ProgressEvent::Advanced { done, .. } = event {
            assert!((0.0..=1.0).contains(&done));
            flag.store(true, SeqCst);
        }
    });
    let results = session.run_file("examples/office_beam.fire").unwrap();
    assert!(results.has_errors());
    assert!(results.diagnostics().contains("error[interrupted]"));
}

#[test]
fn the_calling_thread_alone_gives_the_same_digits_as_a_pool() {
    let in_pool = Session::new().threads(3).run_text("hook.fire", HOOK);
    let alone = || {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let threads = seen.clone();
        let session = Session::new()
            .on_calling_thread(7 * MIB)
            .on_progress(move |_| threads.lock().unwrap().push(thread::current().id()));
        // The second run finds the thread in a pool already.
        let [_, results] = [(); 2].map(|()| session.run_text("hook.fire", HOOK).unwrap());
        let mut seen = seen.lock().unwrap();
        seen.dedup();
        assert_eq!(*seen, [thread::current().id()]);
        results
    };
    let alone = thread::Builder::new().stack_size(8 * MIB).spawn(alone);
    let alone = alone.unwrap().join().unwrap();
    assert_eq!(alone.json(), in_pool.unwrap().json());
}

#[test]
fn a_deep_script_runs_by_default_and_is_refused_on_a_small_stack() {
    let script = chain(3000);
    let results = Session::new().run_text("chain.fire", &script).unwrap();
    assert_eq!(results.text(), "3000\n");
    for bytes in [0, MIB, 8 * MIB] {
        let session = Session::new().stack_size(bytes);
        let results = session.run_text("chain.fire", &script).unwrap();
        assert!(results.diagnostics().contains("error[limit-exceeded]"));
    }
}

#[test]
fn the_smallest_stack_holds_the_deepest_nesting() {
    let script = format!("print {}1{}", "abs(".repeat(250), ")".repeat(250));
    let results = Session::new().stack_size(0).run_text("deep.fire", &script);
    assert_eq!(results.unwrap().text(), "1\n");
    let refused = Session::new()
        .on_calling_thread(MIB)
        .run_text("deep.fire", &script);
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::InvalidInput);
}

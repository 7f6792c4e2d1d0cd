//! The tools for libraries: new, fmt, test, diff, doc, watch and completions.

mod support;

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use support::{Folder, PROJECT, command, fire};

const STUDY: &str = "use \"lib/load.fire\"
let other ~ normal(mean: 0 kN, sd: 0.1 kN)
analysis overload: reliability { failure = load.weight + other > 13 kN }
check \"safe\": overload.beta > 2.5
";

fn study(mean: u32) -> Folder {
    let folder = Folder::with_examples();
    folder.write("firm/fire.toml", "");
    folder.write("firm/studies/deep/study.fire", STUDY);
    set_load(&folder, mean);
    folder
}

fn set_load(folder: &Folder, mean: u32) {
    folder.write(
        "firm/lib/load.fire",
        format!("## The weight of one crate.\nlet weight ~ normal(mean: {mean} kN, sd: 1 kN)\n"),
    );
}

fn commit(folder: &Folder) {
    for arguments in [
        "init -q",
        "add firm",
        "-c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -qm first",
    ] {
        let mut git = Command::new("git");
        git.current_dir(folder.path()).args(arguments.split(' '));
        assert!(git.status().unwrap().success());
    }
}

#[test]
fn our_scripts_are_formatted_and_the_reference_is_current() {
    let run = fire(
        Path::new(PROJECT),
        &["fmt", "--check", "stdlib", "examples", "benches"],
        "",
    );
    assert_eq!(run.code, Some(0), "{run:?}");
    // Some language tests have syntax errors, and one has slips that formatting would mend.
    let tests = fire(
        Path::new(PROJECT),
        &["fmt", "--check", "tests/language", "tests/data"],
        "",
    );
    assert!(
        tests.stdout.lines().all(|line| line.contains("slips.fire")),
        "{tests:?}"
    );
    let stored = fs::read_to_string(Path::new(PROJECT).join("docs/reference.md")).unwrap();
    assert!(
        fire(Path::new(PROJECT), &["doc"], "").stdout == stored,
        "run `fire doc > docs/reference.md`"
    );
}

#[test]
fn formatting_checks_rewrites_and_leaves_broken_files_alone() {
    let folder = Folder::with_examples();
    folder.write("own/rough.fire", "let x=1m\r\n");
    let code = |arguments: &[&str]| fire(folder.path(), arguments, "").code;
    assert_eq!(code(&["fmt", "--check", "own"]), Some(1));
    folder.write("own/broken.fire", "let  y = (");
    assert_eq!(code(&["fmt", "own"]), Some(2));
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(
        [read("own/rough.fire"), read("own/broken.fire")],
        ["let x = 1 m\r\n", "let  y = ("]
    );
    assert_eq!(
        fire(folder.path(), &["fmt", "-"], "print 1+1").stdout,
        "print 1 + 1\n"
    );
}

#[test]
fn a_new_library_passes_and_is_never_overwritten() {
    let folder = Folder::with_examples();
    assert_eq!(fire(folder.path(), &["new", "mine"], "").code, Some(0));
    let run = fire(folder.path(), &["test", "mine"], "");
    assert!(
        run.code == Some(0) && run.stdout.contains("1 check, 1 passed"),
        "{run:?}"
    );
    assert_eq!(fire(folder.path(), &["new", "mine"], "").code, Some(2));
}

#[test]
fn testing_goes_on_past_failures_and_errors() {
    let folder = study(11);
    assert_eq!(fire(folder.path(), &["test", "firm"], "").code, Some(1));
    folder.write("firm/broken.fire", "check \"<a>\": 1 m > 1 s");
    let run = fire(folder.path(), &["test", "firm", "--junit", "out.xml"], "");
    assert!(
        run.code == Some(2)
            && run
                .stdout
                .contains("3 scripts, 1 with errors; 1 check, 0 passed, 1 failed"),
        "{run:?}"
    );
    let xml = fs::read_to_string(folder.path().join("out.xml")).unwrap();
    assert_eq!(
        [
            xml.matches("<failure ").count(),
            xml.matches("<error ").count()
        ],
        [1, 1]
    );
}

#[test]
fn testing_keeps_the_checks_that_an_error_does_not_touch() {
    let folder = study(10);
    folder.write("one.fire", "check 1 < 2\ncheck 1 m > 1 s\ncheck 2 < 1\n");
    let run = fire(folder.path(), &["test", "one.fire"], "");
    let tally = "1 with errors; 2 checks, 1 passed, 1 failed";
    assert!(run.code == Some(2) && run.stdout.contains(tally), "{run:?}");
}

#[test]
fn other_libraries_are_found_by_name_and_documented() {
    let folder = study(10);
    folder.write("job/fire.toml", "[libraries]\nshared = \"../firm\"\n");
    folder.write(
        "job/a/b.fire",
        "use \"shared/studies/deep/study.fire\"\ncheck study.overload.beta == 2.985 +- 0.03\n",
    );
    let run = fire(folder.path(), &["run", "job/a/b.fire", "--json"], "");
    assert_eq!(
        (run.code, &run.json()["checks"][0]["passed"]),
        (Some(0), &true.into()),
        "{run:?}"
    );
    folder.write("job/fire.toml", "[libaries]\n");
    assert!(
        fire(folder.path(), &["run", "job/a/b.fire"], "")
            .stderr
            .contains("libaries")
    );
    assert!(
        fire(folder.path(), &["doc", "firm"], "")
            .stdout
            .contains("The weight of one crate.")
    );
    assert!(
        fire(folder.path(), &["doc", "natural_fire"], "")
            .stdout
            .contains("Zehfuss")
    );
    assert!(
        fire(folder.path(), &["completions", "bash"], "")
            .stdout
            .contains("--report")
    );
}

#[test]
fn a_diff_names_inputs_movements_and_flips() {
    let (folder, script) = (study(10), "firm/studies/deep/study.fire");
    commit(&folder);
    folder.write(
        "old.json",
        fire(folder.path(), &["run", script, "--json"], "").stdout,
    );
    let same = fire(
        folder.path(),
        &["diff", "old.json", script, "--seed", "2"],
        "",
    );
    assert!(
        same.code == Some(0) && same.stdout.contains("within sampling noise"),
        "{same:?}"
    );
    set_load(&folder, 11);
    let saved = fire(folder.path(), &["diff", "old.json", script], "");
    for part in [
        "load.weight",
        "mean: 11 kN",
        "beta 1.99",
        "exceeds sampling noise",
        "passed  FAILED",
    ] {
        assert!(
            saved.code == Some(1) && saved.stdout.contains(part),
            "{part}: {saved:?}"
        );
    }
    assert_eq!(
        fire(folder.path(), &["diff", "--rev", "HEAD", script], "").stdout,
        saved.stdout
    );
    assert_eq!(
        fire(folder.path(), &["diff", "--rev", "nowhere", script], "").code,
        Some(2)
    );
}

#[test]
fn watching_runs_again_when_an_import_changes() {
    let folder = study(10);
    let mut child = command(
        folder.path(),
        &["run", "--watch", "firm/studies/deep/study.fire"],
    )
    .stdout(Stdio::piped())
    .stderr(Stdio::null())
    .spawn()
    .unwrap();
    let mut tallies = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap)
        .filter(|line| line.starts_with("1 "));
    let first = tallies.next();
    set_load(&folder, 11);
    let has_failed = tallies.take(3).any(|line| line == "1 of 1 check failed");
    child.kill().and(child.wait()).unwrap();
    assert_eq!(
        (first.as_deref(), has_failed),
        (Some("1 check passed"), true)
    );
}

#[test]
fn watching_waits_for_a_file_that_is_missing() {
    let folder = Folder::with_examples();
    folder.write("study.fire", "use \"late.fire\"\ncheck late.size == 2\n");
    let mut child = command(folder.path(), &["run", "--watch", "study.fire"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(messages.any(|line| line.unwrap().starts_with("Waiting")));
    folder.write("late.fire", "let size = 2\n");
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    child.kill().and(child.wait()).unwrap();
    assert_eq!(first.unwrap().unwrap(), "passed  late.size == 2");
}

#[test]
fn formatting_keeps_the_encoding_and_the_line_ends() {
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    let folder = Folder::with_examples();
    for (rough, formatted) in [
        (
            b"let a=1 # \xcf\xf0\xa0\n".to_vec(),
            b"let a = 1 # \xcf\xf0\xa0\n".to_vec(),
        ),
        (
            b"\xef\xbb\xbflet a=1\rlet b=2\r".to_vec(),
            b"\xef\xbb\xbflet a = 1\rlet b = 2\r".to_vec(),
        ),
        (utf16("\u{feff}let ä=1\r\n"), utf16("\u{feff}let ä = 1\r\n")),
    ] {
        folder.write("own.fire", rough);
        assert_eq!(fire(folder.path(), &["fmt", "own.fire"], "").code, Some(0));
        assert_eq!(fs::read(folder.path().join("own.fire")).unwrap(), formatted);
    }
}

#[test]
fn testing_runs_the_examples_of_doc_comments_and_shows_warnings() {
    let folder = Folder::with_examples();
    folder.write("own/fire.toml", "");
    folder.write("own/sizes.fire", "## Twice as much.\n## ```fire\n## check double(2) == 5\n## ```\nfn double(x) = 2 * x\nlet gaps = [1 -2]\nlet shared ~ normal(mean: 1, sd: 1)\n");
    let run = fire(folder.path(), &["test", "own"], "");
    for part in [
        "(1 check, 1 warning)",
        "sizes.fire:3",
        "warning: own/sizes.fire:6: this is read as one item",
    ] {
        assert!(
            run.code == Some(1) && run.stdout.contains(part),
            "{part}: {run:?}"
        );
    }
    for (name, part) in [
        ("double", "Twice as much."),
        ("sizes.double", "Twice as much."),
        ("door", "egress.door"),
    ] {
        let run = fire(&folder.path().join("own"), &["doc", name], "");
        assert!(run.stdout.contains(part), "{name}: {run:?}");
    }
}

#[test]
fn a_diff_shows_changes_that_no_named_value_has() {
    let old = "let widths = [4 m, 6 m] # as built
let x ~ normal(mean: 0, sd: 1)
let y ~ normal(mean: 0, sd: 1)
correlate x, y by 0.2
let found = reliability(failure: 1.0 * x + y > 3, method: form())
check \"safe\": found.beta > 1.5 and sum(widths) < 20 m
";
    let folder = Folder::with_examples();
    folder.write("old.fire", old);
    for (before, after, shown) in [
        ("6 m]", "7 m]", "7 m]"),
        ("by 0.2", "by 0.8", "correlate x, y  0.2  0.8"),
        ("1.0 * x", "1.35 * x", "1.35 * x"),
        // Beta is 3 / sqrt(2 + 2 * 0.2), and then 4 / sqrt(2 + 2 * 0.2).
        ("> 3", "> 4", "beta ≈ 1.94  beta ≈ 2.58"),
        ("> 1.5", "> 1.1", "found.beta > 1.1"),
        (
            "1.5 and sum(widths) < 20",
            "1.6 and sum(widths) < 90",
            "< 90 m",
        ),
        ("1.0 * x", "1.0*x", "No named input changed"),
        ("as built", "as drawn", "No named input changed"),
    ] {
        folder.write("new.fire", old.replace(before, after));
        let run = fire(folder.path(), &["diff", "old.fire", "new.fire"], "");
        assert!(
            run.code == Some(0) && run.stdout.contains(shown),
            "{shown}: {run:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_revision_is_read_through_its_own_links_and_under_an_old_name() {
    let folder = Folder::with_examples();
    let link = |target: &str| {
        std::os::unix::fs::symlink(target, folder.path().join("firm/current")).unwrap()
    };
    folder.write("firm/first/sizes.fire", "let width = 6 m\n");
    folder.write("firm/second/sizes.fire", "let width = 7 m\n");
    folder.write(
        "firm/old.fire",
        "use \"current/sizes.fire\"\nprint sizes.width\n",
    );
    link("first");
    commit(&folder);
    fs::remove_file(folder.path().join("firm/current")).unwrap();
    link("second");
    fs::rename(
        folder.path().join("firm/old.fire"),
        folder.path().join("firm/new.fire"),
    )
    .unwrap();
    let run = fire(
        folder.path(),
        &["diff", "--rev", "HEAD", "firm/old.fire", "firm/new.fire"],
        "",
    );
    assert!(run.stdout.contains("sizes.width  6 m  7 m"), "{run:?}");
}

#[test]
fn a_stored_result_of_format_1_compares_with_its_script() {
    let folder = Path::new(PROJECT).join("tests/data/format_1");
    let run = fire(&folder, &["diff", "study.json", "study.fire"], "");
    for part in ["overload", "beta 3.00", "mean 20 kN", "No check flipped"] {
        assert!(
            run.code == Some(0) && run.stdout.contains(part),
            "{part}: {run:?}"
        );
    }
    assert!(!run.stdout.contains("(absent)"), "{run:?}");
}

#[test]
fn a_result_stored_without_standard_errors_shows_no_change_and_is_still_judged() {
    let folder = Path::new(PROJECT).join("tests/data/format_1");
    let diff = |seed| {
        let arguments = ["diff", "all_kinds.json", "all_kinds.fire", "--seed", seed];
        fire(&folder, &arguments, "")
    };
    let same = diff("1");
    assert!(same.stdout.contains("limits"), "{same:?}");
    for part in ["  changed", "noise", "(absent)", "[0]"] {
        assert!(!same.stdout.contains(part), "{part}: {same:?}");
    }
    let other = diff("2");
    for name in ["index", "[0].beta", "[0].pf"] {
        let is_judged = |line: &str| {
            line.trim_start().starts_with(name) && line.ends_with("within sampling noise")
        };
        assert!(other.stdout.lines().any(is_judged), "{name}: {other:?}");
    }
}

#[test]
fn a_number_that_rests_on_an_estimate_has_its_standard_error() {
    let folder = Folder::with_examples();
    let script = "let x ~ normal(mean: 0, sd: 1)
event alarm_fails ~ chance(10 %)
let found = reliability(failure: x > 1, method: monte_carlo(samples: 10_000))
let limit = 2 kN
let loss = found.pf * 2 kN
let beta = found.beta
let exact = probability(alarm_fails)
let approximate = reliability(failure: x > 1, method: form()).beta
let risk = found.pf * solve(each => reliability(x > each).beta, equals: 2, between: [1, 3])
check loss < limit
";
    folder.write("old.fire", script);
    let json = fire(folder.path(), &["run", "old.fire", "--json"], "").json();
    let error = |name: &str| json["values"][name].get("standard_error");
    // A count of failures has the error sqrt(p (1 - p) / n), and the density at beta = 1 is 0.242.
    let of_pf = (0.1587_f64 * 0.8413 / 10_000.0).sqrt();
    for (name, expected) in [("loss", 2.0 * of_pf), ("beta", of_pf / 0.242)] {
        let found = error(name).unwrap().as_f64().unwrap();
        assert!((found / expected - 1.0).abs() < 0.05, "{name}: {found}");
    }
    assert_eq!(error("limit"), None);
    assert!(json["values"]["risk"].is_object() && error("risk").is_none());
    assert_eq!(error("exact").unwrap(), 0.0);
    assert!(error("approximate").unwrap().is_null());
    let left = &json["checks"][0]["comparison"]["left"];
    assert_eq!(left.get("standard_error"), error("loss"));

    for (limit, verdict) in [
        ("x > 1.005", "within sampling noise"),
        ("x > 1.2", "exceeds sampling noise"),
    ] {
        folder.write("new.fire", script.replace("x > 1", limit));
        let run = fire(folder.path(), &["diff", "old.fire", "new.fire"], "");
        let is_judged = |line: &str| line.starts_with("  loss") && line.ends_with(verdict);
        assert!(run.stdout.lines().any(is_judged), "{verdict}: {run:?}");
    }
}

#[test]
fn a_diff_of_a_folder_judges_every_estimate_and_sees_through_a_rename() {
    let folder = study(10);
    let script = |module: &str| {
        format!(
            "use \"lib/load.fire\" as {module}\nprint sweep(limit => reliability({module}.weight > limit), over: [12 kN])\ncheck probability({module}.weight > 13 kN) < 0.5\n"
        )
    };
    folder.write("firm/more/table.fire", script("load"));
    commit(&folder);
    set_load(&folder, 11);
    folder.write("firm/more/table.fire", script("crate"));
    folder.write("firm/more/added.fire", "print 1\n");
    let run = fire(folder.path(), &["diff", "--rev", "HEAD", "firm/more"], "");
    for part in ["It is new since HEAD", "(renamed)", "crate.weight"] {
        assert!(
            run.code == Some(0) && run.stdout.contains(part),
            "{part}: {run:?}"
        );
    }
    folder.write("firm/more/table.fire", script("load"));
    let run = fire(
        folder.path(),
        &["diff", "--rev", "HEAD", "firm/more/table.fire"],
        "",
    );
    let judged = run
        .stdout
        .lines()
        .filter(|line| line.ends_with("exceeds sampling noise"));
    assert_eq!(
        judged.count(),
        3,
        "the sweep's beta and pf, and the check: {run:?}"
    );
}

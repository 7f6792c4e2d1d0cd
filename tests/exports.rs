//! Plots, reports and data files, through the binary.

mod support;

use std::fs;

use support::{Folder, fire};

const HOSTILE: &str = r#"## <script>alert(1)</script>

let load ~ normal(mean: 10 kN, sd: 1 kN)
analysis overload: reliability { failure = load > 12 kN }
check "<img src=x>": overload.beta > 3
print [{ name = "=1+1", size = 2 m }, { name = "<b>", size = 300 cm }]
plot curve(t => 20 °C + t * 10 K/min, ends: 10 min), load
"#;

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn the_office_report_has_its_parts_in_order_and_stands_alone() {
    let folder = Folder::with_examples();
    let run = |more: &[&str]| {
        fire(
            folder.path(),
            &[&["run", "examples/office_beam.fire"], more].concat(),
            "",
        )
    };
    assert_eq!(run(&["--report", "out.html"]).stdout, run(&[]).stdout);
    let page = read(&folder, "out.html");
    let parts = [
        ">Verdict<",
        ">Inputs<",
        "gumbel(mean: 780",
        ">Models<",
        "Temperatures: beam in burnout",
        ">Results<",
        "Event tree response",
        "SHA-256",
        "check &quot;beam alone",
    ];
    let places = parts.map(|part| page.find(part).unwrap_or_else(|| panic!("no {part}")));
    assert!(places.is_sorted(), "{places:?}");
    assert!(page.len() < 1_000_000 && !page.contains("src=") && !page.contains("href="));
}

#[test]
fn text_stays_text_in_every_file() {
    let folder = Folder::with_examples();
    folder.write("study.fire", HOSTILE);
    let run = fire(
        folder.path(),
        &[
            "run",
            "study.fire",
            "--report",
            "out.html",
            "--csv",
            "out",
            "--svg",
            "out",
        ],
        "",
    );
    assert_eq!(run.code, Some(1), "{run:?}");
    assert!(run.stdout.contains("time [min]") && run.stdout.contains("value [kN]"));
    let page = read(&folder, "out.html");
    assert!(page.contains("Failed: 1 of 1") && page.contains("&lt;script&gt;"));
    assert!(
        !["<script", "<img", "<b>"]
            .iter()
            .any(|tag| page.contains(tag))
    );
    assert_eq!(
        read(&folder, "out/table.csv"),
        "\u{feff}\"name\",\"size [m]\"\n\"'=1+1\",2\n\"<b>\",3\n"
    );
    assert!(read(&folder, "out/distribution_load.svg").starts_with("<svg xmlns"));
    let again = "check read_curve(\"out/curve_t_20_c_t_10_k_min_ends_10_min.csv\")(5 min) == 70 °C +- 1e-9 K
let rows = read_table(\"out/load_sample.csv\")
check sum([row.value * row.probability for row in rows]) == 10 kN +- 0.01 kN";
    let run = fire(folder.path(), &["run", "-", "--json"], again);
    assert_eq!(
        (run.code, run.json()["checks"].as_array().unwrap().len()),
        (Some(0), 2),
        "{run:?}"
    );
}

#[test]
fn inputs_and_earlier_reports_are_never_lost() {
    let folder = Folder::with_examples();
    let data = "time [s],gas [°C]\n0,20\n60,500\n";
    folder.write("gas.csv", data);
    folder.write(
        "study.fire",
        "let gas = read_curve(\"gas.csv\")\nplot gas\n",
    );
    folder.write("broken.fire", "print 1 m + 1 s\n");
    folder.write("out.html", "earlier");
    for arguments in [
        ["study.fire", "--csv", "."],
        ["study.fire", "--report", "./study.fire"],
        ["broken.fire", "--report", "out.html"],
        ["study.fire", "--report", "missing/out.html"],
    ] {
        assert_eq!(
            fire(folder.path(), &[&["run"], &arguments[..]].concat(), "").code,
            Some(2),
            "{arguments:?}"
        );
    }
    assert_eq!(
        [read(&folder, "gas.csv"), read(&folder, "out.html")],
        [data, "earlier"]
    );
}

#[test]
fn a_broken_data_file_is_shown_at_its_cell() {
    let folder = Folder::with_examples();
    folder.write("data/gas.csv", "0,20\n10,500\n5,600\n");
    for (arguments, message) in [
        ("", "row 1, cell A1: this column has no unit"),
        (
            ", time_unit: \"min\", unit: \"°C\"",
            "row 3, cell A3: the time runs backwards",
        ),
    ] {
        folder.write(
            "data/study.fire",
            format!("print read_curve(\"gas.csv\"{arguments})"),
        );
        let run = fire(folder.path(), &["run", "data/study.fire"], "");
        assert!(
            run.code == Some(2)
                && run.stderr.contains(message)
                && run.stderr.contains("data/gas.csv:"),
            "{run:?}"
        );
    }
}

#[test]
fn a_target_that_is_not_met_opens_the_report() {
    let folder = Folder::with_examples();
    let script = "use std.safety_de\nlet x ~ normal(mean: 0, sd: 1)\nanalysis hall: safety_de.verdict { failure = x > 1, fire_probability = 1e-3, consequence_class = \"CC2\" }\ncheck 1 < 2\n";
    folder.write("study.fire", script);
    fire(
        folder.path(),
        &["run", "study.fire", "--report", "out.html"],
        "",
    );
    let page = read(&folder, "out.html");
    let places =
        ["failed\">The target of hall is not met.", "Passed: 1 of 1"].map(|part| page.find(part));
    assert!(places[0].is_some() && places.is_sorted(), "{places:?}");
}

const SCHEDULE: &str = r#"let rows = [
  { name = "=1+1", size = 2.5 m, note = "a; \"b\" <&>" },
  { name = "@A1", size = 123.4 cm, note = "_x0041_" },
]
print rows
print "a/b: [c]* and a name that is far too long for a sheet", rows
print "A/B: [C]* and a name that is far too long for a sheet", rows
print "Odd:", [{ value = inf, size = 1 }, { value = -inf, size = 2 }]
"#;

/// Runs `study.fire` with the flags, and then a script that checks what was written.
#[track_caller]
fn assert_reads_back(study: &str, flags: &[&str], checks: &str) {
    let folder = Folder::with_examples();
    folder.write("study.fire", study);
    folder.write("back.fire", checks);
    for arguments in [
        &[&["run", "study.fire"], flags].concat()[..],
        &["run", "back.fire"],
    ] {
        let run = fire(folder.path(), arguments, "");
        assert_eq!(run.code, Some(0), "{run:?}");
    }
}

#[test]
fn a_workbook_reads_back_with_its_units_and_texts() {
    let checks = r#"
fn sheet(name) = read_table("out.xlsx", sheet: name)
check [row.size for row in sheet("table")] == [2.5 m, 1.234 m]
check [row.name for row in sheet("table")] == ["=1+1", "@A1"]
check [row.note for row in sheet("table")] == ["a; \"b\" <&>", "_x0041_"]
check length(sheet("a b c and a name that is far to")) == 2
check length(sheet("A B C and a name that is far 2")) == 2
check [row.value for row in read_table("out.xlsx", { value = "text" }, "Odd table")] == ["inf", "-inf"]
"#;
    assert_reads_back(SCHEDULE, &["--xlsx", "out.xlsx"], checks);
}

#[test]
fn csv_with_decimal_commas_reads_back() {
    let checks = r#"let rows = read_table("out/table.csv", decimal: ",")
check [row.size for row in rows] == [2.5 m, 1.234 m]
check rows[0].note == "a; \"b\" <&>"
check read_table("out/table.csv")[1].size == 1.234 m
"#;
    assert_reads_back(SCHEDULE, &["--csv", "out", "--decimal-comma"], checks);
}

#[test]
fn a_workbook_ranks_every_member_of_a_system() {
    let study = "fn fails_in(strength) = {
  let load ~ normal(mean: 0, sd: 1)
  let resistance ~ normal(mean: strength, sd: 1)
  load > resistance
}
analysis whole: reliability { failure = any([fails_in(5 + step / 20) for step in range(1, 30)]) }
";
    let checks = r#"let members = read_table("out.xlsx", sheet: "whole members")
check length(members) == 30
check sum([row.share_of_failures for row in members]) == 1 +- 1e-6
"#;
    assert_reads_back(study, &["--xlsx", "out.xlsx"], checks);
}

#[test]
fn the_plot_of_a_fit_holds_the_data_and_names_the_parameters() {
    let checks = r#"let rows = read_table("out.xlsx", sheet: "data")
check [row.value for row in rows] == [1 m, 3 m]
check [row.data for row in rows] == [0.25, 0.75]
"#;
    let study = "plot fit(normal, [3 m, 1 m])";
    assert_reads_back(study, &["--xlsx", "out.xlsx"], checks);
    let shown = fire(Folder::with_examples().path(), &["run", "-"], study).stdout;
    assert!(
        shown.contains("normal(mean: 2 m, sd: 1 m) fitted to 2 values"),
        "{shown}"
    );
}

//! Times `fire` and SCRAM on the Open-PSA fault trees in a folder, and compares their results.
//!
//!     cargo bench --bench fault_trees -- FOLDER
//!
//! Times are processor seconds of the whole command, which `bash` measures. The scripts and SCRAM's
//! results are kept in `FOLDER/results`; delete those to run SCRAM again.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const SCRAM_SECONDS: u32 = 30;
const FIRE_SECONDS: u32 = 120;
/// SCRAM prints six digits.
const AGREEMENT: f64 = 1e-5;

fn between<'a>(text: &'a str, before: &str, after: char) -> Option<&'a str> {
    text.split_once(before)?.1.split(after).next()
}

fn attribute<'a>(tag: &'a str, name: &str) -> &'a str {
    between(tag, &format!(" {name}=\""), '"').unwrap_or_else(|| panic!("<{tag}> has no `{name}`"))
}

/// The declarations of a tree, of which the last is `top`. It reads the part of Open-PSA that the
/// Aralia trees use.
fn declarations(xml: &str) -> String {
    let (mut script, mut defined) = (String::new(), "");
    let mut gates = BTreeMap::<&str, (String, Vec<&str>)>::new();
    let (mut operands, mut used) = (vec![Vec::<String>::new()], Vec::new());
    let mut needed = Vec::new();
    for tag in xml
        .split('<')
        .filter_map(|tag| Some(tag.split_once('>')?.0))
    {
        let operand = match tag.split_whitespace().next().unwrap_or_default() {
            "define-gate" | "define-basic-event" => {
                defined = attribute(tag, "name");
                continue;
            }
            "float" => {
                writeln!(
                    script,
                    "event {defined} ~ chance({})",
                    attribute(tag, "value")
                )
                .unwrap();
                continue;
            }
            "/define-gate" => {
                gates.insert(defined, (operands[0].remove(0), std::mem::take(&mut used)));
                continue;
            }
            opening @ ("and" | "or" | "not" | "xor" | "atleast") => {
                needed.extend((opening == "atleast").then(|| attribute(tag, "min")));
                operands.push(Vec::new());
                continue;
            }
            kind @ ("gate" | "basic-event") => {
                used.extend((kind == "gate").then(|| attribute(tag, "name")));
                attribute(tag, "name").to_owned()
            }
            closing @ ("/and" | "/or" | "/not" | "/xor" | "/atleast") => {
                match (closing, &operands.pop().unwrap()[..]) {
                    ("/not", [only]) => format!("(not {only})"),
                    ("/xor", [a, b]) => format!("(({a} and not {b}) or ({b} and not {a}))"),
                    ("/atleast", all) => {
                        format!("at_least({}, [{}])", needed.pop().unwrap(), all.join(", "))
                    }
                    ("/and", all) => format!("all([{}])", all.join(", ")),
                    ("/or", all) => format!("any([{}])", all.join(", ")),
                    _ => panic!("{defined} has a wrong number of inputs"),
                }
            }
            _ => continue,
        };
        operands.last_mut().unwrap().push(operand);
    }
    let inner: BTreeSet<&str> = gates.values().flat_map(|gate| gate.1.clone()).collect();
    let top = *gates
        .keys()
        .find(|gate| !inner.contains(*gate))
        .expect("a top gate");
    declare(top, &mut gates, &mut script);
    script + &format!("event top = {top}\n")
}

fn declare(name: &str, gates: &mut BTreeMap<&str, (String, Vec<&str>)>, script: &mut String) {
    if let Some((formula, inputs)) = gates.remove(name) {
        inputs
            .iter()
            .for_each(|input| declare(input, gates, script));
        writeln!(script, "event {name} = {formula}").unwrap();
    }
}

/// What a command prints, and after that its processor time.
fn timed(limit: u32, program: &str, arguments: &[&str], file: &Path) -> String {
    let shell = format!("ulimit -t {limit}; TIMEFORMAT='seconds=%U+%S;'; time \"$@\"");
    let mut command = Command::new("bash");
    command
        .args(["-c", &shell, "bash", program])
        .args(arguments)
        .arg(file);
    let output = command.output().expect("bash is installed");
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
}

fn seconds(output: &str) -> f64 {
    let parts = between(output, "seconds=", ';').unwrap().split('+');
    parts
        .map(|part| part.replace(',', ".").parse::<f64>().unwrap())
        .sum()
}

fn main() {
    let Some(folder) = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'))
    else {
        return println!("Name a folder of Open-PSA fault trees to compare with SCRAM.");
    };
    let results = Path::new(&folder).join("results");
    let entries = fs::read_dir(&folder).expect("the folder exists");
    let mut trees: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    trees.retain(|path| path.extension().is_some_and(|extension| extension == "xml"));
    trees.sort();
    fs::create_dir_all(&results).unwrap();
    println!(
        "| Tree | pf | Method | SCRAM's pf | `reliability` | `probability` | SCRAM |\n|---|---|---|---|---|---|---|"
    );
    let (mut totals, mut exact, mut agreeing) = ([[0.0; 3]; 2], 0, 0);
    for tree in &trees {
        let name = tree.file_stem().unwrap().to_string_lossy();
        let declarations = declarations(&fs::read_to_string(tree).unwrap());
        let fire = |kind: &str, question: &str| {
            let script = results.join(format!("{name}_{kind}.fire"));
            fs::write(&script, format!("{declarations}{question}\n")).unwrap();
            timed(
                FIRE_SECONDS,
                env!("CARGO_BIN_EXE_fire"),
                &["run", "--json"],
                &script,
            )
        };
        let full = fire("reliability", "analysis a: reliability { failure = top }");
        let brief = fire("probability", "print probability(top)");
        let kept = results.join(format!("{name}.scram"));
        let scram = fs::read_to_string(&kept).unwrap_or_else(|_| {
            let arguments = ["--bdd", "--probability", "true", "--limit-order", "1"];
            let output = timed(SCRAM_SECONDS, "scram", &arguments, tree);
            fs::write(&kept, &output).unwrap();
            output
        });
        let number =
            |text: Option<&str>| text.and_then(|text| text.parse().ok()).unwrap_or(f64::NAN);
        let pf = number(between(&full, "\"pf\": ", ','));
        let theirs = number(between(&scram, " probability=\"", '"'));
        let method = between(&full, "\"method\": \"", '"').unwrap_or("none");
        exact += usize::from(method == "exact");
        agreeing += usize::from((pf / theirs - 1.0).abs() < AGREEMENT);
        let times = [&full, &brief, &scram].map(|output| seconds(output));
        for total in &mut totals[..if theirs.is_nan() { 1 } else { 2 }] {
            (0..3).for_each(|tool| total[tool] += times[tool]);
        }
        let [full, brief, scram] = times;
        println!(
            "| {name} | {pf:.5e} | {method} | {theirs:.5e} | {full:.2} | {brief:.2} | {scram:.2} |"
        );
    }
    for (label, [full, brief, scram]) in ["All", "Those that SCRAM solves"].into_iter().zip(totals)
    {
        println!("| {label} | | | | {full:.1} | {brief:.1} | {scram:.1} |");
    }
    println!(
        "\nOf {} trees, {exact} are exact and {agreeing} agree with SCRAM.",
        trees.len()
    );
}

//! A copy of a standard fire or member in a user's library works as the original does.

#[allow(dead_code)]
mod support;

use std::fs;
use std::path::Path;

use serde_json::Value;
use support::{Folder, PROJECT, fire};

const FIRE_FILE: &str = "stdlib/prelude/fires/parametric_fire.fire";
const MEMBER_FILE: &str = "stdlib/prelude/members/steel_members.fire";

/// `fires.` and `members.` are dropped to call the originals.
const STUDY: &str = r#"
use "fires.fire"
use "members.fire"
let room = compartment(6 m, 6 m, 3 m, [opening(5 m, 1.7 m)], 1500 J/(m^2*s^0.5*K))
let fire_load ~ gumbel(mean: 450 MJ/m^2, cov: 30 %)
let force ~ normal(mean: 250 kN, cov: 15 %)
let boards = insulation(12 mm, 0.2 W/(m*K))
event is_boarded ~ chance(90 %)
event sprinklers_work ~ chance(95 %)

scenario burnout: fires.parametric_fire { compartment = room, fire_load = fire_load }
member tie: members.steel_tie {
  axial_load = force, yield_strength = 235 MPa, area = 30 cm^2, section_factor = 150 m^-1, protection = boards
}
let design_fire = burnout with { fire_load = 600 MJ/m^2 }
let design_tie = tie with { axial_load = 300 kN, protection.thickness = 8 mm }
let doubtful_tie = tie with { protection = if is_boarded then boards else none }
event_tree course {
  branch sprinklers_work {
    yes => controlled: suppressed(burnout, at: 10 min)
    no => uncontrolled: burnout
  }
}

print design_fire, design_tie, burnout, tie
print fails(design_tie, design_fire), failure_time(design_tie, design_fire)
print resistance(design_tie, design_fire, at: 30 min), resistance(design_tie, design_fire, at: 5 h)
print equivalent_time(design_tie, design_fire), critical_temperature(design_tie)
print steel_temperature(design_tie, design_fire), design_fire._convection, design_tie._load
print burnout.peak_temperature
analysis single: reliability { failure = fails(tie, burnout), target_cov = 10 % }
analysis tree: reliability { failure = fails(doubtful_tie, course), target_cov = 10 % }
plot design_fire, course

let hall = room with { height = 5 m }
let thick = design_tie with { protection = none, section_factor = 8 m^-1 }
let smouldering = fires.parametric_fire(hall, 100 MJ/m^2)
print fails(thick, smouldering)
"#;

fn source(path: &str) -> String {
    fs::read_to_string(Path::new(PROJECT).join(path)).unwrap()
}

/// The imports of a file, one of its functions, and the private helpers that this function needs.
fn with_helpers(source: &str, function: &str) -> String {
    let mut declarations: Vec<String> = Vec::new();
    for line in source.lines().filter(|line| !line.starts_with('#')) {
        if ["fn ", "let ", "use "]
            .iter()
            .any(|start| line.starts_with(start))
        {
            declarations.push(String::new());
        }
        if let Some(open) = declarations.last_mut() {
            *open += &format!("{line}\n");
        }
    }
    let mut copy = String::new();
    while let Some(index) = declarations.iter().position(|declaration| {
        let name = declaration.split([' ', '(']).nth(1).unwrap();
        let is_helper = name.starts_with('_') && copy.contains(&format!("{name}("));
        declaration.starts_with("use ") || name == function || is_helper
    }) {
        copy += &declarations.remove(index);
    }
    copy
}

/// The JSON of a study, and the drawings of its report.
fn outcome(study: &str, libraries: &[String; 2]) -> (Value, Vec<String>) {
    let folder = Folder::with_examples();
    folder.write("study.fire", study);
    folder.write("fires.fire", &libraries[0]);
    folder.write("members.fire", &libraries[1]);
    let arguments = ["run", "study.fire", "--json", "--report", "report.html"];
    let run = fire(folder.path(), &arguments, "");
    assert_eq!(run.code, Some(0), "{run:?}");
    let report = fs::read_to_string(folder.path().join("report.html")).unwrap();
    let drawings = report.split("<svg").skip(1);
    let drawings = drawings.map(|rest| rest.split("</svg>").next().unwrap().to_owned());
    (run.json(), drawings.collect())
}

/// Each message with its place.
fn warnings(result: &Value) -> Vec<[&Value; 4]> {
    let all = result["diagnostics"].as_array().unwrap().iter();
    all.map(|each| ["message", "file", "line", "column"].map(|key| &each[key]))
        .collect()
}

fn assert_works_as_the_original(libraries: [String; 2]) {
    // Spaces keep every column where it is.
    let standard = STUDY
        .replace("fires.parametric", "      parametric")
        .replace("members.steel", "        steel");
    let (original, original_drawings) = outcome(&standard, &libraries);
    let (copy, copy_drawings) = outcome(STUDY, &libraries);
    for part in ["analyses", "printed", "plots"] {
        assert!(!original[part].is_null(), "{part}");
        assert_eq!(copy[part], original[part], "{part}");
    }
    assert_eq!(warnings(&original).len(), 3);
    assert_eq!(warnings(&copy), warnings(&original));
    assert!(!original_drawings.is_empty());
    assert_eq!(copy_drawings, original_drawings);
}

#[test]
fn copies_of_whole_files_work_as_the_originals() {
    assert_works_as_the_original([source(FIRE_FILE), source(MEMBER_FILE)]);
}

#[test]
fn copies_of_single_functions_work_as_the_originals() {
    let member = with_helpers(&source(MEMBER_FILE), "steel_tie");
    assert!(!member.contains("steel_beam"));
    assert_works_as_the_original([with_helpers(&source(FIRE_FILE), "parametric_fire"), member]);
}

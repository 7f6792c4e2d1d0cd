//! Labels and the rows of tables, as results and messages name them.

#[allow(dead_code)]
mod support;

use support::{Folder, Run, fire};

const BEAMS: &str = "Mark,Section,Span [m]\nB.1 (east),IPE 300,5\nB2,IPE 310,6\nB3,HE 240 B,7\n";

fn run(script: &str) -> (Run, Folder) {
    let folder = Folder::with_examples();
    folder.write("beams.csv", BEAMS);
    folder.write("script.fire", script);
    (fire(folder.path(), &["run", "script.fire"], ""), folder)
}

#[track_caller]
fn assert_shows(output: &str, parts: &[&str]) {
    for part in parts {
        assert!(output.contains(part), "no {part:?} in\n{output}");
    }
}

#[test]
fn an_error_names_the_file_the_row_and_the_label() {
    let (run, _folder) = run("use std.steel
print [labelled(steel.section(row.section).area, row.mark) for row in read_table(\"beams.csv\")]");
    assert_eq!(run.code, Some(2));
    assert_shows(
        &run.stderr,
        &["in `B2`, row 3 of `beams.csv`", "did you mean \"IPE300\"?"],
    );
}

#[test]
fn a_warning_names_each_row_that_a_labelled_record_came_from() {
    let (run, _folder) = run(
        "let beams = [labelled({ span = row.span }, row.mark) for row in read_table(\"beams.csv\")]
fn sag(span) = {
  expect span < 5.5 m else \"too long\"
  span / 300
}
print [sag(beam.span) for beam in beams]",
    );
    assert_shows(
        &run.stderr,
        &[
            "in `B2`, row 3 of `beams.csv`",
            "and in `B3`, row 4 of `beams.csv`",
        ],
    );
    assert!(!run.stderr.contains("east"), "{run:?}");
}

#[test]
fn variables_and_events_are_called_after_their_labels() {
    let (run, _folder) = run("fn beam(row) = {
  let moment ~ gumbel(mean: row.span * 12 kN, cov: 0.2)
  steel_beam(moment, 235 MPa, plastic_modulus: 1000 cm^3, section_factor: 100 m^-1)
}
let beams = [labelled(beam(row), row.mark) for row in read_table(\"beams.csv\")]
print reliability(any([fails(each, standard_fire(), within: 15 min) for each in beams]))");
    assert_shows(&run.stdout, &["B3.moment", "[B3]"]);
    assert!(!run.stdout.contains("[2]"), "{run:?}");
}

#[test]
fn a_system_ranks_its_rooms_and_members_by_their_labels() {
    let (run, _folder) = run("fn room(size) = { fire = { load ~ gumbel(mean: size, cov: 0.2) } }
fn beam(room) = { room = room, parts = { strength ~ lognormal(mean: 30, cov: 0.1) } }
let rooms = [labelled(room(10 + n), text(\"R.\", n, \" (west)\")) for n in range(1, 4)]
let beams = [labelled(beam(rooms[n]), text(\"B \", n, \".\", k)) for n in range(0, 3) for k in range(1, 8)]
print reliability(any([each.room.fire.load > each.parts.strength for each in beams]))");
    assert_shows(&run.stdout, &["R.4 (west) ", "B 3.1", " *.parts.strength"]);
    assert!(!run.stdout.contains("beams["), "{run:?}");
}

//! Prints the figures of `docs/performance.md`. Each is a ratio of times taken in the same run.
//!
//! The comparison with numpy and OpenTURNS needs both installed for `python3`.

#[path = "speed/editor.rs"]
mod editor;
#[path = "speed/scalar_beam.rs"]
mod scalar_beam;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use tempfile::TempDir;

const OFFICE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/office_beam.fire");
const ROUNDS: usize = 3;
const FIRE_SAMPLES: u64 = 2_000_000;
const FORMULA_SAMPLES: u64 = 20_000_000;

const RP8: &str = "fn drawn(mean, sd) = { x ~ lognormal(mean: mean, sd: sd) }.x
event failure = drawn(120, 12) + 2 * drawn(120, 12) + 2 * drawn(120, 12) + drawn(120, 12) <
  5 * drawn(50, 10) + 5 * drawn(40, 8)";
const RP14: &str = "let x1 ~ uniform(lower: 70, upper: 80)
let x2 ~ normal(mean: 39, sd: 0.1)
let x3 ~ gumbel(mean: 1500, sd: 350)
let x4 ~ normal(mean: 400, sd: 0.1)
let x5 ~ normal(mean: 250000, sd: 35000)
event failure = x1 < 32 / (pi * x2^3) * sqrt(x3^2 * x4^2 / 16 + x5^2)";

struct Bench(TempDir);

impl Bench {
    fn write(&self, name: &str, text: &str) -> String {
        let path = self.0.path().join(name);
        std::fs::write(&path, text).unwrap();
        path.to_string_lossy().into_owned()
    }

    /// A script that samples its event `failure`.
    fn sampling(&self, declarations: &str, samples: u64) -> String {
        let analysis = format!(
            "analysis result: reliability {{ failure = failure, method = monte_carlo(samples: {samples}) }}"
        );
        self.write("sampling.fire", &format!("{declarations}\n{analysis}\n"))
    }

    fn office(&self, failure: &str, samples: u64) -> String {
        self.sampling(
            &format!("use \"office.fire\"\nevent failure = {failure}"),
            samples,
        )
    }
}

fn fire(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fire"));
    command.args(arguments).stderr(Stdio::null());
    command
}

fn output(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}");
    output.stdout
}

/// The shortest of several runs, which is the least disturbed.
fn seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        std::hint::black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..ROUNDS).map(time).fold(f64::INFINITY, f64::min)
}

fn one_thread(script: &str, instructions: &str) -> f64 {
    seconds(|| {
        output(fire(&["run", script, "--threads", "1"]).env("FIRE_INSTRUCTIONS", instructions))
    })
}

fn fires(bench: &Bench) {
    const SCALAR_SAMPLES: u32 = 40_000;
    let mut failures = 0;
    let scalar =
        f64::from(SCALAR_SAMPLES) / seconds(|| failures = scalar_beam::failures(SCALAR_SAMPLES));
    println!(
        "Scalar office beam: {scalar:.0} samples a second, pf {:.1e}\n",
        f64::from(failures) / f64::from(SCALAR_SAMPLES)
    );
    println!(
        "| Monte Carlo, one thread | Instructions | Samples a second | Times the scalar office beam |\n|---|---|---|---|"
    );
    let natural = "fails(office.beam, office.burnout)";
    let cases = [
        ("Office beam", natural, "avx512"),
        ("Office beam", natural, "avx2"),
        ("Office beam", natural, "portable"),
        (
            "In the parametric fire",
            "fails(office.beam, parametric_fire(office.office, office.burnout.fire_load))",
            "",
        ),
        (
            "In a travelling fire",
            "fails(office.beam, travelling_fire(50 m, 16 m, 3 m, office.burnout.fire_load, 0.008 m/s, 25 m))",
            "",
        ),
        (
            "Bare, in the natural fire",
            "fails(office.beam with { protection = none }, office.burnout)",
            "",
        ),
    ];
    for (name, failure, instructions) in cases {
        let samples = if failure == natural {
            FIRE_SAMPLES
        } else {
            FIRE_SAMPLES / 4
        };
        let rate = samples as f64 / one_thread(&bench.office(failure, samples), instructions);
        let set = if instructions.is_empty() {
            "the best".into()
        } else {
            format!("up to {instructions}")
        };
        println!(
            "| {name} | {set} | {:.2} million | {:.1} |",
            rate / 1e6,
            rate / scalar
        );
    }
}

fn threads(bench: &Bench) {
    let script = bench.office("fails(office.beam, office.burnout)", 2 * FIRE_SAMPLES);
    let run = |threads: &str| output(&mut fire(&["run", &script, "--json", "--threads", threads]));
    assert_eq!(run("1"), run("2"), "the digits depend on the threads");
    let together = seconds(|| run("2"));
    let apart = seconds(|| std::thread::scope(|scope| (scope.spawn(|| run("1")), run("1")).1));
    println!(
        "\nTwo threads reach {:.0} % of two separate runs, with the same digits.",
        100.0 * apart / 2.0 / together
    );
}

fn formulas(bench: &Bench) {
    println!(
        "\n| Formula, one thread | Samples a second | Times numpy | Times OpenTURNS |\n|---|---|---|---|"
    );
    for (name, declarations) in [("RP8", RP8), ("RP14", RP14)] {
        let rate =
            FORMULA_SAMPLES as f64 / one_thread(&bench.sampling(declarations, FORMULA_SAMPLES), "");
        let ratio = |tool: &str| {
            let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/speed/rivals.py");
            let run = Command::new("python3")
                .arg(script)
                .args([tool, name])
                .stderr(Stdio::null())
                .output()
                .ok();
            let theirs = run.and_then(|run| {
                String::from_utf8_lossy(&run.stdout)
                    .trim()
                    .parse::<f64>()
                    .ok()
            });
            theirs.map_or("not installed".into(), |theirs| {
                format!("{:.1}", rate / theirs)
            })
        };
        println!(
            "| {name} | {:.0} million | {} | {} |",
            rate / 1e6,
            ratio("numpy"),
            ratio("openturns")
        );
    }
}

fn latency(bench: &Bench) {
    let time = |arguments: &[&str]| 1000.0 * seconds(|| output(&mut fire(arguments)));
    println!(
        "\nThe office example runs in {:.0} ms, and is checked in {:.1} ms.",
        time(&["run", OFFICE]),
        time(&["check", OFFICE])
    );
    let [short, long] = [1000, 10_000].map(|members| {
        let member = |index| format!("let beam{index} = office.beam with {{ moment ~ gumbel(mean: {index} kNm, cov: 0.2) }}\nevent failure{index} = fails(beam{index}, office.burnout)\n");
        let script = format!("use \"office.fire\"\n{}", (1..=members).map(member).collect::<String>());
        time(&["check", &bench.write("long.fire", &script)])
    });
    println!(
        "Checking 1000 members takes {short:.0} ms, and 10 000 take {:.1} times as long.",
        long / short
    );
}

fn typing(_: &Bench) {
    let office = std::fs::read_to_string(OFFICE).unwrap();
    let beam = &office[office.find("member beam").unwrap()..office.find("let trigger").unwrap()];
    let member = |index: usize| {
        let own = beam
            .replace("beam:", &format!("beam{index}:"))
            .replace("19 mm", &format!("10.{index}1 mm"));
        format!(
            "{own}analysis system{index}: reliability {{ failure = fails(beam{index}, response) }}\n"
        )
    };
    let heated = |index| {
        format!(
            "let beam{index} = steel_beam(9 kNm, 235 MPa, plastic_modulus: 99 cm^3, section_factor: 50.{index} m^-1)\nprint steel_temperature(beam{index}, standard_fire(), at: 30 min)\n"
        )
    };
    let scripts = [
        (
            "Beams behind an event tree",
            editor::script(&office, member),
        ),
        ("Beams with certain inputs", editor::script("", heated)),
        (
            "Arithmetic",
            editor::script("", |index| {
                format!("let moment{index} = {index} kN/m * (6 m)^2 / 8\n")
            }),
        ),
    ];
    println!("\n| 1000 lines of | Median wait for diagnostics | Longest |\n|---|---|---|");
    for (name, script) in scripts {
        let [median, longest] = editor::waits(fire(&["lsp"]), &script);
        println!("| {name} | {median:.0} ms | {longest:.0} ms |");
    }
}

fn buildings(bench: &Bench) {
    let rooms = include_str!("../tests/acceptance/building_rooms.csv");
    let beams = include_str!("../tests/acceptance/building_beams.csv");
    bench.write("building_rooms.csv", rooms);
    bench.write("building_beams.csv", beams);
    let script = include_str!("../tests/acceptance/building.fire");
    let (model, _) = script.split_once("analysis building").unwrap();
    let time = |question: &str, threads: &str| {
        let path = bench.write("building.fire", &format!("{model}{question}"));
        seconds(|| output(&mut fire(&["run", &path, "--threads", threads])))
    };
    let whole = time(
        "print probability(any([each.room.burns and fails(each.member, each.room.fire) for each in beams]))",
        "2",
    );
    let sizing = "fn beta(beam, board) = reliability(fails(beam.member with { protection.thickness = board }, beam.room.fire)).beta
print [find(range(15 mm, 60 mm, step: 5 mm), board => beta(each, board) >= 1.6) for each in beams]";
    let [alone, side_by_side] = ["1", "2"].map(|threads| time(sizing, threads));
    println!(
        "\nOn two threads, the building's pf takes {whole:.1} s, and sizing its beams {side_by_side:.1} s, which is {:.2} of the time on one.",
        side_by_side / alone
    );
}

fn concrete(bench: &Bench) {
    const SAMPLES: u64 = 2000;
    let each = |declarations: &str| {
        1000.0 * one_thread(&bench.sampling(declarations, SAMPLES), "") / SAMPLES as f64
    };
    let field = each(
        "let material = concrete_material(conductivity_factor ~ normal(mean: 1, sd: 0.05))
event failure = section_temperature(solid_section(300 mm, 300 mm, material), standard_fire(), at: 90 min) > 500 °C",
    );
    let column = each(
        "let strength ~ normal(mean: 23 MPa, sd: 3 MPa)
let column = concrete_column(300 mm, 300 mm, two_faces(3, 20 mm, 40 mm), strength, 487 MPa, 3.8 m, 710 kN, 30 mm)
event failure = fails(column, standard_fire(), within: 60 min)",
    );
    let analysis = |method: &str| {
        let text = format!(
            "{}analysis result: reliability {{ failure = failure, method = {method} }}",
            include_str!("speed/column.fire")
        );
        seconds(|| output(&mut fire(&["run", &bench.write("column.fire", &text)])))
    };
    println!(
        "\nA concrete field takes {field:.2} ms, and a column's resistance from a field {column:.2} ms."
    );
    println!(
        "With nine variables, FORM takes {:.1} s and the default method to 5 % takes {:.1} s.",
        analysis("form()"),
        analysis("automatic(5 %)")
    );
}

/// The peak of a run's resident memory in MB, where the system tells it.
fn peak_memory(script: &str) -> Option<f64> {
    let mut child = fire(&["run", script])
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let mut peak = None;
    while child.try_wait().unwrap().is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        peak = line
            .and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok())
            .or(peak);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    peak.map(|kilobytes| kilobytes / 1000.0)
}

fn memory(bench: &Bench) {
    for samples in [1_000_000, 100_000_000] {
        if let Some(peak) =
            peak_memory(&bench.office("fails(office.beam, office.burnout)", samples))
        {
            println!(
                "{} million samples of the office beam take {peak:.0} MB.",
                samples / 1_000_000
            );
        }
    }
}

fn main() {
    let bench = Bench(TempDir::new().unwrap());
    bench.write("office.fire", &std::fs::read_to_string(OFFICE).unwrap());
    type Part = (&'static str, fn(&Bench));
    let parts: [Part; 8] = [
        ("fires", fires),
        ("threads", threads),
        ("formulas", formulas),
        ("latency", latency),
        ("typing", typing),
        ("concrete", concrete),
        ("buildings", buildings),
        ("memory", memory),
    ];
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    for (name, part) in parts {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            part(&bench);
        }
    }
}

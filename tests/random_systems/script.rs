//! A system as a script, in one of the many ways in which it can be written.

use crate::system::{Dice, GUMBEL_LOCATION, SPRINKLERED_SHARE, Sprinklers, Strength, System};

/// The event that `needed` of `count` events happen. `events` is a list.
fn gate(dice: &mut Dice, needed: usize, count: usize, events: &str) -> String {
    let mut forms = vec![
        format!("at_least({needed}, {events})"),
        format!("sum([if each then 1 else 0 for each in {events}]) >= {needed}"),
        format!(
            "sum([if each then 0 m^2 else 2.5 m^2 for each in {events}]) < {} m^2",
            2.5 * (count - needed) as f64 + 1.0
        ),
        format!(
            "not at_least({}, [not each for each in {events}])",
            count - needed + 1
        ),
    ];
    if needed == 1 {
        forms.extend([
            format!("any({events})"),
            format!("not all([not each for each in {events}])"),
        ]);
    } else if needed == count {
        forms.extend([
            format!("all({events})"),
            format!("not any([not each for each in {events}])"),
        ]);
    }
    forms.swap_remove((dice.share() * forms.len() as f64) as usize)
}

/// The event that `needed` of a room's members fail under `load`.
fn members(dice: &mut Dice, system: &System, needed: usize) -> String {
    let count = system.members.len();
    let has_strengths = !matches!(system.strength, Strength::Chance | Strength::TwoSided);
    // A normal strength can be negative, and then a utilisation says nothing.
    let has_utilisations = has_strengths && system.strength != Strength::Normal;
    let [weakest, highest] = if needed == 1 {
        ["min", "max"]
    } else {
        ["max", "min"]
    };
    match dice.one_of(&[0, 1, 2, 3, 4]) {
        0 if has_strengths && (needed == 1 || needed == count) => {
            format!("{weakest}(room.draws) < load")
        }
        1 if has_utilisations && (needed == 1 || needed == count) => {
            format!("{highest}([load / each for each in room.draws]) > 1")
        }
        2 if has_utilisations && (needed == 1 || needed == count) => {
            format!("2 * {weakest}(room.draws) / load - 2 < 0")
        }
        _ => gate(dice, needed, count, "failed(room, load)"),
    }
}

pub fn script(dice: &mut Dice, system: &System) -> String {
    let System {
        scatter,
        load,
        load_scatter,
        room_scatter,
        rooms,
        needed,
        ..
    } = *system;
    let lognormal = |median: &str, log_sd: f64| {
        format!("{{ x ~ lognormal(median: {median}, log_sd: {log_sd}) }}.x")
    };
    let factor = |scatter: f64| {
        if scatter > 0.0 {
            lognormal("1", scatter)
        } else {
            "1".into()
        }
    };
    let (drawn, fails) = match system.strength {
        Strength::Normal => (
            format!("{{ x ~ normal(mean: size, cov: {scatter}) }}.x"),
            "each < load",
        ),
        Strength::Lognormal => (lognormal("size", scatter), "each < load"),
        Strength::Weibull => (
            format!("{{ x ~ weibull(shape: {}, scale: size) }}.x", 1.0 / scatter),
            "each < load",
        ),
        Strength::Product => (
            format!(
                "{} * {}",
                lognormal("size", 0.8 * scatter),
                factor(0.6 * scatter)
            ),
            "each < load",
        ),
        Strength::Chance => (
            "size".into(),
            "{ stops ~ chance(1 / (1 + (each / load)^4)) }.stops",
        ),
        Strength::TwoSided => (
            "{ x ~ normal(mean: 0, sd: 1) }.x / size".into(),
            "abs(each) * load > 1",
        ),
    };
    let building_factor = match system.is_gumbel && load_scatter > 0.0 {
        true => format!(
            "{{ x ~ gumbel(location: {GUMBEL_LOCATION}, scale: {}) }}.x",
            0.5 * load_scatter
        ),
        false => factor(load_scatter),
    };
    let branch = |event: String| {
        format!(
            "{event}\nevent_tree response {{\n  branch unprotected {{\n    yes => full: 1\n    no => held: {SPRINKLERED_SHARE}\n  }}\n}}"
        )
    };
    let response = match system.sprinklers {
        Sprinklers::None => "let response = 1".into(),
        Sprinklers::Chance(probability) => {
            branch(format!("event unprotected ~ chance({probability})"))
        }
        Sprinklers::Late(limit) => branch(format!(
            "let delay ~ normal(mean: 0, sd: 1)\nevent unprotected = delay > {limit}"
        )),
    };
    let has_fires = system.room_kinds[0].1 < 1.0;
    let burns = if has_fires {
        "{ x ~ chance(kind[1]) }.x"
    } else {
        "true"
    };
    let count = system.members.len();
    let failure = match system.members_needed {
        _ if rooms == 1 => format!(
            "{{\n  let room = rooms[0]\n  let load = load_in(room)\n  {}\n}}",
            members(dice, system, needed)
        ),
        Some(own) => {
            let lost = format!(
                "(load => room.burns and {})(load_in(room))",
                members(dice, system, own)
            );
            gate(dice, needed, rooms, &format!("[{lost} for room in rooms]"))
        }
        None => gate(
            dice,
            needed,
            rooms * count,
            "[room.burns and each for room in rooms for each in failed(room, load_in(room))]",
        ),
    };
    let kinds: Vec<[f64; 2]> = system
        .room_kinds
        .iter()
        .map(|kind| [kind.0, kind.1])
        .collect();
    format!(
        "let building_factor = {building_factor}
{response}
fn drawn(size) = {drawn}
fn new_room(kind) = {{ factor = kind[0] * {}, burns = {burns}, draws = [drawn(size) for size in {:?}] }}
let rooms = [new_room({kinds:?}[remainder(index, {})]) for index in range(0, {})]
fn load_in(room) = {load} * building_factor * response * room.factor
fn failed(room, load) = [{fails} for each in room.draws]
event lost = {failure}
analysis system: reliability {{ failure = lost }}
",
        factor(room_scatter), system.members, kinds.len(), rooms - 1,
    )
}

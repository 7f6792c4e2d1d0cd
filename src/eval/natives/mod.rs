//! The functions that the standard library declares without a body.
//!
//! Arguments arrive checked against the declaration, so a native need not check types or units
//! that its annotations state.

mod analyses;
mod choices;
mod curves;
mod design;
mod distributions;
mod events;
mod files;
mod fitting;
mod lists;
mod minimize;
mod moments;
mod numbers;
mod over_time;
mod processes;
mod sample_roots;
mod schedules;
mod sections;
mod statistics;
mod systems;
mod texts;
mod trials;

use crate::eval::state::natives::Native;

pub fn find(name: &str) -> Option<Native> {
    let topics = [
        numbers::find,
        lists::find,
        schedules::find,
        sections::find,
        events::find,
        distributions::find,
        fitting::find,
        curves::find,
        processes::find,
        analyses::find,
        systems::find,
        over_time::find,
        statistics::find,
        design::find,
        texts::find,
        files::find,
    ];
    topics.iter().find_map(|find| find(name))
}

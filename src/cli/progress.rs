//! The progress bar of an analysis that takes a while.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::output::layout::{counted, shorten};
use crate::output::style::clean;
use crate::session::ProgressEvent;

/// A bar for a shorter analysis would only flicker.
const DELAY: Duration = Duration::from_millis(500);
const STEPS: u64 = 1000;

#[derive(Default)]
pub struct DelayedBar(Mutex<BarState>);

#[derive(Default)]
struct BarState {
    started: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl DelayedBar {
    pub fn update(&self, event: ProgressEvent<'_>) {
        match event {
            ProgressEvent::Advanced {
                task,
                done,
                evaluations,
            } => self.advance(task, done, evaluations),
            ProgressEvent::Ended => self.clear(),
        }
    }

    fn advance(&self, task: &str, done: f64, evaluations: u64) {
        let mut state = self.state();
        if state.started.get_or_insert_with(Instant::now).elapsed() < DELAY {
            return;
        }
        let bar = state.bar.get_or_insert_with(new_bar);
        bar.set_position((done * STEPS as f64) as u64);
        bar.set_prefix(clean(&shorten(task, 30)));
        bar.set_message(counted(evaluations, "evaluation"));
    }

    pub fn clear(&self) {
        if let Some(bar) = std::mem::take(&mut *self.state()).bar {
            bar.finish_and_clear();
        }
    }

    fn state(&self) -> MutexGuard<'_, BarState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn new_bar() -> ProgressBar {
    if !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{prefix} {bar:20} {percent:>3} %  {wide_msg}");
    ProgressBar::new(STEPS).with_style(style.expect("the template is valid"))
}

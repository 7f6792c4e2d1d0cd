//! Connects a session to the terminal: Ctrl-C and the progress bar.

use std::path::Path;
use std::process;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::progress::DelayedBar;
use super::{console, files};
use crate::results::Report;
use crate::session::{Script, ScriptAttempt, Session, Workspace};

pub struct TerminalSession {
    pub session: Session,
    is_interrupted: Arc<AtomicBool>,
    is_evaluating: Arc<AtomicBool>,
}

/// Clears a flag at the end of a scope, even after a panic.
struct ClearOnDrop<'a>(&'a AtomicBool);

impl Drop for ClearOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(false, SeqCst);
    }
}

impl TerminalSession {
    /// Lets Ctrl-C cancel an evaluation. Unless a user sits at the REPL, Ctrl-C ends the process
    /// if there is no evaluation to stop or if it is pressed again.
    pub fn new(session: &Session, is_interactive: bool) -> Self {
        let is_interrupted = Arc::<AtomicBool>::default();
        let is_evaluating = Arc::<AtomicBool>::default();
        let bar = Arc::<DelayedBar>::default();
        let on_interrupt = {
            let (is_interrupted, is_evaluating) = (is_interrupted.clone(), is_evaluating.clone());
            let bar = bar.clone();
            move || {
                let is_repeated = is_interrupted.swap(true, SeqCst);
                if !is_interactive && (is_repeated || !is_evaluating.load(SeqCst)) {
                    bar.clear();
                    process::exit(console::fail("interrupted") as i32);
                }
            }
        };
        // Without the handler Ctrl-C still ends the process, so a failure here need not.
        ctrlc::set_handler(on_interrupt).ok();
        let session = session.clone().cancel_flag(is_interrupted.clone());
        Self {
            session: session.on_progress(move |event| bar.update(event)),
            is_interrupted,
            is_evaluating,
        }
    }

    /// Does work that Ctrl-C cancels.
    pub fn interruptible<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_interrupted.store(false, SeqCst);
        self.is_evaluating.store(true, SeqCst);
        let _evaluating = ClearOnDrop(&self.is_evaluating);
        work()
    }

    /// Whether Ctrl-C was pressed since the last evaluation began, which is then forgotten.
    pub fn take_interruption(&self) -> bool {
        self.is_interrupted.swap(false, SeqCst)
    }

    /// Reads and evaluates a script that the command line names.
    pub fn attempt(
        &self,
        path: &Path,
        workspace: &mut Workspace,
        evaluate: impl FnOnce(&mut Workspace, Script) -> Report,
    ) -> ScriptAttempt {
        let file = files::read_argument(path);
        workspace.attempt(&files::name_of(path), file, |workspace, script| {
            self.interruptible(|| evaluate(workspace, script))
        })
    }
}

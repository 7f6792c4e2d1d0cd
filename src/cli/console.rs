//! Standard output and standard error, with colour only where it is wanted.

use std::env;
use std::io::{self, ErrorKind, IsTerminal, Write};

use anstream::AutoStream;
use anstream::stream::{AsLockedWrite, RawStream};

use super::Status;
use crate::diagnostic::{Diagnostic, Sources};
use crate::output::style::{BAD, clean, paint, plain};
use crate::output::{diagnostic, text};
use crate::results::{Item, Report};

/// Standard output, which remembers the first failure to write.
#[derive(Default)]
pub struct Console {
    failure: Option<io::Error>,
}

impl Console {
    pub fn print(&mut self, text: &str) {
        if self.failure.is_none() {
            self.failure = write(io::stdout(), text).err();
        }
    }

    /// Prints a script, of which no character may be lost.
    pub fn print_verbatim(&mut self, bytes: &[u8]) {
        self.failure = self.failure.take().or(io::stdout().write_all(bytes).err());
    }

    /// Prints the items of one script or entry as they come.
    pub fn transcript(&mut self) -> impl FnMut(&Item, &Sources) {
        let mut transcript = text::Transcript::default();
        move |item, sources| self.print(&transcript.item(item, sources))
    }

    /// Closes the output of a script whose items are already printed.
    pub fn conclude(&mut self, report: &Report, sources: &Sources) {
        if let Some(tally) = text::tally(report) {
            self.print(&tally);
        }
        if !report.items.is_empty() && !report.diagnostics.is_empty() {
            tell("\n");
        }
        diagnose(&report.diagnostics, sources);
    }

    /// A reader that stops early, as `head` does, is no error. Output that was lost is.
    pub fn finish(self) -> Status {
        match self.failure {
            Some(error) if error.kind() != ErrorKind::BrokenPipe => {
                fail(&format!("cannot write the output: {error}"))
            }
            _ => Status::Success,
        }
    }
}

/// Shows the diagnostics of a script, and how many there are.
pub fn diagnose(diagnostics: &[Diagnostic], sources: &Sources) {
    if let (Some(first), Some(tally)) = (diagnostics.first(), diagnostic::tally(diagnostics)) {
        tell(&diagnostic::render(diagnostics, sources));
        tell(&format!(
            "{tally}. For more on a code, run `fire explain {}`.\n",
            first.code
        ));
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn tell(text: &str) {
    write(io::stderr(), text).ok();
}

/// Reports an error that has no place in a script.
pub fn fail(reason: &str) -> Status {
    tell(&format!("{} {}\n", paint(BAD, "error:"), clean(reason)));
    Status::Error
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn write(mut stream: impl RawStream + AsLockedWrite + IsTerminal, text: &str) -> io::Result<()> {
    if wants_colour(&stream) {
        let mut stream = AutoStream::always(stream);
        stream.write_all(text.as_bytes())?;
        stream.flush()
    } else {
        // Stripping first makes one write of it, where a stripping stream makes one for each colour.
        stream.write_all(plain(text).as_bytes())?;
        stream.flush()
    }
}

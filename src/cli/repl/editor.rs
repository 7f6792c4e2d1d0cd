//! Line editing at a terminal: history, completion and colour.

use std::borrow::Cow;
use std::cell::RefCell;
use std::path::PathBuf;
use std::{env, fs, io};

use anstyle::{AnsiColor, Style};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{ColorMode, CompletionType, Config, Context, Editor, Helper};

use super::Repl;
use crate::cli::console::wants_colour;
use crate::ide::commands;
use crate::ide::completion::{self, CursorContext};
use crate::output::style::{FAINT, STRONG, paint};
use crate::session::Workspace;
use crate::syntax::{TokenClass, highlight};

const PROMPT: &str = "fire> ";
const HISTORY_ENTRIES: usize = 1000;

/// Answers entries until the user leaves.
pub fn read_entries(repl: &mut Repl) -> rustyline::Result<()> {
    let colour = if wants_colour(&io::stdout()) {
        ColorMode::Enabled
    } else {
        ColorMode::Disabled
    };
    let config = Config::builder()
        .max_history_size(HISTORY_ENTRIES)?
        .auto_add_history(true)
        .completion_type(CompletionType::List)
        .color_mode(colour)
        .build();
    let mut editor = Editor::with_config(config)?;
    editor.set_helper(Some(LineHelper {
        workspace: repl.workspace,
    }));
    // History is a convenience: a file that cannot be read or written must not get in the way.
    let history = history_file();
    if let Some(path) = &history {
        path.parent().map(fs::create_dir_all);
        editor.load_history(path).ok();
    }
    while !repl.has_ended {
        match editor.readline(PROMPT) {
            Ok(entry) => {
                if let Some(path) = &history {
                    editor.append_history(path).ok();
                }
                repl.answer(&entry);
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                repl.record(Err("the terminal sent text that is not UTF-8".to_owned()));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn history_file() -> Option<PathBuf> {
    if let Some(path) = env::var_os("FIRE_HISTORY") {
        return (!path.is_empty()).then(|| path.into());
    }
    let (variable, in_home) = match env::consts::OS {
        "windows" => ("LOCALAPPDATA", "AppData/Local"),
        "macos" => ("XDG_STATE_HOME", "Library/Application Support"),
        _ => ("XDG_STATE_HOME", ".local/state"),
    };
    let chosen = env::var_os(variable)
        .map(PathBuf::from)
        .filter(|folder| folder.is_absolute());
    let folder = chosen.or_else(|| Some(env::home_dir()?.join(in_home)))?;
    Some(folder.join("fire").join("history"))
}

struct LineHelper<'a> {
    workspace: &'a RefCell<Workspace>,
}

impl Helper for LineHelper<'_> {}

impl Hinter for LineHelper<'_> {
    type Hint = String;
}

impl Validator for LineHelper<'_> {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if super::needs_more(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl Completer for LineHelper<'_> {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (start, context) = completion::context_at_end(&line[..cursor]);
        if context == CursorContext::File {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let candidates = completion::candidates(
            &context,
            &line[start..cursor],
            &mut self.workspace.borrow_mut().interpreter,
        );
        let pair = |text: String| Pair {
            display: text.clone(),
            replacement: text,
        };
        Ok((start, candidates.into_iter().map(pair).collect()))
    }
}

impl Highlighter for LineHelper<'_> {
    fn highlight<'l>(&self, line: &'l str, _cursor: usize) -> Cow<'l, str> {
        if let Some((name, _)) = commands::split(line) {
            return line.replacen(name, &paint(STRONG, name), 1).into();
        }
        let mut painted = String::new();
        let mut done = 0;
        for (range, kind) in highlight(line) {
            painted += &line[done..range.start];
            done = range.end;
            painted += &paint(style_of(kind), &line[range]);
        }
        (painted + &line[done..]).into()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(
        &'s self,
        prompt: &'p str,
        _default: bool,
    ) -> Cow<'b, str> {
        paint(STRONG, prompt).into()
    }

    fn highlight_char(&self, _line: &str, _cursor: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

fn style_of(kind: TokenClass) -> Style {
    match kind {
        TokenClass::Keyword => AnsiColor::Magenta.on_default(),
        TokenClass::Number => AnsiColor::Yellow.on_default(),
        TokenClass::Unit => AnsiColor::Cyan.on_default(),
        TokenClass::String => AnsiColor::Green.on_default(),
        TokenClass::Comment => FAINT,
        TokenClass::Name | TokenClass::Operator => Style::new(),
    }
}

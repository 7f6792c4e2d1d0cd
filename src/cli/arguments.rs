//! The commands and their flags. The doc comments are the text of `--help`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::error::{ContextKind, ContextValue};
use clap::{Args, CommandFactory, Parser, Subcommand, value_parser};

use crate::session::{DEFAULT_SEED, Session};

/// More than any one machine gains from, and few enough to start.
const MAX_THREADS: i64 = 1024;

/// The reliability of buildings in fire. Without a command, starts the REPL.
#[derive(Parser)]
#[command(name = "fire", version)]
#[command(after_help = "Exit code: 0 if all is well, 1 if a check failed, 2 after any error.")]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

/// The command of this process. Wrong usage, `--help` and `--version` end the process here.
pub fn command() -> Command {
    let arguments = Arguments::try_parse().unwrap_or_else(|mut error| {
        if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
            && word.ends_with(".fire")
        {
            let tip = format!("to run a script, write `fire run {word}`");
            error.insert(
                ContextKind::Suggested,
                ContextValue::StyledStrs(vec![tip.into()]),
            );
        }
        error.exit()
    });
    arguments.command.unwrap_or_default()
}

pub fn completions(shell: clap_complete::Shell) -> Vec<u8> {
    let mut script = Vec::new();
    let codes = PossibleValuesParser::new(crate::diagnostic::codes());
    let mut command = Arguments::command().mut_subcommand("explain", |explain| {
        explain.mut_arg("code", |code| code.value_parser(codes))
    });
    clap_complete::generate(shell, &mut command, "fire", &mut script);
    script
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a script and print its analyses and checks
    Run(Run),
    /// Find the errors in scripts without running their analyses
    Check {
        /// Scripts or folders, or - for standard input
        #[arg(required = true, value_name = "PATH")]
        files: Vec<PathBuf>,
        /// Print one JSON object instead of text
        #[arg(long)]
        json: bool,
    },
    /// Run all scripts of a library and sum up their checks
    Test {
        /// Scripts or folders
        #[arg(default_value = ".", value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Also write the results as JUnit XML
        #[arg(long, value_name = "FILE")]
        junit: Option<PathBuf>,
        #[command(flatten)]
        sampling: Sampling,
    },
    /// Put scripts into the one style
    Fmt {
        /// Scripts or folders, or - for standard input
        #[arg(default_value = ".", value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Change nothing, and exit with 1 if anything would change
        #[arg(long)]
        check: bool,
    },
    /// Show which inputs, results and checks differ between two runs
    Diff {
        /// The old and the new script or saved JSON; with --rev, one script or a folder is enough
        #[arg(required = true, num_args = 1..=2, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Take the old file and its imports from this git revision
        #[arg(long = "rev", value_name = "REVISION")]
        revision: Option<String>,
        #[command(flatten)]
        sampling: Sampling,
    },
    /// Start a library with a working study
    New {
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
    /// Explain a name, or print the reference of a library
    Doc {
        /// A name, a script or a folder [default: the standard library]
        subject: Option<String>,
    },
    /// Serve an editor, by the Language Server Protocol
    Lsp {
        /// The only transport, which some editors ask for by name
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Explain the code of an error or a warning, or list all codes
    Explain {
        /// Such as unknown-name
        code: Option<String>,
    },
    /// Try things out line by line
    Repl {
        /// A script to run first, whose names stay declared
        file: Option<PathBuf>,
        #[command(flatten)]
        evaluation: Evaluation,
    },
}

impl Command {
    /// A session with the settings that the flags ask for.
    pub fn session(&self) -> Session {
        let (sampling, overrides) = match self {
            Self::Run(Run { evaluation, .. }) | Self::Repl { evaluation, .. } => {
                (evaluation.sampling, evaluation.overrides.clone())
            }
            Self::Test { sampling, .. } | Self::Diff { sampling, .. } => (*sampling, Vec::new()),
            // The other commands sample nothing.
            _ => return Session::new().threads(1),
        };
        let session = Session::new()
            .seed(sampling.seed)
            .threads(sampling.threads.map_or(0, usize::from));
        overrides.into_iter().fold(session, Session::assignment)
    }
}

impl Default for Command {
    fn default() -> Self {
        Self::Repl {
            file: None,
            evaluation: Evaluation::default(),
        }
    }
}

#[derive(Args)]
pub struct Run {
    /// The script, or - for standard input
    pub file: PathBuf,
    /// Print one JSON object instead of text
    #[arg(long)]
    pub json: bool,
    /// Run again whenever the script or a file that it reads changes
    #[arg(long)]
    pub watch: bool,
    #[command(flatten)]
    pub evaluation: Evaluation,
    #[command(flatten)]
    pub exports: Exports,
}

#[derive(Args, Default)]
pub struct Evaluation {
    #[command(flatten)]
    pub sampling: Sampling,
    /// Replace a value of the script, as in --set 'width=8 m'. May be repeated
    #[arg(long = "set", value_name = "NAME=EXPRESSION", requires = "file")]
    pub overrides: Vec<String>,
}

#[derive(Args, Clone, Copy)]
pub struct Sampling {
    /// Seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    pub seed: u64,
    /// Threads to sample on, which changes no digit [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_THREADS))]
    pub threads: Option<u16>,
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            seed: DEFAULT_SEED,
            threads: None,
        }
    }
}

#[derive(Args)]
pub struct Exports {
    /// Also write a report: one HTML file that needs nothing else
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Also write each curve, table and sample into this folder, as CSV
    #[arg(long, value_name = "FOLDER")]
    pub csv: Option<PathBuf>,
    /// Write the CSV files with semicolons and decimal commas
    #[arg(long, requires = "csv")]
    pub decimal_comma: bool,
    /// Also write each curve, table and sample as a sheet of one workbook
    #[arg(long, value_name = "FILE")]
    pub xlsx: Option<PathBuf>,
    /// Also write each figure into this folder, as SVG
    #[arg(long, value_name = "FOLDER")]
    pub svg: Option<PathBuf>,
}

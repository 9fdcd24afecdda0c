//! The `tilelint` command.

#![forbid(unsafe_code)]

mod catalogue;
mod gate;
#[cfg(test)]
mod generated;
mod manifest;
mod run;
mod summary;

use std::io::{self, ErrorKind, Write};
use std::process;

use anyhow::{Context, Result};
use clap::{Parser, Subcommand, ValueEnum};
use tilelint_core::report::text::printable;

const GATE_FAILED: i32 = 1;
/// A wrong call, or a run that could not be judged. It is clap's status for a wrong call too.
const NOT_JUDGED: i32 = 2;

/// Finds what will be slow or wasteful on tile-based phone GPUs in a Vulkan program
#[derive(Parser)]
#[command(name = "tilelint", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program under the layer and sum up what it finds
    Run(run::Arguments),
    /// List the rules
    Rules {
        #[arg(long, value_enum, default_value = "text", ignore_case = true)]
        format: Format,
    },
    /// Say when a rule fires, why it matters and what to change
    Explain {
        /// A rule's name or code
        rule: String,
    },
    /// List the GPUs that can be judged for
    Targets,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

fn main() {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Rules { format: Format::Text } => print(&catalogue::rules_text()),
        Command::Rules { format: Format::Json } => print(&catalogue::rules_json()),
        Command::Explain { rule } => catalogue::explain(&rule).and_then(|text| print(&text)),
        Command::Targets => print(&catalogue::targets()),
    };
    process::exit(outcome.unwrap_or_else(|error| {
        complain(&error);
        NOT_JUDGED
    }))
}

fn print(text: &str) -> Result<i32> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error).context("cannot write to standard output"),
        _ => Ok(0),
    }
}

/// Unlike `eprintln!`, it keeps the exit status right when nobody reads standard error any more.
fn say(text: &str) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

fn complain(error: &anyhow::Error) {
    say(&format!("tilelint: {}", printable(&format!("{error:#}"))));
}

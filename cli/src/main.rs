//! The `tilelint` command.

#![forbid(unsafe_code)]

mod android;
mod carried;
mod catalogue;
mod formats;
mod gate;
#[cfg(test)]
mod generated;
mod install;
mod judging;
mod manifest;
mod reports;
mod run;
mod saved;
mod shader;

use std::io::{self, ErrorKind, Write};
use std::process;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser, Subcommand, ValueEnum};
use tilelint_core::text::printable;

const GATE_FAILED: i32 = 1;
/// The exit status for a usage error, or for a run that could not be judged. clap uses the same status.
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
    /// Judge SPIR-V files with no application; by default it fails on a warning
    Shader(shader::Arguments),
    /// Merge saved reports, and give them as text, JSON, HTML, Markdown, SARIF or JUnit XML
    Report(saved::Report),
    /// Hold saved reports to a gate; by default it fails on a warning
    Check(saved::Check),
    /// List the new, fixed and changed findings between two reports
    Diff(saved::Diff),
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
    /// Run an Android app under the layer, through adb
    #[command(subcommand)]
    Android(android::Command),
    /// Install the layer, so that an environment variable switches it on
    Install(install::Arguments),
    /// Remove what `install` wrote
    Uninstall(install::Arguments),
    /// Say whether the Vulkan loader finds and loads the installed layer, and why not
    Doctor(install::doctor::Arguments),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

fn main() {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Shader(arguments) => shader::run(&arguments),
        Command::Report(arguments) => saved::report(&arguments),
        Command::Check(arguments) => saved::check(&arguments),
        Command::Diff(arguments) => saved::diff(&arguments),
        Command::Rules { format: Format::Text } => print(&catalogue::rules_text()),
        Command::Rules { format: Format::Json } => print(&catalogue::rules_json()),
        Command::Explain { rule } => catalogue::explain(&rule).and_then(|text| print(&text)),
        Command::Targets => print(&catalogue::targets()),
        Command::Android(command) => android::run(&command),
        Command::Install(arguments) => install::install(&arguments),
        Command::Uninstall(arguments) => install::uninstall(&arguments),
        Command::Doctor(arguments) => install::doctor::run(&arguments),
        Command::Completions { shell } => print(&completions(shell)),
    };
    process::exit(outcome.unwrap_or_else(|error| {
        complain(&error);
        NOT_JUDGED
    }))
}

fn completions(shell: clap_complete::Shell) -> String {
    let rules = tilelint_core::rules::all().map(|rule| rule.name);
    // The names are only for completion: the command also takes codes, and suggests the nearest name for a misspelling.
    let offer_rules =
        |explain: clap::Command| explain.mut_arg("rule", |rule| rule.value_parser(rules.collect::<Vec<_>>()));
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut Arguments::command().mut_subcommand("explain", offer_rules),
        "tilelint",
        &mut script,
    );
    String::from_utf8_lossy(&script).into()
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

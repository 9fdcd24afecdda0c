//! `tilelint run`: a program under the layer, then a summary and a verdict.

mod layer;
mod program;
mod reports;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, anyhow};
use tilelint_core::gpu;
use tilelint_core::report::Level;
use tilelint_core::report::merge::merge;
use tilelint_core::settings::{self, Environment, Settings};

use crate::summary::summary;
use crate::{GATE_FAILED, NOT_JUDGED, complain, gate, say};
use reports::Inbox;

#[derive(clap::Args)]
pub struct Arguments {
    /// GPUs to judge for, separated by commas; see `tilelint targets`
    #[arg(long, value_name = "GPUS")]
    target: Vec<String>,
    /// Save the merged report as JSON; a directory gets one file a process
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Exit with 1 on a finding of this level or above: advice, warning or error
    #[arg(long, value_name = "LEVEL")]
    fail_on: Option<String>,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    program: Vec<OsString>,
}

/// Returns the exit status.
pub fn run(arguments: &Arguments) -> Result<i32> {
    let mut command = Command::new(&arguments.program[0]);
    command.args(&arguments.program[1..]);
    let mut environment = Environment::current();
    let target = (!arguments.target.is_empty()).then(|| arguments.target.join(","));
    if let Some(target) = &target {
        environment.set("TILELINT_TARGET", target);
        command.env("TILELINT_TARGET", target);
    }
    let (settings, problems) = Settings::load_in(&environment, &[]);

    // Before anything else can fail, so that an earlier run's report is never taken for this one's.
    let destinations: Vec<PathBuf> = arguments.report.iter().chain(&settings.report).cloned().collect();
    destinations.iter().try_for_each(|destination| reports::clear(destination))?;

    target.as_deref().map(gpu::parse_target).transpose().map_err(|cause| anyhow!("--target: {cause}"))?;
    let fail_on = arguments.fail_on.as_deref().map(settings::parse_level).transpose();
    let fail_on = fail_on.map_err(|cause| anyhow!("--fail-on: {cause}"))?;
    if !problems.is_empty() {
        problems.iter().for_each(|problem| say(&format!("tilelint: {problem}")));
        return Ok(NOT_JUDGED);
    }

    let scratch =
        tempfile::Builder::new().prefix("tilelint-").tempdir().context("cannot make a temporary directory")?;
    let directory = std::path::absolute(scratch.path())?;
    layer::switch_on(&mut command, &directory)?;
    let inbox = Inbox::new(&mut command, &directory)?;
    let status = program::run(&mut command)?;

    let verdict = judge(&inbox, &destinations, fail_on).unwrap_or_else(|error| {
        complain(&error);
        NOT_JUDGED
    });
    Ok(if status == 0 { verdict } else { status })
}

fn judge(inbox: &Inbox, destinations: &[PathBuf], fail_on: Option<Level>) -> Result<i32> {
    let parts = inbox.collect()?;
    if parts.is_empty() {
        return Err(anyhow!(
            "no process loaded the layer, so nothing was judged. Does the program create a Vulkan instance, and \
             keep its environment? VK_LOADER_DEBUG=layer shows what the loader does"
        ));
    }
    let merged = merge(parts.iter().map(|part| part.report.clone()));
    let saved = destinations.iter().try_for_each(|destination| reports::save(&merged, &parts, destination));

    say(&summary(&merged, parts.len()));
    saved?;
    let Some(objection) = fail_on.and_then(|level| gate::objection(&merged, level)) else { return Ok(0) };
    say(&format!("tilelint: the gate failed: {objection}"));
    Ok(GATE_FAILED)
}

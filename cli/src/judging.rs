//! What `run` and `android run` share: the options that say what to judge, and the verdict at the end.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use tilelint_core::gpu;
use tilelint_core::report::Level;
use tilelint_core::report::merge::merge;
use tilelint_core::settings::{self, Environment, Settings};

use crate::reports::{self, Part};
use crate::summary::summary;
use crate::{GATE_FAILED, gate, say};

#[derive(clap::Args)]
pub struct Options {
    /// GPUs to judge for, separated by commas; see `tilelint targets`
    #[arg(long, value_name = "GPUS")]
    target: Vec<String>,
    /// Save the merged report as JSON; a directory gets one file a process
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Exit with 1 on a finding of this level or above: advice, warning or error
    #[arg(long, value_name = "LEVEL")]
    fail_on: Option<String>,
}

pub struct Judging {
    /// The user's own, with `--target` in it.
    pub environment: Environment,
    pub target: Option<String>,
    destinations: Vec<PathBuf>,
    fail_on: Option<Level>,
}

impl Judging {
    /// Checks the options and the user's settings, and removes earlier reports.
    pub fn prepare(options: &Options) -> Result<Self> {
        let mut environment = Environment::current();
        let target = (!options.target.is_empty()).then(|| options.target.join(","));
        target.iter().for_each(|target| environment.set("TILELINT_TARGET", target));
        let (settings, mut problems) = Settings::load_in(&environment, &[]);

        // Before anything else can fail, so that an earlier run's report is never taken for this one's.
        let destinations: Vec<PathBuf> = options.report.iter().chain(&settings.report).cloned().collect();
        destinations.iter().try_for_each(|destination| reports::clear(destination))?;

        target.as_deref().map(gpu::parse_target).transpose().map_err(|cause| anyhow!("--target: {cause}"))?;
        let fail_on = options.fail_on.as_deref().map(settings::parse_level).transpose();
        let fail_on = fail_on.map_err(|cause| anyhow!("--fail-on: {cause}"))?;
        if let Some(last) = problems.pop() {
            problems.iter().for_each(|problem| say(&format!("tilelint: {problem}")));
            bail!("{last}");
        }
        Ok(Self { environment, target, destinations, fail_on })
    }

    /// Saves the report, prints the summary and returns the exit status.
    pub fn conclude(&self, parts: &[Part]) -> Result<i32> {
        let merged = merge(parts.iter().map(|part| part.report.clone()));
        let saved = self.destinations.iter().try_for_each(|destination| reports::save(&merged, parts, destination));

        say(&summary(&merged, parts.len()));
        saved?;
        let Some(objection) = self.fail_on.and_then(|level| gate::objection(&merged, level)) else { return Ok(0) };
        say(&format!("tilelint: the gate failed: {objection}"));
        Ok(GATE_FAILED)
    }
}

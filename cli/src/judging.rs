//! What the commands that judge share: the options that say what to judge, and the verdict at the end.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail, ensure};
use tilelint_core::gpu;
use tilelint_core::settings::{Environment, Problem, Settings};

use crate::formats::summary;
use crate::gate::{self, Gate};
use crate::reports::{self, Part};
use crate::say;

#[derive(clap::Args)]
pub struct Target {
    /// GPUs to judge for, separated by commas; see `tilelint targets`
    #[arg(long, value_name = "GPUS")]
    target: Vec<String>,
}

impl Target {
    fn given(&self) -> Option<String> {
        (!self.target.is_empty()).then(|| self.target.join(","))
    }

    /// The user's environment, with `--target` applied.
    pub fn environment(&self) -> Environment {
        let mut environment = Environment::current();
        self.given().into_iter().for_each(|target| environment.set("TILELINT_TARGET", target));
        environment
    }

    pub fn check(&self) -> Result<()> {
        self.given()
            .as_deref()
            .map(gpu::parse_target)
            .transpose()
            .map(drop)
            .map_err(|cause| anyhow!("--target: {cause}"))
    }
}

/// Stops the command if a setting is bad.
pub fn refuse(mut problems: Vec<Problem>) -> Result<()> {
    let Some(last) = problems.pop() else { return Ok(()) };
    problems.iter().for_each(|problem| say(&format!("tilelint: {problem}")));
    bail!("{last}")
}

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    target: Target,
    /// Save the merged report as JSON; a directory gets one file a process
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    gate: gate::Options,
}

pub struct Judging {
    /// The user's environment, with `--target` applied.
    pub environment: Environment,
    pub target: Option<String>,
    destinations: Vec<PathBuf>,
    gate: Option<Gate>,
}

impl Judging {
    /// Checks the options and the user's settings, and removes earlier reports.
    pub fn prepare(options: &Options) -> Result<Self> {
        let (environment, target) = (options.target.environment(), options.target.given());
        let (settings, problems) = Settings::load(tilelint_core::rules::catalogue(), &environment, &[]);

        // Remove old reports before anything can fail, so that an earlier run's report is never mistaken for this
        // one's.
        let destinations: Vec<PathBuf> = options.report.iter().chain(&settings.report).cloned().collect();
        if let Some(baseline) = options.gate.baseline.as_ref().and_then(|path| path.canonicalize().ok()) {
            let is_baseline = |destination: &PathBuf| destination.canonicalize().is_ok_and(|path| path == baseline);
            ensure!(
                !destinations.iter().any(is_baseline),
                "the report would overwrite the baseline, {}",
                baseline.display()
            );
        }
        destinations.iter().try_for_each(|destination| reports::clear(destination))?;

        options.target.check()?;
        let gate = Gate::new(&options.gate, None)?;
        refuse(problems)?;
        Ok(Self { environment, target, destinations, gate })
    }

    /// Saves the report, prints the summary and returns the exit status.
    pub fn conclude(&self, parts: &[Part]) -> Result<i32> {
        let merged = reports::merged(parts);
        let saved = self.destinations.iter().try_for_each(|destination| reports::save(&merged, parts, destination));

        say(&summary(&merged, parts.len()));
        saved?;
        self.gate.as_ref().map_or(Ok(0), |gate| gate.judge(parts, &merged))
    }
}

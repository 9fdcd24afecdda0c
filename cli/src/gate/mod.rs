//! Decides whether reports pass.

mod amounts;
pub mod compare;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tilelint_core::report::Level;
use tilelint_core::report::format::{Finding, Report};
use tilelint_core::settings;
use tilelint_core::text::{bytes, counted, printable, wrap};

use crate::formats::not_judged;
use crate::reports::{self, Part};
use crate::{GATE_FAILED, say};
use compare::Comparison;

#[derive(clap::Args)]
#[group(id = "gate")]
pub struct Options {
    /// Exit with 1 on a finding of this level or above: advice, warning or error
    #[arg(long, value_name = "LEVEL")]
    fail_on: Option<String>,
    /// An earlier report, whose findings pass unless they have got worse
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    #[command(flatten)]
    tolerance: Tolerance,
    /// Exit with 1 if a frame wastes more than this, such as 20MB
    #[arg(long, value_name = "BYTES", value_parser = amounts::parse_bytes)]
    max_wasted: Option<u64>,
    /// Exit with 1 if a frame's traffic is more than this
    #[arg(long, value_name = "BYTES", value_parser = amounts::parse_bytes)]
    max_traffic: Option<u64>,
    /// Exit with 1 if a blind spot or a short run kept a rule from judging something
    #[arg(long)]
    fail_on_blind: bool,
}

#[derive(clap::Args)]
pub struct Tolerance {
    /// How much a known finding's bytes for each output pixel may change and count as the same
    #[arg(long = "tolerance", value_name = "PERCENT", default_value = "10%", value_parser = amounts::parse_percentage)]
    pub share: f64,
}

pub struct Gate {
    fail_on: Option<Level>,
    baseline: Option<Report>,
    tolerance: f64,
    max_wasted: Option<u64>,
    max_traffic: Option<u64>,
    fail_on_blind: bool,
}

impl Gate {
    /// If no option is given, the gate fails at the level `otherwise`. If that is `None` too, there is no gate.
    pub fn new(options: &Options, otherwise: Option<Level>) -> Result<Option<Self>> {
        let Options { max_wasted, max_traffic, fail_on_blind, .. } = *options;
        let has_budget = max_wasted.or(max_traffic).is_some();
        let fail_on = options.fail_on.as_deref().map(settings::parse_level).transpose();
        let fail_on = fail_on.map_err(|cause| anyhow!("--fail-on: {cause}"))?;
        let baseline = options.baseline.as_deref().map(read_baseline).transpose().context("--baseline")?;
        let fail_on = fail_on.or(baseline.as_ref().map(|_| Level::Warning)).or(otherwise.filter(|_| !has_budget));
        let gate =
            Self { fail_on, baseline, tolerance: options.tolerance.share, max_wasted, max_traffic, fail_on_blind };
        Ok((fail_on.is_some() || has_budget || fail_on_blind).then_some(gate))
    }

    /// Prints why the gate fails, or which baseline entries are obsolete, and returns the exit status.
    pub fn judge(&self, parts: &[Part], merged: &Report) -> Result<i32> {
        ensure!(
            merged.failure.is_some() || parts.iter().any(|part| part.report.has_work()),
            "no process submitted any work that was judged, so the gate cannot pass. Does the program get as far as \
             rendering, and do the frames and disable settings leave anything to judge?"
        );
        let mut objections: Vec<_> = parts.iter().flat_map(|part| self.objections_to(part)).collect();
        if let Some(baseline) = &self.baseline {
            objections.extend(self.beyond_baseline(baseline, merged));
        } else if let Some(fail_on) = self.fail_on {
            let failing = merged.findings.iter().filter(|finding| finding.level >= fail_on).count() as u64;
            objections
                .extend((failing > 0).then(|| format!("{} at level {fail_on} or above", counted(failing, "finding"))));
        }
        let blind_spots = not_judged::blind_spots(merged);
        if self.fail_on_blind && !blind_spots.is_empty() {
            let list: String = blind_spots.iter().map(|sentence| format!("\n{}", wrap("  ", sentence))).collect();
            objections.push(format!("--fail-on-blind is given, and not everything was judged{list}"));
        }
        objections.iter().for_each(|objection| say(&format!("tilelint: the gate failed: {objection}")));
        Ok(if objections.is_empty() { 0 } else { GATE_FAILED })
    }

    /// Prints the differences that pass the gate, and returns those that fail it.
    fn beyond_baseline(&self, baseline: &Report, report: &Report) -> Option<String> {
        let is_gated = |finding: &Finding| self.fail_on.is_some_and(|fail_on| finding.level >= fail_on);
        let Comparison { new, of_new_rules, gone, changed } = Comparison::between(baseline, report, self.tolerance);
        if !gone.is_empty() {
            say("tilelint: the baseline has findings that are gone, and can be saved again without them:");
            gone.iter().for_each(|finding| say(&compare::entry("gone", finding, &[])));
        }
        if of_new_rules.iter().any(|finding| is_gated(finding)) {
            say("tilelint: the baseline's release did not have these rules, so they pass until it is saved again:");
            let gated = of_new_rules.iter().filter(|finding| is_gated(finding));
            gated.for_each(|finding| say(&compare::entry("new rule", finding, &[])));
        }
        let new = new.iter().filter(|finding| is_gated(finding)).map(|finding| compare::entry("new", finding, &[]));
        let worse = changed.iter().filter(|change| is_gated(change.finding) && !change.worse.is_empty());
        let entries: Vec<_> =
            new.chain(worse.map(|change| compare::entry("worse", change.finding, &change.worse))).collect();
        (!entries.is_empty()).then(|| {
            format!("{} beyond the baseline\n{}", counted(entries.len() as u64, "finding"), entries.join("\n"))
        })
    }

    /// Each process has a frame of its own, so each is held to the budgets.
    fn objections_to(&self, part: &Part) -> impl Iterator<Item = String> {
        let (traffic, file) = (part.report.traffic, part.file_name.display());
        let over = |flag: &str, verb: &str, amount: u64, budget: Option<u64>| {
            let budget = budget.filter(|&budget| amount > budget)?;
            Some(format!(
                "a frame {verb} {} ({amount} bytes) in {file}, and {flag} is {}",
                bytes(amount),
                bytes(budget)
            ))
        };
        let objections = [
            part.report.failure.as_ref().map(|cause| format!("analysis stopped early in {file}: {cause}")),
            (part.report.dropped.zip(self.fail_on).filter(|(dropped, fail_on)| dropped >= fail_on))
                .map(|(level, _)| format!("{file} had no room for some findings at level {level}")),
            over("--max-wasted", "wastes", traffic.wasted_bytes_per_frame, self.max_wasted),
            over("--max-traffic", "moves", traffic.total(), self.max_traffic),
        ];
        objections.into_iter().flatten().map(|objection| printable(&objection))
    }
}

/// A report that stopped early lacks findings, which would then seem new or fixed.
pub fn read_baseline(path: &Path) -> Result<Report> {
    let parts = reports::read_all(&[path.to_owned()])?;
    if let Some((part, cause)) = parts.iter().find_map(|part| Some((part, part.report.failure.as_ref()?))) {
        bail!("analysis stopped early in {}: {cause}", part.file_name.display());
    }
    Ok(reports::merged(&parts))
}

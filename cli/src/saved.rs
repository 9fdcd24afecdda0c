//! The commands that work on saved reports: `report`, `check` and `diff`.

use std::path::PathBuf;

use anyhow::Result;
use tilelint_core::report::Level;
use tilelint_core::report::format::Traffic;
use tilelint_core::text::bytes;

use crate::formats::{self, summary};
use crate::gate::compare::{Comparison, entry};
use crate::gate::{self, Gate};
use crate::{print, reports, say};

#[derive(clap::Args)]
pub struct Files {
    /// Reports, or directories of them, which are merged
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct Report {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    output: formats::Output,
}

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    gate: gate::Options,
}

#[derive(clap::Args)]
pub struct Diff {
    /// A report, or a directory of them
    old: PathBuf,
    new: PathBuf,
    #[command(flatten)]
    tolerance: gate::Tolerance,
}

pub fn report(arguments: &Report) -> Result<i32> {
    let parts = reports::read_all(&arguments.files.files)?;
    arguments.output.write(&reports::merged(&parts), parts.len()).map(|()| 0)
}

pub fn check(arguments: &Check) -> Result<i32> {
    let gate = Gate::new(&arguments.gate, Some(Level::Warning))?;
    let parts = reports::read_all(&arguments.files.files)?;
    let merged = reports::merged(&parts);
    say(&summary(&merged, parts.len()));
    gate.map_or(Ok(0), |gate| gate.judge(&parts, &merged))
}

pub fn diff(arguments: &Diff) -> Result<i32> {
    let (old, new) = (gate::read_baseline(&arguments.old)?, gate::read_baseline(&arguments.new)?);
    let Comparison { new: added, of_new_rules, gone, changed } =
        Comparison::between(&old, &new, arguments.tolerance.share);
    let shift = |name: &str, amount: fn(&Traffic) -> u64| match (amount(&old.traffic), amount(&new.traffic)) {
        (was, is) if was == is => format!("{name} a frame: {}, as before", bytes(is)),
        (was, is) => {
            format!(
                "{name} a frame: from {} to {} ({}{})",
                bytes(was),
                bytes(is),
                if is > was { '+' } else { '-' },
                bytes(is.abs_diff(was))
            )
        }
    };
    let mut lines = vec![
        shift("traffic", Traffic::total),
        shift("wasted", |traffic| traffic.wasted_bytes_per_frame),
        format!("findings: {} new, {} fixed, {} changed", added.len() + of_new_rules.len(), gone.len(), changed.len()),
    ];
    lines.extend(added.iter().map(|finding| entry("new", finding, &[])));
    lines.extend(of_new_rules.iter().map(|finding| entry("new rule", finding, &[])));
    lines.extend(gone.iter().map(|finding| entry("fixed", finding, &[])));
    lines.extend(
        changed.iter().map(|change| entry("changed", change.finding, &[&change.worse[..], &change.better].concat())),
    );
    print(&lines.join("\n"))
}

//! Ties tracker, rules and findings together: for one device, and for the process.

mod analysis;
mod not_judged;
mod offline;
mod process;
mod rule_runner;

pub use analysis::{Analysis, MOST_SAID, Message, Outcome};
pub use offline::judge_shader_file;
pub use process::Process;
pub use rule_runner::has_active_rules;

use crate::report::format::Report;

/// What every report of this version starts from.
fn empty_report() -> Report {
    let mut report = Report::default();
    report.tool.rules = crate::rules::all().map(|rule| rule.name.to_owned()).collect();
    report
}

//! The layer and the command as a user meets them, whatever the rules. Most tests run `src/bin/app`.

mod activation;
mod applications;
mod browser;
mod callbacks;
mod command;
mod formats;
mod gate;
mod harmless;
mod memcheck;
mod outputs;
mod page;
mod released;
mod settings;
mod shader;
mod short_runs;
mod source;
mod statistics;
mod stress;
mod trace;
mod webgl;

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use serde_json::Value;
use tilelint_core::report::format::{Finding, Report};
use tilelint_e2e::{Outcome, Run};

const LIBRARY: &str = "libVkLayer_tilelint.so";

const SUBPASS: &str = "multipass-subpass";
const MUTABLE: &str = "mutable-format";
const ORDER: &str = "output-not-first-attachment";
/// What `app` gets, in alphabetical order like `rules` and `printed`.
const FINDINGS: [&str; 3] = [SUBPASS, MUTABLE, ORDER];
const WARNINGS: [&str; 2] = [SUBPASS, MUTABLE];
const NOTHING: [&str; 0] = [];
/// How often `app` runs its pass.
const PASSES: u64 = 30;

fn app(options: &[&str]) -> Run {
    Run::built("app").args(options)
}

fn tilelint(arguments: &[&str]) -> Run {
    Run::built("tilelint").layers(&[]).args(arguments)
}

fn rules(report: &Report) -> Vec<&str> {
    sorted(report.findings.iter().map(|finding| finding.rule.as_str()))
}

/// The rule of each block in a log.
fn printed(log: &str) -> Vec<&str> {
    sorted(log.lines().filter_map(|line| Some(line.strip_prefix("tilelint: ")?.split_once("] ")?.1)))
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

#[track_caller]
fn finding<'a>(report: &'a Report, rule: &str) -> &'a Finding {
    report.findings.iter().find(|finding| finding.rule == rule).unwrap_or_else(|| panic!("no {rule} in {report:#?}"))
}

/// The lines of `app`'s output that have this key.
fn seen(outcome: &Outcome, key: &str) -> Vec<Value> {
    let lines = outcome.stdout.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    lines.filter(|line| line.get(key).is_some()).collect()
}

/// Starts a run of `app end=hang`, and returns once it has rendered everything.
fn start_hanging(run: &Run) -> Child {
    let mut child = run.command().stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("hanging")), "the program ended early");
    child
}

//! `tilelint shader`: the rules that need no application, for an asset build.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, path};

use anyhow::{Context, Result, anyhow, ensure};
use tilelint_core::engine::judge_shader_file;
use tilelint_core::report::format::Report;
use tilelint_core::report::{Level, merge};
use tilelint_core::settings::Settings;
use tilelint_core::shader::MAX_BYTES;
use tilelint_core::text::counted;

use crate::formats;
use crate::gate::{self, Gate};
use crate::judging::{self, Target};
use crate::reports::Part;
use crate::{NOT_JUDGED, complain, say};

#[derive(clap::Args)]
pub struct Arguments {
    /// SPIR-V modules, or folders in which to look for *.spv at any depth
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    output: formats::Output,
    #[command(flatten)]
    gate: gate::Options,
}

/// A file that cannot be used does not keep the others from being judged.
pub fn run(arguments: &Arguments) -> Result<i32> {
    arguments.target.check()?;
    let (settings, problems) = Settings::load(tilelint_core::rules::catalogue(), &arguments.target.environment(), &[]);
    judging::refuse(problems)?;
    let (settings, gate) = (Arc::new(settings), Gate::new(&arguments.gate, Some(Level::Warning))?);

    let (mut files, mut errors) = (BTreeSet::new(), Vec::new());
    for path in &arguments.files {
        match if path.is_dir() { modules_in(path) } else { Ok(vec![path.clone()]) } {
            Ok(found) => files.extend(found.iter().map(|file| shortest(file))),
            Err(error) => errors.push(error),
        }
    }
    let reports = files.iter().filter_map(|file| judge(&settings, file).map_err(|error| errors.push(error)).ok());
    let mut report = merge::merge(reports);
    errors.iter().for_each(complain);
    if !errors.is_empty() {
        report.failure = Some(format!("{} could not be used", counted(errors.len() as u64, "file")));
    }
    if report.shader_files > 0 {
        arguments.output.write(&report, 1)?;
    }
    let parts = [Part { file_name: "the shaders".into(), report }];
    if errors.is_empty() { gate.map_or(Ok(0), |gate| gate.judge(&parts, &parts[0].report)) } else { Ok(NOT_JUDGED) }
}

fn judge(settings: &Arc<Settings>, file: &Path) -> Result<Report> {
    let (name, mut bytes) = (file.to_string_lossy().replace(path::MAIN_SEPARATOR, "/"), Vec::new());
    let read = File::open(file).and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.with_context(|| format!("cannot read {name}"))?;
    let (report, trace) = judge_shader_file(settings, &name, &bytes).map_err(|cause| anyhow!("{name} {cause}"))?;
    trace.iter().for_each(|line| say(&line.to_string()));
    Ok(report)
}

/// A file's name is part of its fingerprints, so it must not depend on how it was spelt or where the project lies.
fn shortest(file: &Path) -> PathBuf {
    let whole = path::absolute(file).unwrap_or_else(|_| file.into());
    let within = env::current_dir().ok().and_then(|root| Some(whole.strip_prefix(root).ok()?.to_owned()));
    within.unwrap_or(whole)
}

/// Links to folders are not followed, since they can form a cycle.
fn modules_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut found, mut waiting) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = waiting.pop() {
        let entries = fs::read_dir(&folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        for entry in entries.with_context(|| format!("cannot read {}", folder.display()))? {
            let path = entry.path();
            // macOS writes a `._` metadata file beside each file on a non-Apple file system.
            let is_sidecar = entry.file_name().as_encoded_bytes().starts_with(b"._");
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                waiting.push(path);
            } else if !is_sidecar && path.extension().is_some_and(|it| it.eq_ignore_ascii_case("spv")) {
                found.push(path);
            }
        }
    }
    ensure!(!found.is_empty(), "{} holds no .spv file", folder.display());
    Ok(found)
}

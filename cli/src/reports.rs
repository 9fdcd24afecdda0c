//! Gathers a report from each process, and saves them where the user asked.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Error, Result};
use tilelint_core::report::file;
use tilelint_core::report::format::Report;

/// The directory in which the run's processes leave their reports.
pub struct Inbox(PathBuf);

/// One process's report.
pub struct Part {
    pub file_name: OsString,
    pub report: Report,
}

impl Inbox {
    pub fn new(command: &mut Command, scratch: &Path) -> Result<Self> {
        let directory = scratch.join("reports/");
        fs::create_dir(&directory).with_context(|| format!("cannot make {}", directory.display()))?;
        command.env("TILELINT_REPORT", &directory);
        Ok(Self(directory))
    }

    pub fn collect(&self) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for entry in fs::read_dir(&self.0).with_context(|| format!("cannot read {}", self.0.display()))? {
            let entry = entry?;
            // A killed process may leave a temporary file.
            if entry.path().extension().is_some_and(|extension| extension == "json") {
                let report = file::read(&entry.path()).map_err(Error::msg)?;
                parts.push(Part { file_name: entry.file_name(), report });
            }
        }
        parts.sort_by(|left, right| left.file_name.cmp(&right.file_name));
        Ok(parts)
    }
}

/// Removes an earlier report, and finds out now rather than after a long run that none can be written.
pub fn clear(destination: &Path) -> Result<()> {
    let path = file::destination(destination);
    let probe = Report { failure: Some("the run did not start".into()), ..Report::default() };
    file::write(&probe, &path).and_then(|()| file::remove(&path)).with_context(|| cannot_write(destination))
}

pub fn save(merged: &Report, parts: &[Part], destination: &Path) -> Result<()> {
    let written = if file::names_directory(destination) {
        parts.iter().try_for_each(|part| file::write(&part.report, &destination.join(&part.file_name)))
    } else {
        file::write(merged, destination)
    };
    written.with_context(|| cannot_write(destination))
}

fn cannot_write(destination: &Path) -> String {
    format!("cannot write the report to {}", destination.display())
}

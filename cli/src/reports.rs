//! Gathers reports, from each process of a run or from files, and saves them where the user asked.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Error, Result, ensure};
use tilelint_core::report::format::Report;
use tilelint_core::report::{file, merge};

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
        files_in(&self.0)?.iter().map(|path| read(path, path.file_name().unwrap_or_default())).collect()
    }
}

/// The reports in the files and directories that the user named.
pub fn read_all(paths: &[PathBuf]) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for path in paths {
        let files = if path.is_dir() { files_in(path)? } else { vec![path.clone()] };
        ensure!(!files.is_empty(), "{} holds no report", path.display());
        for file in files {
            parts.push(read(&file, file.as_os_str())?);
        }
    }
    Ok(parts)
}

pub fn merged(parts: &[Part]) -> Report {
    merge::merge(parts.iter().map(|part| part.report.clone()))
}

fn read(path: &Path, file_name: &OsStr) -> Result<Part> {
    Ok(Part { file_name: file_name.into(), report: file::read(path).map_err(Error::msg)? })
}

fn files_in(directory: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(directory).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.with_context(|| format!("cannot read {}", directory.display()))?;
    // A killed process may leave a temporary file.
    let is_report = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    let mut files: Vec<_> = entries.iter().map(fs::DirEntry::path).filter(is_report).collect();
    files.sort();
    Ok(files)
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

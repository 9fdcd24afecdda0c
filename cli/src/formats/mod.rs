//! A report in each format that people and their tools read. The application's text stays text in all of them.

mod html;
mod json;
mod junit;
mod markdown;
pub mod not_judged;
mod sarif;
mod text;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result};
use tilelint_core::report::format::Report;
use tilelint_core::rules::{self, Rule};

use crate::print;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Html,
    #[value(alias = "md")]
    Markdown,
    Sarif,
    Junit,
}

impl Format {
    fn of_file(path: &Path) -> Self {
        let name = path.to_string_lossy().to_lowercase();
        match name.rsplit_once('.').unwrap_or_default() {
            (stem, "json") if stem.ends_with(".sarif") => Self::Sarif,
            (_, "json") => Self::Json,
            (_, "html" | "htm") => Self::Html,
            (_, "md" | "markdown") => Self::Markdown,
            (_, "sarif") => Self::Sarif,
            (_, "xml") => Self::Junit,
            _ => Self::Text,
        }
    }
}

/// The options that say in which format a report goes where.
#[derive(clap::Args)]
pub struct Output {
    /// By default, what the extension of --output says, or else text
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Output {
    pub fn write(&self, report: &Report, processes: usize) -> Result<()> {
        let Some(path) = self.output.as_deref().filter(|path| *path != Path::new("-")) else {
            let format = self.format.unwrap_or(Format::Text);
            return print(&render(report, format, processes, takes_colour(io::stdout()))?).map(drop);
        };
        let text = render(report, self.format.unwrap_or_else(|| Format::of_file(path)), processes, false)?;
        let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, text + "\n"));
        written.with_context(|| format!("cannot write {}", path.display()))
    }
}

/// `processes` is how many reports were merged into this one. Only text has colour.
pub fn render(report: &Report, format: Format, processes: usize, is_coloured: bool) -> Result<String> {
    let root = || env::current_dir().context("cannot find the working directory");
    Ok(match format {
        Format::Text => text::render(report, processes, is_coloured),
        Format::Json => json::harmless(&serde_json::to_string_pretty(report)?),
        Format::Html => html::render(&relative_to(&root()?, report), processes)?,
        Format::Markdown => markdown::render(&relative_to(&root()?, report), processes),
        Format::Sarif => sarif::render(report, &root()?),
        Format::Junit => junit::render(&relative_to(&root()?, report), processes),
    })
}

/// Makes source paths relative to the project, for formats that are read on another machine.
fn relative_to(root: &Path, report: &Report) -> Report {
    let mut report = report.clone();
    for file in report.findings.iter_mut().flat_map(|finding| &mut finding.source).flat_map(|frame| &mut frame.file) {
        if let Ok(within) = Path::new(file).strip_prefix(root) {
            *file = within.to_string_lossy().into_owned();
        }
    }
    report
}

/// The text for standard error.
pub fn summary(report: &Report, processes: usize) -> String {
    text::render(report, processes, takes_colour(io::stderr()))
}

/// Respects `NO_COLOR`, `CLICOLOR_FORCE` and `TERM`, and enables ANSI escapes on a Windows console.
fn takes_colour(stream: impl RawStream) -> bool {
    AutoStream::auto(stream).current_choice() == ColorChoice::AlwaysAnsi
}

/// Returns `None` for a rule that only a newer release has.
fn rule_named(name: &str) -> Option<&'static Rule> {
    rules::all().find(|rule| rule.name == name)
}

//! The `log` setting: standard error or a file.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

use tilelint_core::report::text;
use tilelint_core::settings::Log;

use crate::runtime::Runtime;
use crate::system;

pub fn complaint_line(complaint: &str) -> String {
    format!("tilelint: {}", text::printable(complaint))
}

pub fn complaint(log: &Log, complaint: &str) {
    write(log, &complaint_line(complaint));
}

/// In one write, so that the lines of several threads and processes do not mix.
pub fn write(log: &Log, message: &str) {
    write_text(log, &format!("{message}\n"));
}

/// Creates a log file, so that a bad path is noticed before there is anything to say.
pub fn open(log: &Log) {
    write_text(log, "");
}

fn write_text(log: &Log, text: &str) {
    match log {
        Log::None => {}
        Log::Stderr => drop(system::writing(|| io::stderr().write_all(text.as_bytes()))),
        Log::File(path) => {
            if let Err(error) = system::writing(|| append(path, text)) {
                let complaint = format!("cannot write the log {}: {error}; using standard error", path.display());
                Runtime::get().complain(&Log::Stderr, &complaint);
                write_text(&Log::Stderr, text);
            }
        }
    }
}

/// Messages are rare, so the file is not kept open among the application's own.
fn append(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    system::never_block(OpenOptions::new().create(true).append(true)).open(path)?.write_all(text.as_bytes())
}

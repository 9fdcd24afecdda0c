//! The `log` setting: standard error, which on Android is logcat, or a file.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

use tilelint_core::report::Level;
use tilelint_core::settings::Log;
use tilelint_core::text;

use crate::android::{self, logcat};
use crate::runtime::Runtime;
use crate::system;

pub fn complaint_line(complaint: &str) -> String {
    format!("tilelint: {}", text::printable(complaint))
}

pub fn complaint(log: &Log, complaint: &str) {
    write(log, Level::Warning, &complaint_line(complaint));
}

/// In one write, so that the lines of several threads and processes do not mix.
pub fn write(log: &Log, level: Level, message: &str) {
    let line = format!("{message}\n");
    match (log, android::system()) {
        (Log::None, _) => {}
        (Log::File(path), _) if append_or_complain(path, &line) => {}
        (_, Some(android)) => logcat::write(android, level, message),
        (_, None) => system::write_to_stderr(&line),
    }
}

/// Creates a log file, so that a bad path is noticed before there is anything to say.
pub fn open(log: &Log) {
    if let Log::File(path) = log {
        append_or_complain(path, "");
    }
}

/// Returns whether it was written.
fn append_or_complain(path: &Path, text: &str) -> bool {
    let complain = |error: &io::Error| {
        let complaint = format!("cannot write the log {}: {error}; using standard error", path.display());
        Runtime::get().complain(&Log::Stderr, &complaint);
    };
    system::writing(|| append(path, text)).inspect_err(complain).is_ok()
}

/// Messages are rare, so the file is not kept open among the application's own.
fn append(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    system::never_block(OpenOptions::new().create(true).append(true)).open(path)?.write_all(text.as_bytes())
}

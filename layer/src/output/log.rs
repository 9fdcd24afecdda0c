//! The `log` setting: standard error, which on Android is logcat, or a file.

use std::fs::{self, OpenOptions};
use std::hash::BuildHasher;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxBuildHasher;
use tilelint_core::report::Level;
use tilelint_core::settings::Log;
use tilelint_core::text::printable;

use crate::android::{self, logcat};
use crate::system;

/// Uses a single write, so that the lines of several threads and processes do not interleave.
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

/// Returns whether it was written. A file that keeps failing is complained about once.
fn append_or_complain(path: &Path, text: &str) -> bool {
    static LAST_COMPLAINT: AtomicU64 = AtomicU64::new(0);
    let Err(error) = system::writing(|| append(path, text)) else { return true };
    let complaint = format!("tilelint: cannot write the log {}: {error}; using standard error", path.display());
    let hash = FxBuildHasher.hash_one(&complaint);
    if LAST_COMPLAINT.swap(hash, Ordering::Relaxed) != hash {
        write(&Log::Stderr, Level::Warning, &printable(&complaint));
    }
    false
}

/// Messages are rare, so the file is not kept open among the application's own.
fn append(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    system::never_block(OpenOptions::new().create(true).append(true)).open(path)?.write_all(text.as_bytes())
}

//! The layer's diagnostics and the output of the `trace` setting, as `tracing` events.
//!
//! The library has its own copy of `tracing`, so an application's subscriber neither sees these events nor is displaced
//! by ours. Each instance has its own `log` setting, so an event carries its destination as a field.

use std::ffi::OsStr;
use std::fmt;
use std::sync::Once;

use tilelint_core::findings::TraceLine;
use tilelint_core::report::Level;
use tilelint_core::settings::Log;
use tilelint_core::text::printable;
use tracing::field::{Field, Visit};
use tracing::{Event, Subscriber};
use tracing_subscriber::layer::{Context, SubscriberExt};
use tracing_subscriber::{Layer, Registry};

use super::log;

/// A problem of tilelint's own, as it is logged and sent to callbacks.
pub fn complaint_line(complaint: &str) -> String {
    format!("tilelint: {}", printable(complaint))
}

pub fn complain(log: &Log, complaint: &str) {
    if let Some(file) = destination(log) {
        tracing::warn!(file, "{}", complaint_line(complaint));
    }
}

/// Logs a line for the `trace` setting.
pub fn explain(log: &Log, line: &TraceLine) {
    if let Some(file) = destination(log) {
        tracing::info!(file, rule = line.rule, "{line}");
    }
}

/// The path of the log file, which is empty for standard error. `None` if nothing is logged.
fn destination(log: &Log) -> Option<&[u8]> {
    // The subscriber is installed on first use, since most runs never log a diagnostic.
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| _ = tracing::subscriber::set_global_default(Registry::default().with(ToLog)));
    match log {
        Log::None => None,
        Log::Stderr => Some(&[]),
        Log::File(path) => Some(path.as_os_str().as_encoded_bytes()),
    }
}

/// Writes each event as one line, to where its `file` field says.
struct ToLog;

impl<S: Subscriber> Layer<S> for ToLog {
    fn on_event(&self, event: &Event, _: Context<S>) {
        let mut line = Line { log: Log::Stderr, text: String::new() };
        event.record(&mut line);
        let level = if *event.metadata().level() == tracing::Level::WARN { Level::Warning } else { Level::Advice };
        log::write(&line.log, level, &line.text);
    }
}

struct Line {
    log: Log,
    text: String,
}

impl Visit for Line {
    fn record_bytes(&mut self, field: &Field, path: &[u8]) {
        if field.name() == "file" && !path.is_empty() {
            // SAFETY: only `destination` makes that field, from the encoded bytes of a whole path.
            self.log = Log::File(unsafe { OsStr::from_encoded_bytes_unchecked(path) }.into());
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        if field.name() == "message" {
            self.text = format!("{value:?}");
        }
    }
}

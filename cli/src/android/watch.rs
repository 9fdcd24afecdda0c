//! Streams the running app's findings until the run ends.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use tilelint_core::text::printable;

use super::adb::Device;
use super::app::App;
use crate::say;

pub const POLL: Duration = Duration::from_millis(250);
const LONGEST_START: Duration = Duration::from_secs(30);

pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let units = [("h", 3600.0), ("m", 60.0), ("s", 1.0), ("", 1.0)];
    let seconds = units
        .into_iter()
        .find_map(|(unit, seconds)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds));
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "give a time such as 30, 90s or 5m".into())
}

pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn catch() -> Result<Self> {
        let flag = Arc::default();
        #[cfg(unix)]
        let hang_up = Some(signal_hook::consts::SIGHUP);
        #[cfg(not(unix))]
        let hang_up = None;
        for &signal in signal_hook::consts::TERM_SIGNALS.iter().chain(&hang_up) {
            signal_hook::flag::register(signal, Arc::clone(&flag)).context("cannot catch signals")?;
        }
        Ok(Self(flag))
    }

    /// Whether a signal has arrived since the last call.
    pub fn has_come(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}

#[derive(PartialEq)]
pub enum Ending {
    /// The user or the time limit ended the run, and the app is still running.
    Wanted,
    /// The app quit, crashed or was killed.
    ByItself,
}

/// Waits until the time is up, the user interrupts or the app ends. `since` is its start time on the device's clock.
pub fn wait(app: &App, since: &str, duration: Option<Duration>, interrupt: &Interrupt) -> Result<Ending> {
    let start = Instant::now();
    let mut has_run = false;
    while !interrupt.has_come() && duration.is_none_or(|duration| start.elapsed() < duration) {
        let is_running = app.is_running()?;
        // A process that is not named after its package is never detected, so wait for the whole duration if there is
        // one.
        let is_gone = !is_running && (has_run || duration.is_none() && start.elapsed() > LONGEST_START);
        if is_gone || app.crash_since(since)?.is_some() {
            say(&format!("tilelint: {} has ended", app.package));
            return Ok(Ending::ByItself);
        }
        has_run |= is_running;
        thread::sleep(POLL);
    }
    Ok(Ending::Wanted)
}

/// Copies the layer's log entries to standard error until it is dropped.
pub struct Logcat {
    adb: Child,
    copier: JoinHandle<()>,
}

impl Logcat {
    /// Streams the device's log from a time on, so that the log need not be cleared.
    pub fn stream(device: &Device, since: &str) -> Result<Self> {
        let mut adb = device.command();
        adb.args(["logcat", "-v", "raw", "-T", since, "-s", "tilelint"]).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut adb = adb.spawn().context("cannot run adb")?;
        let lines = BufReader::new(adb.stdout.take().context("cannot read from adb")?).split(b'\n');
        let copier = thread::spawn(move || {
            let entries = lines.map_while(Result::ok).filter(|line| !line.starts_with(b"--------- "));
            entries.for_each(|line| say(&printable(String::from_utf8_lossy(&line).trim_end())));
        });
        Ok(Self { adb, copier })
    }
}

impl Drop for Logcat {
    fn drop(&mut self) {
        let _ = (self.adb.kill(), self.adb.wait());
        // If adb is a wrapper script, its child may keep the pipe open for ever.
        let deadline = Instant::now() + POLL;
        while !self.copier.is_finished() && Instant::now() < deadline {
            thread::sleep(POLL / 25);
        }
    }
}

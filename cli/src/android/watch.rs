//! The time while the app runs: its findings stream past until something says stop.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use tilelint_core::report::text::printable;

use super::adb::Device;
use super::app::App;
use crate::say;

const POLL: Duration = Duration::from_millis(250);
/// The layer saves its report once a second.
const LAST_SAVE: Duration = Duration::from_millis(1200);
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

    pub fn has_come(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(PartialEq)]
pub enum Ending {
    /// The app still runs, and has saved all that it found until then.
    Wanted,
    /// It quit, crashed or was killed.
    ByItself,
}

/// Until the time is up, the user interrupts or the app ends.
pub fn wait(app: &App, duration: Option<Duration>, interrupt: &Interrupt) -> Result<Ending> {
    let start = Instant::now();
    let mut has_run = false;
    while !interrupt.has_come() && duration.is_none_or(|duration| start.elapsed() < duration) {
        let is_running = app.is_running()?;
        // One that names its process after something other than its package is never seen, and is watched to the end of a given time.
        if !is_running && (has_run || duration.is_none() && start.elapsed() > LONGEST_START) {
            say(&format!("tilelint: {} has ended; if it crashed, `adb logcat -d -b crash` says why", app.package));
            return Ok(Ending::ByItself);
        }
        has_run |= is_running;
        thread::sleep(POLL);
    }
    thread::sleep(LAST_SAVE);
    Ok(Ending::Wanted)
}

/// Copies the layer's log entries to standard error until it is dropped.
pub struct Logcat {
    adb: Child,
    copier: JoinHandle<()>,
}

impl Logcat {
    pub fn stream(device: &Device) -> Result<Self> {
        // From now on by the device's own clock, which leaves its log as it is.
        let since = format!("{}.000", device.shell(&["date", "+%s"])?);
        let mut adb = device.command();
        adb.args(["logcat", "-v", "raw", "-T", &since, "-s", "tilelint"]).stdout(Stdio::piped()).stderr(Stdio::null());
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

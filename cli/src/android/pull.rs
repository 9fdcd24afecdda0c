//! Fetches the app's report, and finds out whether it covers the whole run.

use std::thread;
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use tilelint_core::report::file;
use tilelint_core::report::format::Report;
use tilelint_core::settings::{ANDROID_REPORT_FILE, ANDROID_SAVE_REQUEST_FILE, ANGLE_ENGINE_NAME};

use super::app::App;
use super::watch::{Interrupt, POLL};
use crate::say;

const ANGLE_NOTE: &str = "The app recorded no Vulkan commands of its own, so this is what ANGLE made of the OpenGL ES \
    calls in its process.";

/// Has the layer in a running app save its report. Returns whether it is known to have done so.
pub fn bring_up_to_date(app: &App, interrupt: &Interrupt) -> Result<bool> {
    app.create(ANDROID_SAVE_REQUEST_FILE)?;
    // With no instance alive there is no thread to answer, and nothing more to save.
    if read(app)?.is_none_or(|report| report.finished) {
        return Ok(false);
    }
    say(&format!("tilelint: waiting for {} to save its report", app.package));
    let (start, was_running) = (Instant::now(), app.is_running()?);
    while app.has(ANDROID_SAVE_REQUEST_FILE)? {
        if interrupt.has_come() || start.elapsed() > app.device.timeout || was_running && !app.is_running()? {
            return Ok(false);
        }
        thread::sleep(POLL);
    }
    Ok(true)
}

pub fn report(app: &App) -> Result<Report> {
    let mut report = read(app)?.with_context(|| {
        format!(
            "{} never loaded the layer, so nothing was judged. Is the screen unlocked, and did the app get as far as \
             creating a Vulkan instance? `adb logcat -s vulkan` shows what the loader does",
            app.package
        )
    })?;
    report.notes.extend((report.application.engine == ANGLE_ENGINE_NAME).then(|| ANGLE_NOTE.into()));
    Ok(report)
}

fn read(app: &App) -> Result<Option<Report>> {
    let parse =
        |json: Vec<u8>| file::from_bytes(&json).map_err(|cause| anyhow!("the app's {ANDROID_REPORT_FILE} {cause}"));
    app.read(ANDROID_REPORT_FILE)?.map(parse).transpose()
}

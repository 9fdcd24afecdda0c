//! `tilelint android`: a debuggable app under the layer, through adb.

mod adb;
mod app;
mod changes;
mod library;
mod watch;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use tilelint_core::report::file;
use tilelint_core::settings::{self, ANDROID_REPORT_FILE};

use crate::judging::{self, Judging};
use crate::reports::Part;
use crate::{NOT_JUDGED, complain, say};
use adb::Device;
use app::App;
use changes::Changes;
use watch::{Ending, Interrupt, Logcat};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Start a debuggable app under the layer, and sum up what it finds on Ctrl-C
    Run(Box<Arguments>),
    /// Undo what an interrupted run left on the device
    Clean(Choice),
}

#[derive(clap::Args)]
pub struct Choice {
    /// The device, as `adb devices` lists it
    #[arg(long, short, env = "ANDROID_SERIAL")]
    serial: Option<String>,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The app, such as com.example.game
    package: String,
    #[command(flatten)]
    device: Choice,
    #[command(flatten)]
    judging: judging::Options,
    /// Stop after this long: seconds, or a number with s, m or h
    #[arg(long, value_name = "TIME", value_parser = watch::parse_duration)]
    duration: Option<Duration>,
    /// The activity to start instead of the launcher's
    #[arg(long, value_name = "CLASS")]
    activity: Option<String>,
    /// The layer built for the app's ABI, or a directory with a folder for each ABI
    #[arg(long, value_name = "PATH")]
    library: Option<PathBuf>,
}

/// Returns the exit status.
pub fn run(command: &Command) -> Result<i32> {
    match command {
        Command::Run(arguments) => run_app(arguments),
        Command::Clean(choice) => {
            let device = Device::choose(choice.serial.as_deref())?;
            let had_changes = Changes::clean(&device)?;
            say(if had_changes { "tilelint: the device is as it was" } else { "tilelint: there was nothing to undo" });
            Ok(0)
        }
    }
}

fn run_app(arguments: &Arguments) -> Result<i32> {
    let judging = Judging::prepare(&arguments.judging)?;
    app::check_name(&arguments.package)?;
    let device = Device::choose(arguments.device.serial.as_deref())?;
    let app = App::find(&device, &arguments.package)?;
    let library = library::find(arguments.library.as_deref(), &app.abi()?, device.sdk()?)?;
    let activity = app.activity(arguments.activity.as_deref())?;

    // From here on a signal must not end the command before it has put the device back.
    let interrupt = Interrupt::catch()?;
    let changes = Changes::begin(&device, &app)?;
    let report = (|| {
        changes.enable(&library, &settings::portable_file(&judging.environment))?;
        ensure!(!interrupt.has_come(), "interrupted before {} was started", app.package);
        app.stop()?;
        app.remove(&[ANDROID_REPORT_FILE])?;
        let logcat = Logcat::stream(&device)?;
        app.start(&activity)?;
        say(&format!("tilelint: watching {}; Ctrl-C stops it", app.package));
        let ending = watch::wait(&app, arguments.duration, &interrupt)?;
        app.stop()?;
        drop(logcat);
        pull_report(&app, ending)
    })();
    let undone = changes
        .undo()
        .context("the device's settings are still changed: reconnect it and run `tilelint android clean`");

    let status = report.and_then(|part| judging.conclude(&[part])).unwrap_or_else(|error| {
        complain(&error);
        NOT_JUDGED
    });
    undone.map(|()| status)
}

fn pull_report(app: &App, ending: Ending) -> Result<Part> {
    let json = app.read(ANDROID_REPORT_FILE)?.with_context(|| {
        format!(
            "{} never loaded the layer, so nothing was judged. Is the screen unlocked, and did the app get as far as \
             creating a Vulkan instance? `adb logcat -s vulkan` shows what the loader does",
            app.package
        )
    })?;
    let mut report = file::from_bytes(&json).map_err(|cause| anyhow!("the app's {ANDROID_REPORT_FILE} {cause}"))?;
    report.finished |= ending == Ending::Wanted;
    Ok(Part { file_name: format!("{}.json", app.package).into(), report })
}

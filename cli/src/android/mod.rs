//! `tilelint android`: a debuggable app under the layer, through adb.

mod adb;
mod app;
mod changes;
mod library;
mod pull;
mod watch;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use tilelint_core::report::format::Report;
use tilelint_core::settings::{self, ANDROID_REPORT_FILE, ANDROID_SAVE_REQUEST_FILE};
use tilelint_core::text::printable;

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
    /// How long to wait for each answer from the device
    #[arg(long, value_name = "TIME", value_parser = watch::parse_duration, default_value = "60s")]
    device_timeout: Duration,
}

impl Choice {
    fn device(&self) -> Result<Device> {
        Device::choose(self.serial.as_deref(), self.device_timeout)
    }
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
    /// The Android user or work profile, as `adb shell pm list users` numbers it, instead of the current one
    #[arg(long, value_name = "ID")]
    user: Option<u32>,
    /// The layer built for the app's ABI, or a directory with a folder for each ABI
    #[arg(long, value_name = "PATH")]
    library: Option<PathBuf>,
}

/// Returns the exit status.
pub fn run(command: &Command) -> Result<i32> {
    match command {
        Command::Run(arguments) => run_app(arguments),
        Command::Clean(choice) => {
            let device = choice.device()?;
            let had_changes = Changes::clean(&device)?;
            say(if had_changes { "tilelint: the device is as it was" } else { "tilelint: there was nothing to undo" });
            Ok(0)
        }
    }
}

fn run_app(arguments: &Arguments) -> Result<i32> {
    let judging = Judging::prepare(&arguments.judging)?;
    app::check_name(&arguments.package)?;
    let device = arguments.device.device()?;
    let user = arguments.user.map_or_else(|| device.current_user(), Ok)?;
    let app = App::find(&device, &arguments.package, user)?;
    let library = library::find(arguments.library.as_deref(), &app.abi()?, device.sdk()?)?;
    let activity = app.activity(arguments.activity.as_deref())?;

    mention_properties(&device)?;

    // From here on a signal must not end the command before it has restored the device.
    let interrupt = Interrupt::catch()?;
    let changes = Changes::begin(&device, &app)?;
    let outcome = (|| {
        changes.enable(&library, &settings::android_file(tilelint_core::rules::catalogue(), &judging.environment))?;
        ensure!(!interrupt.has_come(), "interrupted before {} was started", app.package);
        app.stop()?;
        app.remove(&[ANDROID_REPORT_FILE, ANDROID_SAVE_REQUEST_FILE])?;
        let since = device.now()?;
        let logcat = Logcat::stream(&device, &since)?;
        app.start(&activity)?;
        say(&format!("tilelint: watching {}; Ctrl-C stops it", app.package));
        let ending = watch::wait(&app, &since, arguments.duration, &interrupt)?;
        let is_current = ending == Ending::Wanted && pull::bring_up_to_date(&app, &interrupt)?;
        app.stop()?;
        drop(logcat);
        let crash = app.crash_since(&since)?;
        let report = pull::report(&app).map(|report| Report { finished: report.finished || is_current, ..report });
        Ok(Outcome { report, ending, crash })
    })();
    let undone = changes
        .undo()
        .context("the device's settings are still changed: reconnect it and run `tilelint android clean`");

    let status = outcome.and_then(|outcome| outcome.conclude(&app.package, &judging)).unwrap_or_else(|error| {
        complain(&error);
        NOT_JUDGED
    });
    undone.map(|()| status)
}

/// Properties last until the device reboots, so they are easily forgotten, and one may disable rules.
fn mention_properties(device: &Device) -> Result<()> {
    for line in device.shell(&["getprop"])?.lines() {
        let property = line.trim().strip_prefix('[').and_then(|line| line.strip_suffix(']')?.split_once("]: ["));
        if let Some((name, value)) = property.filter(|(_, value)| !value.is_empty())
            && let Some(setting) = settings::setting_of_property(name)
        {
            say(&printable(&format!(
                "tilelint: the device has {name}={value}, which applies unless this run sets \"{setting}\""
            )));
        }
    }
    Ok(())
}

struct Outcome {
    report: Result<Report>,
    ending: Ending,
    crash: Option<String>,
}

impl Outcome {
    /// The partial report of an interrupted run is still saved and summarized, but the run never passes.
    fn conclude(self, package: &str, judging: &Judging) -> Result<i32> {
        let verdict = self.report.and_then(|mut report| {
            report.finished &= self.crash.is_none();
            let is_whole = report.finished;
            let status = judging.conclude(&[Part { file_name: format!("{package}.json").into(), report }])?;
            Ok(is_whole.then_some(status))
        });
        if let Some(crash) = self.crash {
            verdict.err().inspect(complain);
            bail!("{package} crashed ({}); `adb logcat -d -b crash` says why", printable(&crash));
        }
        verdict?.with_context(|| match self.ending {
            Ending::ByItself => format!(
                "{package} was killed before it had destroyed its Vulkan instance, so the end of the run was not judged"
            ),
            Ending::Wanted => format!(
                "{package} did not save its report when asked, so the end of the run was not judged. Was it killed, or \
                 frozen in the background, and is the library of this version?"
            ),
        })
    }
}

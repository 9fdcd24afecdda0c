//! Which instances the process's report is about.
//!
//! Where Android runs OpenGL ES on ANGLE, its instance is in nearly every app, drawing views, web pages and video. For
//! an app that renders with OpenGL ES that instance is the very thing to judge, and nothing at its creation tells the
//! two apart. So it is judged apart, and is reported only until the app shows that it uses Vulkan itself.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use parking_lot::Mutex;
use tilelint_core::engine::Process;
use tilelint_core::report::file;
use tilelint_core::report::format::{Application, Report};
use tilelint_core::settings::Settings;

use crate::android::Creator;
use crate::system;

/// The longest wait for a lock, so that exit does not hang on a thread that never runs again.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Reports {
    application: Process,
    angle: Process,
    /// The findings of Android's UI renderer, which are never written.
    framework: Process,
    has_angle: AtomicBool,
    has_own_commands: AtomicBool,
    /// The file for each `report` setting, so that in a directory too the app's report replaces ANGLE's.
    files: Mutex<HashMap<PathBuf, PathBuf>>,
    /// This lock is held while saving, so that a slow save of ANGLE's report cannot overwrite the app's.
    turn: Mutex<()>,
}

impl Reports {
    pub fn of(&self, creator: Creator) -> &Process {
        match creator {
            Creator::Application => &self.application,
            Creator::Angle => &self.angle,
            Creator::Framework => &self.framework,
        }
    }

    pub fn add_instance(&self, creator: Creator, settings: &Settings, application: Application) {
        let mut settings = settings.clone();
        settings.report = settings.report.map(|setting| {
            self.files.lock().entry(setting).or_insert_with_key(|setting| file::destination(setting)).clone()
        });
        self.of(creator).add_instance(&settings, application);
        self.has_angle.fetch_or(creator == Creator::Angle, Relaxed);
    }

    /// Engines create an instance and even a device only to see what there is, so command buffers are the sign of use.
    /// Returns whether that has just displaced ANGLE's report.
    pub fn note_command_buffers(&self, creator: Creator) -> bool {
        let is_first = creator == Creator::Application && !self.has_own_commands.swap(true, Relaxed);
        is_first && self.has_angle.load(Relaxed)
    }

    pub fn is_displaced(&self, creator: Creator) -> bool {
        creator == Creator::Angle && self.has_own_commands.load(Relaxed)
    }

    /// Returns a message for each file that fails for the first time.
    pub fn save(&self, finished: bool) -> Vec<String> {
        let _turn = self.turn.try_lock_for(system::patience(PATIENCE));
        let is_angles = self.has_angle.load(Relaxed) && !self.is_displaced(Creator::Angle);
        let process = if is_angles { &self.angle } else { &self.application };
        if !system::other_threads_are_gone() {
            return process.save(finished);
        }
        // An ordinary save would wait for ever for one whose thread was killed.
        let report = Report { finished, ..process.report() };
        let write = |path: &PathBuf| {
            file::write(&report, path).err().map(|error| format!("cannot write the report {}: {error}", path.display()))
        };
        self.files.try_lock().map_or(Vec::new(), |files| files.values().filter_map(write).collect())
    }
}

//! How `tilelint android run` knows that the report is current before it stops the app.
//!
//! The command creates a file in the app's data directory. The layer removes it after a save that began later.

use std::fs;
use std::path::PathBuf;

use tilelint_core::settings::ANDROID_SAVE_REQUEST_FILE;

pub struct SaveRequests(PathBuf);

impl SaveRequests {
    /// Returns `None` on any system but Android.
    pub fn of_this_app() -> Option<Self> {
        super::system().map(|system| Self(system.data_directory().join(ANDROID_SAVE_REQUEST_FILE)))
    }

    pub fn is_pending(&self) -> bool {
        self.0.exists()
    }

    pub fn answer(&self) {
        // If this fails, the command times out and reports that.
        let _ = fs::remove_file(&self.0);
    }
}

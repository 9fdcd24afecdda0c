//! Android: logcat, system properties and the app's data directory.

#[cfg(unix)]
mod bionic;
pub mod logcat;
mod save_requests;

use std::ffi::CStr;
use std::path::PathBuf;

use tilelint_core::report::format::Application;
use tilelint_core::settings::ANGLE_ENGINE_NAME;

#[cfg(unix)]
pub use bionic::system;
pub use save_requests::SaveRequests;

/// Who created an instance. Android creates instances of its own in an app's process, and they load the layer too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Creator {
    Application,
    /// Android's OpenGL ES, where that runs on Vulkan.
    Angle,
    /// Android's UI renderer.
    Framework,
}

impl Creator {
    pub fn of(application: &Application) -> Self {
        match (&*application.name, &*application.engine) {
            ("android framework", "android framework") => Self::Framework,
            (_, ANGLE_ENGINE_NAME) if system().is_some() => Self::Angle,
            _ => Self::Application,
        }
    }
}

/// What the layer needs of Android.
pub trait System: Sync {
    fn log(&self, priority: logcat::Priority, entry: &CStr);
    fn properties(&self) -> Vec<(String, String)>;
    /// The name of the process without any suffix, which is the package's unless the manifest says otherwise.
    fn package(&self) -> String;
    /// The only place where an app may write.
    fn data_directory(&self) -> PathBuf;
}

#[cfg(not(unix))]
pub fn system() -> Option<&'static dyn System> {
    None
}

//! Android: its loader's entry points, logcat, system properties and the app's data directory.

#[cfg(unix)]
mod bionic;
#[cfg(unix)]
mod exports;
pub mod logcat;

use std::ffi::CStr;
use std::path::PathBuf;

use tilelint_core::report::format::Application;

#[cfg(unix)]
pub use bionic::system;

/// Android draws an app's views through a Vulkan instance of its own, in the app's process and so under the layer.
pub fn draws_views(application: &Application) -> bool {
    application.name == "android framework" && application.engine == application.name
}

/// What the layer needs of Android.
pub trait System: Sync {
    fn log(&self, priority: logcat::Priority, entry: &CStr);
    fn properties(&self) -> Vec<(String, String)>;
    /// The only place where an app may write.
    fn data_directory(&self) -> PathBuf;
}

#[cfg(not(unix))]
pub fn system() -> Option<&'static dyn System> {
    None
}

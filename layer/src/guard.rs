//! Keeps panics from reaching the application.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use parking_lot::Mutex;

static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

/// The library has its own copy of the standard library, so this leaves a Rust application's hook alone.
pub fn silence_panics() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| panic::set_hook(Box::new(|info| *LAST_PANIC.lock() = info.to_string().replace('\n', " "))));
}

/// The error is a sentence for the user.
#[inline]
pub fn catch<R>(work: impl FnOnce() -> R) -> Result<R, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|_| describe())
}

#[cold]
fn describe() -> String {
    format!("analysis stopped because of a bug in tilelint, which {}", LAST_PANIC.lock())
}

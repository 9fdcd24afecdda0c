//! Windows ends a process's other threads, wherever they are, before it runs the layer's exit handler. A lock that one
//! of them held is never released.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

static ARE_GONE: AtomicBool = AtomicBool::new(false);

pub fn note_that_other_threads_are_gone() {
    ARE_GONE.store(true, Relaxed);
}

pub fn other_threads_are_gone() -> bool {
    ARE_GONE.load(Relaxed)
}

/// How long to wait for a lock.
pub fn patience(usual: Duration) -> Duration {
    if other_threads_are_gone() { Duration::ZERO } else { usual }
}

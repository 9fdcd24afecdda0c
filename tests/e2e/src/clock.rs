//! Simulated time, so that a scene about frame pacing has the same outcome however busy the machine is.
//!
//! On Linux the `scene` program replaces `clock_gettime` with [`read`]. Elsewhere a scene really sleeps.

use std::cell::Cell;
use std::time::Duration;

thread_local! {
    /// The time that this thread has slept since its clock was started, or `None` while it uses real time.
    static SLEPT: Cell<Option<Duration>> = const { Cell::new(None) };
}

/// While this exists, the calling thread's monotonic clock advances only in [`Self::sleep`].
pub struct SimulatedClock(());

impl SimulatedClock {
    pub fn start() -> Self {
        SLEPT.set(Some(Duration::ZERO));
        Self(())
    }

    pub fn sleep(&self, duration: Duration) {
        SLEPT.set(SLEPT.get().map(|slept| slept + duration));
        if !cfg!(target_os = "linux") {
            std::thread::sleep(duration);
        }
    }
}

impl Drop for SimulatedClock {
    fn drop(&mut self) {
        SLEPT.set(None);
    }
}

/// Does what `clock_gettime` does, but gives simulated time to a thread that has a [`SimulatedClock`].
///
/// # Safety
/// `time` must be valid for reads and writes.
#[cfg(target_os = "linux")]
pub unsafe fn read(clock: libc::clockid_t, time: *mut libc::timespec) -> libc::c_int {
    thread_local!(static LAST_REAL_TIME: Cell<Duration> = const { Cell::new(Duration::ZERO) });

    let result = unsafe { libc::syscall(libc::SYS_clock_gettime, clock, time) } as libc::c_int;
    if result == 0 && clock == libc::CLOCK_MONOTONIC {
        let time = unsafe { &mut *time };
        match SLEPT.get() {
            None => LAST_REAL_TIME.set(Duration::new(time.tv_sec as u64, time.tv_nsec as u32)),
            Some(slept) => {
                let now = LAST_REAL_TIME.get() + slept;
                (time.tv_sec, time.tv_nsec) = (now.as_secs() as _, now.subsec_nanos() as _);
            }
        }
    }
    result
}

//! What the layer needs of the operating system beyond the standard library.

pub use imp::*;

/// Runs `handler` when the process exits normally.
pub fn at_exit(handler: extern "C" fn()) {
    unsafe extern "C" {
        fn atexit(handler: extern "C" fn()) -> std::ffi::c_int;
    }
    // SAFETY: the library is never unloaded, so the handler stays valid.
    unsafe { atexit(handler) };
}

#[cfg(unix)]
mod imp {
    use std::fs::OpenOptions;
    use std::os::unix::fs::OpenOptionsExt;
    use std::{fs, io, mem, ptr};

    /// The thread's signal mask as it was, put back when dropped.
    struct SavedMask(libc::sigset_t);

    impl SavedMask {
        fn block(signals: &libc::sigset_t) -> Self {
            let mut saved = set_of(&[]);
            // SAFETY: both sets are initialized.
            unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, signals, &mut saved) };
            Self(saved)
        }
    }

    impl Drop for SavedMask {
        fn drop(&mut self) {
            // SAFETY: the set came from `pthread_sigmask`.
            unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, ptr::null_mut()) };
        }
    }

    fn set_of(signals: &[libc::c_int]) -> libc::sigset_t {
        // SAFETY: a set is plain data, and is emptied before signals are added.
        unsafe {
            let mut set = mem::zeroed();
            libc::sigemptyset(&mut set);
            for &signal in signals {
                libc::sigaddset(&mut set, signal);
            }
            set
        }
    }

    fn is_pending(signal: libc::c_int) -> bool {
        let mut pending = set_of(&[]);
        // SAFETY: the set is initialized.
        unsafe { libc::sigpending(&mut pending) == 0 && libc::sigismember(&pending, signal) == 1 }
    }

    /// A thread that `start` spawns takes none of the application's signals.
    pub fn without_signals<R>(start: impl FnOnce() -> R) -> R {
        let mut all = set_of(&[]);
        // SAFETY: the set is initialized.
        unsafe { libc::sigfillset(&mut all) };
        let _saved = SavedMask::block(&all);
        start()
    }

    /// A closed pipe or a file size limit fails the write instead of killing the application.
    pub fn writing<R>(write: impl FnOnce() -> R) -> R {
        const FATAL: [libc::c_int; 2] = [libc::SIGPIPE, libc::SIGXFSZ];
        let _saved = SavedMask::block(&set_of(&FATAL));
        let were_pending = FATAL.map(is_pending);
        let result = write();
        for (signal, was_pending) in FATAL.into_iter().zip(were_pending) {
            if !was_pending && is_pending(signal) {
                // SAFETY: the signal is blocked and pending, so this takes it and returns at once.
                unsafe { libc::sigwait(&set_of(&[signal]), &mut 0) };
            }
        }
        result
    }

    /// Opening a pipe that nobody reads fails instead of waiting.
    pub fn never_block(options: &mut OpenOptions) -> &mut OpenOptions {
        options.custom_flags(libc::O_NONBLOCK)
    }

    /// Without a debugger the signal would kill the application, so it is then not raised.
    pub fn stop_in_debugger() -> io::Result<()> {
        let status = fs::read("/proc/self/status")?;
        let status = String::from_utf8_lossy(&status);
        if status.lines().find_map(|line| line.strip_prefix("TracerPid:")).is_none_or(|tracer| tracer.trim() == "0") {
            return Err(io::Error::other("no debugger is attached"));
        }
        // SAFETY: the debugger takes the signal.
        unsafe { libc::raise(libc::SIGTRAP) };
        Ok(())
    }
}

#[cfg(not(unix))]
mod imp {
    use std::fs::OpenOptions;
    use std::io;

    pub fn without_signals<R>(start: impl FnOnce() -> R) -> R {
        start()
    }

    pub fn writing<R>(write: impl FnOnce() -> R) -> R {
        write()
    }

    pub fn never_block(options: &mut OpenOptions) -> &mut OpenOptions {
        options
    }

    pub fn stop_in_debugger() -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

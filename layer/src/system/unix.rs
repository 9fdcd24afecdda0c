use std::ffi::{CStr, OsStr, c_int, c_void};
use std::fs::OpenOptions;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::{fs, io, mem, ptr};

/// Other threads go on running while exit handlers do.
pub const THREADS_OUTLIVE_MAIN: bool = true;

/// Runs `handler` when the process exits normally. The linker has marked the library never to be unloaded.
pub fn at_exit(handler: extern "C" fn()) {
    unsafe extern "C" {
        // Android's `atexit` is in the NDK's start-up code, not in its libc.
        fn __cxa_atexit(handler: extern "C" fn(*mut c_void), argument: *mut c_void, library: *mut c_void) -> c_int;
    }
    extern "C" fn call(handler: *mut c_void) {
        // SAFETY: it is the function that was registered below.
        let handler = unsafe { mem::transmute::<*mut c_void, extern "C" fn()>(handler) };
        handler();
    }
    // SAFETY: both functions stay loaded.
    unsafe { __cxa_atexit(call, handler as *mut c_void, ptr::null_mut()) };
}

pub fn write_to_stderr(text: &str) {
    let _ = writing(|| io::stderr().write_all(text.as_bytes()));
}

/// The thread's previous signal mask, which is restored on drop.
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

fn set_of(signals: &[c_int]) -> libc::sigset_t {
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

fn is_pending(signal: c_int) -> bool {
    let mut pending = set_of(&[]);
    // SAFETY: the set is initialized.
    unsafe { libc::sigpending(&mut pending) == 0 && libc::sigismember(&pending, signal) == 1 }
}

/// Blocks signals during `start`, so that a thread which it spawns receives none of the application's.
pub fn without_signals<R>(start: impl FnOnce() -> R) -> R {
    let mut all = set_of(&[]);
    // SAFETY: the set is initialized.
    unsafe { libc::sigfillset(&mut all) };
    let _saved = SavedMask::block(&all);
    start()
}

/// A closed pipe or a file size limit fails the write instead of killing the application.
pub fn writing<R>(write: impl FnOnce() -> R) -> R {
    const FATAL: [c_int; 2] = [libc::SIGPIPE, libc::SIGXFSZ];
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

/// The file of the program or library that holds an address, and where that starts in memory.
pub fn module_at(address: usize) -> Option<(PathBuf, usize)> {
    // SAFETY: the struct is plain data. The address is not followed, and the name is copied at once.
    unsafe {
        let mut found: libc::Dl_info = mem::zeroed();
        (libc::dladdr(address as *const c_void, &mut found) != 0 && !found.dli_fname.is_null())
            .then(|| (OsStr::from_bytes(CStr::from_ptr(found.dli_fname).to_bytes()).into(), found.dli_fbase.addr()))
    }
}

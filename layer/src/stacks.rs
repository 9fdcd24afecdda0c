//! Captures and symbolizes call stacks.

use std::ffi::c_void;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use parking_lot::{Mutex, MutexGuard};
use tilelint_core::report::format::SourceFrame;
use tilelint_core::source::Unwinder;

use crate::system;

pub static UNWINDER: Unwinder = Unwinder { capture, resolve };

/// The depth limit includes the layer's own frames, of which a debug build has many.
const MOST_FRAMES: usize = if cfg!(debug_assertions) { 96 } else { 40 };

/// Guards the `backtrace` crate's cache. The crate's own lock would make a capture wait for symbols to load.
static SYMBOLS: Mutex<()> = Mutex::new(());
static HAS_SYMBOLS: AtomicBool = AtomicBool::new(false);
static HOLDING_PROCESS: AtomicU32 = AtomicU32::new(0);

fn capture() -> Box<[usize]> {
    let mut addresses = Vec::with_capacity(MOST_FRAMES);
    // SAFETY: on the targets that the layer is built for, the system's unwinder is safe on any number of threads.
    unsafe {
        backtrace::trace_unsynchronized(|frame| {
            addresses.extend(Some(frame.ip().addr()).filter(|&address| address != 0));
            addresses.len() < MOST_FRAMES
        });
    }
    addresses.into()
}

/// Returns `None` if the thread that holds the lock was lost in a fork or at exit.
fn symbols() -> Option<MutexGuard<'static, ()>> {
    let can_wait = || !system::other_threads_are_gone() && HOLDING_PROCESS.load(Relaxed) == std::process::id();
    let guard = SYMBOLS.try_lock().or_else(|| can_wait().then(|| SYMBOLS.lock()))?;
    HOLDING_PROCESS.store(std::process::id(), Relaxed);
    Some(guard)
}

fn resolve(addresses: &[usize]) -> Vec<SourceFrame> {
    let symbols = symbols();
    HAS_SYMBOLS.store(true, Relaxed);
    let own_start = system::module_at((resolve as *const ()).addr()).map(|(_, start)| start);
    let mut frames = Vec::new();
    for &address in addresses {
        // A return address may already lie in the next line or function.
        let call = address - 1;
        let Some((path, start)) = system::module_at(call).filter(|(_, start)| Some(*start) != own_start) else {
            continue;
        };
        let module = path.file_name().map(|name| name.to_string_lossy().into_owned());
        let bare = SourceFrame { module, offset: Some(format!("{:#x}", call - start)), ..SourceFrame::default() };
        let known = frames.len();
        // The C library's frames are left out later, and its debug information is large.
        if symbols.is_some() && !bare.module.as_ref().is_some_and(|name| name.starts_with("libc.so")) {
            let add = |symbol: &backtrace::Symbol| frames.push(named(symbol, bare.clone()));
            // SAFETY: the lock is held.
            unsafe { backtrace::resolve_unsynchronized(address as *mut c_void, add) };
        }
        if frames.len() == known {
            frames.push(bare);
        }
    }
    frames
}

fn named(symbol: &backtrace::Symbol, bare: SourceFrame) -> SourceFrame {
    SourceFrame {
        function: symbol.name().map(|name| format!("{name:#}")),
        file: symbol.filename().map(Path::to_string_lossy).map(String::from),
        line: symbol.lineno().filter(|&line| line > 0),
        ..bare
    }
}

/// Gives back the memory that debug information takes.
pub fn forget_symbols() {
    if HAS_SYMBOLS.swap(false, Relaxed) {
        symbols().inspect(|_held| backtrace::clear_symbol_cache());
    }
}

use std::ffi::{c_int, c_void};
use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::os::windows::io::AsHandle;
use std::path::PathBuf;

/// Windows ends all other threads before it runs a library's exit handlers.
pub const THREADS_OUTLIVE_MAIN: bool = false;

const FROM_ADDRESS: u32 = 4;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetModuleHandleExW(flags: u32, address: *const u16, module: *mut *mut c_void) -> i32;
    fn GetModuleFileNameW(module: *mut c_void, name: *mut u16, room: u32) -> u32;
    fn OutputDebugStringW(text: *const u16);
    safe fn IsDebuggerPresent() -> i32;
    fn DebugBreak();
}

/// Runs `handler` when the process exits normally, and keeps the library loaded until then.
pub fn at_exit(handler: extern "C" fn()) {
    const PIN: u32 = 1;
    unsafe extern "C" {
        fn atexit(handler: extern "C" fn()) -> c_int;
    }
    // SAFETY: the address is within this library, which the first call keeps loaded for the handler.
    unsafe {
        GetModuleHandleExW(PIN | FROM_ADDRESS, handler as *const u16, &mut std::ptr::null_mut());
        atexit(handler);
    }
}

/// Most games have no console, so the debugger gets it too.
pub fn write_to_stderr(text: &str) {
    let _ = if super::other_threads_are_gone() {
        // A terminated thread may still hold the standard library's lock on standard error.
        io::stderr().as_handle().try_clone_to_owned().and_then(|handle| File::from(handle).write_all(text.as_bytes()))
    } else {
        io::stderr().write_all(text.as_bytes())
    };
    let wide: Vec<u16> = text.encode_utf16().chain([0]).collect();
    // SAFETY: the string ends with a NUL.
    unsafe { OutputDebugStringW(wide.as_ptr()) };
}

pub fn without_signals<R>(start: impl FnOnce() -> R) -> R {
    start()
}

pub fn writing<R>(write: impl FnOnce() -> R) -> R {
    write()
}

pub fn never_block(options: &mut OpenOptions) -> &mut OpenOptions {
    options
}

/// Without a debugger the break would kill the application, so it is then not raised.
pub fn stop_in_debugger() -> io::Result<()> {
    if IsDebuggerPresent() == 0 {
        return Err(io::Error::other("no debugger is attached"));
    }
    // SAFETY: the debugger takes the exception.
    unsafe { DebugBreak() };
    Ok(())
}

/// The file of the program or library that holds an address, and where that starts in memory.
pub fn module_at(address: usize) -> Option<(PathBuf, usize)> {
    const UNCOUNTED: u32 = 2;
    let (mut module, mut name) = (std::ptr::null_mut(), [0; 1024]);
    // SAFETY: the address is not followed, and the name has the room that is given.
    let length = unsafe {
        (GetModuleHandleExW(UNCOUNTED | FROM_ADDRESS, address as *const u16, &mut module) != 0)
            .then(|| GetModuleFileNameW(module, name.as_mut_ptr(), name.len() as u32))?
    };
    Some((String::from_utf16_lossy(&name[..length as usize]).into(), module.addr()))
}

//! The calls into Android's C libraries.

use std::ffi::{CStr, OsStr, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::System;
use super::logcat::Priority;
use crate::system::whole_bytes;

/// Android gives each of its users this many user ids.
const IDS_A_USER: u32 = 100_000;

type OnProperty = unsafe extern "C" fn(property: *const c_void, cookie: *mut c_void);
type OnValue = unsafe extern "C" fn(cookie: *mut c_void, name: *const c_char, value: *const c_char, serial: u32);

struct Bionic {
    log_write: unsafe extern "C" fn(c_int, *const c_char, *const c_char) -> c_int,
    property_foreach: unsafe extern "C" fn(OnProperty, *mut c_void) -> c_int,
    property_read: unsafe extern "C" fn(*const c_void, OnValue, *mut c_void),
}

/// Returns `None` on any system but Android.
pub fn system() -> Option<&'static dyn System> {
    static BIONIC: OnceLock<Option<Bionic>> = OnceLock::new();
    BIONIC.get_or_init(find).as_ref().map(|bionic| bionic as &dyn System)
}

#[cfg(target_os = "android")]
fn find() -> Option<Bionic> {
    #[link(name = "log")]
    unsafe extern "C" {
        fn __android_log_write(priority: c_int, tag: *const c_char, text: *const c_char) -> c_int;
        fn __system_property_foreach(each: OnProperty, cookie: *mut c_void) -> c_int;
        fn __system_property_read_callback(property: *const c_void, read: OnValue, cookie: *mut c_void);
    }
    Some(Bionic {
        log_write: __android_log_write,
        property_foreach: __system_property_foreach,
        property_read: __system_property_read_callback,
    })
}

/// A debug build acts as on Android inside a program that has these functions, which is how the tests reach this code.
#[cfg(not(target_os = "android"))]
fn find() -> Option<Bionic> {
    unsafe fn function<F>(name: &CStr) -> Option<F> {
        // SAFETY: the name is a C string, and the caller gives the type that Android declares for it.
        unsafe { std::mem::transmute_copy(&libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr())) }
    }
    cfg!(debug_assertions).then_some(())?;
    // SAFETY: each field has the type of the function that it is loaded from.
    unsafe {
        Some(Bionic {
            log_write: function(c"__android_log_write")?,
            property_foreach: function(c"__system_property_foreach")?,
            property_read: function(c"__system_property_read_callback")?,
        })
    }
}

impl System for Bionic {
    fn log(&self, priority: Priority, entry: &CStr) {
        // SAFETY: both are C strings.
        unsafe { (self.log_write)(priority as c_int, c"tilelint".as_ptr(), entry.as_ptr()) };
    }

    fn properties(&self) -> Vec<(String, String)> {
        type Found<'a> = (&'a Bionic, Vec<(String, String)>);
        unsafe extern "C" fn on_property(property: *const c_void, cookie: *mut c_void) {
            // SAFETY: the cookie is the one passed below, and the property is the system's.
            unsafe { ((*cookie.cast::<Found>()).0.property_read)(property, on_value, cookie) };
        }
        unsafe extern "C" fn on_value(cookie: *mut c_void, name: *const c_char, value: *const c_char, _serial: u32) {
            // SAFETY: the cookie is the one passed below, and both are C strings.
            unsafe {
                let text = |text| String::from_utf8_lossy(whole_bytes(text)).into_owned();
                (*cookie.cast::<Found>()).1.push((text(name), text(value)));
            }
        }
        let mut found: Found = (self, Vec::new());
        // SAFETY: the callbacks run only during this call.
        unsafe { (self.property_foreach)(on_property, (&raw mut found).cast()) };
        found.1
    }

    /// For a program that was started from a shell, the process name is its path instead of a package.
    fn package(&self) -> String {
        let command_line = std::fs::read("/proc/self/cmdline").unwrap_or_default();
        let process = command_line.split(|&byte| matches!(byte, 0 | b':')).next().unwrap_or_default();
        String::from_utf8_lossy(process.rsplit(|&byte| byte == b'/').next().unwrap_or_default()).into()
    }

    /// Where the process is not named after its package, the layer is most likely a copy in that directory.
    fn data_directory(&self) -> PathBuf {
        // SAFETY: it has no preconditions.
        let user = unsafe { libc::getuid() } / IDS_A_USER;
        let by_package = PathBuf::from(format!("/data/user/{user}/{}", self.package()));
        if by_package.is_dir() { by_package } else { library_directory().unwrap_or(by_package) }
    }
}

fn library_directory() -> Option<PathBuf> {
    // SAFETY: the struct is plain data, and the name that it gets lives as long as the library.
    let path = unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        libc::dladdr(library_directory as *const c_void, &mut info);
        whole_bytes(info.dli_fname)
    };
    Path::new(OsStr::from_bytes(path)).parent().map(Path::to_owned)
}

//! Strings that come from C.

use std::ffi::{CStr, c_char};

/// A C string that may be null, in full.
pub unsafe fn whole_bytes<'a>(text: *const c_char) -> &'a [u8] {
    // SAFETY: it ends with a NUL if it is not null.
    if text.is_null() { &[] } else { unsafe { CStr::from_ptr(text) }.to_bytes() }
}

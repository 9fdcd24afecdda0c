//! Stand-ins for the functions of Android that the layer calls.

use std::ffi::{CStr, CString, c_char, c_int, c_void};

type Property = (CString, CString);
type OnProperty = unsafe extern "C" fn(*const c_void, *mut c_void);
type OnValue = unsafe extern "C" fn(*mut c_void, *const c_char, *const c_char, u32);

/// Keeps the linker from dropping what nothing here calls.
pub fn keep() {
    std::hint::black_box([
        __android_log_write as *const (),
        __system_property_foreach as _,
        __system_property_read_callback as _,
    ]);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __android_log_write(priority: c_int, tag: *const c_char, text: *const c_char) -> c_int {
    let [tag, text] = [tag, text].map(|text| unsafe { CStr::from_ptr(text) }.to_str().expect("not UTF-8"));
    assert!(1 + tag.len() + 1 + text.len() < 4068, "logcat would cut this entry off");
    println!("{}", serde_json::json!({"priority": priority, "tag": tag, "text": text}));
    1
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __system_property_foreach(each: OnProperty, cookie: *mut c_void) -> c_int {
    for argument in std::env::args().chain(["ro.hardware=fake".into()]) {
        if let Some((name, value)) = argument.split_once('=').filter(|(name, _)| name.contains('.')) {
            assert!(value.len() <= 91, "a property cannot hold that much");
            let property: Property = (CString::new(name).unwrap(), CString::new(value).unwrap());
            unsafe { each((&raw const property).cast(), cookie) };
        }
    }
    0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __system_property_read_callback(property: *const c_void, read: OnValue, cookie: *mut c_void) {
    unsafe {
        let (name, value) = &*property.cast::<Property>();
        read(cookie, name.as_ptr(), value.as_ptr(), 0);
    }
}

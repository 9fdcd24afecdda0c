//! Calls in which each pointer that the specification ignores dangles, and each that may be null is. They are for the
//! null driver, so whatever reads one is the layer. An empty slice of Rust's dangles too.

mod commands;
mod descriptors;
mod objects;
mod pipelines;
mod rays;

use std::ffi::c_void;

use tilelint_kit::{Config, Gpu, ash};

/// The struct with these pointers dangling, and with defaults for what is not given after them.
macro_rules! with_dangling {
    ($kind:ident: $($pointer:ident)+ $(; $($field:ident: $value:expr),+)?) => {
        vk::$kind { $($pointer: std::ptr::dangling_mut(),)+ $($($field: $value,)+)? ..Default::default() }
    };
}
use with_dangling;

pub fn run() {
    let device_extensions = vec![ash::khr::acceleration_structure::NAME];
    let gpu = Gpu::new(Config { device_extensions, ..Config::default() });
    for part in [pipelines::run, descriptors::run, rays::run, objects::run, commands::run] {
        unsafe { part(&gpu) };
    }
}

/// For a `pNext`.
fn link<T>(next: &T) -> *const c_void {
    std::ptr::from_ref(next).cast()
}

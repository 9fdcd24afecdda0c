//! Calls in which every pointer that the specification ignores dangles, and every optional pointer is null. They run on
//! the null driver, so any read of one comes from the layer. The pointer of an empty Rust slice dangles too.

mod commands;
mod descriptors;
mod objects;
mod pipelines;
mod rays;

use std::ffi::c_void;

use tilelint_kit::{Config, Gpu, ash};

/// Builds a struct in which the listed pointers dangle. Members that are not given have their defaults.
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

/// Casts a struct for use as a `pNext`.
fn link<T>(next: &T) -> *const c_void {
    std::ptr::from_ref(next).cast()
}

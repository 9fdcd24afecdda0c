//! For each hook, the pointer that its latest lookup would have returned without this layer.
//!
//! A hook falls back to that pointer for an object that it does not know. Programs that keep their commands in globals
//! use one instance's pointers on the objects of another, which need not have this layer, and a layer above may pass a
//! queue whose dispatch key it has not set. Both work on the bare driver.

use std::sync::atomic::{AtomicPtr, Ordering};
use std::{mem, ptr};

use super::{DEVICE_SLOTS, INSTANCE_SLOTS};

const SLOTS: usize = DEVICE_SLOTS + INSTANCE_SLOTS;

pub static BY_SLOT: [Replaced; SLOTS] = [const { Replaced::new() }; SLOTS];
pub static GET_INSTANCE_PROC_ADDR: Replaced = Replaced::new();
pub static GET_DEVICE_PROC_ADDR: Replaced = Replaced::new();

pub struct Replaced(AtomicPtr<()>);

impl Replaced {
    pub const fn new() -> Self {
        Self(AtomicPtr::new(ptr::null_mut()))
    }

    pub fn set(&self, next: *const ()) {
        self.0.store(next.cast_mut(), Ordering::Relaxed);
    }

    /// # Safety
    /// `F` must be the type of the command.
    #[inline(always)]
    pub unsafe fn get<F>(&self) -> Option<F> {
        // SAFETY: all function pointers have one size, null is `None`, and the caller names the right type.
        unsafe { mem::transmute_copy(&self.0.load(Ordering::Relaxed)) }
    }
}

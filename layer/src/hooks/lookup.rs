//! Finds the hook for a command's name, and the next layer's command for each hook.

use std::ffi::CStr;

use ash::vk::*;

use super::table::{COUNT, DEVICE_HOOKS, FIRST_COUNTING_SLOT};
use super::{counting, lifecycle};
use crate::dispatch::{DEVICE_SLOTS, Function, INSTANCE_SLOTS, erase, replaced};
use crate::instance::Instance;

macro_rules! instance_hooks {
    ($($name:ident: $kind:ty = $hook:ident;)+) => {
        #[allow(non_camel_case_types, clippy::enum_variant_names)]
        enum Slot { $($name,)+ End }

        const INSTANCE_COUNT: usize = Slot::End as usize;
        const _: () = assert!(INSTANCE_COUNT <= INSTANCE_SLOTS, "the dispatch tables need more slots");

        static INSTANCE_HOOKS: [(&str, Function); INSTANCE_COUNT] = [$((
            concat!(stringify!($name), "\0"),
            erase!(lifecycle::$hook::<{ DEVICE_SLOTS + Slot::$name as usize }>, $kind),
        ),)+];
    };
}

instance_hooks! {
    vkDestroyInstance: PFN_vkDestroyInstance = destroy_instance;
    vkDestroySurfaceKHR: PFN_vkDestroySurfaceKHR = destroy_surface;
    vkCreateDebugUtilsMessengerEXT: PFN_vkCreateDebugUtilsMessengerEXT = create_messenger;
    vkDestroyDebugUtilsMessengerEXT: PFN_vkDestroyDebugUtilsMessengerEXT = destroy_messenger;
    vkCreateDebugReportCallbackEXT: PFN_vkCreateDebugReportCallbackEXT = create_report_callback;
    vkDestroyDebugReportCallbackEXT: PFN_vkDestroyDebugReportCallbackEXT = destroy_report_callback;
}

/// The commands that the loader asks for before there is an instance to call down to.
pub fn for_creation(name: &CStr) -> PFN_vkVoidFunction {
    Some(match name.to_bytes() {
        b"vkCreateInstance" => erase!(lifecycle::create_instance, PFN_vkCreateInstance),
        b"vkCreateDevice" => erase!(lifecycle::create_device, PFN_vkCreateDevice),
        _ => return None,
    })
}

/// What `vkGetInstanceProcAddr` returns for a command that the next layer implements as `next`.
pub fn for_instance(name: &CStr, next: Function, instance: &Instance) -> Function {
    match INSTANCE_HOOKS.iter().position(|(hooked, _)| hooked.as_bytes() == name.to_bytes_with_nul()) {
        Some(index) => {
            let Some(below) = instance.next.hooked[index] else { return next };
            replaced::BY_SLOT[DEVICE_SLOTS + index].set(below as _);
            INSTANCE_HOOKS[index].1
        }
        None => {
            device_hooks(name).for_each(|(slot, _)| instance.device_commands[slot].set(next as _));
            for_device(name, next, instance.has_active_rules)
        }
    }
}

/// What `vkGetDeviceProcAddr` returns. With no active rule, only `vkDestroyDevice` is intercepted.
pub fn for_device(name: &CStr, next: Function, has_active_rules: bool) -> Function {
    if !has_active_rules && name != c"vkDestroyDevice" {
        return next;
    }
    let mut outermost = next;
    for (slot, hook) in device_hooks(name) {
        replaced::BY_SLOT[slot].set(next as _);
        outermost = hook;
    }
    outermost
}

/// The slots and hooks of a device command, of which the innermost comes first.
fn device_hooks(name: &CStr) -> impl Iterator<Item = (usize, Function)> {
    let name = name.to_bytes_with_nul();
    [tracking_hook(name), counting_hook(name)].into_iter().flatten()
}

/// The slot and the hook that feed the tracker. `name` ends with a NUL.
fn tracking_hook(name: &[u8]) -> Option<(usize, Function)> {
    DEVICE_HOOKS
        .iter()
        .zip(0..)
        .find(|(hook, _)| hook.name.as_bytes() == name)
        .map(|(hook, slot)| (slot, hook.function))
}

fn counting_hook(name: &[u8]) -> Option<(usize, Function)> {
    let index = counting::HOOKS.iter().position(|hook| hook.name.as_bytes() == name)?;
    Some((FIRST_COUNTING_SLOT + index, counting::HOOKS[index].function))
}

/// The name of the command in each instance slot.
pub fn instance_commands() -> impl Iterator<Item = &'static CStr> {
    INSTANCE_HOOKS.iter().map(|(name, _)| CStr::from_bytes_with_nul(name.as_bytes()).unwrap_or_default())
}

/// The next layer's command for each device hook. A counting hook goes through its command's other hook first.
///
/// The instance is not asked about what the device lacks: loader 1.3.239 crashes if that happens while a device is
/// being created.
pub unsafe fn load_next(
    device: Device,
    get: PFN_vkGetDeviceProcAddr,
    instance: &Instance,
) -> [PFN_vkVoidFunction; DEVICE_SLOTS] {
    std::array::from_fn(|slot| {
        if slot >= COUNT {
            return None;
        }
        let counter = slot.checked_sub(FIRST_COUNTING_SLOT).map(|index| counting::HOOKS[index].name);
        if let Some((_, hook)) = counter.and_then(|name| tracking_hook(name.as_bytes())) {
            return Some(hook);
        }
        let name = CStr::from_bytes_with_nul(counter.unwrap_or_else(|| DEVICE_HOOKS[slot].name).as_bytes()).ok()?;
        // SAFETY: the device is alive.
        unsafe { instance.look_up_on_device(device, get, name) }
    })
}

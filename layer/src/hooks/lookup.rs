//! Finds the hook for a command's name, and the next layer's command for each hook.

use std::ffi::CStr;

use ash::vk::*;

use super::table::{COUNT, DEVICE_HOOKS, FIRST_COUNTING_SLOT, Function, erase};
use super::{counting, lifecycle, replaced};
use crate::instance::Instance;
use crate::loader;

/// The slots of instance commands follow those of device commands.
pub const FIRST_INSTANCE_SLOT: usize = COUNT;
pub const SLOTS: usize = FIRST_INSTANCE_SLOT + INSTANCE_COUNT;

macro_rules! instance_hooks {
    ($($name:ident: $kind:ty = $hook:ident;)+) => {
        #[allow(non_camel_case_types, clippy::enum_variant_names)]
        enum Slot { $($name,)+ End }

        pub const INSTANCE_COUNT: usize = Slot::End as usize;

        static INSTANCE_HOOKS: [(&str, Function); INSTANCE_COUNT] = [$((
            concat!(stringify!($name), "\0"),
            erase!(lifecycle::$hook::<{ FIRST_INSTANCE_SLOT + Slot::$name as usize }>, $kind),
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
pub fn for_chaining(name: &CStr) -> PFN_vkVoidFunction {
    Some(match name.to_bytes() {
        b"vkGetInstanceProcAddr" => erase!(loader::get_instance_proc_addr, PFN_vkGetInstanceProcAddr),
        b"vkGetDeviceProcAddr" => erase!(loader::get_device_proc_addr, PFN_vkGetDeviceProcAddr),
        b"vkCreateInstance" => erase!(lifecycle::create_instance, PFN_vkCreateInstance),
        b"vkCreateDevice" => erase!(lifecycle::create_device, PFN_vkCreateDevice),
        _ => return None,
    })
}

/// What `vkGetInstanceProcAddr` hands out for a command whose next layer has `next`.
pub fn for_instance(name: &CStr, next: Function, instance: &Instance) -> Function {
    match INSTANCE_HOOKS.iter().position(|(hooked, _)| hooked.as_bytes() == name.to_bytes_with_nul()) {
        Some(index) => {
            let Some(below) = instance.next.hooked[index] else { return next };
            replaced::BY_SLOT[FIRST_INSTANCE_SLOT + index].set(below as _);
            INSTANCE_HOOKS[index].1
        }
        None => {
            device_hooks(name).for_each(|(slot, _)| instance.device_commands[slot].set(next as _));
            for_device(name, next, instance.has_active_rules)
        }
    }
}

/// The same for a device command. With no active rule, only the end of the device is intercepted.
pub fn for_device(name: &CStr, next: Function, has_active_rules: bool) -> Function {
    if name == c"vkGetDeviceProcAddr" {
        return for_chaining(name).unwrap_or(next);
    }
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

/// The innermost comes first.
fn device_hooks(name: &CStr) -> impl Iterator<Item = (usize, Function)> {
    let name = name.to_bytes_with_nul();
    [tracking_hook(name), counting_hook(name)].into_iter().flatten()
}

/// The slot and the hook. `name` ends with a NUL.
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

/// The next layer's command for each instance hook.
pub fn load_next_of_instance(look_up: impl Fn(&CStr) -> PFN_vkVoidFunction) -> [PFN_vkVoidFunction; INSTANCE_COUNT] {
    INSTANCE_HOOKS.map(|(name, _)| look_up(CStr::from_bytes_with_nul(name.as_bytes()).ok()?))
}

/// The next layer's command for each device hook. A counting hook goes through its command's other hook first.
///
/// The instance is not asked about what the device lacks: loader 1.3.239 crashes if that happens while a device is
/// being created.
pub unsafe fn load_next(
    device: Device,
    get: PFN_vkGetDeviceProcAddr,
    instance: &Instance,
) -> [PFN_vkVoidFunction; COUNT] {
    std::array::from_fn(|slot| {
        let counter = slot.checked_sub(FIRST_COUNTING_SLOT).map(|index| counting::HOOKS[index].name);
        if let Some((_, hook)) = counter.and_then(|name| tracking_hook(name.as_bytes())) {
            return Some(hook);
        }
        let name = CStr::from_bytes_with_nul(counter.unwrap_or_else(|| DEVICE_HOOKS[slot].name).as_bytes()).ok()?;
        // SAFETY: the device is alive.
        unsafe { instance.look_up_on_device(device, get, name) }
    })
}

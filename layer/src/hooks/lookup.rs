//! Finds the hook for a command's name, and the next layer's command for each hook.

use std::ffi::CStr;

use ash::vk::{self, *};

use super::table::{COUNT, DEVICE_HOOKS, FIRST_COUNTING_SLOT, erase};
use super::{counting, lifecycle};
use crate::instance::Instance;
use crate::loader;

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

pub fn for_instance(name: &CStr) -> PFN_vkVoidFunction {
    Some(match name.to_bytes() {
        b"vkDestroyInstance" => erase!(lifecycle::destroy_instance, PFN_vkDestroyInstance),
        b"vkDestroySurfaceKHR" => erase!(lifecycle::destroy_surface, PFN_vkDestroySurfaceKHR),
        b"vkCreateDebugUtilsMessengerEXT" => erase!(lifecycle::create_messenger, PFN_vkCreateDebugUtilsMessengerEXT),
        b"vkDestroyDebugUtilsMessengerEXT" => erase!(lifecycle::destroy_messenger, PFN_vkDestroyDebugUtilsMessengerEXT),
        b"vkCreateDebugReportCallbackEXT" => {
            erase!(lifecycle::create_report_callback, PFN_vkCreateDebugReportCallbackEXT)
        }
        b"vkDestroyDebugReportCallbackEXT" => {
            erase!(lifecycle::destroy_report_callback, PFN_vkDestroyDebugReportCallbackEXT)
        }
        _ => return None,
    })
}

/// With no active rule, only the end of the device is intercepted.
pub fn for_device(name: &CStr, has_active_rules: bool) -> PFN_vkVoidFunction {
    if name == c"vkGetDeviceProcAddr" {
        return for_chaining(name);
    }
    if !has_active_rules && name != c"vkDestroyDevice" {
        return None;
    }
    let name = name.to_bytes_with_nul();
    let counter = counting::HOOKS.iter().find(|hook| hook.name.as_bytes() == name);
    counter.map(|hook| hook.function).or_else(|| for_tracking(name))
}

/// `name` ends with a NUL.
fn for_tracking(name: &[u8]) -> PFN_vkVoidFunction {
    DEVICE_HOOKS.iter().find(|hook| hook.name.as_bytes() == name).map(|hook| hook.function)
}

/// The next layer's command for each slot. A counting hook goes through its command's other hook first.
pub unsafe fn load_next(
    device: vk::Device,
    get: PFN_vkGetDeviceProcAddr,
    instance: &Instance,
) -> [PFN_vkVoidFunction; COUNT] {
    std::array::from_fn(|slot| {
        let counter = slot.checked_sub(FIRST_COUNTING_SLOT).map(|index| counting::HOOKS[index].name);
        if let Some(hook) = counter.and_then(|name| for_tracking(name.as_bytes())) {
            return Some(hook);
        }
        let name = counter.unwrap_or_else(|| DEVICE_HOOKS[slot].name);
        // Some loaders hand out the device commands of this instance extension only through the instance.
        let through_instance = name.contains("DebugUtils");
        // SAFETY: the name ends with a NUL, and both objects are alive.
        unsafe {
            let from_instance = || (instance.next_get_proc_addr)(instance.handle, name.as_ptr().cast());
            get(device, name.as_ptr().cast()).or_else(|| through_instance.then(from_instance)?)
        }
    })
}

//! The six functions that Android's loader looks up by name. It reads no manifest and does not negotiate.
//!
//! The layer itself never refers to them: on a desktop, the loader's functions of the same names would be called.

use std::ffi::{CStr, c_char};

use ash::vk;
use tilelint_core::{LAYER_DESCRIPTION, LAYER_NAME};

use crate::instance::Instance;
use crate::system::whole_bytes;

#[unsafe(no_mangle)]
pub unsafe extern "system" fn vkGetInstanceProcAddr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the arguments are the loader's own.
    unsafe { super::get_instance_proc_addr(instance, name) }
}

#[unsafe(no_mangle)]
pub unsafe extern "system" fn vkGetDeviceProcAddr(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    // SAFETY: the arguments are the loader's own.
    unsafe { super::get_device_proc_addr(device, name) }
}

#[unsafe(no_mangle)]
pub unsafe extern "system" fn vkEnumerateInstanceLayerProperties(
    count: *mut u32,
    list: *mut vk::LayerProperties,
) -> vk::Result {
    // SAFETY: the arguments are the loader's own.
    unsafe { enumerate(&[layer()], count, list) }
}

/// The loader passes no physical device, and requires the same answer as for the instance.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn vkEnumerateDeviceLayerProperties(
    _: vk::PhysicalDevice,
    count: *mut u32,
    list: *mut vk::LayerProperties,
) -> vk::Result {
    // SAFETY: the arguments are the loader's own.
    unsafe { enumerate(&[layer()], count, list) }
}

#[unsafe(no_mangle)]
pub unsafe extern "system" fn vkEnumerateInstanceExtensionProperties(
    layer: *const c_char,
    count: *mut u32,
    list: *mut vk::ExtensionProperties,
) -> vk::Result {
    let extensions = [
        (vk::EXT_LAYER_SETTINGS_NAME, vk::EXT_LAYER_SETTINGS_SPEC_VERSION),
        (vk::EXT_DEBUG_UTILS_NAME, vk::EXT_DEBUG_UTILS_SPEC_VERSION),
    ]
    .map(|(name, spec_version)| vk::ExtensionProperties { extension_name: padded(name_of(name)), spec_version });
    // SAFETY: the arguments are the loader's own.
    unsafe {
        if whole_bytes(layer) != LAYER_NAME.as_bytes() {
            return vk::Result::ERROR_LAYER_NOT_PRESENT;
        }
        enumerate(&extensions, count, list)
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "system" fn vkEnumerateDeviceExtensionProperties(
    physical_device: vk::PhysicalDevice,
    layer: *const c_char,
    count: *mut u32,
    list: *mut vk::ExtensionProperties,
) -> vk::Result {
    // SAFETY: the arguments are the loader's own, and the physical device is alive or null.
    unsafe {
        if whole_bytes(layer) == LAYER_NAME.as_bytes() {
            return enumerate(&[], count, list);
        }
        let next = Instance::of(physical_device).and_then(|instance| instance.next.enumerate_device_extensions);
        next.map_or(vk::Result::ERROR_LAYER_NOT_PRESENT, |next| next(physical_device, layer, count, list))
    }
}

fn layer() -> vk::LayerProperties {
    vk::LayerProperties {
        layer_name: padded(LAYER_NAME),
        spec_version: vk::make_api_version(0, 1, 4, 0),
        implementation_version: 1,
        description: padded(LAYER_DESCRIPTION),
    }
}

fn name_of(extension: &CStr) -> &str {
    extension.to_str().unwrap_or_default()
}

fn padded<const LENGTH: usize>(text: &str) -> [c_char; LENGTH] {
    std::array::from_fn(|index| text.as_bytes().get(index).map_or(0, |&byte| byte as c_char))
}

/// Vulkan's two-call enumeration: with a null `list`, only the count is written.
unsafe fn enumerate<T: Copy>(all: &[T], count: *mut u32, list: *mut T) -> vk::Result {
    // SAFETY: `count` is valid, and `list` is null or has room for that many.
    unsafe {
        let given = if list.is_null() { all.len() } else { all.len().min(*count as usize) };
        *count = given as u32;
        if !list.is_null() {
            list.copy_from_nonoverlapping(all.as_ptr(), given);
        }
        if given < all.len() { vk::Result::INCOMPLETE } else { vk::Result::SUCCESS }
    }
}

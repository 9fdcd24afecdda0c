//! The functions that the Vulkan loader calls: negotiation, and looking up commands.

#[cfg(unix)]
mod android;

use std::ffi::{CStr, c_char, c_void};

use ash::vk::{self, Handle};

use crate::device::Device;
use crate::dispatch::{erase, replaced};
use crate::hooks::lookup;
use crate::instance::Instance;

const INTERFACE_VERSION: u32 = 2;

#[repr(C)]
pub struct Negotiation {
    s_type: u32,
    p_next: *mut c_void,
    interface_version: u32,
    get_instance_proc_addr: Option<vk::PFN_vkGetInstanceProcAddr>,
    get_device_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr>,
    get_physical_device_proc_addr: vk::PFN_vkVoidFunction,
}

#[cfg_attr(not(target_os = "android"), unsafe(no_mangle))]
#[cfg_attr(target_os = "android", expect(dead_code, reason = "Android's loader does not negotiate"))]
pub unsafe extern "system" fn vkNegotiateLoaderLayerInterfaceVersion(negotiation: *mut Negotiation) -> vk::Result {
    // SAFETY: the loader passes its own struct.
    match unsafe { negotiation.as_mut() } {
        Some(negotiation) if negotiation.interface_version >= INTERFACE_VERSION => {
            negotiation.interface_version = INTERFACE_VERSION;
            negotiation.get_instance_proc_addr = Some(get_instance_proc_addr);
            negotiation.get_device_proc_addr = Some(get_device_proc_addr);
            negotiation.get_physical_device_proc_addr = None;
            vk::Result::SUCCESS
        }
        _ => vk::Result::ERROR_INITIALIZATION_FAILED,
    }
}

/// A command that the next layer lacks stays missing, and one that the layer does not hook is the next layer's own.
pub unsafe extern "system" fn get_instance_proc_addr(
    handle: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the name is a C string, and the instance is null or alive. While it is being created it is not looked at.
    unsafe {
        let command = CStr::from_ptr(name.as_ref()?);
        if let Some(hook) = own_lookup(command).or_else(|| lookup::for_creation(command)) {
            return Some(hook);
        }
        let Some(instance) = Instance::of(handle) else {
            let get = replaced::GET_INSTANCE_PROC_ADDR.get::<vk::PFN_vkGetInstanceProcAddr>();
            return get.filter(|_| !handle.is_null())?(handle, name);
        };
        Some(lookup::for_instance(command, instance.look_up(command)?, instance))
    }
}

pub unsafe extern "system" fn get_device_proc_addr(handle: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    // SAFETY: the name is a C string, and the device is alive.
    unsafe {
        let command = CStr::from_ptr(name.as_ref()?);
        let Some(device) = Device::of(handle) else {
            let get = replaced::GET_DEVICE_PROC_ADDR.get::<vk::PFN_vkGetDeviceProcAddr>();
            return get.filter(|_| !handle.is_null())?(handle, name);
        };
        let next = device.instance.look_up_on_device(handle, device.next_get_proc_addr, command)?;
        if command == c"vkGetDeviceProcAddr" {
            return own_lookup(command);
        }
        Some(lookup::for_device(command, next, device.instance.has_active_rules))
    }
}

fn own_lookup(name: &CStr) -> vk::PFN_vkVoidFunction {
    match name.to_bytes() {
        b"vkGetInstanceProcAddr" => Some(erase!(get_instance_proc_addr, vk::PFN_vkGetInstanceProcAddr)),
        b"vkGetDeviceProcAddr" => Some(erase!(get_device_proc_addr, vk::PFN_vkGetDeviceProcAddr)),
        _ => None,
    }
}

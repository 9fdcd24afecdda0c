//! The contract with the Vulkan loader: negotiation, the links of the layer chain, and looking up commands.

use std::ffi::{CStr, c_char, c_void};

use ash::vk::{self, Handle};

use crate::device::Device;
use crate::hooks::{lookup, replaced};
use crate::instance::Instance;

const INTERFACE_VERSION: u32 = 2;
const LAYER_LINK_INFO: u32 = 0;

#[repr(C)]
pub struct Negotiation {
    s_type: u32,
    p_next: *mut c_void,
    interface_version: u32,
    get_instance_proc_addr: Option<vk::PFN_vkGetInstanceProcAddr>,
    get_device_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr>,
    get_physical_device_proc_addr: vk::PFN_vkVoidFunction,
}

/// The start of `VkLayerInstanceCreateInfo` and of `VkLayerDeviceCreateInfo`.
#[repr(C)]
struct LayerCreateInfo {
    s_type: vk::StructureType,
    p_next: *const c_void,
    function: u32,
    link: *const Link<()>,
}

/// `VkLayerInstanceLink` with `()`, since on Android it ends there. `VkLayerDeviceLink` with the function that looks up
/// device commands.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Link<T> {
    next: *const Link<()>,
    pub get_instance_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    pub get_device_proc_addr: T,
}

impl<T> Link<T> {
    /// Whether the loader's own end of the chain comes next.
    pub fn is_last(&self) -> bool {
        self.next.is_null()
    }
}

/// Takes this layer's link off the chain, leaving the next layer's at its head.
pub unsafe fn take_link<T: Copy>(mut p_next: *const c_void, s_type: vk::StructureType) -> Option<Link<T>> {
    // SAFETY: every struct in a chain starts with a type and a pointer. The loader's own are as declared above, and
    // it expects each layer to advance `link`.
    unsafe {
        while let Some(header) = p_next.cast::<vk::BaseInStructure>().as_ref() {
            let info = p_next.cast::<LayerCreateInfo>().cast_mut();
            if header.s_type == s_type && (*info).function == LAYER_LINK_INFO {
                let link = *(*info).link.cast::<Link<T>>().as_ref()?;
                (*info).link = link.next;
                return Some(link);
            }
            p_next = header.p_next.cast();
        }
    }
    None
}

/// What a dispatchable object shares with its instance or device. Zero for a null handle.
#[inline]
pub unsafe fn dispatch_key(handle: impl Handle) -> u64 {
    // SAFETY: a dispatchable handle points to the loader's dispatch table pointer.
    unsafe { (handle.as_raw() as *const usize).as_ref() }.map_or(0, |&key| key as u64)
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
        if let Some(hook) = lookup::for_chaining(command) {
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
        Some(lookup::for_device(command, next, device.instance.has_active_rules))
    }
}

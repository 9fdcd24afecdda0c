//! Implements `VK_EXT_debug_utils` when neither the driver nor a lower layer does.
//!
//! Android's loader has no implementation of its own and most phones' drivers have none, so without this an app could
//! name nothing. These commands take the driver's place, below the hooks that read the names, labels and messengers.

use std::ffi::CStr;
use std::ptr;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk::{self, Handle};

use super::Instance;
use crate::dispatch::{self, erase};
use crate::{android, decode};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Provider {
    /// The application has not enabled the extension.
    Nobody,
    /// The driver, the desktop loader or another layer implements the extension.
    Below,
    ThisLayer,
}

/// Returns `None` if the instance extensions cannot be enumerated.
unsafe fn is_listed(get: vk::PFN_vkGetInstanceProcAddr) -> Option<bool> {
    let (name, mut count) = (c"vkEnumerateInstanceExtensionProperties", 0);
    // SAFETY: the command has this type. The first call only counts, and the second has room for that many.
    unsafe {
        let list: vk::PFN_vkEnumerateInstanceExtensionProperties = dispatch::command(get, vk::Instance::null(), name)?;
        list(ptr::null(), &mut count, ptr::null_mut()).result().ok()?;
        let mut listed = vec![vk::ExtensionProperties::default(); count as usize];
        list(ptr::null(), &mut count, listed.as_mut_ptr()).result().ok()?;
        Some(listed.iter().any(|extension| extension.extension_name_as_c_str() == Ok(vk::EXT_DEBUG_UTILS_NAME)))
    }
}

impl Provider {
    /// Call this once the next layer has created the instance. Success proves nothing, since Android's loader filters
    /// out the extensions that the driver lacks.
    pub unsafe fn of(link: &dispatch::Link<()>, info: &vk::InstanceCreateInfo, instance: vk::Instance) -> Self {
        let get = link.get_instance_proc_addr;
        // SAFETY: the create info is valid, and the instance is alive.
        unsafe {
            if !decode::instance::enables(info, vk::EXT_DEBUG_UTILS_NAME) {
                return Self::Nobody;
            }
            // A driver may hand out commands of an extension that it does not list. A layer lists only its own.
            let is_unlisted = android::system().is_some() && link.is_last() && is_listed(get) == Some(false);
            let is_missing = is_unlisted || get(instance, c"vkCreateDebugUtilsMessengerEXT".as_ptr()).is_none();
            if is_missing { Self::ThisLayer } else { Self::Below }
        }
    }

    /// This layer's own instance or device command of that name, if it is the provider.
    pub fn command(self, name: &CStr) -> vk::PFN_vkVoidFunction {
        (self == Self::ThisLayer).then_some(())?;
        Some(match name.to_bytes() {
            b"vkCreateDebugUtilsMessengerEXT" => erase!(create_messenger, vk::PFN_vkCreateDebugUtilsMessengerEXT),
            b"vkDestroyDebugUtilsMessengerEXT" => erase!(destroy_messenger, vk::PFN_vkDestroyDebugUtilsMessengerEXT),
            b"vkSubmitDebugUtilsMessageEXT" => erase!(submit_message, vk::PFN_vkSubmitDebugUtilsMessageEXT),
            _ => return self.device_command(name),
        })
    }

    pub fn device_command(self, name: &CStr) -> vk::PFN_vkVoidFunction {
        (self == Self::ThisLayer).then_some(())?;
        Some(match name.to_bytes() {
            b"vkSetDebugUtilsObjectNameEXT" => erase!(set_name, vk::PFN_vkSetDebugUtilsObjectNameEXT),
            b"vkSetDebugUtilsObjectTagEXT" => erase!(set_tag, vk::PFN_vkSetDebugUtilsObjectTagEXT),
            b"vkQueueBeginDebugUtilsLabelEXT" | b"vkQueueInsertDebugUtilsLabelEXT" => {
                erase!(label, vk::PFN_vkQueueBeginDebugUtilsLabelEXT)
            }
            b"vkCmdBeginDebugUtilsLabelEXT" | b"vkCmdInsertDebugUtilsLabelEXT" => {
                erase!(label, vk::PFN_vkCmdBeginDebugUtilsLabelEXT)
            }
            b"vkQueueEndDebugUtilsLabelEXT" => erase!(end_label, vk::PFN_vkQueueEndDebugUtilsLabelEXT),
            b"vkCmdEndDebugUtilsLabelEXT" => erase!(end_label, vk::PFN_vkCmdEndDebugUtilsLabelEXT),
            _ => return None,
        })
    }
}

unsafe extern "system" fn create_messenger(
    _: vk::Instance,
    _: *const vk::DebugUtilsMessengerCreateInfoEXT,
    _: *const vk::AllocationCallbacks,
    handle: *mut vk::DebugUtilsMessengerEXT,
) -> vk::Result {
    static NEXT_HANDLE: AtomicU64 = AtomicU64::new(1);
    // SAFETY: the application passes room for a handle.
    unsafe { handle.write(Handle::from_raw(NEXT_HANDLE.fetch_add(1, Ordering::Relaxed))) };
    vk::Result::SUCCESS
}

extern "system" fn destroy_messenger(
    _: vk::Instance,
    _: vk::DebugUtilsMessengerEXT,
    _: *const vk::AllocationCallbacks,
) {
}

unsafe extern "system" fn submit_message(
    handle: vk::Instance,
    severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    types: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
) {
    // SAFETY: the arguments are the application's own.
    unsafe { Instance::of(handle).inspect(|instance| instance.messengers.submit(severity, types, &*data)) };
}

extern "system" fn set_name(_: vk::Device, _: *const vk::DebugUtilsObjectNameInfoEXT) -> vk::Result {
    vk::Result::SUCCESS
}

extern "system" fn set_tag(_: vk::Device, _: *const vk::DebugUtilsObjectTagInfoEXT) -> vk::Result {
    vk::Result::SUCCESS
}

extern "system" fn label<Owner>(_: Owner, _: *const vk::DebugUtilsLabelEXT) {}

extern "system" fn end_label<Owner>(_: Owner) {}

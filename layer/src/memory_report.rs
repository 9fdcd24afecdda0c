//! Switches `VK_EXT_device_memory_report` on for the `memory-report` setting.

use std::ffi::{CStr, c_void};
use std::ptr;
use std::sync::Arc;

use ash::vk::{self, TaggedStructure};
use tilelint_core::statistics::DriverMemory;

use crate::decode::{array, links};
use crate::guard;
use crate::instance::Instance;

const NAME: &CStr = ash::ext::device_memory_report::NAME;

type Features<'a> = vk::PhysicalDeviceDeviceMemoryReportFeaturesEXT<'a>;

/// The error is a note for the report.
pub unsafe fn prepare(
    instance: &Instance,
    physical_device: vk::PhysicalDevice,
    info: &vk::DeviceCreateInfo,
) -> Result<Option<Arc<DriverMemory>>, String> {
    let refuse =
        |reason| Err(format!("The driver's own memory is not reported: {reason} VK_EXT_device_memory_report."));
    // SAFETY: the physical device and the create info are the application's own.
    unsafe {
        if !instance.settings.memory_report {
            Ok(None)
        } else if !is_offered(instance, physical_device) {
            refuse("the device lacks")
        } else if own_features(info).is_some_and(|features| features.device_memory_report == vk::FALSE) {
            refuse("the application switches off the feature of")
        } else {
            Ok(Some(Arc::default()))
        }
    }
}

/// Calls `create` with a copy of `info` that has the driver report to `listener`.
///
/// # Safety
/// `listener` must outlive the device.
pub unsafe fn create_with(
    listener: &DriverMemory,
    info: &vk::DeviceCreateInfo,
    create: impl FnOnce(&vk::DeviceCreateInfo) -> vk::Result,
) -> vk::Result {
    // SAFETY: the array, its names and the chain are valid.
    let (names, has_features) = unsafe {
        let mut names = array(info.pp_enabled_extension_names, info.enabled_extension_count).to_vec();
        if !names.iter().any(|&name| CStr::from_ptr(name) == NAME) {
            names.push(NAME.as_ptr());
        }
        (names, own_features(info).is_some())
    };
    let features = Features { p_next: info.p_next.cast_mut(), ..Features::default().device_memory_report(true) };
    let callback = vk::DeviceDeviceMemoryReportCreateInfoEXT {
        p_next: if has_features { info.p_next } else { ptr::from_ref(&features).cast() },
        pfn_user_callback: Some(on_event),
        p_user_data: ptr::from_ref(listener).cast_mut().cast(),
        ..Default::default()
    };
    create(&vk::DeviceCreateInfo { p_next: ptr::from_ref(&callback).cast(), ..*info }.enabled_extension_names(&names))
}

unsafe fn own_features<'a>(info: &vk::DeviceCreateInfo) -> Option<&'a Features<'a>> {
    // SAFETY: the chain is valid, and a struct's type tells what it is.
    unsafe { links(info.p_next).find(|&link| (*link).s_type == Features::STRUCTURE_TYPE).map(|link| &*link.cast()) }
}

unsafe fn is_offered(instance: &Instance, physical_device: vk::PhysicalDevice) -> bool {
    let Some(enumerate) = instance.next.enumerate_device_extensions else { return false };
    let mut count = 0;
    // SAFETY: the first call only counts, and the second has room for that many.
    let offered = unsafe {
        let _ = enumerate(physical_device, ptr::null(), &mut count, ptr::null_mut());
        let mut offered = vec![vk::ExtensionProperties::default(); count as usize];
        let _ = enumerate(physical_device, ptr::null(), &mut count, offered.as_mut_ptr());
        offered
    };
    offered.iter().any(|extension| extension.extension_name_as_c_str() == Ok(NAME))
}

unsafe extern "system" fn on_event(data: *const vk::DeviceMemoryReportCallbackDataEXT, listener: *mut c_void) {
    // SAFETY: the driver passes its event, and the listener that the device was created with.
    if let Some((data, listener)) = unsafe { data.as_ref().zip(listener.cast::<DriverMemory>().as_ref()) } {
        let _ = guard::catch(|| listener.note(data.ty, data.memory_object_id, data.object_type, data.size));
    }
}

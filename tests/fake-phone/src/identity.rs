//! The device's name, vendor and limits.

use ash::vk;

use crate::config::CONFIG;
use crate::loader::{down, hooks};
use crate::{extensions, samples};

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    hooks! { name;
        "vkGetPhysicalDeviceProperties" => get_properties,
        "vkGetPhysicalDeviceProperties2" | "vkGetPhysicalDeviceProperties2KHR" => get_properties2,
        "vkGetPhysicalDeviceQueueFamilyProperties" => get_queue_families,
    }
}

fn disguise(properties: &mut vk::PhysicalDeviceProperties) {
    properties.vendor_id = CONFIG.vendor_id.unwrap_or(properties.vendor_id);
    samples::fill_in_limits(&mut properties.limits);
    if let Some(name) = &CONFIG.device_name {
        *properties = properties.device_name(name).unwrap();
    }
}

unsafe extern "system" fn get_properties(physical: vk::PhysicalDevice, out: &mut vk::PhysicalDeviceProperties) {
    down!(PFN_vkGetPhysicalDeviceProperties(physical, out));
    disguise(out);
}

unsafe extern "system" fn get_properties2(physical: vk::PhysicalDevice, out: &mut vk::PhysicalDeviceProperties2) {
    down!(PFN_vkGetPhysicalDeviceProperties2(physical, out));
    disguise(&mut out.properties);
    extensions::fill_in_limits(out);
}

/// The second queue is only offered: a device cannot be created with it.
unsafe extern "system" fn get_queue_families(
    physical: vk::PhysicalDevice,
    count: &mut u32,
    out: *mut vk::QueueFamilyProperties,
) {
    down!(PFN_vkGetPhysicalDeviceQueueFamilyProperties(physical, count, out));
    if let Some(first) = out.as_mut().filter(|_| *count > 0) {
        first.queue_count += u32::from(CONFIG.second_queue);
    }
}

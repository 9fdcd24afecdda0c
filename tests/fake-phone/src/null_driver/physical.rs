//! The null driver's physical device.

use std::ffi::CString;
use std::sync::LazyLock;

use ash::vk::{self, MemoryPropertyFlags as Memory};

use super::Unread;
use crate::chain;
use crate::loader::hooks;

const INSTANCE_EXTENSIONS: &str = "KHR_surface EXT_headless_surface KHR_get_physical_device_properties2";
const REGISTRY: &str = include_str!("../../../../src/model/registry.txt");
/// This stands for extensions that are newer than the registry.
const MADE_UP_EXTENSION: &str = "EXT_newer_than_the_registry";

pub unsafe fn command(name: &str) -> vk::PFN_vkVoidFunction {
    hooks! { name.trim_end_matches("KHR");
        "vkEnumerateInstanceVersion" => get_version,
        "vkEnumerateInstanceExtensionProperties" => get_instance_extensions,
        "vkEnumerateDeviceExtensionProperties" => get_device_extensions,
        "vkGetPhysicalDeviceProperties" => get_properties,
        "vkGetPhysicalDeviceProperties2" => get_properties2,
        "vkGetPhysicalDeviceMemoryProperties" => get_memory,
        "vkGetPhysicalDeviceQueueFamilyProperties" => get_queue_families,
        "vkGetPhysicalDeviceSurfaceCapabilities" => get_surface,
    }
}

extern "system" fn get_version(version: &mut u32) -> vk::Result {
    *version = vk::API_VERSION_1_3;
    vk::Result::SUCCESS
}

/// One family does everything, and the second has no graphics.
unsafe extern "system" fn get_queue_families(_: Unread, count: *mut u32, out: *mut vk::QueueFamilyProperties) {
    let compute = vk::QueueFlags::COMPUTE | vk::QueueFlags::TRANSFER;
    let family = |flags| vk::QueueFamilyProperties::default().queue_flags(flags).queue_count(1);
    _ = chain::offer(&[compute | vk::QueueFlags::GRAPHICS, compute].map(family), count, out);
}

fn extensions(names: &str) -> Vec<vk::ExtensionProperties> {
    let names = names.split_whitespace().map(|name| CString::new(format!("VK_{name}")).unwrap());
    names.map(|name| vk::ExtensionProperties::default().spec_version(1).extension_name(&name).unwrap()).collect()
}

unsafe extern "system" fn get_instance_extensions(
    _: Unread,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    chain::offer(&extensions(INSTANCE_EXTENSIONS), count, out)
}

unsafe extern "system" fn get_device_extensions(
    _: Unread,
    _: Unread,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    static ALL: LazyLock<Vec<vk::ExtensionProperties>> = LazyLock::new(|| {
        let registered = REGISTRY.lines().filter_map(|line| line.split(' ').next()?.strip_prefix("VK_"));
        registered.chain([MADE_UP_EXTENSION]).flat_map(extensions).collect()
    });
    chain::offer(&ALL, count, out)
}

extern "system" fn get_properties(_: Unread, out: &mut vk::PhysicalDeviceProperties) {
    *out =
        vk::PhysicalDeviceProperties::default().api_version(vk::API_VERSION_1_3).device_name(c"null driver").unwrap();
}

unsafe extern "system" fn get_properties2(physical: Unread, out: &mut vk::PhysicalDeviceProperties2) {
    get_properties(physical, &mut out.properties);
    // The kit picks its device by the driver id.
    if let Some(driver) = chain::find::<vk::PhysicalDeviceDriverProperties>(out.p_next) {
        driver.driver_id = vk::DriverId::MESA_LLVMPIPE;
    }
}

extern "system" fn get_memory(_: Unread, out: &mut vk::PhysicalDeviceMemoryProperties) {
    let flags = Memory::DEVICE_LOCAL | Memory::HOST_VISIBLE | Memory::HOST_COHERENT | Memory::HOST_CACHED;
    *out = vk::PhysicalDeviceMemoryProperties::default()
        .memory_types(&[vk::MemoryType::default().property_flags(flags)])
        .memory_heaps(&[vk::MemoryHeap { size: 1 << 32, flags: vk::MemoryHeapFlags::DEVICE_LOCAL }]);
}

extern "system" fn get_surface(_: Unread, _: vk::SurfaceKHR, out: &mut vk::SurfaceCapabilitiesKHR) -> vk::Result {
    *out = vk::SurfaceCapabilitiesKHR::default()
        .min_image_count(3)
        .current_extent(vk::Extent2D { width: u32::MAX, height: u32::MAX })
        .current_transform(vk::SurfaceTransformFlagsKHR::IDENTITY);
    vk::Result::SUCCESS
}

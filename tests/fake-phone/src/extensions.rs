//! Device extensions that lavapipe lacks: their names, features and limits, and the commands that scenes call.

use std::ffi::{CStr, c_char, c_void};

use ash::vk::{self, StructureType};

use crate::chain::{self, Link};
use crate::config::CONFIG;
use crate::loader::{down, hooks};

const NAMES: &[&CStr] = &[
    c"VK_EXT_astc_decode_mode",
    c"VK_EXT_device_memory_report",
    c"VK_EXT_fragment_density_map",
    c"VK_EXT_image_compression_control",
    c"VK_EXT_image_compression_control_swapchain",
    c"VK_EXT_image_drm_format_modifier",
    c"VK_GOOGLE_display_timing",
    c"VK_KHR_fragment_shading_rate",
    c"VK_QCOM_tile_memory_heap",
    c"VK_QCOM_tile_shading",
];

/// Each feature struct, with the number of booleans in it.
const FEATURES: &[(StructureType, usize)] = &[
    (StructureType::PHYSICAL_DEVICE_FRAGMENT_DENSITY_MAP_FEATURES_EXT, 3),
    (StructureType::PHYSICAL_DEVICE_IMAGE_COMPRESSION_CONTROL_FEATURES_EXT, 1),
    (StructureType::PHYSICAL_DEVICE_IMAGE_COMPRESSION_CONTROL_SWAPCHAIN_FEATURES_EXT, 1),
    (StructureType::PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR, 3),
    (StructureType::PHYSICAL_DEVICE_DEVICE_MEMORY_REPORT_FEATURES_EXT, 1),
    (TILE_SHADING_FEATURES, 14),
];

const TILE_SHADING_FEATURES: StructureType = StructureType::from_raw(1_000_309_000);
const TILE_SHADING_PASS_INFO: StructureType = StructureType::from_raw(1_000_309_002);

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    let hook = hooks! { name;
        "vkEnumerateDeviceExtensionProperties" => enumerate_extensions,
        "vkGetPhysicalDeviceFeatures2" | "vkGetPhysicalDeviceFeatures2KHR" => get_features2,
        "vkCmdBeginRendering" | "vkCmdBeginRenderingKHR" => begin_rendering,
    };
    hook.filter(|_| CONFIG.extensions)
}

/// The commands that this layer implements without calling the driver.
pub unsafe fn command(name: &str) -> vk::PFN_vkVoidFunction {
    let command = hooks! { name;
        "vkCmdBeginPerTileExecutionQCOM" | "vkCmdEndPerTileExecutionQCOM" => mark_per_tile_block,
        "vkBuildAccelerationStructuresKHR" => build_on_host,
        "vkCopyAccelerationStructureToMemoryKHR" | "vkCopyMemoryToAccelerationStructureKHR" => copy_on_host,
        "vkCmdBuildAccelerationStructuresIndirectKHR" => build_indirect,
    };
    command.filter(|_| CONFIG.extensions)
}

/// The whole render area passes for one tile, so the block's commands run once, as recorded.
unsafe extern "system" fn mark_per_tile_block(_: vk::CommandBuffer, _: *const c_void) {}

/// Nothing is built.
unsafe extern "system" fn build_on_host(
    _: vk::Device,
    _: u64,
    _: u32,
    _: *const c_void,
    _: *const c_void,
) -> vk::Result {
    vk::Result::SUCCESS
}

unsafe extern "system" fn copy_on_host(_: vk::Device, _: u64, _: *const c_void) -> vk::Result {
    vk::Result::SUCCESS
}

unsafe extern "system" fn build_indirect(
    _: vk::CommandBuffer,
    _: u32,
    _: *const c_void,
    _: *const u64,
    _: *const u32,
    _: *const c_void,
) {
}

unsafe extern "system" fn enumerate_extensions(
    physical: vk::PhysicalDevice,
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    let real = |count, out| down!(PFN_vkEnumerateDeviceExtensionProperties(physical, layer, count, out));
    if !layer.is_null() && *layer != 0 {
        return real(count, out);
    }
    let mut all = chain::collect(real);
    all.extend(
        NAMES.iter().map(|name| vk::ExtensionProperties::default().spec_version(1).extension_name(name).unwrap()),
    );
    chain::offer(&all, count, out)
}

unsafe fn fake_feature_count(link: Link) -> Option<usize> {
    FEATURES.iter().find(|feature| CONFIG.extensions && feature.0 == (*link).s_type).map(|feature| feature.1)
}

unsafe extern "system" fn get_features2(physical: vk::PhysicalDevice, out: &mut vk::PhysicalDeviceFeatures2) {
    down!(PFN_vkGetPhysicalDeviceFeatures2(physical, out));
    for link in chain::links(out.p_next) {
        if let Some(count) = fake_feature_count(link) {
            std::slice::from_raw_parts_mut(link.add(1).cast(), count).fill(vk::TRUE);
        }
    }
}

pub unsafe fn fill_in_limits(properties: &mut vk::PhysicalDeviceProperties2) {
    if !CONFIG.extensions {
        return;
    }
    let (smallest, largest) = (vk::Extent2D { width: 8, height: 8 }, vk::Extent2D { width: 32, height: 32 });
    if let Some(density) = chain::find::<vk::PhysicalDeviceFragmentDensityMapPropertiesEXT>(properties.p_next) {
        density.min_fragment_density_texel_size = smallest;
        density.max_fragment_density_texel_size = largest;
    }
    if let Some(rate) = chain::find::<vk::PhysicalDeviceFragmentShadingRatePropertiesKHR>(properties.p_next) {
        rate.min_fragment_shading_rate_attachment_texel_size = smallest;
        rate.max_fragment_shading_rate_attachment_texel_size = largest;
        rate.max_fragment_shading_rate_attachment_texel_size_aspect_ratio = 1;
    }
}

/// The driver would refuse features that it lacks.
pub unsafe fn without_fake_features(
    info: &vk::DeviceCreateInfo,
    create: impl FnOnce(&vk::DeviceCreateInfo) -> vk::Result,
) -> vk::Result {
    let is_fake = |link| fake_feature_count(link).is_some();
    chain::without(info.p_next, is_fake, |p_next| create(&vk::DeviceCreateInfo { p_next, ..*info }))
}

/// lavapipe keeps the pointer to a struct that it does not know, and follows it when the command runs.
unsafe extern "system" fn begin_rendering(commands: vk::CommandBuffer, info: &vk::RenderingInfo) {
    let is_fake = |link: Link| {
        [TILE_SHADING_PASS_INFO, StructureType::RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR]
            .contains(&(*link).s_type)
    };
    chain::without(info.p_next, is_fake, |p_next| {
        down!(PFN_vkCmdBeginRendering(commands, &vk::RenderingInfo { p_next, ..*info }));
    });
}

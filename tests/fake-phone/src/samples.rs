//! Two and eight samples a pixel, served by lavapipe's four.

use ash::vk::{self, SampleCountFlags as Samples};

use crate::config::CONFIG;
use crate::loader::{down, hooks};

const FAKE_COUNTS: Samples = Samples::from_raw(2 | 8);

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    let hook = hooks! { name;
        "vkGetPhysicalDeviceImageFormatProperties" => get_image_format_properties,
        "vkGetPhysicalDeviceImageFormatProperties2" | "vkGetPhysicalDeviceImageFormatProperties2KHR" =>
            get_image_format_properties2,
    };
    hook.filter(|_| CONFIG.more_samples)
}

pub fn real_count(samples: Samples) -> Samples {
    if CONFIG.more_samples && samples.intersects(FAKE_COUNTS) { Samples::TYPE_4 } else { samples }
}

pub fn fill_in_limits(limits: &mut vk::PhysicalDeviceLimits) {
    add_counts(&mut limits.framebuffer_color_sample_counts);
    add_counts(&mut limits.framebuffer_depth_sample_counts);
}

fn add_counts(counts: &mut Samples) {
    if CONFIG.more_samples && counts.contains(Samples::TYPE_4) {
        *counts |= FAKE_COUNTS;
    }
}

unsafe extern "system" fn get_image_format_properties(
    physical: vk::PhysicalDevice,
    format: vk::Format,
    kind: vk::ImageType,
    tiling: vk::ImageTiling,
    usage: vk::ImageUsageFlags,
    flags: vk::ImageCreateFlags,
    out: &mut vk::ImageFormatProperties,
) -> vk::Result {
    let result = down!(PFN_vkGetPhysicalDeviceImageFormatProperties(physical, format, kind, tiling, usage, flags, out));
    add_counts(&mut out.sample_counts);
    result
}

unsafe extern "system" fn get_image_format_properties2(
    physical: vk::PhysicalDevice,
    info: &vk::PhysicalDeviceImageFormatInfo2,
    out: &mut vk::ImageFormatProperties2,
) -> vk::Result {
    let result = down!(PFN_vkGetPhysicalDeviceImageFormatProperties2(physical, info, out));
    add_counts(&mut out.image_format_properties.sample_counts);
    result
}

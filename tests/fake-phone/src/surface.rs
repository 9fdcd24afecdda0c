//! A phone's surface: its image count, rotation, present modes and present results.

use ash::vk::{self, PresentModeKHR, SurfaceTransformFlagsKHR as Transform};

use crate::chain;
use crate::config::CONFIG;
use crate::loader::{down, hooks};

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    hooks! { name;
        "vkGetPhysicalDeviceSurfaceCapabilitiesKHR" => get_capabilities,
        "vkGetPhysicalDeviceSurfaceCapabilities2KHR" => get_capabilities2,
        "vkGetPhysicalDeviceSurfacePresentModesKHR" => get_present_modes,
        "vkCreateSwapchainKHR" => create_swapchain,
        "vkQueuePresentKHR" => queue_present,
    }
}

fn disguise(surface: &mut vk::SurfaceCapabilitiesKHR) {
    surface.min_image_count = CONFIG.min_image_count.unwrap_or(surface.min_image_count);
    if let Some(transform) = CONFIG.transform {
        surface.current_transform = transform;
        surface.supported_transforms |= Transform::ROTATE_90 | Transform::ROTATE_180 | Transform::ROTATE_270;
    }
}

unsafe extern "system" fn get_capabilities(
    physical: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    out: &mut vk::SurfaceCapabilitiesKHR,
) -> vk::Result {
    let result = down!(PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR(physical, surface, out));
    disguise(out);
    result
}

unsafe extern "system" fn get_capabilities2(
    physical: vk::PhysicalDevice,
    info: &vk::PhysicalDeviceSurfaceInfo2KHR,
    out: &mut vk::SurfaceCapabilities2KHR,
) -> vk::Result {
    let result = down!(PFN_vkGetPhysicalDeviceSurfaceCapabilities2KHR(physical, info, out));
    disguise(&mut out.surface_capabilities);
    let mode = chain::find::<vk::SurfacePresentModeEXT>(info.p_next).map(|asked| asked.present_mode);
    if let (Some(PresentModeKHR::MAILBOX), Some(count)) = (mode, CONFIG.mailbox_min_image_count) {
        out.surface_capabilities.min_image_count = count;
    }
    result
}

unsafe extern "system" fn get_present_modes(
    physical: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    count: *mut u32,
    out: *mut PresentModeKHR,
) -> vk::Result {
    let mut modes = chain::collect(|count, out| {
        down!(PFN_vkGetPhysicalDeviceSurfacePresentModesKHR(physical, surface, count, out))
    });
    if CONFIG.immediate && !modes.contains(&PresentModeKHR::IMMEDIATE) {
        modes.push(PresentModeKHR::IMMEDIATE);
    }
    chain::offer(&modes, count, out)
}

unsafe extern "system" fn create_swapchain(
    device: vk::Device,
    info: &vk::SwapchainCreateInfoKHR,
    allocator: *const vk::AllocationCallbacks,
    swapchain: *mut vk::SwapchainKHR,
) -> vk::Result {
    let mut real = *info;
    if CONFIG.transform.is_some() {
        real.pre_transform = Transform::IDENTITY;
    }
    if CONFIG.immediate && real.present_mode == PresentModeKHR::IMMEDIATE {
        real.present_mode = PresentModeKHR::MAILBOX;
    }
    down!(PFN_vkCreateSwapchainKHR(device, &real, allocator, swapchain))
}

unsafe extern "system" fn queue_present(queue: vk::Queue, info: &vk::PresentInfoKHR) -> vk::Result {
    let real = down!(PFN_vkQueuePresentKHR(queue, info));
    let Some(fake) = CONFIG.present_result.filter(|_| real == vk::Result::SUCCESS) else { return real };
    if !info.p_results.is_null() {
        std::slice::from_raw_parts_mut(info.p_results, info.swapchain_count as usize).fill(fake);
    }
    fake
}

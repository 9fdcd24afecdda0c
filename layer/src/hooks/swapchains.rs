//! Swapchains, acquire and present.

use std::time::Instant;

use ash::vk;

use super::shapes::Allocator;
use crate::decode::{self, array};
use crate::device::Device;

after! {
    fn create(
        owner: vk::Device, info: *const vk::SwapchainCreateInfoKHR, allocator: Allocator, swapchain: *mut vk::SwapchainKHR
    ) = |device| created(device, &*info, *swapchain);

    fn create_shared(
        owner: vk::Device, count: u32, infos: *const vk::SwapchainCreateInfoKHR, allocator: Allocator,
        swapchains: *mut vk::SwapchainKHR
    ) = |device| {
        array(infos, count).iter().zip(array(swapchains, count)).for_each(|(info, &handle)| created(device, info, handle));
    };

    fn get_images(owner: vk::Device, swapchain: vk::SwapchainKHR, count: *mut u32, images: *mut vk::Image) =
        |device, result| if matches!(result, vk::Result::SUCCESS | vk::Result::INCOMPLETE) {
            device.track(|tracker, _| tracker.set_swapchain_images(swapchain, array(images, *count)));
        };

    fn acquire(
        owner: vk::Device, swapchain: vk::SwapchainKHR, timeout: u64, semaphore: vk::Semaphore, fence: vk::Fence,
        index: *mut u32
    ) = |device, result| acquired(device, swapchain, semaphore, index, result);

    fn acquire_2(owner: vk::Device, info: *const vk::AcquireNextImageInfoKHR, index: *mut u32) =
        |device, result| acquired(device, (*info).swapchain, (*info).semaphore, index, result);

    fn present(queue: vk::Queue, info: *const vk::PresentInfoKHR) = |device, result| {
        let (waits, now) = (array((*info).p_wait_semaphores, (*info).wait_semaphore_count), Instant::now());
        device.track(|tracker, observer| tracker.present(waits, decode::image::presentations(&*info, result), now, observer));
    };
}

before! {
    fn destroy(owner: vk::Device, swapchain: vk::SwapchainKHR, allocator: Allocator) =
        |device| device.track(|tracker, observer| tracker.destroy_swapchain(swapchain, observer));
}

unsafe fn created(device: &Device, info: &vk::SwapchainCreateInfoKHR, handle: vk::SwapchainKHR) {
    // SAFETY: the create info is valid, and a swapchain has just been made from it.
    let info = unsafe { decode::image::swapchain(info, surface_state(device, info)) };
    device.track(|tracker, _| tracker.create_swapchain(handle, info));
}

/// The layer queries the surface itself, since an application that gets it wrong may never have queried it.
unsafe fn surface_state(device: &Device, info: &vk::SwapchainCreateInfoKHR) -> Option<vk::SurfaceCapabilitiesKHR> {
    let (next, mut surface) = (&device.instance.next, vk::SurfaceCapabilitiesKHR::default());
    // SAFETY: a swapchain has just been made for this surface, device and present mode.
    unsafe {
        next.get_surface_capabilities?(device.physical_device, info.surface, &mut surface).result().ok()?;
        // A present mode may demand more images than the surface does in general.
        if let Some(query) = next.get_present_mode_capabilities {
            let mut mode = vk::SurfacePresentModeEXT::default().present_mode(info.present_mode);
            let about = vk::PhysicalDeviceSurfaceInfo2KHR::default().surface(info.surface).push_next(&mut mode);
            let mut in_mode = vk::SurfaceCapabilities2KHR::default();
            if query(device.physical_device, &about, &mut in_mode) == vk::Result::SUCCESS {
                surface.min_image_count = surface.min_image_count.max(in_mode.surface_capabilities.min_image_count);
            }
        }
    }
    Some(surface)
}

unsafe fn acquired(
    device: &Device,
    swapchain: vk::SwapchainKHR,
    semaphore: vk::Semaphore,
    index: *const u32,
    result: vk::Result,
) {
    // SAFETY: the driver has written the index with these results.
    let index = matches!(result, vk::Result::SUCCESS | vk::Result::SUBOPTIMAL_KHR).then(|| unsafe { *index });
    device.track(|tracker, _| tracker.acquire(swapchain, semaphore, index, result));
}

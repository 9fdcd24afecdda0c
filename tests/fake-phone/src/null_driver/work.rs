//! The null driver's queue and swapchains. Work is finished as soon as it is submitted, unless the device is lost.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use ash::vk;

use super::Unread;
use super::objects::{Child, Parent};
use crate::chain;
use crate::config::CONFIG;
use crate::loader::hooks;

const IMAGES: u32 = 3;

pub unsafe fn command(name: &str) -> vk::PFN_vkVoidFunction {
    hooks! { name;
        "vkQueueSubmit" | "vkQueueSubmit2" | "vkQueueSubmit2KHR" => submit,
        "vkQueueWaitIdle" | "vkQueuePresentKHR" => queue_state,
        "vkWaitForFences" | "vkGetFenceStatus" | "vkWaitSemaphores" | "vkGetSemaphoreCounterValue" => device_state,
        "vkGetSwapchainImagesKHR" => get_images,
        "vkAcquireNextImageKHR" => acquire,
    }
}

extern "system" fn submit(queue: &Child) -> vk::Result {
    queue.submits.fetch_add(1, Relaxed);
    queue_state(queue)
}

extern "system" fn queue_state(queue: &Child) -> vk::Result {
    let is_lost = CONFIG.lost_at_submit.is_some_and(|fatal| queue.submits.load(Relaxed) >= fatal);
    if is_lost { vk::Result::ERROR_DEVICE_LOST } else { vk::Result::SUCCESS }
}

extern "system" fn device_state(device: &Parent) -> vk::Result {
    queue_state(device.queue())
}

unsafe extern "system" fn get_images(_: Unread, swapchain: u64, count: *mut u32, out: *mut u64) -> vk::Result {
    chain::offer(&Vec::from_iter((1..=IMAGES).map(|index| swapchain + u64::from(index))), count, out)
}

unsafe extern "system" fn acquire(device: &Parent, _: u64, _: u64, _: u64, _: u64, index: *mut u32) -> vk::Result {
    static ACQUIRES: AtomicU32 = AtomicU32::new(0);
    let state = device_state(device);
    if state == vk::Result::SUCCESS {
        *index = ACQUIRES.fetch_add(1, Relaxed) % IMAGES;
    }
    state
}

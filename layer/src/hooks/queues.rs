//! Submits, and the ways in which the host learns that work has finished.

use std::sync::Arc;

use ash::vk;
use tilelint_core::model::Batch;
use tilelint_core::track::record::Recording;

use super::shapes::Allocator;
use crate::decode::{self, array, chained};
use crate::device::Device;

before! {
    fn submit(queue: vk::Queue, count: u32, infos: *const vk::SubmitInfo, fence: vk::Fence) -> vk::Result =
        |device| submitted(device, queue, array(infos, count).iter().map(|info| decode::submit::version_1(info)), fence);

    fn submit_2(queue: vk::Queue, count: u32, infos: *const vk::SubmitInfo2, fence: vk::Fence) -> vk::Result =
        |device| submitted(device, queue, array(infos, count).iter().map(|info| decode::submit::version_2(info)), fence);

    fn bind_sparse(queue: vk::Queue, count: u32, infos: *const vk::BindSparseInfo, fence: vk::Fence) -> vk::Result =
        |device| submitted(device, queue, array(infos, count).iter().map(|info| decode::submit::sparse(info)), fence);

    fn signal_semaphore(owner: vk::Device, info: *const vk::SemaphoreSignalInfo) -> vk::Result =
        |device| device.track(|tracker, observer| tracker.signal_from_host((*info).semaphore, (*info).value, observer));

    fn destroy_semaphore(owner: vk::Device, semaphore: vk::Semaphore, allocator: Allocator) =
        |device| device.track(|tracker, _| tracker.destroy_semaphore(semaphore));

    fn destroy_fence(owner: vk::Device, fence: vk::Fence, allocator: Allocator) =
        |device| device.track(|tracker, _| tracker.destroy_fence(fence));

    fn begin_label(queue: vk::Queue, label: *const vk::DebugUtilsLabelEXT) = |device| {
        device.track(|tracker, observer| tracker.label_queue(queue, Some(decode::bytes((*label).p_label_name)), observer));
    };

    fn end_label(queue: vk::Queue) = |device| device.track(|tracker, observer| tracker.label_queue(queue, None, observer));
}

after! {
    fn create_semaphore(
        owner: vk::Device, info: *const vk::SemaphoreCreateInfo, allocator: Allocator, semaphore: *mut vk::Semaphore
    ) = |device| {
        let kind = chained::<vk::SemaphoreTypeCreateInfo>((*info).p_next);
        if let Some(timeline) = kind.filter(|kind| kind.semaphore_type == vk::SemaphoreType::TIMELINE) {
            device.track(|tracker, _| tracker.create_timeline(*semaphore, timeline.initial_value));
        }
    };

    fn wait_for_fences(owner: vk::Device, count: u32, fences: *const vk::Fence, all: vk::Bool32, timeout: u64) =
        |device| device.track(|tracker, observer| match all != 0 || count == 1 {
            true => {
                if timeout > 0 {
                    tracker.awaited_fences(array(fences, count), observer);
                }
                tracker.fences_signalled(array(fences, count), observer);
            }
            false => tracker.some_work_finished(observer),
        });

    fn get_fence_status(owner: vk::Device, fence: vk::Fence) =
        |device| device.track(|tracker, observer| tracker.fences_signalled(&[fence], observer));

    fn wait_semaphores(owner: vk::Device, info: *const vk::SemaphoreWaitInfo, timeout: u64) =
        |device| device.track(|tracker, observer| {
            let vk::SemaphoreWaitInfo { flags, semaphore_count: count, p_semaphores, p_values, .. } = *info;
            if flags.contains(vk::SemaphoreWaitFlags::ANY) && count > 1 {
                return tracker.some_work_finished(observer);
            }
            for (&semaphore, &value) in array(p_semaphores, count).iter().zip(array(p_values, count)) {
                if timeout > 0 {
                    tracker.awaited_value(semaphore, value, observer);
                }
                tracker.timeline_reached(semaphore, value, observer);
            }
        });

    fn get_semaphore_value(owner: vk::Device, semaphore: vk::Semaphore, value: *mut u64) =
        |device| device.track(|tracker, observer| tracker.timeline_reached(semaphore, *value, observer));

    fn wait_for_queue(queue: vk::Queue) = |device| device.track(|tracker, observer| tracker.queue_idle(Some(queue), observer));

    fn wait_for_device(owner: vk::Device) = |device| device.track(|tracker, observer| tracker.queue_idle(None, observer));
}

fn submitted(
    device: &Device,
    queue: vk::Queue,
    batches: impl Iterator<Item = Batch<Arc<Recording>>>,
    fence: vk::Fence,
) {
    device.track(|tracker, observer| {
        #[cfg(debug_assertions)]
        panic_if_a_test_asks();
        tracker.submit(queue, batches, fence, observer);
    });
}

/// Lets the tests see what a bug does to the application. Release builds do not have it.
#[cfg(debug_assertions)]
fn panic_if_a_test_asks() {
    use std::sync::atomic::{AtomicU64, Ordering};
    static SUBMITS: AtomicU64 = AtomicU64::new(1);
    let submit = SUBMITS.fetch_add(1, Ordering::Relaxed).to_string();
    assert!(std::env::var("TILELINT_TEST_PANIC_AT_SUBMIT") != Ok(submit), "a test asked for this panic");
}

//! Submits of buffers that were recorded beforehand, ordered by timeline semaphores.

use ash::vk;

use crate::{Gpu, Stage, SyncApi};

#[derive(Clone, Copy, Debug, Default)]
pub struct Batch<'a> {
    pub buffers: &'a [vk::CommandBuffer],
    /// A timeline semaphore and its value.
    pub wait: Option<(vk::Semaphore, u64)>,
}

impl<'a> Batch<'a> {
    pub fn of(buffers: &'a [vk::CommandBuffer]) -> Self {
        Self { buffers, wait: None }
    }
}

impl Gpu {
    pub fn timeline(&self) -> vk::Semaphore {
        let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut kind);
        self.own(unsafe { self.device.create_semaphore(&info, None) }, ash::Device::destroy_semaphore)
    }

    pub fn signal(&self, timeline: vk::Semaphore, value: u64) {
        let info = vk::SemaphoreSignalInfo::default().semaphore(timeline).value(value);
        unsafe { self.device.signal_semaphore(&info) }.unwrap();
    }

    /// Submits without a fence; [`Gpu::wait_idle`] waits for it.
    pub fn submit(&self, batch: Batch) {
        let queue = self.queue.lock().unwrap();
        if self.config.sync == SyncApi::Sync2 {
            let waits = Vec::from_iter(batch.wait.map(|(semaphore, value)| {
                vk::SemaphoreSubmitInfo::default().semaphore(semaphore).value(value).stage_mask(Stage::ALL_COMMANDS)
            }));
            let buffers: Vec<_> =
                batch.buffers.iter().map(|&raw| vk::CommandBufferSubmitInfo::default().command_buffer(raw)).collect();
            let submit = vk::SubmitInfo2::default().wait_semaphore_infos(&waits).command_buffer_infos(&buffers);
            unsafe { self.device.queue_submit2(*queue, &[submit], vk::Fence::null()) }.unwrap();
        } else {
            let (semaphores, values): (Vec<_>, Vec<_>) = batch.wait.into_iter().unzip();
            let stages = vec![vk::PipelineStageFlags::ALL_COMMANDS; semaphores.len()];
            let mut timeline = vk::TimelineSemaphoreSubmitInfo::default().wait_semaphore_values(&values);
            let submit = vk::SubmitInfo::default()
                .wait_semaphores(&semaphores)
                .wait_dst_stage_mask(&stages)
                .command_buffers(batch.buffers)
                .push_next(&mut timeline);
            unsafe { self.device.queue_submit(*queue, &[submit], vk::Fence::null()) }.unwrap();
        }
    }
}

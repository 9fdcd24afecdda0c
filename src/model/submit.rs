//! One batch for both versions of `vkQueueSubmit`, and for sparse binding.

use ash::vk;

/// `R` is a command buffer's recording.
#[derive(Debug)]
pub struct Batch<R> {
    pub waits: Vec<Wait>,
    pub recordings: Vec<R>,
    pub signals: Vec<Signal>,
    /// It carries a `VK_EXT_frame_boundary` end mark.
    pub ends_frame: bool,
    /// The images that such a mark names as the frame's result.
    pub results: Vec<vk::Image>,
}

#[derive(Clone, Copy, Debug)]
pub struct Wait {
    pub semaphore: vk::Semaphore,
    /// The value of a timeline semaphore. It means nothing for a binary one.
    pub value: u64,
    pub stages: vk::PipelineStageFlags2,
    /// It was given as a `VkSemaphoreSubmitInfo`.
    pub is_info: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Signal {
    pub semaphore: vk::Semaphore,
    pub value: u64,
}

impl Wait {
    /// The path to its stage mask, as the application wrote it.
    pub fn stage_field(&self, index: usize) -> String {
        if self.is_info {
            format!("pWaitSemaphoreInfos[{index}].stageMask")
        } else {
            format!("pWaitDstStageMask[{index}]")
        }
    }
}

//! Reports a pipeline cache hit for every compute pipeline, which lavapipe never does.

use ash::vk;

use crate::chain;
use crate::config::CONFIG;
use crate::loader::{down, hooks};

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    hooks! { name; "vkCreateComputePipelines" => create_pipelines, }.filter(|_| CONFIG.cache_hits)
}

unsafe extern "system" fn create_pipelines(
    device: vk::Device,
    cache: vk::PipelineCache,
    count: u32,
    infos: *const vk::ComputePipelineCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    pipelines: *mut vk::Pipeline,
) -> vk::Result {
    let result = down!(PFN_vkCreateComputePipelines(device, cache, count, infos, allocator, pipelines));
    for info in std::slice::from_raw_parts(infos, count as usize) {
        if let Some(asked) = chain::find::<vk::PipelineCreationFeedbackCreateInfo>(info.p_next) {
            (*asked.p_pipeline_creation_feedback).flags |=
                vk::PipelineCreationFeedbackFlags::APPLICATION_PIPELINE_CACHE_HIT;
        }
    }
    result
}

//! lavapipe reads the stages of a pipeline library that has no part with shaders, though they are ignored.

use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Parts};

use crate::chain;
use crate::config::CONFIG;
use crate::loader::{down, hooks};

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    hooks! { name; "vkCreateGraphicsPipelines" => create_pipelines, }.filter(|_| CONFIG.extensions)
}

unsafe extern "system" fn create_pipelines(
    device: vk::Device,
    cache: vk::PipelineCache,
    count: u32,
    infos: *const vk::GraphicsPipelineCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    pipelines: *mut vk::Pipeline,
) -> vk::Result {
    let mut infos = std::slice::from_raw_parts(infos, count as usize).to_vec();
    for info in &mut infos {
        let is_linked = chain::find::<vk::PipelineLibraryCreateInfoKHR>(info.p_next).is_some();
        let parts = chain::find::<vk::GraphicsPipelineLibraryCreateInfoEXT>(info.p_next).map(|library| library.flags);
        if parts.map_or(is_linked, |parts| !parts.intersects(Parts::PRE_RASTERIZATION_SHADERS | Parts::FRAGMENT_SHADER))
        {
            info.stage_count = 0;
        }
    }
    down!(PFN_vkCreateGraphicsPipelines(device, cache, count, infos.as_ptr(), allocator, pipelines))
}

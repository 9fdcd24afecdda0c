//! A compiler that refuses what lavapipe takes.

use ash::vk;

use crate::loader::hooks;
use crate::pretence::PRETENCE;

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    let modules =
        hooks! { name; "vkCreateShaderModule" => create_module, }.filter(|_| PRETENCE.module_result.is_some());
    let pipelines = hooks! { name;
        "vkCreateGraphicsPipelines" => create_pipelines,
        "vkCreateComputePipelines" => create_pipelines,
    };
    modules.or(pipelines.filter(|_| PRETENCE.pipeline_result.is_some()))
}

type Unread = *const std::ffi::c_void;

unsafe extern "system" fn create_module(_: vk::Device, _: Unread, _: Unread, _: Unread) -> vk::Result {
    PRETENCE.module_result.unwrap()
}

unsafe extern "system" fn create_pipelines(
    _: vk::Device,
    _: vk::PipelineCache,
    count: u32,
    _: Unread,
    _: Unread,
    pipelines: *mut vk::Pipeline,
) -> vk::Result {
    pipelines.write_bytes(0, count as usize);
    PRETENCE.pipeline_result.unwrap()
}

//! A compiler that refuses what lavapipe takes, or takes what would crash it.

use ash::vk;

use crate::config::CONFIG;
use crate::loader::hooks;

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    let modules = hooks! { name; "vkCreateShaderModule" => create_module, }.filter(|_| CONFIG.module_result.is_some());
    let pipelines = hooks! { name;
        "vkCreateGraphicsPipelines" => create_pipelines,
        "vkCreateComputePipelines" => create_pipelines,
    };
    let objects = hooks! { name; "vkCreateShadersEXT" => create_objects, }.filter(|_| CONFIG.object_result.is_some());
    modules.or(objects).or(pipelines.filter(|_| CONFIG.pipeline_result.is_some()))
}

type Unread = *const std::ffi::c_void;

unsafe extern "system" fn create_module(_: vk::Device, _: Unread, _: Unread, _: Unread) -> vk::Result {
    CONFIG.module_result.unwrap()
}

/// The handles of accepted shaders are made up, and must not be used.
unsafe extern "system" fn create_objects(_: vk::Device, count: u32, _: Unread, _: Unread, out: *mut u64) -> vk::Result {
    let result = CONFIG.object_result.unwrap();
    (0..count).for_each(|index| {
        out.add(index as usize).write(if result == vk::Result::SUCCESS { u64::from(index) + 1 } else { 0 })
    });
    result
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
    CONFIG.pipeline_result.unwrap()
}

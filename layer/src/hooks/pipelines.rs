//! Shader modules, pipelines and shader objects.

use std::sync::Arc;

use ash::vk::{self, Handle, PipelineCache as Cache};
use tilelint_core::model::{BindPoint, Pipeline};
use tilelint_core::shader::ShaderModule;
use tilelint_core::track::recording::Command;

use super::shapes::Allocator;
use crate::decode::{self, array, pipeline};
use crate::device::Device;

after! {
    fn create_module(
        owner: vk::Device, info: *const vk::ShaderModuleCreateInfo, allocator: Allocator, handle: *mut vk::ShaderModule
    ) = |device| {
        let module = Arc::new(ShaderModule::new(decode::shader::code((*info).p_code, (*info).code_size)));
        device.shader_modules.lock().insert(*handle, module);
    };

    fn create_graphics(
        owner: vk::Device, cache: Cache, count: u32, infos: *const vk::GraphicsPipelineCreateInfo, allocator: Allocator,
        handles: *mut vk::Pipeline
    ) = |device, _result| for (info, handle) in created(infos, handles, count) {
        let shaders = pipeline::shaders(info.p_next, pipeline::graphics_stages(info), &device.shader_modules);
        device.track(|tracker, _| tracker.create_pipeline(handle, pipeline::graphics(info, shaders, tracker)));
    };

    fn create_compute(
        owner: vk::Device, cache: Cache, count: u32, infos: *const vk::ComputePipelineCreateInfo, allocator: Allocator,
        handles: *mut vk::Pipeline
    ) = |device, _result| for (info, handle) in created(infos, handles, count) {
        let mut built = Pipeline::default();
        built.add_shaders(pipeline::shaders(info.p_next, [&info.stage], &device.shader_modules));
        device.track(|tracker, _| tracker.create_pipeline(handle, built));
    };

    fn create_ray_tracing(
        owner: vk::Device, operation: vk::DeferredOperationKHR, cache: Cache, count: u32,
        infos: *const vk::RayTracingPipelineCreateInfoKHR, allocator: Allocator, handles: *mut vk::Pipeline
    ) = |device, result| if result != vk::Result::OPERATION_DEFERRED_KHR {
        // Deferred ones have no handles yet, and stay unknown.
        created(infos, handles, count).for_each(|(info, handle)| add_ray_tracing(device, info, handle));
    };

    fn create_shaders(
        owner: vk::Device, count: u32, infos: *const vk::ShaderCreateInfoEXT, allocator: Allocator, handles: *mut vk::ShaderEXT
    ) = |device, _result| for (info, handle) in created(infos, handles, count) {
        let facts = decode::shader::object(info);
        device.track(|tracker, _| tracker.create_shader(handle, facts));
    };
}

before! {
    fn destroy_module(owner: vk::Device, module: vk::ShaderModule, allocator: Allocator) =
        |device| drop(device.shader_modules.lock().remove(&module));

    fn destroy(owner: vk::Device, pipeline: vk::Pipeline, allocator: Allocator) =
        |device| device.track(|tracker, observer| tracker.destroy_pipeline(pipeline, observer));

    fn destroy_shader(owner: vk::Device, shader: vk::ShaderEXT, allocator: Allocator) =
        |device| device.track(|tracker, observer| tracker.destroy_shader(shader, observer));
}

recorded! {
    fn bind(point: vk::PipelineBindPoint, pipeline: vk::Pipeline)
        |recording| BindPoint::of(point).into_iter().for_each(|point| recording.bind_pipeline(point, pipeline));

    fn bind_shaders(count: u32, stages: *const vk::ShaderStageFlags, shaders: *const vk::ShaderEXT)
        |recording| for (index, &stage) in array(stages, count).iter().enumerate() {
            let shader = array(shaders, count).get(index).copied().unwrap_or_default();
            for point in BindPoint::of_stages(stage) {
                recording.binds.forget_pipeline();
                recording.push(Command::BindShader(point, stage.as_raw().trailing_zeros(), shader));
            }
        };
}

/// Whatever the result of creating several, those that failed are null and the others exist.
unsafe fn created<'a, I: 'a, H: Handle + Copy + 'a>(
    infos: *const I,
    handles: *const H,
    count: u32,
) -> impl Iterator<Item = (&'a I, H)> {
    // SAFETY: both arrays have that length.
    let (infos, handles) = unsafe { (array(infos, count), array(handles, count)) };
    infos.iter().zip(handles.iter().copied()).filter(|(_, handle)| !handle.is_null())
}

unsafe fn add_ray_tracing(device: &Device, info: &vk::RayTracingPipelineCreateInfoKHR, handle: vk::Pipeline) {
    // SAFETY: the stages are valid, and the libraries are valid or null.
    let (shaders, libraries) = unsafe {
        let stages = array(info.p_stages, info.stage_count);
        (
            pipeline::shaders(info.p_next, stages, &device.shader_modules),
            pipeline::libraries(info.p_library_info.as_ref()),
        )
    };
    device.track(|tracker, _| tracker.create_pipeline(handle, pipeline::linked(libraries, shaders, tracker)));
}

//! Shader modules, pipelines and shader objects.

use ash::vk::{self, Handle, PipelineCache as Cache};
use tilelint_core::model::{BindPoint, Pipeline, PipelineCreation};
use tilelint_core::track::record::Command;
use tilelint_core::track::{Cause, Compile, Tracker};

use super::shapes::Allocator;
use crate::decode::compile::Request;
use crate::decode::pipeline_hash::PipelineHasher;
use crate::decode::{array, pipeline, shader};
use crate::device::Device;

after! {
    fn create_module(
        owner: vk::Device, info: *const vk::ShaderModuleCreateInfo, allocator: Allocator, handle: *mut vk::ShaderModule
    ) = |device, result| {
        let vk::ShaderModuleCreateInfo { p_code, code_size, .. } = *info;
        let (code, handle) = (shader::code(p_code, code_size), (result == vk::Result::SUCCESS).then(|| *handle));
        if let Some(handle) = handle {
            let module = device.shader_modules.library.module(code);
            device.shader_modules.by_handle.lock().insert(handle, module);
        }
        let malformed = shader::malformation(p_code, code_size).map(Cause::Malformed);
        if let Some(cause) = malformed.or(is_refusal(result).then_some(Cause::Compile(result))) {
            let handle = handle.unwrap_or_default().as_raw();
            device.track(|tracker, observer| tracker.fail_module(handle, code, cause, observer));
        }
    };

    fn create_graphics(
        owner: vk::Device, cache: Cache, count: u32, infos: *const vk::GraphicsPipelineCreateInfo, allocator: Allocator,
        handles: *mut vk::Pipeline
    ) = |device, result, took| {
        let mut compile = Compile { cache, took, pipelines: Vec::new() };
        for (info, handle) in outcomes(infos, handles, count, result) {
            let shaders = pipeline::shaders(info.p_next, pipeline::graphics_stages(info), &device.shader_modules);
            let request = handle.ok().map(|_| Request::graphics(info));
            if let (Some(request), Ok(handle)) = (&request, handle) {
                request.add_to(handle, &mut compile);
            }
            let is_whole = request.as_ref().is_some_and(Request::is_whole);
            let stages = is_whole.then(|| array(info.p_stages, info.stage_count));
            let pipeline_hash = stages.and_then(|stages| PipelineHasher::of_stages(info.p_next, stages, &device.shader_modules));
            add(device, handle, info.layout, |tracker| pipeline::graphics(info, shaders, tracker).made(PipelineCreation {
                is_unlinked: request.is_some_and(|request| request.is_unlinked()),
                pipeline_hash: pipeline_hash.and_then(|pipeline_hash| pipeline_hash.finish(info, tracker)),
                recursion_depth: 0,
            }));
        }
        device.track(|tracker, observer| tracker.compiled(compile, observer));
    };

    fn create_compute(
        owner: vk::Device, cache: Cache, count: u32, infos: *const vk::ComputePipelineCreateInfo, allocator: Allocator,
        handles: *mut vk::Pipeline
    ) = |device, result, took| {
        let mut compile = Compile { cache, took, pipelines: Vec::new() };
        for (info, handle) in outcomes(infos, handles, count, result) {
            let shaders = pipeline::shaders(info.p_next, [&info.stage], &device.shader_modules);
            if let Ok(handle) = handle {
                Request::new(info.p_next, info.flags, true, false).add_to(handle, &mut compile);
            }
            let pipeline_hash = PipelineHasher::of_stages(info.p_next, &[info.stage], &device.shader_modules);
            add(device, handle, info.layout, |tracker| pipeline::linked(&[], shaders, tracker).made(PipelineCreation {
                pipeline_hash: pipeline_hash.and_then(|pipeline_hash| pipeline_hash.finish_compute(info, tracker)),
                ..PipelineCreation::default()
            }));
        }
        device.track(|tracker, observer| tracker.compiled(compile, observer));
    };

    fn create_ray_tracing(
        owner: vk::Device, operation: vk::DeferredOperationKHR, cache: Cache, count: u32,
        infos: *const vk::RayTracingPipelineCreateInfoKHR, allocator: Allocator, handles: *mut vk::Pipeline
    ) = |device, result, took| if result == vk::Result::OPERATION_DEFERRED_KHR {
        // Deferred pipelines have no handles yet, so the tracker never learns of them.
        for info in array(infos, count) {
            device.track(|tracker, observer| tracker.lay_out_pipeline(vk::Pipeline::null(), info.layout, observer));
        }
    } else {
        let mut compile = Compile { cache, took, pipelines: Vec::new() };
        for (info, handle) in outcomes(infos, handles, count, result) {
            let stages = array(info.p_stages, info.stage_count);
            let shaders = pipeline::shaders(info.p_next, stages, &device.shader_modules);
            let libraries = pipeline::libraries(info.p_library_info.as_ref());
            let recursion_depth = pipeline::recursion_depth(info);
            let creation = PipelineCreation { is_unlinked: !libraries.is_empty(), pipeline_hash: None, recursion_depth };
            if let Ok(handle) = handle {
                Request::new(info.p_next, info.flags, !shaders.is_empty(), creation.is_unlinked).add_to(handle, &mut compile);
            }
            add(device, handle, info.layout, |tracker| pipeline::linked(libraries, shaders, tracker).made(creation));
        }
        device.track(|tracker, observer| tracker.compiled(compile, observer));
    };

    fn create_shaders(
        owner: vk::Device, count: u32, infos: *const vk::ShaderCreateInfoEXT, allocator: Allocator, handles: *mut vk::ShaderEXT
    ) = |device, result| for (info, handle) in outcomes(infos, handles, count, result) {
        match handle {
            Ok(handle) => add_shader(device, info, handle),
            Err(result) => fail_shader(device, info, array(infos, count), result),
        }
    };
}

before! {
    fn destroy_module(owner: vk::Device, module: vk::ShaderModule, allocator: Allocator) =
        |device| drop(device.shader_modules.by_handle.lock().remove(&module));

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

/// Whether a result says that the shaders are at fault, rather than memory, the device or a cache. `INCOMPLETE`
/// is no legal result here, so a driver that gives it for a null handle means a failure.
fn is_refusal(result: vk::Result) -> bool {
    use vk::Result as R;
    matches!(
        result,
        R::INCOMPLETE
            | R::ERROR_UNKNOWN
            | R::ERROR_INITIALIZATION_FAILED
            | R::ERROR_INVALID_SHADER_NV
            | R::ERROR_FEATURE_NOT_PRESENT
    )
}

/// The outcome for each object that one call has created, and for the first that the driver refused. It may not have
/// tried the rest.
unsafe fn outcomes<'a, I: 'a, H: Handle + Copy + 'a>(
    infos: *const I,
    handles: *const H,
    count: u32,
    result: vk::Result,
) -> impl Iterator<Item = (&'a I, Result<H, vk::Result>)> {
    // SAFETY: both arrays have that length.
    let (infos, handles) = unsafe { (array(infos, count), array(handles, count)) };
    let mut refusal = is_refusal(result).then_some(result);
    let each = infos.iter().zip(handles.iter().copied());
    each.filter_map(move |(info, handle)| {
        Some((info, if handle.is_null() { Err(refusal.take()?) } else { Ok(handle) }))
    })
}

fn add(
    device: &Device,
    handle: Result<vk::Pipeline, vk::Result>,
    layout: vk::PipelineLayout,
    build: impl FnOnce(&Tracker) -> Pipeline,
) {
    device.track(|tracker, observer| match (handle, build(tracker)) {
        (Ok(handle), pipeline) => {
            tracker.create_pipeline(handle, pipeline);
            tracker.lay_out_pipeline(handle, layout, observer);
        }
        (Err(result), pipeline) => tracker.fail_pipeline(result, &pipeline.shaders, observer),
    });
}

unsafe fn add_shader(device: &Device, info: &vk::ShaderCreateInfoEXT, handle: vk::ShaderEXT) {
    // SAFETY: the create info and its array of layouts are valid.
    let (facts, sets) =
        unsafe { (shader::object(info, &device.shader_modules), array(info.p_set_layouts, info.set_layout_count)) };
    let (first, size) = (info.p_code.cast(), info.code_size);
    // SAFETY: SPIR-V code has that size.
    let malformed = (info.code_type == vk::ShaderCodeTypeEXT::SPIRV)
        .then(|| unsafe { Some((shader::malformation(first, size)?, shader::code(first, size))) });
    device.track(|tracker, observer| {
        if let Some((refusal, code)) = malformed.flatten() {
            tracker.fail_module(0, code, Cause::Malformed(refusal), observer);
        }
        tracker.create_shader(handle, (*facts).clone());
        tracker
            .objects
            .pipelines
            .unlinked
            .extend((!info.flags.contains(vk::ShaderCreateFlagsEXT::LINK_STAGE)).then_some(handle));
        tracker.lay_out_shader(handle, &facts, sets, observer);
    });
}

/// `all` holds every create info of the same call.
unsafe fn fail_shader(
    device: &Device,
    info: &vk::ShaderCreateInfoEXT,
    all: &[vk::ShaderCreateInfoEXT],
    result: vk::Result,
) {
    // A rejected binary may come from another driver, which is not the shader's fault.
    if info.code_type != vk::ShaderCodeTypeEXT::SPIRV {
        return;
    }
    let is_linked = |info: &&vk::ShaderCreateInfoEXT| info.flags.contains(vk::ShaderCreateFlagsEXT::LINK_STAGE);
    // SAFETY: the create infos are valid, and the code has that size.
    let (code, malformation, linked) = unsafe {
        let linked = all.iter().filter(is_linked).map(|info| shader::object(info, &device.shader_modules));
        let (first, size) = (info.p_code.cast(), info.code_size);
        (shader::code(first, size), shader::malformation(first, size), linked.collect::<Vec<_>>())
    };
    device.track(|tracker, observer| match malformation {
        None if is_linked(&info) => tracker.fail_pipeline(result, &linked, observer),
        _ => tracker.fail_module(0, code, malformation.map_or(Cause::Compile(result), Cause::Malformed), observer),
    });
}

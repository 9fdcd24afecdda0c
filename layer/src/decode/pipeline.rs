//! Pipelines. Which of their pointers may be read depends on the rest of their state.

use std::ffi::c_void;
use std::sync::Arc;

use ash::vk::{self, DynamicState as Dynamic, GraphicsPipelineLibraryFlagsEXT as Parts, Handle};
use tilelint_core::model::{Field, Pipeline};
use tilelint_core::shader::Facts;
use tilelint_core::track::Tracker;

use super::fixed_function::StaticState;
use super::shader::{self, Modules};
use super::{array, chained, newer};

/// With this struct in the chain, the stages' code is ignored, unless the struct has no binaries.
pub const BINARY_INFO: vk::StructureType = <newer::PipelineBinaryInfoKHR as vk::TaggedStructure>::STRUCTURE_TYPE;

/// `p_next` is the chain of the pipeline's create info.
pub unsafe fn shaders<'a>(
    p_next: *const c_void,
    stages: impl IntoIterator<Item = &'a vk::PipelineShaderStageCreateInfo<'a>>,
    modules: &Modules,
) -> Vec<Arc<Facts>> {
    // SAFETY: the chain is valid, and so is each stage's code unless there are binaries.
    unsafe {
        let has_binaries = chained::<newer::PipelineBinaryInfoKHR>(p_next).is_some_and(|it| it.binary_count > 0);
        let facts = |info: &vk::PipelineShaderStageCreateInfo| {
            if has_binaries { Arc::new(Facts::unknown(info.stage)) } else { shader::stage(info, modules) }
        };
        stages.into_iter().map(facts).collect()
    }
}

pub unsafe fn libraries<'a>(info: Option<&vk::PipelineLibraryCreateInfoKHR>) -> &'a [vk::Pipeline] {
    // SAFETY: the array is valid.
    info.map_or(&[], |info| unsafe { array(info.p_libraries, info.library_count) })
}

pub fn linked(libraries: &[vk::Pipeline], shaders: Vec<Arc<Facts>>, tracker: &Tracker) -> Pipeline {
    let mut pipeline = Pipeline::default();
    libraries.iter().for_each(|&library| pipeline.link(tracker.objects.pipelines.get(library)));
    pipeline.add_shaders(shaders);
    pipeline
}

/// The pipeline's maximum recursion depth, or zero if the size of its stack is dynamic.
pub unsafe fn recursion_depth(info: &vk::RayTracingPipelineCreateInfoKHR) -> u32 {
    // SAFETY: the dynamic state is valid or null.
    let dynamic = unsafe { info.p_dynamic_state.as_ref().map(|it| array(it.p_dynamic_states, it.dynamic_state_count)) };
    let is_sized = dynamic.is_some_and(|states| states.contains(&Dynamic::RAY_TRACING_PIPELINE_STACK_SIZE_KHR));
    if is_sized { 0 } else { info.max_pipeline_ray_recursion_depth }
}

/// The shader stages that belong to the library parts which the create info describes.
pub unsafe fn graphics_stages<'a>(
    info: &vk::GraphicsPipelineCreateInfo<'a>,
) -> impl Iterator<Item = &'a vk::PipelineShaderStageCreateInfo<'a>> + use<'a> {
    // SAFETY: the chain is valid, and so is the array if either part with shaders is there.
    let (parts, stages) = unsafe {
        let parts = own_parts(info, !libraries(chained(info.p_next)).is_empty());
        let has_stages = parts.intersects(Parts::PRE_RASTERIZATION_SHADERS | Parts::FRAGMENT_SHADER);
        (parts, if has_stages { array(info.p_stages, info.stage_count) } else { &[] })
    };
    stages.iter().filter(move |given| {
        let is_fragment = given.stage == vk::ShaderStageFlags::FRAGMENT;
        parts.contains(if is_fragment { Parts::FRAGMENT_SHADER } else { Parts::PRE_RASTERIZATION_SHADERS })
    })
}

pub unsafe fn graphics(info: &vk::GraphicsPipelineCreateInfo, shaders: Vec<Arc<Facts>>, tracker: &Tracker) -> Pipeline {
    // SAFETY: the chain and its arrays are valid, and the dynamic state is valid or null.
    let (libraries, parts, dynamic) = unsafe {
        let libraries = libraries(chained(info.p_next));
        let dynamic = info.p_dynamic_state.as_ref();
        let dynamic = dynamic.map_or(&[][..], |given| array(given.p_dynamic_states, given.dynamic_state_count));
        (libraries, own_parts(info, !libraries.is_empty()), dynamic)
    };
    let mut state = StaticState { dynamic, pipeline: linked(libraries, shaders, tracker) };
    let has_mesh = state.pipeline.shaders.iter().any(|facts| facts.stage.contains(vk::ShaderStageFlags::MESH_EXT));

    // SAFETY: each struct is read only if the pipeline has its part, and the later ones only if it rasterizes.
    unsafe {
        if parts.contains(Parts::VERTEX_INPUT_INTERFACE) && !has_mesh {
            state.input_assembly(info.p_input_assembly_state);
            state.vertex_input(info.p_vertex_input_state);
        }
        if parts.contains(Parts::PRE_RASTERIZATION_SHADERS) {
            state.rasterization(info.p_rasterization_state);
        }
        if state.pipeline.state.turns_on(Field::RASTERIZER_DISCARD) {
            return state.pipeline;
        }
        if parts.contains(Parts::PRE_RASTERIZATION_SHADERS) {
            state.viewport(info.p_viewport_state);
        }
        if parts.contains(Parts::FRAGMENT_SHADER) && state.has_any(&DEPTH_STENCIL) {
            let given = depth_stencil_state(info, parts, !libraries.is_empty(), tracker);
            state.pipeline.is_uncertain |= given.is_none();
            state.depth_stencil(&given.unwrap_or_else(anything_may_happen));
        }
        if parts.contains(Parts::FRAGMENT_OUTPUT_INTERFACE) {
            state.multisample(info.p_multisample_state);
            state.color_blend(if has_colors(info, tracker) { info.p_color_blend_state } else { std::ptr::null() });
        }
    }
    state.pipeline
}

const DEPTH_STENCIL: [Dynamic; 8] = [
    Dynamic::DEPTH_COMPARE_OP,
    Dynamic::STENCIL_COMPARE_MASK,
    Dynamic::DEPTH_TEST_ENABLE,
    Dynamic::DEPTH_WRITE_ENABLE,
    Dynamic::DEPTH_BOUNDS_TEST_ENABLE,
    Dynamic::STENCIL_TEST_ENABLE,
    Dynamic::STENCIL_OP,
    Dynamic::STENCIL_WRITE_MASK,
];

/// Whether a pipeline with fragment output state has colour attachments.
pub unsafe fn has_colors(info: &vk::GraphicsPipelineCreateInfo, tracker: &Tracker) -> bool {
    if !info.render_pass.is_null() {
        let subpass = tracker.objects.passes.subpass(info.render_pass, info.subpass);
        return subpass.is_some_and(|subpass| !subpass.has_null_color && subpass.colors.iter().any(Option::is_some));
    }
    // SAFETY: the chain is valid, and so are the formats of a pipeline with this part and no render pass.
    unsafe {
        chained::<vk::PipelineRenderingCreateInfo>(info.p_next).is_some_and(|given| {
            let formats = array(given.p_color_attachment_formats, given.color_attachment_count);
            formats.iter().any(|&format| format != vk::Format::UNDEFINED)
        })
    }
}

/// The parts that the create info itself describes, rather than its libraries.
unsafe fn own_parts(info: &vk::GraphicsPipelineCreateInfo, has_libraries: bool) -> Parts {
    // SAFETY: the chain is valid.
    let (parts, flags_2) = unsafe {
        (
            chained::<vk::GraphicsPipelineLibraryCreateInfoEXT>(info.p_next),
            chained::<vk::PipelineCreateFlags2CreateInfoKHR>(info.p_next),
        )
    };
    let is_library = flags_2.map_or(info.flags.contains(vk::PipelineCreateFlags::LIBRARY_KHR), |given| {
        given.flags.contains(vk::PipelineCreateFlags2KHR::LIBRARY)
    });
    match parts {
        Some(parts) => parts.flags,
        None if is_library || has_libraries => Parts::empty(),
        None => !Parts::empty(),
    }
}

/// Call this only for a pipeline that has fragment shader state and rasterizes. Returns `None` if the pointer may be
/// ignored, and so is unsafe to read.
pub unsafe fn depth_stencil_state<'a>(
    info: &vk::GraphicsPipelineCreateInfo<'a>,
    parts: Parts,
    has_libraries: bool,
    tracker: &Tracker,
) -> Option<vk::PipelineDepthStencilStateCreateInfo<'a>> {
    let is_required = if !info.render_pass.is_null() {
        tracker.objects.passes.subpass(info.render_pass, info.subpass).map(|subpass| subpass.depth_stencil.is_some())
    } else if parts.contains(Parts::FRAGMENT_OUTPUT_INTERFACE) {
        // SAFETY: the chain is valid.
        let formats = unsafe { chained::<vk::PipelineRenderingCreateInfo>(info.p_next) }.copied().unwrap_or_default();
        Some([formats.depth_attachment_format, formats.stencil_attachment_format] != [vk::Format::UNDEFINED; 2])
    } else {
        // A linked library's fragment output state may cause the pointer to be ignored.
        (!has_libraries).then_some(true)
    };
    if !is_required? {
        return Some(vk::PipelineDepthStencilStateCreateInfo::default());
    }
    // SAFETY: it is required here, though it may be null if all of it is dynamic.
    Some(unsafe { info.p_depth_stencil_state.as_ref() }.copied().unwrap_or_default())
}

fn anything_may_happen<'a>() -> vk::PipelineDepthStencilStateCreateInfo<'a> {
    let face = vk::StencilOpState { pass_op: vk::StencilOp::REPLACE, write_mask: !0, ..Default::default() };
    vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(true)
        .depth_write_enable(true)
        .stencil_test_enable(true)
        .front(face)
        .back(face)
}

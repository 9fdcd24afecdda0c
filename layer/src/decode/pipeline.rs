//! Graphics pipelines. Which of their pointers may be read depends on the rest of their state.

use ash::vk::{self, DynamicState as Dynamic, GraphicsPipelineLibraryFlagsEXT as Parts, Handle};
use tilelint_core::model::{Field, Pipeline, StateChange};
use tilelint_core::track::Tracker;

use super::{array, chained};

/// Collects the fields that are not dynamic.
struct StaticState<'a> {
    dynamic: &'a [Dynamic],
    change: StateChange,
}

impl StaticState<'_> {
    fn set(&mut self, unless: Dynamic, field: Field, value: u32) {
        if !self.dynamic.contains(&unless) {
            self.change.merge(StateChange::of(field, value));
        }
    }
}

pub unsafe fn graphics(info: &vk::GraphicsPipelineCreateInfo, tracker: &Tracker) -> Pipeline {
    // SAFETY: the chain and its arrays are valid, and the dynamic state is valid or null.
    let (libraries, parts, dynamic) = unsafe {
        let libraries = chained::<vk::PipelineLibraryCreateInfoKHR>(info.p_next);
        let libraries = libraries.map_or(&[][..], |linked| array(linked.p_libraries, linked.library_count));
        let dynamic = info.p_dynamic_state.as_ref();
        let dynamic = dynamic.map_or(&[][..], |given| array(given.p_dynamic_states, given.dynamic_state_count));
        (libraries, own_parts(info, !libraries.is_empty()), dynamic)
    };
    let mut pipeline = Pipeline::default();
    libraries.iter().filter_map(|library| tracker.pipelines.get(library)).for_each(|library| pipeline.link(library));
    let mut state = StaticState { dynamic, change: pipeline.state };

    if parts.contains(Parts::PRE_RASTERIZATION_SHADERS) && !dynamic.contains(&Dynamic::RASTERIZER_DISCARD_ENABLE) {
        // SAFETY: this part, with this state static, requires the struct.
        let discards =
            unsafe { info.p_rasterization_state.as_ref() }.map_or(0, |given| given.rasterizer_discard_enable);
        state.set(Dynamic::RASTERIZER_DISCARD_ENABLE, Field::RASTERIZER_DISCARD, discards);
    }
    if parts.contains(Parts::FRAGMENT_SHADER) && !state.change.turns_on(Field::RASTERIZER_DISCARD) {
        // SAFETY: the pipeline has this part and rasterizes.
        depth_stencil(&unsafe { depth_stencil_state(info, parts, !libraries.is_empty(), tracker) }, &mut state);
    }
    pipeline.state = state.change;
    pipeline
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

/// For a pipeline with the fragment shader part that rasterizes.
unsafe fn depth_stencil_state<'a>(
    info: &vk::GraphicsPipelineCreateInfo<'a>,
    parts: Parts,
    has_libraries: bool,
    tracker: &Tracker,
) -> vk::PipelineDepthStencilStateCreateInfo<'a> {
    let is_required = if !info.render_pass.is_null() {
        tracker.passes.subpass(info.render_pass, info.subpass).map(|subpass| subpass.depth_stencil.is_some())
    } else if parts.contains(Parts::FRAGMENT_OUTPUT_INTERFACE) {
        // SAFETY: the chain is valid.
        let formats = unsafe { chained::<vk::PipelineRenderingCreateInfo>(info.p_next) }.copied().unwrap_or_default();
        Some([formats.depth_attachment_format, formats.stencil_attachment_format] != [vk::Format::UNDEFINED; 2])
    } else {
        // A library's output part may make it ignored.
        (!has_libraries).then_some(true)
    };
    match is_required {
        // SAFETY: it is required here, though it may be null if all of it is dynamic.
        Some(true) => unsafe { info.p_depth_stencil_state.as_ref() }.copied().unwrap_or_default(),
        Some(false) => vk::PipelineDepthStencilStateCreateInfo::default(),
        None => anything_may_happen(),
    }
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

fn depth_stencil(given: &vk::PipelineDepthStencilStateCreateInfo, state: &mut StaticState) {
    state.set(Dynamic::DEPTH_TEST_ENABLE, Field::DEPTH_TEST, given.depth_test_enable);
    state.set(Dynamic::DEPTH_WRITE_ENABLE, Field::DEPTH_WRITE, given.depth_write_enable);
    state.set(Dynamic::DEPTH_BOUNDS_TEST_ENABLE, Field::DEPTH_BOUNDS_TEST, given.depth_bounds_test_enable);
    state.set(Dynamic::STENCIL_TEST_ENABLE, Field::STENCIL_TEST, given.stencil_test_enable);
    for (face, given) in [given.front, given.back].into_iter().enumerate() {
        let modifies = modifies_stencil([given.fail_op, given.pass_op, given.depth_fail_op]);
        state.set(Dynamic::STENCIL_OP, Field::STENCIL_MODIFIES[face], modifies);
        state.set(Dynamic::STENCIL_WRITE_MASK, Field::STENCIL_WRITE_MASK[face], given.write_mask);
    }
}

pub fn modifies_stencil(operations: [vk::StencilOp; 3]) -> u32 {
    (operations != [vk::StencilOp::KEEP; 3]).into()
}

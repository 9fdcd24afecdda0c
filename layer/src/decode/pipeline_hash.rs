//! Hashes everything that goes into a graphics or compute pipeline. A pipeline with any unknown state gets no hash.

use std::ffi::c_void;
use std::hash::{DefaultHasher, Hash, Hasher};

use ash::vk::{self, DynamicState as Dynamic, Handle, ShaderStageFlags as Stage, StructureType as Type};
use tilelint_core::track::Tracker;

use super::shader::{self, Modules};
use super::{array, chained, links, pipeline, whole_bytes};

/// The dynamic states that are understood besides those of Vulkan 1.0. With any other, more pointers may be ignored.
const KNOWN_STATES: [Dynamic; 16] = [
    Dynamic::CULL_MODE,
    Dynamic::FRONT_FACE,
    Dynamic::PRIMITIVE_TOPOLOGY,
    Dynamic::VIEWPORT_WITH_COUNT,
    Dynamic::SCISSOR_WITH_COUNT,
    Dynamic::VERTEX_INPUT_BINDING_STRIDE,
    Dynamic::DEPTH_TEST_ENABLE,
    Dynamic::DEPTH_WRITE_ENABLE,
    Dynamic::DEPTH_COMPARE_OP,
    Dynamic::DEPTH_BOUNDS_TEST_ENABLE,
    Dynamic::STENCIL_TEST_ENABLE,
    Dynamic::STENCIL_OP,
    Dynamic::RASTERIZER_DISCARD_ENABLE,
    Dynamic::DEPTH_BIAS_ENABLE,
    Dynamic::PRIMITIVE_RESTART_ENABLE,
    Dynamic::VERTEX_INPUT_EXT,
];

#[derive(Default)]
pub struct PipelineHasher(DefaultHasher);

/// Hashes the flags and the named fields of an optional struct, and evaluates to the struct. Returns early if it has a
/// `pNext` chain.
macro_rules! add_fields {
    ($pipeline_hash:expr, $given:expr $(, $field:ident)*) => {{
        let given = $given.copied().unwrap_or_default();
        given.p_next.is_null().then_some(())?;
        $pipeline_hash.add(&[given.flags]);
        $($pipeline_hash.add(&[given.$field]);)*
        given
    }};
}

impl PipelineHasher {
    /// # Safety
    /// `T` must have no padding.
    unsafe fn add<T: Copy>(&mut self, values: &[T]) {
        // SAFETY: with no padding, every byte of them can be read.
        unsafe { std::slice::from_raw_parts(values.as_ptr().cast::<u8>(), size_of_val(values)) }.hash(&mut self.0);
    }

    /// Starts the hash with the shader stages, which needs no lock. The pipeline must not be a library or link one.
    pub unsafe fn of_stages(
        p_next: *const c_void,
        stages: &[vk::PipelineShaderStageCreateInfo],
        modules: &Modules,
    ) -> Option<Self> {
        let known = [Type::PIPELINE_RENDERING_CREATE_INFO, Type::PIPELINE_CREATION_FEEDBACK_CREATE_INFO];
        let mut pipeline_hash = Self::default();
        // SAFETY: the chains and the stages are valid, and each specialization is null or valid with both its arrays.
        unsafe {
            links(p_next).all(|link| known.contains(&(*link).s_type)).then_some(())?;
            for stage in stages {
                links(stage.p_next).all(|link| (*link).s_type == Type::SHADER_MODULE_CREATE_INFO).then_some(())?;
                let code = shader::module(stage, modules)?.identity?;
                (stage.flags, stage.stage, code, whole_bytes(stage.p_name)).hash(&mut pipeline_hash.0);
                let given = stage.p_specialization_info.as_ref().copied().unwrap_or_default();
                let data = array(given.p_data.cast::<u8>(), given.data_size.try_into().ok()?);
                for entry in array(given.p_map_entries, given.map_entry_count) {
                    (entry.constant_id, data.get(entry.offset as usize..)?.get(..entry.size)?)
                        .hash(&mut pipeline_hash.0);
                }
            }
        }
        Some(pipeline_hash)
    }

    pub fn finish_compute(mut self, info: &vk::ComputePipelineCreateInfo, tracker: &Tracker) -> Option<u64> {
        (info.flags, tracker.analyses.compiles.pipeline_layouts.get(&info.layout)?).hash(&mut self.0);
        Some(self.0.finish())
    }

    pub unsafe fn finish(mut self, info: &vk::GraphicsPipelineCreateInfo, tracker: &Tracker) -> Option<u64> {
        (info.flags, tracker.analyses.compiles.pipeline_layouts.get(&info.layout)?).hash(&mut self.0);
        // SAFETY: the dynamic state is valid or null, and the rest is read in the order of its conditions.
        unsafe {
            let given = add_fields!(self, info.p_dynamic_state.as_ref());
            let dynamic = array(given.p_dynamic_states, given.dynamic_state_count);
            let is_known = |state: &Dynamic| *state <= Dynamic::STENCIL_REFERENCE || KNOWN_STATES.contains(state);
            dynamic.iter().all(is_known).then(|| self.add(dynamic))?;
            self.add_geometry(info, dynamic)?;
            self.add_rasterization(info, dynamic)?;
            self.add_output(info, tracker)?;
        }
        Some(self.0.finish())
    }

    unsafe fn add_geometry(&mut self, info: &vk::GraphicsPipelineCreateInfo, dynamic: &[Dynamic]) -> Option<()> {
        // SAFETY: each struct is read only with the stage that needs it, and what is added has no padding.
        unsafe {
            let has = |stage| array(info.p_stages, info.stage_count).iter().any(|given| given.stage == stage);
            if has(Stage::VERTEX) {
                _ = add_fields!(self, info.p_input_assembly_state.as_ref(), topology, primitive_restart_enable);
            }
            if has(Stage::VERTEX) && !dynamic.contains(&Dynamic::VERTEX_INPUT_EXT) {
                let given = add_fields!(self, info.p_vertex_input_state.as_ref());
                self.add(array(given.p_vertex_binding_descriptions, given.vertex_binding_description_count));
                self.add(array(given.p_vertex_attribute_descriptions, given.vertex_attribute_description_count));
            }
            if has(Stage::TESSELLATION_CONTROL) {
                _ = add_fields!(self, info.p_tessellation_state.as_ref(), patch_control_points);
            }
        }
        Some(())
    }

    /// Also returns `None` if rasterization is disabled.
    unsafe fn add_rasterization(&mut self, info: &vk::GraphicsPipelineCreateInfo, dynamic: &[Dynamic]) -> Option<()> {
        let is_static = |states: &[Dynamic]| !states.iter().any(|state| dynamic.contains(state));
        // SAFETY: the later structs are read only if it rasterizes, and arrays only if they are static.
        unsafe {
            let given = add_fields!(self, info.p_rasterization_state.as_ref(), polygon_mode, cull_mode, front_face);
            self.add(&[given.depth_clamp_enable, given.rasterizer_discard_enable, given.depth_bias_enable]);
            self.add(&[given.depth_bias_constant_factor, given.depth_bias_clamp, given.depth_bias_slope_factor]);
            self.add(&[given.line_width]);
            if given.rasterizer_discard_enable != vk::FALSE && is_static(&[Dynamic::RASTERIZER_DISCARD_ENABLE]) {
                return None;
            }
            if is_static(&[Dynamic::VIEWPORT_WITH_COUNT]) || is_static(&[Dynamic::SCISSOR_WITH_COUNT]) {
                let given = add_fields!(self, info.p_viewport_state.as_ref(), viewport_count, scissor_count);
                if is_static(&[Dynamic::VIEWPORT, Dynamic::VIEWPORT_WITH_COUNT]) {
                    self.add(array(given.p_viewports, given.viewport_count));
                }
                if is_static(&[Dynamic::SCISSOR, Dynamic::SCISSOR_WITH_COUNT]) {
                    self.add(array(given.p_scissors, given.scissor_count));
                }
            }
            let given = add_fields!(self, info.p_multisample_state.as_ref(), rasterization_samples, min_sample_shading);
            self.add(&[given.sample_shading_enable, given.alpha_to_coverage_enable, given.alpha_to_one_enable]);
            self.add(array(given.p_sample_mask, given.rasterization_samples.as_raw().div_ceil(32)));
        }
        Some(())
    }

    unsafe fn add_output(&mut self, info: &vk::GraphicsPipelineCreateInfo, tracker: &Tracker) -> Option<()> {
        // SAFETY: it rasterizes. The formats are read only with no render pass, and state only with its attachments.
        unsafe {
            if info.render_pass.is_null() {
                let given = chained::<vk::PipelineRenderingCreateInfo>(info.p_next).copied().unwrap_or_default();
                (given.view_mask, given.depth_attachment_format, given.stencil_attachment_format).hash(&mut self.0);
                self.add(array(given.p_color_attachment_formats, given.color_attachment_count));
            } else {
                (tracker.objects.passes.render_pass_subject(info.render_pass)?.id, info.subpass).hash(&mut self.0);
            }
            let given =
                pipeline::depth_stencil_state(info, !vk::GraphicsPipelineLibraryFlagsEXT::empty(), false, tracker)?;
            _ = add_fields!(self, Some(&given), depth_compare_op, front, back, min_depth_bounds, max_depth_bounds);
            self.add(&[given.depth_test_enable, given.depth_write_enable]);
            self.add(&[given.depth_bounds_test_enable, given.stencil_test_enable]);
            if pipeline::has_colors(info, tracker) {
                let given =
                    add_fields!(self, info.p_color_blend_state.as_ref(), logic_op_enable, logic_op, blend_constants);
                self.add(array(given.p_attachments, given.attachment_count));
            }
        }
        Some(())
    }
}

pub unsafe fn of_set_layout(info: &vk::DescriptorSetLayoutCreateInfo) -> Option<u64> {
    let mut pipeline_hash = PipelineHasher::default();
    // SAFETY: the array is valid, and flags have no padding.
    for given in unsafe {
        _ = add_fields!(pipeline_hash, Some(info));
        array(info.p_bindings, info.binding_count)
    } {
        let has_samplers =
            matches!(given.descriptor_type, vk::DescriptorType::SAMPLER | vk::DescriptorType::COMBINED_IMAGE_SAMPLER);
        if has_samplers && !given.p_immutable_samplers.is_null() {
            return None;
        }
        (given.binding, given.descriptor_type, given.descriptor_count, given.stage_flags).hash(&mut pipeline_hash.0);
    }
    Some(pipeline_hash.0.finish())
}

pub unsafe fn of_pipeline_layout(info: &vk::PipelineLayoutCreateInfo, tracker: &Tracker) -> Option<u64> {
    let mut pipeline_hash = PipelineHasher::default();
    // SAFETY: the arrays are valid, and a range has no padding.
    unsafe {
        _ = add_fields!(pipeline_hash, Some(info));
        pipeline_hash.add(array(info.p_push_constant_ranges, info.push_constant_range_count));
        for set in array(info.p_set_layouts, info.set_layout_count) {
            tracker.analyses.compiles.set_layouts.get(set)?.hash(&mut pipeline_hash.0);
        }
    }
    Some(pipeline_hash.0.finish())
}

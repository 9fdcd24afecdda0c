//! The state of a graphics pipeline that is not dynamic. A struct all of whose state is dynamic is never read.

use ash::vk::{self, DynamicState as Dynamic};
use tilelint_core::model::{Bounds, Equation, Field, Pipeline, StateChange, VertexAttribute};

use super::{array, chained};

/// The static and the dynamic structs name their members alike.
macro_rules! vertex_attributes {
    ($bindings:expr, $attributes:expr) => {
        $attributes.iter().filter_map(|attribute| {
            let of = $bindings.iter().find(|binding| binding.binding == attribute.binding)?;
            Some(VertexAttribute {
                location: attribute.location,
                binding: of.binding,
                format: attribute.format,
                offset: attribute.offset,
                stride: of.stride,
                is_per_instance: of.input_rate == vk::VertexInputRate::INSTANCE,
            })
        })
    };
}

pub struct StaticState<'a> {
    pub dynamic: &'a [Dynamic],
    pub pipeline: Pipeline,
}

impl StaticState<'_> {
    pub fn has_any(&self, states: &[Dynamic]) -> bool {
        states.iter().any(|state| !self.dynamic.contains(state))
    }

    pub fn set(&mut self, unless: Dynamic, field: Field, value: u32) {
        if self.has_any(&[unless]) {
            self.pipeline.state.merge(StateChange::of(field, value));
        }
    }

    /// Call this only for a pipeline with vertex input state and no mesh shader.
    pub unsafe fn input_assembly(&mut self, given: *const vk::PipelineInputAssemblyStateCreateInfo) {
        if self.has_any(&[Dynamic::PRIMITIVE_TOPOLOGY, Dynamic::PRIMITIVE_RESTART_ENABLE]) {
            // SAFETY: it is then required.
            let given = unsafe { given.as_ref() }.copied().unwrap_or_default();
            self.set(Dynamic::PRIMITIVE_TOPOLOGY, Field::TOPOLOGY, given.topology.as_raw() as u32);
            self.set(Dynamic::PRIMITIVE_RESTART_ENABLE, Field::PRIMITIVE_RESTART, given.primitive_restart_enable);
        }
    }

    /// Call this only for a pipeline with vertex input state and no mesh shader.
    pub unsafe fn vertex_input(&mut self, given: *const vk::PipelineVertexInputStateCreateInfo) {
        if !self.has_any(&[Dynamic::VERTEX_INPUT_EXT]) {
            return;
        }
        // SAFETY: it is then required, with both its arrays.
        let (bindings, attributes) = unsafe {
            let given = given.as_ref().copied().unwrap_or_default();
            (
                array(given.p_vertex_binding_descriptions, given.vertex_binding_description_count),
                array(given.p_vertex_attribute_descriptions, given.vertex_attribute_description_count),
            )
        };
        self.pipeline.attributes = Some(vertex_attributes!(bindings, attributes).collect());
        self.pipeline.has_dynamic_strides = !self.has_any(&[Dynamic::VERTEX_INPUT_BINDING_STRIDE]);
    }

    /// Call this only for a pipeline with pre-rasterization shader state.
    pub unsafe fn rasterization(&mut self, given: *const vk::PipelineRasterizationStateCreateInfo) {
        let states =
            [Dynamic::RASTERIZER_DISCARD_ENABLE, Dynamic::POLYGON_MODE_EXT, Dynamic::CULL_MODE, Dynamic::FRONT_FACE];
        if self.has_any(&states) {
            // SAFETY: it is then required.
            let given = unsafe { given.as_ref() }.copied().unwrap_or_default();
            self.set(Dynamic::RASTERIZER_DISCARD_ENABLE, Field::RASTERIZER_DISCARD, given.rasterizer_discard_enable);
            self.set(Dynamic::CULL_MODE, Field::CULL_MODE, given.cull_mode.as_raw());
            let is_clockwise = given.front_face == vk::FrontFace::CLOCKWISE;
            self.set(Dynamic::FRONT_FACE, Field::FRONT_IS_CLOCKWISE, is_clockwise.into());
            self.set(Dynamic::POLYGON_MODE_EXT, Field::UNFILLED, (given.polygon_mode != vk::PolygonMode::FILL).into());
        }
    }

    /// Call this only for a pipeline that has pre-rasterization shader state and does not discard.
    pub unsafe fn viewport(&mut self, given: *const vk::PipelineViewportStateCreateInfo) {
        // SAFETY: the struct is required if either count is static, and each array if it is static itself.
        unsafe {
            if self.has_any(&[Dynamic::VIEWPORT]) && self.has_any(&[Dynamic::VIEWPORT_WITH_COUNT]) {
                self.pipeline.viewport =
                    given.as_ref().map(|given| first_bounds(given.p_viewports, given.viewport_count));
            }
            if self.has_any(&[Dynamic::SCISSOR]) && self.has_any(&[Dynamic::SCISSOR_WITH_COUNT]) {
                self.pipeline.scissor = given.as_ref().map(|given| first_bounds(given.p_scissors, given.scissor_count));
            }
        }
    }

    pub fn depth_stencil(&mut self, given: &vk::PipelineDepthStencilStateCreateInfo) {
        self.set(Dynamic::DEPTH_TEST_ENABLE, Field::DEPTH_TEST, given.depth_test_enable);
        self.set(Dynamic::DEPTH_WRITE_ENABLE, Field::DEPTH_WRITE, given.depth_write_enable);
        self.set(Dynamic::DEPTH_COMPARE_OP, Field::DEPTH_COMPARE, given.depth_compare_op.as_raw() as u32);
        self.set(Dynamic::DEPTH_BOUNDS_TEST_ENABLE, Field::DEPTH_BOUNDS_TEST, given.depth_bounds_test_enable);
        self.set(Dynamic::STENCIL_TEST_ENABLE, Field::STENCIL_TEST, given.stencil_test_enable);
        for (face, given) in [given.front, given.back].into_iter().enumerate() {
            let modifies = modifies_stencil([given.fail_op, given.pass_op, given.depth_fail_op]);
            self.set(Dynamic::STENCIL_OP, Field::STENCIL_MODIFIES[face], modifies);
            self.set(Dynamic::STENCIL_WRITE_MASK, Field::STENCIL_WRITE_MASK[face], given.write_mask);
            let replaces = replaces_equal(given.compare_op, given.pass_op);
            self.set(Dynamic::STENCIL_OP, Field::STENCIL_REPLACES_EQUAL[face], replaces);
            self.set(Dynamic::STENCIL_COMPARE_MASK, Field::STENCIL_COMPARE_MASK[face], given.compare_mask);
        }
    }

    /// Call this only for a pipeline that has fragment output state and does not discard.
    pub unsafe fn multisample(&mut self, given: *const vk::PipelineMultisampleStateCreateInfo) {
        if self.has_any(&[Dynamic::ALPHA_TO_COVERAGE_ENABLE_EXT, Dynamic::SAMPLE_MASK_EXT]) {
            // SAFETY: it is then required.
            let given = unsafe { given.as_ref() }.copied().unwrap_or_default();
            self.set(Dynamic::ALPHA_TO_COVERAGE_ENABLE_EXT, Field::ALPHA_TO_COVERAGE, given.alpha_to_coverage_enable);
            if self.has_any(&[Dynamic::SAMPLE_MASK_EXT]) {
                let is_counted = self.has_any(&[Dynamic::RASTERIZATION_SAMPLES_EXT]);
                let samples = if is_counted { given.rasterization_samples } else { vk::SampleCountFlags::TYPE_32 };
                // SAFETY: a static mask is valid or null.
                let masks = unsafe { masks_samples(samples, given.p_sample_mask) };
                self.set(Dynamic::SAMPLE_MASK_EXT, Field::SAMPLES_MASKED, masks);
            }
        }
    }

    fn set_described_attachments(&mut self, count: u32) {
        let beyond = u32::MAX.checked_shl(count).unwrap_or(0);
        self.pipeline.state.merge(StateChange::of(Field::COLOR_WITHOUT_BLEND_STATE, beyond));
    }

    /// Call this only for a pipeline with fragment output state. `given` is null if the specification ignores it.
    pub unsafe fn color_blend(&mut self, given: *const vk::PipelineColorBlendStateCreateInfo) {
        // Assume that every attachment is written and blended, unless the state read below says otherwise.
        self.set(Dynamic::COLOR_WRITE_MASK_EXT, Field::COLOR_MASKED_OFF, 0);
        self.set(Dynamic::COLOR_WRITE_ENABLE_EXT, Field::COLOR_DISABLED, 0);
        self.set(Dynamic::COLOR_BLEND_ENABLE_EXT, Field::COLOR_BLENDED, !0);
        let has_equations =
            self.has_any(&[Dynamic::COLOR_BLEND_EQUATION_EXT]) && self.has_any(&[Dynamic::COLOR_BLEND_ADVANCED_EXT]);
        let has_attachments =
            has_equations || self.has_any(&[Dynamic::COLOR_WRITE_MASK_EXT, Dynamic::COLOR_BLEND_ENABLE_EXT]);
        self.set_described_attachments(if has_attachments { 0 } else { u32::MAX });
        if !has_attachments && !self.has_any(&[Dynamic::LOGIC_OP_ENABLE_EXT, Dynamic::LOGIC_OP_EXT]) {
            return;
        }
        // SAFETY: some of its state is static.
        let Some(given) = (unsafe { given.as_ref() }) else { return };
        self.set(Dynamic::LOGIC_OP_ENABLE_EXT, Field::LOGIC_OP, given.logic_op_enable);
        self.set(Dynamic::LOGIC_OP_EXT, Field::LOGIC_OP_READS, reads_attachment(given.logic_op));
        let count = if has_attachments { given.attachment_count } else { 0 };
        // SAFETY: the array is read only if some of its state is static.
        let attachments = unsafe { array(given.p_attachments, count) };
        if has_attachments {
            self.set_described_attachments(count);
        }
        for (index, attachment) in (0..).zip(attachments) {
            self.set(Dynamic::COLOR_BLEND_ENABLE_EXT, Field::COLOR_BLENDED.bit(index), attachment.blend_enable);
            if has_equations {
                self.set(
                    Dynamic::COLOR_BLEND_EQUATION_EXT,
                    Field::EQUATIONS.nibble(index),
                    equation(attachment).bits(),
                );
            }
            for (field, value) in write_mask(index, attachment.color_write_mask) {
                self.set(Dynamic::COLOR_WRITE_MASK_EXT, field, value);
            }
        }
        if self.has_any(&[Dynamic::COLOR_WRITE_ENABLE_EXT]) {
            // SAFETY: the chain is valid, and so is the array, since this state is static.
            let enables = unsafe {
                let enables = chained::<vk::PipelineColorWriteCreateInfoEXT>(given.p_next);
                enables.map_or(&[][..], |it| array(it.p_color_write_enables, it.attachment_count))
            };
            self.set(Dynamic::COLOR_WRITE_ENABLE_EXT, Field::COLOR_DISABLED, disabled_colors(enables));
        }
    }
}

pub unsafe fn first_bounds<T: Copy + Into<Bounds>>(first: *const T, count: u32) -> Bounds {
    // SAFETY: the array is valid.
    unsafe { array(first, count) }.first().map_or_else(Bounds::default, |&first| first.into())
}

pub fn modifies_stencil(operations: [vk::StencilOp; 3]) -> u32 {
    (operations != [vk::StencilOp::KEEP; 3]).into()
}

pub fn replaces_equal(compare: vk::CompareOp, pass: vk::StencilOp) -> u32 {
    (compare == vk::CompareOp::EQUAL && pass == vk::StencilOp::REPLACE).into()
}

pub fn reads_attachment(op: vk::LogicOp) -> u32 {
    (!matches!(op, vk::LogicOp::CLEAR | vk::LogicOp::COPY | vk::LogicOp::COPY_INVERTED | vk::LogicOp::SET)).into()
}

fn equation(given: &vk::PipelineColorBlendAttachmentState) -> Equation {
    Equation::from(vk::ColorBlendEquationEXT {
        src_color_blend_factor: given.src_color_blend_factor,
        dst_color_blend_factor: given.dst_color_blend_factor,
        color_blend_op: given.color_blend_op,
        src_alpha_blend_factor: given.src_alpha_blend_factor,
        dst_alpha_blend_factor: given.dst_alpha_blend_factor,
        alpha_blend_op: given.alpha_blend_op,
    })
}

pub fn dynamic_attributes(
    bindings: &[vk::VertexInputBindingDescription2EXT],
    attributes: &[vk::VertexInputAttributeDescription2EXT],
) -> impl Iterator<Item = VertexAttribute> {
    vertex_attributes!(bindings, attributes)
}

pub unsafe fn masks_samples(samples: vk::SampleCountFlags, mask: *const vk::SampleMask) -> u32 {
    // SAFETY: the mask is null or has at least one word.
    unsafe { mask.as_ref() }.is_some_and(|mask| mask.trailing_ones() < samples.as_raw()).into()
}

pub fn write_mask(attachment: u32, mask: vk::ColorComponentFlags) -> [(Field, u32); 3] {
    [
        (Field::CHANNELS_MASKED.nibble(attachment), !mask.as_raw()),
        (Field::COLOR_MASKED_OFF.bit(attachment), mask.is_empty().into()),
        (Field::COLOR_MASKED.bit(attachment), (mask != vk::ColorComponentFlags::RGBA).into()),
    ]
}

pub fn disabled_colors(enables: &[vk::Bool32]) -> u32 {
    enables.iter().rev().fold(0, |bits, &enabled| bits << 1 | u32::from(enabled == vk::FALSE))
}

//! Pipelines in which the pointers that the specification calls ignored dangle.

use std::ptr::dangling;

use ash::vk::{
    self, DynamicState as Dynamic, GraphicsPipelineCreateInfo as Info, GraphicsPipelineLibraryFlagsEXT as Parts,
};

use super::pipelines::create;
use crate::Gpu;

/// Makes every pointer that does not belong to `parts` dangle.
pub fn outside_of(mut info: Info, parts: Parts) -> Info {
    if !parts.contains(Parts::VERTEX_INPUT_INTERFACE) {
        (info.p_vertex_input_state, info.p_input_assembly_state) = (dangling(), dangling());
    }
    if !parts.contains(Parts::PRE_RASTERIZATION_SHADERS) {
        (info.p_viewport_state, info.p_rasterization_state) = (dangling(), dangling());
    }
    if !parts.contains(Parts::FRAGMENT_SHADER) {
        info.p_depth_stencil_state = dangling();
    }
    if !parts.contains(Parts::FRAGMENT_OUTPUT_INTERFACE) {
        info.p_color_blend_state = dangling();
    }
    if !parts.intersects(Parts::FRAGMENT_SHADER | Parts::FRAGMENT_OUTPUT_INTERFACE) {
        info.p_multisample_state = dangling();
    }
    if !parts.intersects(Parts::PRE_RASTERIZATION_SHADERS | Parts::FRAGMENT_SHADER) {
        (info.stage_count, info.p_stages) = (2, dangling());
    }
    Info { p_tessellation_state: dangling(), ..info }
}

/// `whole` is for a subpass without depth, and has its vertex shader first.
pub fn create_whole_pipelines(gpu: &Gpu, whole: Info) {
    let whole = Info { p_depth_stencil_state: dangling(), p_tessellation_state: dangling(), ..whole };
    let no_colors = Info { stage_count: 1, p_color_blend_state: dangling(), ..whole };
    create(gpu, Info { p_next: std::ptr::null(), render_pass: vk::RenderPass::null(), ..no_colors });

    let discard = vk::PipelineRasterizationStateCreateInfo::default().rasterizer_discard_enable(true).line_width(1.0);
    create(
        gpu,
        Info { p_viewport_state: dangling(), p_multisample_state: dangling(), ..no_colors }
            .rasterization_state(&discard),
    );

    let states = [
        Dynamic::VIEWPORT,
        Dynamic::SCISSOR,
        Dynamic::COLOR_BLEND_ENABLE_EXT,
        Dynamic::COLOR_BLEND_EQUATION_EXT,
        Dynamic::COLOR_WRITE_MASK_EXT,
    ];
    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&states);
    let viewport =
        vk::PipelineViewportStateCreateInfo { p_viewports: dangling(), p_scissors: dangling(), ..Default::default() };
    let viewport = viewport.viewport_count(1).scissor_count(1);
    let blend =
        vk::PipelineColorBlendStateCreateInfo { attachment_count: 1, p_attachments: dangling(), ..Default::default() };
    create(gpu, whole.dynamic_state(&dynamic).viewport_state(&viewport).color_blend_state(&blend));
}

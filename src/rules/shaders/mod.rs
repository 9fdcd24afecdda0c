//! What shaders do. A shader is judged when it first runs, or from its file.

mod base_vertex;
mod bindless_uniform_buffer;
mod contended_atomic;
mod conversion_churn;
mod costly_select;
mod dynamic_uniform_index;
mod full_precision;
mod highp_sampler;
mod image_load;
mod no_contraction;
mod resource_count;
mod scalar_float16;
mod serial_section;
mod shader_compile_failed;
mod shader_fill;
mod shader_length;
mod shader_link_failed;
mod shared_memory_copy;
mod storage_buffer_as_uniform;
mod texture_grad;
mod uniform_branch;
mod uniform_math;
mod uniform_registers;
mod uniform_size;
mod unused_varyings;
mod vertex_pulling;
mod vertex_texture_fetch;
mod wide_varyings;
mod workgroup_shape;
mod workgroup_size;
mod writable_storage_buffer;

use crate::shader::{Buffer, Workgroup};
use crate::track::ShaderUse;

pub const FAMILY: super::Family = super::Family {
    name: "shaders",
    rules: &[
        &shader_compile_failed::RULE,
        &shader_link_failed::RULE,
        &uniform_size::RULE,
        &uniform_registers::RULE,
        &dynamic_uniform_index::RULE,
        &uniform_branch::RULE,
        &uniform_math::RULE,
        &storage_buffer_as_uniform::RULE,
        &writable_storage_buffer::RULE,
        &full_precision::RULE,
        &conversion_churn::RULE,
        &wide_varyings::RULE,
        &unused_varyings::RULE,
        &shader_length::RULE,
        &resource_count::RULE,
        &vertex_texture_fetch::RULE,
        &texture_grad::RULE,
        &image_load::RULE,
        &no_contraction::RULE,
        &base_vertex::RULE,
        &workgroup_size::RULE,
        &workgroup_shape::RULE,
        &shared_memory_copy::RULE,
        &contended_atomic::RULE,
        &shader_fill::RULE,
        &vertex_pulling::RULE,
        &bindless_uniform_buffer::RULE,
        &highp_sampler::RULE,
        &scalar_float16::RULE,
        &costly_select::RULE,
        &serial_section::RULE,
    ],
};

/// The total bytes of some buffers, and the largest buffer. It is `None` if there are no buffers.
fn sum_of(buffers: &[Buffer]) -> Option<(u64, &Buffer)> {
    Some((buffers.iter().filter_map(|buffer| buffer.bytes).sum(), buffers.iter().max_by_key(|buffer| buffer.bytes)?))
}

/// The shader's workgroup, if its size is known. In a shader file, a size that can be specialized is only a default.
fn workgroup(shader: &ShaderUse) -> Option<Workgroup> {
    shader.profile.compute.workgroup.filter(|workgroup| !(workgroup.is_specializable && shader.ran.is_empty()))
}

//! What feeds a draw besides descriptors: indices, vertices and push constants.

use std::ffi::c_void;

use ash::vk::{self, Buffer};
use tilelint_core::track::record::Command;

use crate::decode::array;
use crate::decode::fixed_function::dynamic_attributes;

recorded! {
    fn bind_indices(buffer: Buffer, offset: u64, of: vk::IndexType)
        |recording| recording.bind_indices(buffer, offset, vk::WHOLE_SIZE, of);
    fn bind_indices_2(buffer: Buffer, offset: u64, size: u64, of: vk::IndexType)
        |recording| recording.bind_indices(buffer, offset, size, of);

    fn bind_vertices(first: u32, count: u32, buffers: *const Buffer, offsets: *const u64)
        |recording| recording.bind_vertices(first, array(buffers, count), &[array(offsets, count)]);
    fn bind_vertices_2(
        first: u32, count: u32, buffers: *const Buffer, offsets: *const u64, sizes: *const u64, strides: *const u64
    ) |recording| {
        let [offsets, sizes, strides] = [offsets, sizes, strides].map(|values| array(values, count));
        recording.bind_vertices(first, array(buffers, count), &[offsets, sizes, strides]);
        for (&stride, binding) in strides.iter().zip(first..) {
            recording.push(Command::SetStride(binding, stride as u32));
        }
    };
    fn set_vertex_input(
        binding_count: u32, bindings: *const vk::VertexInputBindingDescription2EXT, count: u32,
        attributes: *const vk::VertexInputAttributeDescription2EXT
    ) |recording| {
        recording.set_vertex_input(dynamic_attributes(array(bindings, binding_count), array(attributes, count)));
    };

    fn push_constants(
        layout: vk::PipelineLayout, stages: vk::ShaderStageFlags, offset: u32, size: u32, values: *const c_void
    ) |recording| recording.push_constants(stages, offset, array(values.cast(), size));
    fn push_constants_2(info: *const vk::PushConstantsInfoKHR)
        |recording| recording.push_constants((*info).stage_flags, (*info).offset, array((*info).p_values.cast(), (*info).size));

    fn end_transform_feedback(first: u32, count: u32, counters: *const Buffer, offsets: *const u64)
        |recording| recording.push(Command::TransformFeedback(false));
}

quick! {
    fn quick_indices(buffer: Buffer, offset: u64, of: vk::IndexType) else bind_indices
        |recording| recording.try_bind_indices(buffer, offset, of);
    fn quick_vertices(first: u32, count: u32, buffers: *const Buffer, offsets: *const u64) else bind_vertices
        |recording| count == 1 && recording.try_bind_vertices(first, *buffers, *offsets);
    fn quick_constants(
        layout: vk::PipelineLayout, stages: vk::ShaderStageFlags, offset: u32, size: u32, values: *const c_void
    ) else push_constants |recording| recording.try_push_constants(stages);
}

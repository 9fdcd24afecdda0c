//! Command buffers, and the passes, barriers and labels in them.

use std::ffi::c_void;

use ash::vk;
use tilelint_core::source::Commands;
use tilelint_core::track::record::{Command, Recorder};

use super::shapes::Allocator;
use crate::decode::{self, array};
use crate::device::CommandBuffer;

after! {
    fn create_pool(owner: vk::Device, info: *const vk::CommandPoolCreateInfo, allocator: Allocator, pool: *mut vk::CommandPool) =
        |device| device.add_command_pool(*pool, (*info).flags);

    fn allocate(owner: vk::Device, info: *const vk::CommandBufferAllocateInfo, buffers: *mut vk::CommandBuffer) =
        |device| device.add_command_buffers((*info).command_pool, array(buffers, (*info).command_buffer_count));
}

before! {
    fn free(owner: vk::Device, pool: vk::CommandPool, count: u32, buffers: *const vk::CommandBuffer) =
        |device| device.remove_command_buffers(pool, array(buffers, count));

    fn destroy_pool(owner: vk::Device, pool: vk::CommandPool, allocator: Allocator) =
        |device| {
            device.remove_command_pool(Some(pool));
            device.track(|tracker, _| tracker.analyses.host.destroy_command_pool(pool));
        };

    fn reset_pool(owner: vk::Device, pool: vk::CommandPool, flags: vk::CommandPoolResetFlags) -> vk::Result =
        |device| device.reset_command_pool(pool);

    fn begin(handle: vk::CommandBuffer, info: *const vk::CommandBufferBeginInfo) -> vk::Result =
        |_device| CommandBuffer::of(handle).into_iter().for_each(|buffer| buffer.begin((*info).flags));

    fn end(handle: vk::CommandBuffer) -> vk::Result =
        |_device| CommandBuffer::of(handle).into_iter().for_each(|buffer| buffer.record(Recorder::end));
}

recorded! {
    fn execute(count: u32, buffers: *const vk::CommandBuffer)
        |recording| recording.execute(array(buffers, count).iter().filter_map(|&buffer| CommandBuffer::recording_of(buffer)));

    fn next_subpass(contents: vk::SubpassContents) |recording| recording.cross_subpass_boundary(Command::NextSubpass);
    fn next_subpass_2(begin: *const vk::SubpassBeginInfo, end: *const vk::SubpassEndInfo)
        |recording| recording.cross_subpass_boundary(Command::NextSubpass);

    fn end_pass() |recording| recording.cross_subpass_boundary(Command::EndPass);
    fn end_rendering_2(end: *const c_void) |recording| recording.cross_subpass_boundary(Command::EndPass);
    fn end_pass_2(end: *const vk::SubpassEndInfo) |recording| recording.cross_subpass_boundary(Command::EndPass);

    fn begin_custom_resolve(info: *const c_void) |recording| recording.push(Command::BeginCustomResolve);
    fn bind_tile_memory(info: *const decode::newer::TileMemoryBindInfoQCOM)
        |recording| recording.push(Command::BindTileMemory(info.as_ref().map(|info| info.memory).unwrap_or_default()));

    fn begin_per_tile_block(info: *const c_void) |recording| recording.push(Command::PerTileBlock(true));
    fn end_per_tile_block(info: *const c_void) |recording| recording.push(Command::PerTileBlock(false));

    fn clear_attachments(count: u32, attachments: *const vk::ClearAttachment, rect_count: u32, rects: *const vk::ClearRect)
        |recording| recording.clear_attachments(decode::rendering::clears(array(attachments, count), array(rects, rect_count)));

    fn begin_label(label: *const vk::DebugUtilsLabelEXT) |recording| recording.begin_label(decode::bytes((*label).p_label_name));
    fn begin_marker(marker: *const vk::DebugMarkerMarkerInfoEXT)
        |recording| recording.begin_label(decode::bytes((*marker).p_marker_name));
    fn end_label() |recording| recording.push(Command::EndLabel);
}

recorded! {
    traced Commands::PASSES;

    fn begin_render_pass(info: *const vk::RenderPassBeginInfo, contents: vk::SubpassContents)
        |recording| decode::rendering::begin_render_pass(recording, &*info);
    fn begin_render_pass_2(info: *const vk::RenderPassBeginInfo, subpass: *const vk::SubpassBeginInfo)
        |recording| decode::rendering::begin_render_pass(recording, &*info);
    fn begin_rendering(info: *const vk::RenderingInfo) |recording| decode::rendering::begin_rendering(recording, &*info);
}

recorded! {
    traced Commands::BARRIERS;

    fn barrier(
        source: vk::PipelineStageFlags, destination: vk::PipelineStageFlags, flags: vk::DependencyFlags,
        memory_count: u32, memory: *const vk::MemoryBarrier, buffer_count: u32, buffers: *const vk::BufferMemoryBarrier,
        image_count: u32, images: *const vk::ImageMemoryBarrier
    ) |recording| {
        let (memory, buffers, images) = (array(memory, memory_count), array(buffers, buffer_count), array(images, image_count));
        recording.barrier(flags, decode::barrier::version_1((source, destination), memory, buffers, images));
    };
    fn barrier_2(info: *const vk::DependencyInfo)
        |recording| recording.barrier((*info).dependency_flags, decode::barrier::version_2(&*info));

    fn set_event(event: vk::Event, stages: vk::PipelineStageFlags)
        |recording| recording.push(Command::SetEvent(event));
    fn set_event_2(event: vk::Event, info: *const vk::DependencyInfo)
        |recording| recording.push(Command::SetEvent(event));
    fn wait_events(
        count: u32, events: *const vk::Event, source: vk::PipelineStageFlags, destination: vk::PipelineStageFlags,
        memory_count: u32, memory: *const vk::MemoryBarrier, buffer_count: u32, buffers: *const vk::BufferMemoryBarrier,
        image_count: u32, images: *const vk::ImageMemoryBarrier
    ) |recording| {
        let (memory, buffers) = (array(memory, memory_count), array(buffers, buffer_count));
        let parts = decode::barrier::version_1((source, destination), memory, buffers, array(images, image_count));
        recording.wait_events(array(events, count), parts);
    };
    fn wait_events_2(count: u32, events: *const vk::Event, infos: *const vk::DependencyInfo) |recording| {
        let parts = array(infos, count).iter().flat_map(|info| decode::barrier::version_2(info));
        recording.wait_events(array(events, count), parts);
    };
}

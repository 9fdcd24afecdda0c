//! Commands that matter only because they can tie one pass's end to the next one's beginning.

use ash::vk::{self, Buffer, Event, QueryPool};
use tilelint_core::model::BufferSource;
use tilelint_core::track::recording::Command::{Conditional, OtherWork};

use crate::decode::{self, array};

type Builds<'a> = *const vk::AccelerationStructureBuildGeometryInfoKHR<'a>;

recorded! {
    fn begin_query(pool: QueryPool, query: u32, flags: vk::QueryControlFlags) |recording| recording.push(OtherWork);
    fn begin_query_indexed(pool: QueryPool, query: u32, flags: vk::QueryControlFlags, index: u32)
        |recording| recording.push(OtherWork);
    fn reset_queries(pool: QueryPool, first: u32, count: u32) |recording| recording.push(OtherWork);
    fn copy_query_results(
        pool: QueryPool, first: u32, count: u32, to: Buffer, offset: u64, stride: u64, flags: vk::QueryResultFlags
    ) |recording| {
        recording.push(OtherWork);
        recording.overwrite_buffer(BufferSource::Queries, to);
    };

    fn begin_transform_feedback(first: u32, count: u32, counters: *const Buffer, offsets: *const u64)
        |recording| recording.push(OtherWork);
    fn build_structures(count: u32, builds: Builds, ranges: *const *const vk::AccelerationStructureBuildRangeInfoKHR)
        |recording| recording.push(OtherWork);
    fn build_structures_indirect(
        count: u32, builds: Builds, addresses: *const u64, strides: *const u32, most: *const *const u32
    ) |recording| recording.push(OtherWork);

    fn begin_conditional(info: *const vk::ConditionalRenderingBeginInfoEXT) |recording| recording.push(Conditional(true));
    fn end_conditional() |recording| recording.push(Conditional(false));

    fn set_event(event: Event, stages: vk::PipelineStageFlags) |recording| recording.push(OtherWork);
    fn set_event_2(event: Event, info: *const vk::DependencyInfo) |recording| recording.push(OtherWork);
    fn wait_events(
        count: u32, events: *const Event, source: vk::PipelineStageFlags, destination: vk::PipelineStageFlags,
        memory_count: u32, memory: *const vk::MemoryBarrier, buffer_count: u32, buffers: *const vk::BufferMemoryBarrier,
        image_count: u32, images: *const vk::ImageMemoryBarrier
    ) |recording| {
        let (memory, buffers) = (array(memory, memory_count), array(buffers, buffer_count));
        recording.wait_events(decode::barrier::version_1((source, destination), memory, buffers, array(images, image_count)));
    };
    fn wait_events_2(count: u32, events: *const Event, infos: *const vk::DependencyInfo)
        |recording| recording.wait_events(array(infos, count).iter().flat_map(|info| decode::barrier::version_2(info)));
}

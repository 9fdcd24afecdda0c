//! Queries and timestamps.

use std::ffi::c_void;

use ash::vk::{self, QueryPool};
use tilelint_core::source::Commands;
use tilelint_core::track::record::{Command, QueryCommand};

use super::shapes::Allocator;

after! {
    fn create_pool(owner: vk::Device, info: *const vk::QueryPoolCreateInfo, allocator: Allocator, pool: *mut QueryPool) =
        |device| if (*info).query_type == vk::QueryType::OCCLUSION {
            device.track(|tracker, _| _ = tracker.objects.occlusion_pools.insert(*pool));
        };

    fn get_results(
        owner: vk::Device, pool: QueryPool, first: u32, count: u32, size: usize, data: *mut c_void, stride: u64,
        flags: vk::QueryResultFlags
    ) = |device| if flags.contains(vk::QueryResultFlags::WAIT) {
        device.track(|tracker, observer| tracker.awaited_queries(pool, first, count, observer));
    };
}

before! {
    fn destroy_pool(owner: vk::Device, pool: QueryPool, allocator: Allocator) =
        |device| device.track(|tracker, _| _ = tracker.objects.occlusion_pools.remove(&pool));
}

recorded! {
    traced Commands::QUERIES;

    fn begin(pool: QueryPool, query: u32, flags: vk::QueryControlFlags) |recording| recording.push(begun(pool, query, flags));
    fn begin_indexed(pool: QueryPool, query: u32, flags: vk::QueryControlFlags, index: u32)
        |recording| recording.push(begun(pool, query, flags));

    fn timestamp(stage: vk::PipelineStageFlags, pool: QueryPool, query: u32)
        |recording| recording.push(Command::Query(QueryCommand::Timestamp, query, pool));
    fn timestamp_2(stage: vk::PipelineStageFlags2, pool: QueryPool, query: u32)
        |recording| recording.push(Command::Query(QueryCommand::Timestamp, query, pool));
}

recorded! {
    fn end(pool: QueryPool, query: u32) |recording| recording.push(Command::Query(QueryCommand::End, query, pool));
    fn end_indexed(pool: QueryPool, query: u32, index: u32)
        |recording| recording.push(Command::Query(QueryCommand::End, query, pool));
}

fn begun(pool: QueryPool, query: u32, flags: vk::QueryControlFlags) -> Command {
    let is_precise = flags.contains(vk::QueryControlFlags::PRECISE);
    Command::Query(if is_precise { QueryCommand::BeginPrecise } else { QueryCommand::Begin }, query, pool)
}

//! Commands that matter only because they can create a dependency between two passes.

use ash::vk::{self, Buffer, QueryPool};
use tilelint_core::model::BufferSource;
use tilelint_core::track::record::Command::{Conditional, OtherWork, QueryTransfer, TransformFeedback, WriteByAddress};

type Info = *const std::ffi::c_void;

recorded! {
    fn reset_queries(pool: QueryPool, first: u32, count: u32) |recording| recording.push(QueryTransfer);
    fn copy_query_results(
        pool: QueryPool, first: u32, count: u32, to: Buffer, offset: u64, stride: u64, flags: vk::QueryResultFlags
    ) |recording| {
        recording.will_write_buffer(BufferSource::Queries, to, offset);
        recording.push(QueryTransfer);
    };

    fn begin_transform_feedback(first: u32, count: u32, counters: *const Buffer, offsets: *const u64) |recording| {
        recording.push(OtherWork);
        recording.push(TransformFeedback(true));
    };

    fn begin_conditional(info: *const vk::ConditionalRenderingBeginInfoEXT) |recording| recording.push(Conditional(true));
    fn end_conditional() |recording| recording.push(Conditional(false));
}

/// Hooks for work whose arguments say nothing about images.
macro_rules! opaque {
    ($commands:expr; $(fn $name:ident($($arg:ident: $kind:ty),*);)*) => {
        recorded! { $(fn $name($($arg: $kind),*) |recording| $commands.into_iter().for_each(|it| recording.push(it));)* }
    };
}

opaque! {
    [OtherWork];

    fn with_info(info: Info);
    fn with_infos(count: u32, infos: Info);
    fn in_session(session: u64, info: Info);
    fn query_structures(count: u32, structures: Info, kind: vk::QueryType, pool: QueryPool, first: u32);
    fn build_structure_nv(
        info: Info, instances: Buffer, offset: u64, update: u32, to: u64, from: u64, scratch: Buffer, scratch_offset: u64
    );
    fn copy_structure_nv(to: u64, from: u64, mode: vk::CopyAccelerationStructureModeKHR);
    fn preprocess(info: Info, state: vk::CommandBuffer);
    fn save_pipeline(point: vk::PipelineBindPoint, pipeline: vk::Pipeline);
    fn initialize_graph(graph: vk::Pipeline, scratch: u64, size: u64);
}

opaque! {
    [OtherWork, WriteByAddress];

    fn write_with_info(info: Info);
    fn write_with_infos(count: u32, infos: Info);
    fn copy_indirect_nv(address: u64, count: u32, stride: u32);
    fn decompress_indirect_nv(address: u64, count_address: u64, stride: u32);
    fn decompress_indirect(method: u64, address: u64, count_address: u64, most: u32, stride: u32);
}

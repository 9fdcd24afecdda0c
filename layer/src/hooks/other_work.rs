//! Commands that matter only because they can tie one pass's end to the next one's beginning.

use ash::vk::{self, Buffer, QueryPool};
use tilelint_core::model::BufferSource;
use tilelint_core::track::recording::Command::{Conditional, OtherWork, TransformFeedback};

recorded! {
    fn reset_queries(pool: QueryPool, first: u32, count: u32) |recording| recording.push(OtherWork);
    fn copy_query_results(
        pool: QueryPool, first: u32, count: u32, to: Buffer, offset: u64, stride: u64, flags: vk::QueryResultFlags
    ) |recording| {
        recording.push(OtherWork);
        recording.overwrite_buffer(BufferSource::Queries, to);
    };

    fn begin_transform_feedback(first: u32, count: u32, counters: *const Buffer, offsets: *const u64) |recording| {
        recording.push(OtherWork);
        recording.push(TransformFeedback(true));
    };

    fn begin_conditional(info: *const vk::ConditionalRenderingBeginInfoEXT) |recording| recording.push(Conditional(true));
    fn end_conditional() |recording| recording.push(Conditional(false));
}

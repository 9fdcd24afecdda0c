//! What the application asks of the driver, and what that costs on the CPU.

mod allocation_in_frame_loop;
mod command_buffer_flags;
mod command_pool_never_reset;
mod descriptor_allocation_in_frame_loop;
mod draw_count;
mod duplicate_pipeline;
mod library_without_lto;
mod many_secondaries;
mod map_in_frame_loop;
mod no_pipeline_cache;
mod pipeline_in_frame_loop;
mod pipeline_ping_pong;
mod push_constants;
mod redundant_descriptor_update;
mod redundant_state;
mod render_target_churn;
mod robust_buffer_access;
mod slow_feature;
mod small_allocations;
mod small_draws;
mod sparse_descriptor_layout;
mod stage_flags_all;
mod uncached_readback;
mod unreserved_private_data;
mod unused_dynamic_offset;

pub const FAMILY: super::Family = super::Family {
    name: "cpu",
    rules: &[
        &pipeline_in_frame_loop::RULE,
        &no_pipeline_cache::RULE,
        &library_without_lto::RULE,
        &duplicate_pipeline::RULE,
        &allocation_in_frame_loop::RULE,
        &small_allocations::RULE,
        &map_in_frame_loop::RULE,
        &uncached_readback::RULE,
        &command_buffer_flags::RULE,
        &command_pool_never_reset::RULE,
        &many_secondaries::RULE,
        &descriptor_allocation_in_frame_loop::RULE,
        &redundant_descriptor_update::RULE,
        &sparse_descriptor_layout::RULE,
        &unused_dynamic_offset::RULE,
        &stage_flags_all::RULE,
        &push_constants::RULE,
        &robust_buffer_access::RULE,
        &unreserved_private_data::RULE,
        &slow_feature::RULE,
        &draw_count::RULE,
        &small_draws::RULE,
        &pipeline_ping_pong::RULE,
        &redundant_state::RULE,
        &render_target_churn::RULE,
    ],
};

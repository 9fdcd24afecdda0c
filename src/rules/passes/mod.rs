//! What passes load, store and clear, against what the frame does with it.

mod blame;
mod clear_before_pass;
mod clear_in_pass;
mod clear_overwritten;
mod copy_then_load;
mod could_be_subpass;
mod depth_recleared;
mod general_layout;
mod joining;
mod lazy_memory_stored;
mod load_of_undefined;
mod load_overwritten;
mod mergeable_passes;
mod mid_pass_depth_clear;
mod msaa_above_4x;
mod msaa_stored;
mod multiview_candidate;
mod not_transient;
mod oversized_target;
mod partial_depth_stencil_clear;
mod per_tile_direct_draw;
mod redundant_clear;
mod render_area_too_large;
mod resolve_command;
mod shader_blit;
mod shader_clear;
mod shading_rate_tile_size;
mod split_pass;
mod store_never_read;
mod store_of_unmodified;
mod store_read_in_vain;
mod tile_shading_without_heap;
mod transaction_elimination_lost;
mod unused_attachment;
mod unused_transfer;
mod upscale_blit_then_load;
mod wide_color_format;
mod wide_depth_format;
mod wording;

pub const FAMILY: super::Family = super::Family {
    name: "passes",
    rules: &[
        &store_never_read::RULE,
        &load_of_undefined::RULE,
        &store_of_unmodified::RULE,
        &unused_attachment::RULE,
        &split_pass::RULE,
        &could_be_subpass::RULE,
        &clear_in_pass::RULE,
        &clear_before_pass::RULE,
        &redundant_clear::RULE,
        &shader_clear::RULE,
        &partial_depth_stencil_clear::RULE,
        &mid_pass_depth_clear::RULE,
        &depth_recleared::RULE,
        &not_transient::RULE,
        &lazy_memory_stored::RULE,
        &resolve_command::RULE,
        &msaa_stored::RULE,
        &msaa_above_4x::RULE,
        &upscale_blit_then_load::RULE,
        &wide_color_format::RULE,
        &wide_depth_format::RULE,
        &general_layout::RULE,
        &transaction_elimination_lost::RULE,
        &multiview_candidate::RULE,
        &shading_rate_tile_size::RULE,
        &tile_shading_without_heap::RULE,
        &per_tile_direct_draw::RULE,
        &shader_blit::RULE,
        &load_overwritten::RULE,
        &clear_overwritten::RULE,
        &render_area_too_large::RULE,
        &unused_transfer::RULE,
        &store_read_in_vain::RULE,
        &mergeable_passes::RULE,
        &copy_then_load::RULE,
        &oversized_target::RULE,
    ],
};

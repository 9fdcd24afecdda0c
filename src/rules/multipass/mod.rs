//! Passes that are written to stay on tile from one step to the next, and what keeps them from it.

mod barrier;
mod blockers;
mod cost;
mod dependency_not_by_region;
mod depth_input_not_read_only;
mod feedback;
mod framebuffer;
mod output_not_first_attachment;
mod subpass;
mod tile_budget_exceeded;

pub const FAMILY: super::Family = super::Family {
    name: "multipass",
    rules: &[
        &framebuffer::RULE,
        &barrier::RULE,
        &subpass::RULE,
        &dependency_not_by_region::RULE,
        &tile_budget_exceeded::RULE,
        &depth_input_not_read_only::RULE,
        &output_not_first_attachment::RULE,
    ],
};

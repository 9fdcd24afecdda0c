//! How swapchains are set up and used. A swapchain is judged when it presents.

mod acquire_wait_stage;
mod churn;
mod image_count;
mod pre_rotation;
mod present_mode;
mod suboptimal_ignored;
mod uncompressed;

pub const FAMILY: super::Family = super::Family {
    name: "swapchain",
    rules: &[
        &image_count::RULE,
        &present_mode::RULE,
        &pre_rotation::RULE,
        &suboptimal_ignored::RULE,
        &acquire_wait_stage::RULE,
        &uncompressed::RULE,
        &churn::RULE,
    ],
};

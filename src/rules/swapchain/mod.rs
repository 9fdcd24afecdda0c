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

const QUALCOMM_SWAPCHAIN: &str = "Qualcomm, *Adreno GPU on Mobile: Best Practices*, Swapchain";
const ARM_ROTATION: &str =
    "Arm, *Arm GPU Best Practices Developer Guide* 3.4, 12.4 Optimizing the swap chain surface rotation for Vulkan";
